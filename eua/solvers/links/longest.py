"""The shortest longest link within a budget, by bisection on a question of coverage."""

from dataclasses import replace

import numpy as np

from eua.model.plan import Plan
from eua.solvers.clock import Clock
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.steps import Step

_FIRST_SHARE = 0.1  # of the time left, for each question; it doubles with each pass


class LongestLinkSearch:
    """`plan` serves as many users as `start` does, and no such plan has all links below `least`."""

    def __init__(self, start: Search, solver: Step) -> None:
        self._start, self._solver, self.served = start, solver, start.served
        self._problem = problem = start.problem
        self.plan, self.least = start.plan, 0.0
        if self.served:
            users = np.flatnonzero(problem.pairs.per_user)
            nearest = np.minimum.reduceat(problem.pairs.length, problem.pairs.starts[users])
            order = np.argsort(nearest)
            last = np.searchsorted(np.cumsum(problem.counts[users[order]]), self.served)
            self.least = float(nearest[order[last]])

    @property
    def longest(self) -> float:
        return self._longest_in(self.plan)

    def offer(self, plan: Plan) -> None:
        if plan.total >= self.served and self._longest_in(plan) < self.longest:
            self.plan = plan
            self._start.changed.notify()

    def within_longest(self, clock: Clock) -> Search:
        """The plan, in the problem that has no longer link."""
        search = Search(self._within(self.longest), clock)
        search.offer(self.plan)
        return search

    def pursue(self) -> None:
        """Ends with a proof, or by raising `OutOfTime`."""
        lengths, share = self._problem.pairs.length, _FIRST_SHARE
        levels = np.unique(lengths[lengths <= self.longest])
        while self.least < self.longest:
            low = int(np.searchsorted(levels, self.least))
            while low < (high := int(np.searchsorted(levels, self.longest))):
                self._start.clock.tick()
                middle = (low + high) // 2
                ruled_out = self._ask(levels[middle], share)
                if self.longest > levels[middle]:  # an open question is left for the next pass
                    low = middle + 1
                if ruled_out:
                    self.least = float(levels[low])
                    self._start.changed.notify()
            share = min(2 * share, 1)

    def _ask(self, limit: float, share: float) -> bool:
        """Offers a plan with no longer link, or returns whether it is proven that there is none."""
        problem, served = self._within(limit), self.served
        if problem.reachable < served:
            return True
        budget = problem.budgets[0]  # the cheapest plan is far easier to prove than the fullest
        unlimited = {"max_servers" if problem.max_cost is None else "max_cost": None}
        target = served if served < problem.reachable else None
        trial = Search(replace(problem, target=target, **unlimited), self._start.clock)  # type: ignore[arg-type]

        def ruled_out() -> bool:
            return trial.most_served < served or trial.cost_bound > budget.most

        def found() -> bool:
            return trial.served >= served and budget.allows(trial.hired)

        with trial.clock.until(lambda: found() or ruled_out()), trial.clock.share(share):
            self._solver(trial)
        if found():
            self.offer(trial.plan)
        return ruled_out()

    def _within(self, limit: float) -> Problem:
        pairs = self._problem.pairs
        return replace(self._problem, pairs=pairs.where(pairs.length <= limit))

    def _longest_in(self, plan: Plan) -> float:
        return float(self._problem.pairs.length[self._problem.places_of(plan)].max(initial=0))
