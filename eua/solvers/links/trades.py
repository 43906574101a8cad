"""Win back the few users whom a shorter limit on links has lost, by trading servers one for one."""

import numpy as np

from eua.arrays import Floats, Mask, sum_by
from eua.model.plan import Plan
from eua.solvers.clock import Clock
from eua.solvers.compiled import rerouting
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.problem import Problem

_FRUITLESS_TRADES = 25  # in a row; the most promising come first, so later ones seldom gain


class Trader:
    """Improves one fleet, for users of one workload, from each limit on links to the next."""

    def __init__(self, hired: Mask, clock: Clock) -> None:
        self._hired, self._tried, self._fruitless, self._clock = hired, hired.copy(), 0, clock

    def plan_for(self, problem: Problem, wanted: int) -> Plan:
        """Return a plan within the budget, which serves `wanted` people if trades get that far."""
        pairs, network = problem.pairs, Network.unmerged(problem.pairs, problem.counts)
        flow, losses = network.flow(problem.slots * self._hired), None
        hopeful = wanted * (1 - 1 / self._hired.sum())  # trades win about a server's users
        while hopeful <= flow.served < wanted and self._fruitless < _FRUITLESS_TRADES:
            self._clock.tick()
            crowded_in_range = pairs.totals(flow.crowded()[0] * problem.counts)
            if not (promise := np.minimum(crowded_in_range, problem.slots) * ~self._tried).any():
                break
            added, hired = int(np.argmax(promise)), self._hired.copy()
            hired[added] = self._tried[added] = True
            self._fruitless += 1
            if (new := network.flow(problem.slots * hired)).served == flow.served:
                continue
            if not problem.allows(hired):
                if losses is None:
                    losses = self._losses(problem, flow, self._hired, np.inf)
                beside = pairs.totals(pairs.where(pairs.server == added).per_user) > 0
                new_losses = self._losses(problem, new, self._hired & beside, losses)
                if new_losses.min() > new.served - flow.served:
                    continue
                hired[np.argmin(new_losses)] = False
                new = network.flow(problem.slots * hired)
            if new.served >= flow.served and problem.allows(hired):
                self._fruitless = 0 if new.served > flow.served else self._fruitless
                self._hired, flow, losses = hired, new, None
        return flow.plan()

    def _losses(self, problem: Problem, flow: Flow, among: Mask, others: Floats | float) -> Floats:
        """Return the people lost without each server `among` these, and `others` for the rest."""
        pairs, load = flow.pairs, sum_by(flow.server, flow.amount, problem.n_servers)
        sent = Plan(flow.group, flow.server, flow.amount).at(pairs.user, pairs.server)
        room, droppable = problem.slots - load, among & ~problem.required
        state = rerouting.start(pairs, sent, room, pairs.per_server > 0, problem.cost)
        losses = np.where(droppable, load, others)  # which is exact for a crowded server
        for server in np.flatnonzero(droppable & ~flow.crowded()[1]).tolist():
            rerouting.fail(state, server)
            rerouting.walk.run(state, rerouting.TO_THE_END, self._clock)
            losses[server] = state.groups.waiting.sum()
            state.edges.sent[:], state.servers.room[:] = sent, room
        return losses
