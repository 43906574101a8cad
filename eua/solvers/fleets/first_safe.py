"""A safe fleet for a city in one pass, long before the fewest servers are found."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eua.arrays import Ints, Mask, spans
from eua.model.plan import Plan
from eua.solvers.clock import Clock
from eua.solvers.compiled import rerouting
from eua.solvers.flows import quick_fleet
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.problem import Problem

Check = Callable[[Plan, Mask], None]
"""Raises unless the plan is feasible on just these servers."""


class SafeFleet(NamedTuple):
    hired: Mask
    plan: Plan  # with all up
    lost: Ints  # for each server's failure: as few as with all the other sites


def first_safe_fleet(problem: Problem, essential: Mask, check: Check, clock: Clock) -> SafeFleet:
    """For one workload. Hiring more never undoes an earlier failure's plan, so one pass will do."""
    network = Network.merged(problem.pairs, problem.counts)
    flow, hired = quick_fleet.hire_by_regions(problem, network, essential, clock)
    check(plan := flow.plan(), hired)
    state = quick_fleet.rerouting_from(problem, flow, hired)
    sent, room = state.edges.sent.copy(), state.servers.room.copy()
    lost = np.zeros_like(room)
    for down in np.unique(flow.server).tolist():
        rerouting.fail(state, down)
        rerouting.walk.run(state, rerouting.TO_THE_END, clock)
        changed = np.flatnonzero(state.edges.sent != sent)
        # All else is as in the plan that was checked above.
        after = _plan_round(network, state.edges, changed)
        check(after, state.servers.hired & (np.arange(problem.n_servers) != down))
        lost[down] = (sent[changed] - state.edges.sent[changed]).sum()
        state.edges.sent[changed], state.servers.room[:] = sent[changed], room
    return SafeFleet(state.servers.hired, plan, lost)


def _plan_round(network: Network, edges: rerouting.Edges, changed: Ints) -> Plan:
    """For every group that has users on a server whose load has changed, or had them."""
    servers = np.unique(edges.server[changed])
    first, ends = edges.server_start[servers], edges.server_start[servers + 1]
    own = edges.by_server[spans(first, ends - first)]
    groups = np.union1d(edges.group[own[edges.sent[own] > 0]], edges.group[changed])
    used = spans(edges.start[groups], network.pairs.per_user[groups])
    used = used[edges.sent[used] > 0]
    return Flow(
        network, network.pairs, edges.group[used], edges.server[used], edges.sent[used]
    ).plan()
