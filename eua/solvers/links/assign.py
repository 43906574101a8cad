"""Give users to the nearest of some servers, without serving fewer or moving anyone who stays."""

from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from eua.arrays import CLOUD, Floats, Ints, Mask, members, positions_in, spans
from eua.model.amounts import copies_that_fit
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.flows.flow import Network, neighbourly_order
from eua.solvers.highs.program import Program
from eua.solvers.highs.statement import LinearObjective
from eua.solvers.links.swaps import swap_links
from eua.solvers.problem import Problem

MOST_MATCHING_WORK = 300_000_000  # users x edges; a few tenths of a second at worst
_PAIRS_A_PROGRAM = 8000  # its time grows faster than its size, so crowds go in batches
_PAIRS_AT_ONCE = 1_000_000  # which bounds the memory of the swaps


def reassign(
    problem: Problem, plan: Plan, chosen: Mask, clock: Clock, reach: Floats | None = None
) -> Plan:
    """Return the plan with short links on the `chosen` servers, found one workload at a time.

    They are the shortest for up to about a thousand rows. The servers must include those in use.
    For a quicker, rougher answer, `reach` gives the longest new link to try for each user.
    """
    if problem.roomy and problem.previous is None and plan.total == problem.reachable:
        return _to_the_nearest(problem, chosen)
    staying, hired = problem.staying(plan), np.flatnonzero(chosen)
    movable = plan - staying if staying.total else plan
    counts = problem.counts - staying.per_user(problem.n_users)
    room = problem.room_left(plan)[hired]
    local_user = np.zeros(problem.n_users, dtype=np.int64)
    local_server = positions_in(hired, problem.n_servers)
    pieces = [Plan.empty()]
    for users, own in _batches(problem, movable, chosen):
        users, piece = users[counts[users] > 0], movable.where(own)
        if piece.total and clock.remaining:
            local_user[users] = np.arange(len(users))
            current, workload = piece.renumbered(local_user, local_server), problem.demand[users[0]]
            pairs, held = problem.pairs.among(users, hired), current.per_server(len(hired))
            if reach is not None:
                near = problem.whole_lengths(pairs) <= reach[users[pairs.user]]
                pairs = pairs.where(near | (current.at(pairs.user, pairs.server) > 0))
            slots = np.minimum(held + copies_that_fit(workload, room), pairs.totals(counts[users]))
            better = _shortest(
                pairs, problem.whole_lengths(pairs), counts[users], slots, current, clock
            )
            room += np.outer(held - better.per_server(len(hired)), workload)
            piece = better.renumbered(users, hired)
        pieces.append(piece)
    return Plan.joined(pieces) + staying if staying.total else Plan.joined(pieces)


def _to_the_nearest(problem: Problem, chosen: Mask) -> Plan:
    pairs = problem.pairs.where(chosen[problem.pairs.server])
    best = np.lexsort((pairs.length, pairs.user))[pairs.starts[:-1][pairs.per_user > 0]]
    return Plan(pairs.user[best], pairs.server[best], problem.counts[pairs.user[best]])


def _batches(problem: Problem, plan: Plan, chosen: Mask) -> list[tuple[Ints, Ints]]:
    """Return the rows of each workload with their parts. Very many are split by neighbourhood."""
    workloads, label = problem.kinds
    if problem.has_counts or len(problem.pairs) > _PAIRS_AT_ONCE:
        pairs = problem.pairs.where(chosen[problem.pairs.server])
        network = Network.merged(pairs, problem.counts)
        rank = np.argsort(neighbourly_order(network.pairs))
        order = np.argsort(rank[network.group_of], kind="stable")
        batch, most = (
            np.zeros_like(label),
            _PAIRS_A_PROGRAM if problem.has_counts else _PAIRS_AT_ONCE,
        )
        batch[order] = np.cumsum(pairs.per_user[order]) // most
        label = np.unique(batch * len(workloads) + label, return_inverse=True)[1]
    count = int(label.max(initial=-1)) + 1
    return list(zip(members(label, count), members(label[plan.user], count), strict=True))


def _shortest(
    pairs: Pairs, lengths: Ints, counts: Ints, slots: Ints, plan: Plan, clock: Clock
) -> Plan:
    if (counts > 1).any():
        with suppress(OutOfTime):
            return transport(pairs, lengths, counts, slots, plan.total, clock) or plan
        return plan
    # The matching cannot be interrupted, so it must also fit in the time that is left.
    work = pairs.n_users * int(slots @ pairs.per_server)
    if work <= MOST_MATCHING_WORK * min(2 * clock.remaining, 1):
        return Plan.of(matching(pairs, lengths, slots, plan.total))
    return Plan.of(swap_links(pairs, lengths, slots, plan.assignment(pairs.n_users), clock))


def transport(
    pairs: Pairs, weights: Ints, counts: Ints, slots: Ints, served: int, clock: Clock
) -> Plan | None:
    """Return the cheapest plan for this many, from a linear program whose corners are whole."""
    program = Program()
    sent = program.add_variables(counts[pairs.user], integer=False)
    reachable = counts * (pairs.per_user > 0)
    everyone = served == reachable.sum()
    program.add_rows(
        pairs.n_users, (pairs.user, sent, 1), at_least=reachable if everyone else 0, at_most=counts
    )
    program.add_rows(pairs.n_servers, (pairs.server, sent, 1), at_most=slots)
    if not everyone:
        program.add_rows(1, (0, sent, 1), at_least=served)
    if not (solved := program.relax(LinearObjective(sent, weights), clock)):
        return None
    plan = Plan(pairs.user, pairs.server, np.rint(solved[1]).astype(np.int64))
    return plan.where(plan.count > 0)


def matching(pairs: Pairs, lengths: Ints, slots: Ints, served: int) -> Ints:
    """Return each user's server in a cheapest matching, where the cloud is a last, costly slot."""
    copies = slots[pairs.server]
    column = spans((np.cumsum(slots) - slots)[pairs.server], copies)
    # Whole, positive weights: the matching drops zeros, and can cycle on rounding errors.
    weight = np.repeat(lengths + 1.0, copies)
    starts = np.concatenate([[0], np.cumsum(copies)])[pairs.starts]
    n_columns = int(slots.sum())
    if served < pairs.n_users:
        column = np.insert(column, starts[1:], n_columns + np.arange(pairs.n_users))
        weight = np.insert(weight, starts[1:], weight.max() * (pairs.n_servers + 1))
        starts = starts + np.arange(pairs.n_users + 1)
        n_columns += pairs.n_users
    graph = csr_array(
        (weight, column.astype(np.int32), starts.astype(np.int32)), (pairs.n_users, n_columns)
    )
    _, matched = min_weight_full_bipartite_matching(graph)
    owner = np.concatenate([np.repeat(np.arange(len(slots)), slots), np.full(pairs.n_users, CLOUD)])
    return owner[matched]
