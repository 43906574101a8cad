"""How each kind of request puts a solver to work.

The engine picks a strategy, runs it, finishes it and reads its answer.
"""

import math
from typing import Any

from eua.errors import InputError
from eua.model.plan import Plan
from eua.model.request import Request
from eua.model.request.objective import LINKS
from eua.model.results.result import Result, answer
from eua.solvers import CHECKABLE, SOLVERS, optimal
from eua.solvers.compiled import loading
from eua.solvers.custom import takes_levels
from eua.solvers.fleets.failures import Survival
from eua.solvers.highs.safety import LARGEST_COEFFICIENT
from eua.solvers.links.frozen import frozen, is_free_to_change
from eua.solvers.links.longest import LongestLinkSearch
from eua.solvers.links.shortener import LinkShortener
from eua.solvers.links.stage import ALL_THE_BUDGET
from eua.solvers.measures import servers
from eua.solvers.quality import tidying
from eua.solvers.search import Search, SolverFailure
from eua.solvers.steps import Step
from eua.solvers.translation import Translation
from eua.solvers.variants import fill

_USERS_SHARE = 0.5  # of the time left, where the longest link is a goal too


class Strategy:
    """Runs a solver alone, as a heuristic needs. `earlier` is an answer to go on from."""

    def __init__(
        self, translation: Translation, search: Search, solver: Step, earlier: Result | None
    ) -> None:
        self.translation, self.search, self.solver = translation, search, solver
        self.instance, self.request = translation.instance, translation.request
        self.clock = search.clock
        self.changed = search.changed  # notifies when `found` has something new
        self._set_up(earlier)

    def _set_up(self, earlier: Result | None) -> None:
        """Make whatever else this strategy works with."""

    def run(self) -> None:
        """Do all that the solver can, or raise `OutOfTime`."""
        self.solver(self.search)

    def finish(self, shorten: bool) -> None:
        """Give the answer quick touches, which leave its goals no worse."""

    def found(self) -> dict[str, Any]:
        """Return the best plan so far, its bounds and the findings, as keywords for a `Result`."""
        return answer(self.instance, self.translation.filled(self.search.plan))


class Exact(Strategy):
    """Proves the goals, and then chooses short links among the equally good plans."""

    def _set_up(self, earlier: Result | None) -> None:
        objective = self.request.objective
        extra = ALL_THE_BUDGET if objective.is_about_links else objective.extra_servers
        self.links = LinkShortener(self.search, extra, earlier.plan if earlier else None)

    def run(self) -> None:
        super().run()
        # Among larger numbers a search may end with nothing more that it can be sure of.
        if not self.search.proven and self.instance.n_people <= LARGEST_COEFFICIENT:
            raise SolverFailure("the method ran out of steps before it had a proof")

    def finish(self, shorten: bool) -> None:
        if shorten and self.search.problem.pairs.cost is None:  # or they are as short as pays
            self.links.shorten(self.clock)

    def found(self) -> dict[str, Any]:
        return {
            **answer(self.instance, self.translation.filled(self.links.plan)),
            **self.translation.bounds(self.search),
            "mean_link_bound": self.translation.link_bound(self.links.stage),
            "proof": self.search.proof,
        }


class Targeted(Exact):
    """Proves the servers for a target, and then lets them take as many more users as they can."""

    def finish(self, shorten: bool) -> None:
        if not self.search.problem.is_plain:  # a fuller plan might not be for the same users
            super().finish(shorten)
            return
        problem, served = self.search.problem.without_target(), -1
        while True:  # servers that are chosen for shorter links may have room for more again
            hired = problem.hired_by(self.links.plan)
            plan = fill.fullest(problem, self.links.plan, hired, self.clock)
            if plan.total <= served:
                return
            full, served = Search(problem, self.clock), plan.total
            full.offer(plan)
            self.links = LinkShortener(full, None, None)
            super().finish(shorten)


class ExtraServers(Exact):
    """Makes the links a goal too, on a few more servers than the fewest."""

    def run(self) -> None:
        self.links.pursue(self.solver)

    def found(self) -> dict[str, Any]:
        return super().found() | {"fewest_servers": int(self.search.hired.sum())}


class LinksWithinBudget(Exact):
    """Seeks the most users, and then the shortest links that the budget allows."""

    def run(self) -> None:
        replanning = self.search.problem.previous is not None
        self.links.pursue(self.solver if replanning else optimal.most_users)


class LongestLink(Exact):
    """Seeks the most users, then the shortest longest link, and then short links."""

    def _set_up(self, earlier: Result | None) -> None:
        super()._set_up(earlier)
        self._longest, self._finished = LongestLinkSearch(self.search, self.solver), False
        self._has_bound = True  # unless the users are fixed, to keep those who must be served
        if earlier is not None and self.search.problem.is_plain:
            self._longest.offer(earlier.plan)
            least = self._longest.longest if earlier.optimal else earlier.longest_link_bound
            self._longest.least = max(self._longest.least, least or 0)

    def run(self) -> None:
        search, users_settled = self.search, False
        if not search.problem.is_plain:
            self._run_for_fixed_users()
            return
        while not users_settled:
            with self.clock.share(_USERS_SHARE) as share:
                optimal.most_users(search)
            users_settled = share.completed
            self._longest.offer(search.plan)
            self.clock.tick()
            self._longest.pursue()

    def _run_for_fixed_users(self) -> None:
        with self.clock.share(_USERS_SHARE):
            optimal.most_users(self.search)
        self._has_bound = is_free_to_change(self.search)
        self._longest = LongestLinkSearch(fixed := frozen(self.search), self.solver)
        fixed.changed.subscribe(self.changed.notify)
        self._longest.offer(self.search.plan)
        self._longest.pursue()

    def finish(self, shorten: bool) -> None:
        if self._is_up_to_date:
            within = self._longest.within_longest(self.clock)
            self.links = LinkShortener(within, ALL_THE_BUDGET, None)
        self._finished = True
        super().finish(shorten)

    def found(self) -> dict[str, Any]:
        found, longest = super().found(), self._longest
        if not self._is_up_to_date:
            return found
        plan = {} if self._finished else answer(self.instance, longest.plan)
        if not self._has_bound:
            return found | plan | {"mean_link_bound": None}
        proven = longest.least >= longest.longest
        return found | plan | {"longest_link_bound": math.inf if proven else longest.least}

    @property
    def _is_up_to_date(self) -> bool:
        """True if the search for the longest link has a plan for as many as are now served."""
        return self._longest.plan.total == self.search.served


class Quality(Exact):
    """Proves the quality, and then gives up the servers that add nothing to it."""

    def _set_up(self, earlier: Result | None) -> None:
        super()._set_up(earlier)
        self._shortened: Plan | None = None

    def run(self) -> None:
        self.solver(self.search)
        if self._is_proven:
            was_loaded = loading.has_ended()
            self._give_up_servers()
            if loading.has_begun() and not was_loaded and not self.search.proven:
                loading.wait(self.clock)  # which took up the first try's time
                self._give_up_servers()

    def _give_up_servers(self) -> None:
        with self.clock.for_a_side_figure():
            tidying.fewest_servers(self.search, optimal.solve)

    def finish(self, shorten: bool) -> None:
        if not self.search.plan.total:
            return
        if not self._is_proven:
            tidying.gather_the_best_served(self.search, optimal.solve)
        if shorten:
            self._shortened = tidying.with_short_links(self.search)

    @property
    def _is_proven(self) -> bool:
        return all(self.search.met(each) for each in self.search.goals if each is not servers)

    def found(self) -> dict[str, Any]:
        plan = self._shortened or self.search.plan
        return answer(self.instance, plan) | self.translation.bounds(self.search)


class Surviving(Strategy):
    """Hires enough that any one server may fail."""

    def _set_up(self, earlier: Result | None) -> None:
        self._survival = Survival(self.search)
        self.changed = self._survival.changed

    def run(self) -> None:
        self._survival.pursue(self.solver)

    def finish(self, shorten: bool) -> None:
        self._survival.finish(shorten)

    def found(self) -> dict[str, Any]:
        survival = self._survival
        plan = self.translation.filled(survival.plan, survival.hired)
        least = self.translation.cost_bound(survival.cost_bound, survival.hired)
        return {
            **answer(self.instance, plan, survival.hired),
            **self.translation.bounds(self.search),
            self.request.objective.spending.bound_key: least,
            "findings": (survival.failure_plans(plan),),
        }


def strategy_for(request: Request, solver: str) -> type[Strategy]:
    if request.terms.survive_failure:
        return Surviving
    if request.objective.extra_servers is not None:
        return ExtraServers
    if request.objective.is_about_links:
        return LinksWithinBudget if request.objective.name == "links" else LongestLink
    if not SOLVERS[solver].exact:
        return Strategy
    if request.objective.levels is not None:
        return Quality
    return Exact if request.terms.serve is None else Targeted


# What only the optimal solver does, for each feature of a request that the others may not honour.
_ONLY_OPTIMAL = {
    "extra_servers": "hires extra servers to shorten links",
    "links": "takes links as its objective",
    "longest-link": "takes links as its objective",
    "previous": "re-plans from a previous allocation",
    "survive_failure": "plans to survive a failure",
}
# The search for a safe fleet has a program of its own, which states nothing else.
_SURVIVAL_HONOURS = frozenset({"survive_failure", "serve", "cost"})


def unhonoured(solver: object, features: frozenset[str]) -> frozenset[str]:
    """Return those of a request's features that the solver does not take into account."""
    honours = SOLVERS[solver].honours if isinstance(solver, str) else CHECKABLE
    if callable(solver) and not takes_levels(solver):
        honours = CHECKABLE - {"quality", "levels"}
    elif callable(solver) and "levels" in features:  # under which a target only ranks plans
        honours = CHECKABLE | {"serve"}
    return frozenset() if honours is None else features - honours


def refuse_if_unable(solver: object, request: Request, shorten: bool) -> None:
    """Raise `InputError` if the request has a feature that the solver does not honour."""
    for feature in sorted(unhonoured(solver, request.features)):
        if feature == "serve":
            raise InputError(
                "a solver of your own is not told a service target; choose a built-in one"
            )
        if feature == "levels":
            raise InputError(
                "your solver cannot be told the levels; give it a parameter `levels`, and return "
                "a pair of server index and level index for each user"
            )
        does = _ONLY_OPTIMAL.get(feature, f"honours {feature}")
        raise InputError(f"only the optimal solver {does}; choose it")
    if request.terms.survive_failure and (others := request.features - _SURVIVAL_HONOURS):
        raise InputError(
            f"surviving a failure cannot be combined with {min(others)}; leave out one of the two"
        )
    if not shorten and request.goals[-1] is LINKS:
        raise InputError("short links are a goal here, so shortening cannot be off; leave it on")
