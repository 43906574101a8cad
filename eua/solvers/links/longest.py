"""The shortest longest link within a budget, by bisection on a question of coverage."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from eua.model.plan import Plan
from eua.solvers.clock import Clock
from eua.solvers.links.trades import Trader
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.steps import Step
from eua.solvers.variants.fill import fullest

_QUICK_SHARE = 0.9  # of the time left; on a city, all the gain comes from the quick pass
_FIRST_SHARE = 0.1  # of the time left, for each exact question, as a pass asks about ten
_FIRST_SHARE_IF_HARD = 0.35  # where even the users are unproven, a bound takes longer to get


class LongestLinkSearch:
    """Seeks a `plan` that serves as many as the search for `users` does, with no long link.

    No such plan has all its links below `least`. That stays true if more come to be served.
    """

    def __init__(self, users: Search, solver: Step) -> None:
        self._users, self._problem, self._solver = users, users.problem, solver
        self.plan, self.longest, self.least = Plan.empty(), 0.0, 0.0

    def offer(self, plan: Plan) -> None:
        """Keep a plan that serves more, or as many with a shorter longest link."""
        longest = float(self._problem.pairs.length[self._problem.places_of(plan)].max(initial=0))
        if (-plan.total, longest) < (-self.plan.total, self.longest):
            if plan.total > self.plan.total:
                self.least = max(self.least, self._least_to_reach(plan.total))
            self.plan, self.longest = plan, longest
            self._users.offer(plan)
            self._users.changed.notify()

    def within_longest(self, clock: Clock) -> Search:
        """Return a search that holds the plan, in the problem that has no longer link."""
        search = Search(self._within(self.longest), clock)
        search.offer(self.plan)
        return search

    def pursue(self) -> None:
        """Prove the longest link, or raise `OutOfTime`."""
        trader = Trader(self._problem.hired_by(self.plan), self._users.clock)
        with self._users.clock.share(_QUICK_SHARE):
            self._bisect(partial(self._ask_quickly, trader=trader))
        share = _FIRST_SHARE if self._users.users_proven else _FIRST_SHARE_IF_HARD
        while self.least < self.longest:
            self._bisect(partial(self._ask_exactly, share=share))
            share = min(2 * share, 1)

    def _bisect(self, ask: Callable[[Problem], bool]) -> None:
        """Make one pass. `ask` offers what it finds, and returns True if it rules the limit out."""
        lengths, low = self._problem.pairs.length, self.least
        limits = np.unique(lengths)
        while len(undecided := limits[(low <= limits) & (limits < self.longest)]):
            self._users.clock.tick()
            limit = undecided[len(undecided) // 2]
            problem = self._within(limit)
            ruled_out = problem.reachable < self.plan.total or ask(problem)
            if self.longest > limit:  # an open question is left for the next pass
                low = float(limits[limits > limit][0])
            if ruled_out:
                self.least = low
                self._users.changed.notify()

    def _ask_quickly(self, problem: Problem, trader: Trader) -> bool:
        """Offer a plan on about the same servers. Return False, as that rules nothing out."""
        if problem.uniform:
            self.offer(trader.plan_for(problem, self.plan.total))
        else:
            short, hired = problem.in_range(self.plan), problem.hired_by(self.plan)
            self.offer(fullest(problem, short, hired, self._users.clock))
        return False

    def _ask_exactly(self, problem: Problem, share: float) -> bool:
        """Offer what this share of the time finds. Return True if no plan serves as many."""
        served, budget = self.plan.total, problem.budgets[0]
        # The cheapest plan for so many is far easier to prove than the fullest within the budget.
        unlimited = {"max_servers" if problem.max_cost is None else "max_cost": None}
        target = served if served < problem.reachable else None
        trial = Search(replace(problem, target=target, **unlimited), self._users.clock)  # type: ignore[arg-type]

        def ruled_out() -> bool:
            return trial.most_served < served or trial.cost_bound > budget.most

        def found() -> bool:
            return trial.served >= served and budget.allows(trial.hired)

        with trial.clock.until(lambda: found() or ruled_out()), trial.clock.share(share):
            self._solver(trial)
        if found():
            self.offer(trial.plan)
        return ruled_out()

    def _least_to_reach(self, people: int) -> float:
        """Return the shortest limit on links at which so many people have a server in range."""
        pairs = self._problem.pairs
        users = np.flatnonzero(pairs.per_user)
        nearest = np.minimum.reduceat(pairs.length, pairs.starts[users])
        order = np.argsort(nearest)
        last = np.searchsorted(np.cumsum(self._problem.counts[users[order]]), people)
        return float(nearest[order[last]])

    def _within(self, limit: float) -> Problem:
        pairs = self._problem.pairs
        return replace(self._problem, pairs=pairs.where(pairs.length <= limit))
