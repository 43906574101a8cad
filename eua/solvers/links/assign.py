"""Give users to the nearest of some servers, without serving fewer or moving anyone who stays."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from eua.arrays import (
    CLOUD,
    Floats,
    Ints,
    Mask,
    members,
    positions_in,
    renumber,
    spans,
    users_per_server,
)
from eua.model.pairs import Pairs
from eua.solvers.flows.flow import Network
from eua.solvers.highs.exact import Objective
from eua.solvers.highs.program import Program
from eua.solvers.links.swaps import swap_links
from eua.solvers.problem import Problem, copies_that_fit
from eua.solvers.search import Clock

MOST_MATCHING_WORK = 300_000_000  # users x edges; a few tenths of a second at worst


def reassign(
    problem: Problem, assignment: Ints, chosen: Mask, clock: Clock, reach: Floats | None = None
) -> Ints:
    """One workload at a time: exactly for about a thousand users, and by swaps beyond.

    The `chosen` servers must include those in use. For a quicker, rougher answer, `reach` gives
    the longest new link that each user is tried on.
    """
    assignment = assignment.copy()
    hired = np.flatnonzero(chosen)
    local = positions_in(hired, problem.n_servers)
    room = problem.room_left(assignment)[hired]
    workloads, kind = problem.kinds
    for workload, users in zip(workloads, members(kind, len(workloads)), strict=True):
        if problem.previous is not None:
            previous = problem.previous[users]
            users = users[(previous == CLOUD) | (previous != assignment[users])]
        current = renumber(assignment[users], local)
        held = users_per_server(current, len(hired))
        if not clock.remaining:
            break
        if not held.any():
            continue
        pairs = problem.pairs.among(users, hired)
        if reach is not None:
            near = problem.whole_lengths(pairs) <= reach[users[pairs.user]]
            pairs = pairs.where(near | (pairs.server == current[pairs.user]))
        slots = np.minimum(held + copies_that_fit(workload, room), pairs.per_server)
        # The matching cannot be interrupted, so it must also fit in the time that is left.
        work = len(users) * int(slots @ pairs.per_server)
        if work <= MOST_MATCHING_WORK * min(2 * clock.remaining, 1):
            better = _by_matching(pairs, problem.whole_lengths(pairs), slots, int(held.sum()))
        else:
            better = swap_links(pairs, problem.whole_lengths(pairs), slots, current, clock)
        room += np.outer(held - users_per_server(better, len(hired)), workload)
        assignment[users] = renumber(better, hired)
    return assignment


def _by_matching(pairs: Pairs, lengths: Ints, slots: Ints, served: int) -> Ints:
    """A cheapest matching of users to slots. The cloud is a last, costly slot for each."""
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


def shortest_flow(problem: Problem, chosen: Mask, clock: Clock) -> Ints:
    """For one workload: the most users on these servers, with the shortest links, exactly."""
    pairs = problem.pairs.where(chosen[problem.pairs.server])
    program = Program()
    sent = program.add_variables(np.ones(len(pairs)), integer=False)
    served = Network.unmerged(pairs).flow(problem.slots).served
    program.add_rows(pairs.n_users, (pairs.user, sent, 1), at_most=1)
    program.add_rows(pairs.n_servers, (pairs.server, sent, 1), at_most=problem.slots)
    program.add_rows(1, (0, sent, 1), at_least=served)
    assignment = np.full(pairs.n_users, CLOUD)
    if solved := program.relax(Objective(sent, problem.whole_lengths(pairs)), clock):
        used = solved[1] > 0.5  # a corner of this program is whole
        assignment[pairs.user[used]] = pairs.server[used]
    return assignment
