"""A maximum flow on few servers, with no proof, for cities whose proofs take a while."""

import numpy as np

from eua.arrays import Mask
from eua.model.plan import Plan
from eua.solvers.clock import Clock
from eua.solvers.compiled import rerouting
from eua.solvers.flows import cuts
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.problem import Problem

_FAILED_REROUTES = 40  # then thinning ends, as busier servers are still less likely to go


def hire_by_regions(
    problem: Problem, network: Network, start: Mask, clock: Clock
) -> tuple[Flow, Mask]:
    """Add to `start` the best server for each short region, and return the flow and servers."""
    chosen, pairs = start | problem.required, network.pairs
    while True:
        clock.tick()
        flow = network.flow(problem.slots * chosen)
        region = cuts.short_regions(flow)
        useful = (region >= 0)[pairs.user] & (~chosen & (problem.slots > 0))[pairs.server]
        if not len(idle := pairs.where(useful)):
            return flow, chosen
        reach = np.minimum(idle.totals(network.size), problem.slots) / (problem.cost + 1e-9)
        order = np.lexsort((-reach[idle.server], region[idle.user]))
        best = order[np.unique(region[idle.user[order]], return_index=True)[1]]
        chosen = chosen.copy()
        chosen[idle.server[best]] = True


def needed(problem: Problem, flow: Flow) -> Mask:
    """Return True for each server that every plan needs to serve as many as this maximum flow."""
    return flow.crowded()[1] | problem.relied_on(1)


def thinned(problem: Problem, flow: Flow, hired: Mask, clock: Clock) -> Flow:
    """Return the flow without each server, least used first, whose users the others can take."""
    pairs, state = flow.network.pairs, rerouting_from(problem, flow, hired)
    sent, room = state.edges.sent, state.servers.room
    room[~hired] = 0
    spare = np.flatnonzero(hired & (problem.cost > 0) & ~needed(problem, flow))
    failures = 0
    for server in spare[np.argsort((problem.slots - room)[spare] / problem.cost[spare])].tolist():
        before = sent.copy(), room.copy()
        rerouting.fail(state, server)
        rerouting.walk.run(state, rerouting.TO_THE_END, clock)
        if state.groups.waiting.any():
            sent[:], room[:] = before
            failures += 1
        if failures == _FAILED_REROUTES:
            break
    used = sent > 0
    return Flow(flow.network, pairs, pairs.user[used], pairs.server[used], sent[used])


def rerouting_from(problem: Problem, flow: Flow, hired: Mask) -> rerouting.ReroutingState:
    """Return the state from which the rerouting kernel goes on from this flow."""
    pairs = flow.network.pairs
    sent = Plan(flow.group, flow.server, flow.amount).at(pairs.user, pairs.server)
    return rerouting.start(pairs, sent, problem.slots - flow.load, hired, problem.cost)
