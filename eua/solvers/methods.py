"""The ways to answer a request. The engine picks one, runs it, finishes it and reads its answer."""

from typing import Any

from eua.errors import InputError
from eua.model import feasibility
from eua.model.answers.findings import UnavoidableLosses
from eua.model.asked.request import Request
from eua.model.result import Result, answer, spare_ids
from eua.solvers import SOLVERS
from eua.solvers.fleets.failures import Survival
from eua.solvers.goals import fill
from eua.solvers.highs.safety import LARGEST_COEFFICIENT
from eua.solvers.links.finish import Finish
from eua.solvers.search import Clock, Search, SolverFailure
from eua.solvers.steps import Step
from eua.solvers.translation import Translation


class Method:
    """A solver alone, which is all that a heuristic needs. `earlier` is an answer to go on from."""

    def __init__(
        self, translation: Translation, search: Search, solver: Step, earlier: Result | None
    ) -> None:
        self.translation, self.search, self.solver = translation, search, solver
        self.instance, self.request = translation.instance, translation.request

    def run(self) -> None:
        """Ends by raising `OutOfTime` unless it has done all that it can."""
        self.solver(self.search)

    def finish(self, clock: Clock, shorten: bool) -> None:
        """Quick touches to the answer, which leave its goals as they are."""

    def found(self) -> dict[str, Any]:
        """The best plan so far, its bounds and the method's own figures, for a `Result`."""
        return answer(self.instance, self.translation.filled(self.search.plan))


class Exact(Method):
    """Proves the goals, and then chooses short links among the equally good plans."""

    def __init__(
        self, translation: Translation, search: Search, solver: Step, earlier: Result | None
    ) -> None:
        super().__init__(translation, search, solver, earlier)
        extra = self.request.objective.extra_servers
        self.links = Finish(search, extra, earlier.plan if earlier else None)

    def run(self) -> None:
        super().run()
        # Among larger numbers a search may end with nothing more that it can be sure of.
        if not self.search.proven and self.instance.n_people <= LARGEST_COEFFICIENT:
            raise SolverFailure("the method ran out of steps before it had a proof")

    def finish(self, clock: Clock, shorten: bool) -> None:
        if shorten:
            self.links.shorten(clock)

    def found(self) -> dict[str, Any]:
        return {
            **answer(self.instance, self.translation.filled(self.links.plan)),
            **self.translation.bounds(self.search),
            "mean_link_bound": self.translation.link_bound(self.links.stage),
            "proof": self.search.proof,
        }


class Targeted(Exact):
    """Once the servers for a target are chosen, they take as many more users as they can."""

    def finish(self, clock: Clock, shorten: bool) -> None:
        problem, served = self.search.problem.without_target(), -1
        while True:  # servers that are chosen for shorter links may have room for more again
            plan = fill.fullest(problem, self.links.plan, problem.hired_by(self.links.plan), clock)
            if plan.total <= served:
                return
            full, served = Search(problem, clock), plan.total
            full.offer(plan)
            self.links = Finish(full, None, None)
            super().finish(clock, shorten)


class ShortestLinks(Exact):
    """The links are a goal too, on a few more servers than the fewest."""

    def run(self) -> None:
        self.links.pursue(self.solver)

    def found(self) -> dict[str, Any]:
        return super().found() | {"fewest_servers": int(self.search.hired.sum())}


class Surviving(Method):
    """Hires enough that any one server may fail."""

    def __init__(
        self, translation: Translation, search: Search, solver: Step, earlier: Result | None
    ) -> None:
        super().__init__(translation, search, solver, earlier)
        self._survival = Survival(search, feasibility.Checker(self.instance))

    def run(self) -> None:
        self._survival.pursue(self.solver)

    def finish(self, clock: Clock, shorten: bool) -> None:
        self._survival.finish(clock, shorten)

    def found(self) -> dict[str, Any]:
        survival = self._survival
        plan = self.translation.filled(survival.plan, survival.hired)
        least = self.translation.cost_bound(survival.cost_bound, survival.hired)
        return {
            **answer(self.instance, plan),
            **self.translation.bounds(self.search),
            self.request.objective.spending.bound_key: least,
            "spare": spare_ids(self.instance, survival.hired, plan),
            "avoidable_loss": survival.avoidable_loss,
            "worst_loss": survival.worst_loss(plan),
            "findings": (UnavoidableLosses(survival.unavoidable_losses(plan)),),
        }


def method_for(request: Request, solver: str) -> type[Method]:
    if request.terms.survive_failure:
        return Surviving
    if request.objective.extra_servers is not None:
        return ShortestLinks
    if not SOLVERS[solver].exact:
        return Method
    return Exact if request.terms.serve is None else Targeted


def refuse_if_unable(solver: object, request: Request, shorten: bool) -> None:
    """Some requests are answered by the optimal solver alone."""
    if request.objective.extra_servers is not None and (solver != "optimal" or not shorten):
        raise InputError(
            "extra servers are hired to shorten links, which only the optimal solver does; "
            "choose it, and leave shortening on"
        )
    if request.objective.previous is not None and solver != "optimal":
        raise InputError("only the optimal solver re-plans from a previous allocation; choose it")
    if request.terms.survive_failure and solver != "optimal":
        raise InputError("only the optimal solver plans to survive a failure; choose it")
    if request.terms.serve is not None and not isinstance(solver, str):
        raise InputError("a solver of your own is not told a service target; choose a built-in one")
