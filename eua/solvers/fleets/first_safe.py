"""A safe fleet for a city in one pass, long before the fewest servers are found."""

from typing import NamedTuple

import numpy as np

from eua.arrays import Ints, Mask, spans, sum_by
from eua.model.plan import Plan
from eua.solvers.clock import Clock
from eua.solvers.compiled import rerouting
from eua.solvers.fleets.must_serve import must_first, must_served
from eua.solvers.flows import quick_fleet
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.problem import Problem


class SafeFleet(NamedTuple):
    """Servers that lose no more people to any failure than all the sites would."""

    hired: Mask
    plan: Plan  # with all servers up
    moves: dict[int, Plan]  # from that plan, after the failure of each server that it uses


def first_safe_fleet(problem: Problem, essential: Mask, clock: Clock) -> SafeFleet:
    """Fail each server in turn and hire what its users need, which takes a single workload.

    Hiring more never undoes the plan for an earlier failure, so one pass is enough.
    """
    label = None if problem.must is None else problem.must.astype(np.int64)
    network = Network.merged(problem.pairs, problem.counts, label)
    flow, hired = quick_fleet.hire_by_regions(problem, network, essential, clock)
    if problem.must is not None:
        plan = must_first(problem, flow.plan(), hired)
        sent = Plan.gathered(network.group_of[plan.user], plan.server, plan.count)
        flow = Flow(network, flow.pairs, sent.user, sent.server, sent.count)
    state = quick_fleet.rerouting_from(problem, flow, hired)
    edges = state.edges
    usual, room = edges.sent.copy(), state.servers.room.copy()

    def plan_for(groups: Ints, sent: Ints) -> Plan:
        used = spans(edges.start[groups], network.pairs.per_user[groups])
        used = used[sent[used] > 0]
        return Flow(
            network, network.pairs, edges.group[used], edges.server[used], sent[used]
        ).plan()

    moves = {}
    for down in np.unique(flow.server).tolist():
        rerouting.fail(state, down)
        rerouting.walk.run(state, rerouting.TO_THE_END, clock)
        changed = np.flatnonzero(edges.sent != usual)
        groups = np.unique(edges.group[changed])
        moves[down] = Plan.joined([plan_for(groups, edges.sent), -plan_for(groups, usual)])
        edges.sent[changed], state.servers.room[:] = usual[changed], room
    safe = SafeFleet(state.servers.hired, plan_for(np.arange(len(network.size)), usual), moves)
    return _with_must_first(problem, safe, clock)


def _with_must_first(problem: Problem, safe: SafeFleet, clock: Clock) -> SafeFleet:
    """Return the fleet with other moves for each failure that drops someone who must be served."""
    if problem.must is None:
        return safe
    usual, moves = safe.plan, dict(safe.moves)
    with_a_choice = usual.where((problem.must & (problem.pairs.per_user > 1))[usual.user])
    displaced = sum_by(with_a_choice.server, with_a_choice.count, problem.n_servers)
    for down, own in safe.moves.items():
        placed = must_served(problem, own.where(own.server != down))
        if placed < displaced[down]:
            clock.tick()
            others = safe.hired & (np.arange(problem.n_servers) != down)
            after = usual + own
            after = must_first(problem, after.where(others[after.server]), others)
            moves[down] = usual.moves_to(after)
    return safe._replace(moves=moves)
