"""Local search for mixed workloads, by the ejection kernel."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from eua.arrays import CLOUD, Mask
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.clock import Clock
from eua.solvers.compiled import ejection
from eua.solvers.compiled.items import Bundles, budget_limits, estimate_bundles
from eua.solvers.measures import Measure
from eua.solvers.problem import Problem
from eua.solvers.search import Search

_EJECTIONS_A_ROUND = 8192  # between offers, which so come at the same steps in every run
_STEPS_TO_RESTART = 200_000  # with no success; sooner would cut short searches that need to wander
_MOST_PATIENT = 6  # times the patience for one problem, lest a long period wait for ever


def patience_for(problem: Problem) -> int:
    """Return the steps with no success after which a quick search gives up."""
    items = min(estimate_bundles(problem), 4 * problem.n_users)
    # Few items are soon all tried, and very many get fewer steps each, to keep the search quick.
    return items * min(5 * items, 600, 2_000_000 // max(items, 1) + 20)


def improve(search: Search, goal: Measure, patience: int) -> None:
    """Look for more users, or a lower cost, until `patience` steps in a row bring nothing."""
    if search.met(goal):
        return
    walk = EjectionSearch(search, goal, a_round=patience)
    while walk.idle_steps < patience and not search.met(goal) and walk.advance():
        pass


class EjectionSearch:
    """Goes from a search's best plan towards more users, or else a lower cost."""

    def __init__(
        self, search: Search, goal: Measure, seed: int = 0, a_round: int = _EJECTIONS_A_ROUND
    ) -> None:
        self._search, self._goal, self._seeds = search, goal, count(seed)
        self._steps = max(min(a_round, _EJECTIONS_A_ROUND), estimate_bundles(search.problem))
        self.idle_steps = 0
        self._state: ejection.EjectionState
        self._offered: int
        self._begin()

    def advance(self) -> bool:
        """Do one round of steps, and return whether there is more to look for."""
        now = self._state.now
        # A tight packing, once it is lost, may never be found again.
        if now.step - now.found_at > max(_STEPS_TO_RESTART, 100 * len(self._bundles.row)):
            self._begin()
        try:
            taken = ejection.walk.run(self._state, self._steps, self._search.clock)
        finally:
            self.idle_steps += self._steps
            if self._state.now.found > self._offered:
                self._offered, self.idle_steps = self._state.now.found, 0
                self._search.offer(self._bundles.plan(ejection.best_servers(self._state)))
        return taken == self._steps

    def _begin(self) -> None:
        search, problem = self._search, self._search.problem
        self._bundles = Bundles.of(problem, search.plan)
        self._offered = 1  # the kernel's first success is the plan that it was given
        aim = ejection.EjectionAim(
            *budget_limits(problem),
            least_lost=max(problem.reachable - problem.wanted, 0),
            then_cost=self._goal is measures.cost,
        )
        is_open = search.hired | ((problem.cost == 0) & (problem.max_servers is None))
        if self._goal is measures.unserved and not problem.budgets:
            is_open = np.ones_like(is_open)
        self._state = _start([problem], [self._bundles], is_open, aim, next(self._seeds))


def shared_fleets(
    problems: Sequence[Problem], plans: Sequence[Plan], fleet: Mask, clock: Clock
) -> Iterator[list[Plan]]:
    """Yield ever cheaper plans, one for each problem, that serve as many on shared servers."""
    bundles = list(map(Bundles.of, problems, plans))
    aim = ejection.EjectionAim(*budget_limits(problems[0]))
    state = _start(problems, bundles, fleet | (problems[0].cost == 0), aim, 0)
    ends = np.cumsum([len(each.row) for each in bundles])
    patience = max(map(patience_for, problems)) * min(len(problems), _MOST_PATIENT)
    steps, now, seen, going = (
        min(patience, _EJECTIONS_A_ROUND * len(problems)) + 1,
        state.now,
        0,
        True,
    )
    while going and now.step - now.found_at < patience:
        going = ejection.walk.run(state, steps, clock) == steps
        if now.found > seen:
            seen, servers = now.found, np.split(ejection.best_servers(state), ends[:-1])
            yield list(map(Bundles.plan, bundles, servers))


def _start(
    problems: Sequence[Problem],
    bundles: list[Bundles],
    is_open: Mask,
    aim: ejection.EjectionAim,
    seed: int,
) -> ejection.EjectionState:
    """Return the kernel's state, in which each problem must serve as many as now, or its target."""
    layers, may_lose = [], []
    for problem, own in zip(problems, bundles, strict=True):
        layers.append(own.placement(problem, problem.pairs))
        served = int(own.people[own.server != CLOUD].sum())
        may_lose.append(problem.reachable - min(served, problem.wanted))
    resources = max(each.demand.shape[1] for each in layers)  # a layer leaves out unneeded ones
    layers = [each.widened(resources) for each in layers]
    busiest = max(problems, key=lambda each: each.reachable)
    reached = busiest.covered * busiest.user_size.mean()
    counted, size = ~busiest.required * 1, np.minimum(busiest.server_size, reached)
    return ejection.start(
        layers, may_lose, ejection.ServerPool(is_open, busiest.cost, counted, size), aim, seed
    )
