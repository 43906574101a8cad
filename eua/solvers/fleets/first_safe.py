"""A safe fleet for a city in one pass, long before the fewest servers are found."""

from typing import NamedTuple

import numpy as np

from eua.arrays import Ints, Mask, spans
from eua.model.plan import Plan
from eua.solvers.clock import Clock
from eua.solvers.compiled import rerouting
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
    network = Network.merged(problem.pairs, problem.counts)
    flow, hired = quick_fleet.hire_by_regions(problem, network, essential, clock)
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
    return SafeFleet(state.servers.hired, plan_for(np.arange(len(network.size)), usual), moves)
