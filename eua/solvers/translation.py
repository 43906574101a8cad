"""Between a request on an instance, and the arrays and whole numbers that solvers work with."""

import math
from dataclasses import replace
from typing import Any

from eua.arrays import Mask
from eua.model.answers.checked_plan import total_price
from eua.model.asked import objective as goals
from eua.model.asked.objective import Goal
from eua.model.asked.request import Request
from eua.model.instance import Instance
from eua.model.previous import Allocation, earlier_plan
from eua.model.result import Result
from eua.solvers import measures
from eua.solvers.links.stage import LinkStage
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.units import whole_prices


class Translation:
    def __init__(self, instance: Instance, request: Request) -> None:
        self.instance, self.request = instance, request
        terms, objective = request.terms, request.objective
        self._price_unit, self._forced_moves = 1.0, 0
        self._required = len(instance.required)
        problem = Problem.of(instance)
        if terms.max_servers is not None:
            problem = replace(
                problem, max_servers=min(terms.max_servers, instance.n_servers) - self._required
            )
        if objective.name == "cost" and instance.price is not None:
            cost, self._price_unit = whole_prices(instance.price * ~instance.is_required)
            problem = replace(problem, cost=cost)
        if objective.previous is not None:
            problem, self._forced_moves = _with_previous(instance, problem, objective.previous)
        self.problem = problem

    def bounds(self, search: Search) -> dict[str, Any]:
        """What a search has proven, as keywords for a `Result`."""
        measured = [goal for goal in self.request.goals if goal in self._scales()]
        return {goal.bound_key: self._bound(goal, search) for goal in measured}

    def link_bound(self, links: LinkStage | None) -> float | None:
        if links is None or not links.served or not (links.bounded or links.proven):
            return None
        if links.proven:
            return math.inf
        # Each link was rounded by up to half a unit.
        units = max(links.search.bounds[measures.length] / links.served - 0.5, 0)
        return units * self.problem.length_unit

    def restore(self, search: Search, earlier: Result) -> None:
        """Give a search the answer and bounds of an earlier one for the same request."""
        search.offer(earlier.plan)
        for standing in earlier.standings[: 1 if earlier.survive_failure else None]:
            if standing.bound is not None and standing.goal is not goals.LINKS:
                measure, offset, unit = self._scales()[standing.goal]
                least = (standing.bound - offset) / unit
                search.bound(measure, math.ceil(least - 1e-11 * abs(standing.bound / unit)))
        search.proof = earlier.proof

    def cost_bound(self, least: int, hired: Mask) -> float | None:
        """In servers or in money, as was asked."""
        goal = self.request.objective.spending
        if goal is goals.PRICE and self.problem.cost @ hired <= least:
            return total_price(self.instance, hired)
        return self._scaled(goal, least)

    def _bound(self, goal: Goal, search: Search) -> float | None:
        if goal is goals.PRICE:
            return self.cost_bound(search.cost_bound, search.hired)
        return self._scaled(goal, search.bounds[self._scales()[goal][0]])

    def _scaled(self, goal: Goal, least: int) -> float:
        _, offset, unit = self._scales()[goal]
        bound = offset + unit * least
        return bound if isinstance(bound, int) else float(f"{bound:.12g}")

    def _scales(self) -> dict[Goal, tuple[measures.Measure, float, float]]:
        """Each goal's value is an offset, plus a unit times a measure."""
        paid = total_price(self.instance, self.problem.required)
        return {
            goals.USERS: (measures.unserved, self.problem.n_people, -1),
            goals.MOVES: (measures.moved, self._forced_moves, 1),
            goals.SERVERS: (measures.cost, self._required, 1),
            goals.FEWEST: (measures.cost, self._required, 1),
            goals.PRICE: (measures.cost, paid or 0, self._price_unit),
        }


def _with_previous(
    instance: Instance, problem: Problem, previous: Allocation
) -> tuple[Problem, int]:
    """The problem with those who could stay, and how many must move regardless."""
    earlier, had = earlier_plan(instance, previous)
    problem = replace(problem, previous=problem.in_range(earlier))
    return problem, int(had.sum()) - problem.could_stay
