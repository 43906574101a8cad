"""Between a request on an instance, and the arrays and whole numbers that solvers work with."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from eua.arrays import Floats, Ints, Mask
from eua.model.amounts import rounded_price
from eua.model.instance import Instance
from eua.model.machines import Catalogue
from eua.model.plan import Plan
from eua.model.previous import Allocation, earlier_plan
from eua.model.request import Request
from eua.model.request import objective as goals
from eua.model.request.objective import Goal
from eua.model.results.result import Result
from eua.solvers import measures
from eua.solvers.costs import pricing
from eua.solvers.highs.statement import NEAR
from eua.solvers.links.stage import LinkStage
from eua.solvers.problem import Problem
from eua.solvers.quality.statement import problem_with
from eua.solvers.search import Search
from eua.solvers.units import whole_prices
from eua.solvers.variants.fill import completed


class Translation:
    """States a request as a `Problem`, and turns a search's bounds back into its terms."""

    def __init__(self, instance: Instance, request: Request) -> None:
        self.instance, self.request = instance, request
        terms, objective = request.terms, request.objective
        self._price_unit, self._score_unit, self._forced_moves = 1.0, 1.0, 0
        self._required = len(instance.required)
        if objective.levels is None:
            problem = Problem.of(instance)
        else:  # nobody is served but for the quality, unless there is a target
            problem, self._score_unit = problem_with(objective.levels, instance)
            problem = replace(problem, target=0)
        if terms.max_servers is not None:
            problem = replace(
                problem, max_servers=min(terms.max_servers, instance.n_servers) - self._required
            )
        self._is_rounded = False
        if request.counts_money:
            problem = self._with_prices(problem)
        if instance.has_must_serve:
            problem = replace(problem, must=instance.must_serve)
        if terms.serve is not None:
            problem = replace(
                problem, target=terms.serve if terms.serve < problem.reachable else None
            )
        if objective.previous is not None:
            problem, self._forced_moves = _with_previous(instance, problem, objective.previous)
        self.problem = problem

    def _with_prices(self, problem: Problem) -> Problem:
        """Return the problem with all that has a price, and note the unit of its last goal."""
        instance, objective, most = (
            self.instance,
            self.request.objective,
            self.request.terms.max_cost,
        )
        fees = np.zeros(instance.n_servers) if instance.price is None else instance.price
        paid, fees = fees[instance.is_required].sum(), np.where(instance.is_required, 0, fees)
        prices = np.append(fees, [each.price for each in objective.machines or ()])
        if most is None:
            cost, self._price_unit = whole_prices(prices)
        else:
            left = max(most * (1 + 1e-11) - paid, 0)
            cost, self._price_unit, units = _within_money(prices, left, len(prices) > len(fees))
            problem = replace(problem.on(fees <= left), max_cost=units)
        problem = replace(problem, cost=cost[: len(fees)])
        if objective.machines is not None:
            catalogue = Catalogue.of(instance, objective.machines)
            problem = pricing.with_machines(problem, catalogue, cost[len(fees) :])
        if objective.name == "total-cost":
            priced = pricing.with_tariff(problem, instance, objective, fees)
            problem, self._price_unit, self._is_rounded = priced
        return problem

    def bounds(self, search: Search) -> dict[str, Any]:
        """Return what a search has proven, as keywords for a `Result`."""
        measured = [goal for goal in self.request.goals_on(self.instance) if goal in self._scales()]
        bounds = {goal.bound_key: self._bound(goal, search) for goal in measured}
        if self.problem.levels is not None and search.met(measures.lost_quality):
            bounds["hired_bound"] = self._required + search.bounds[measures.servers]
        return bounds | {"allocated_bound": self.most_users(search.most_served)}

    def most_users(self, bound: int) -> int:
        """Return a bound on all the users, of whom one that has reached the target says nothing."""
        return self.problem.reachable if bound == self.problem.target else bound

    def filled(self, plan: Plan, hired: Mask | None = None) -> Plan:
        """Return the plan, with whoever else fits on the hired servers if there is a target."""
        problem = self.problem
        if self.request.terms.serve is None or problem.tariff or problem.levels:
            return plan
        hired = problem.hired_by(plan) if hired is None else hired
        if problem.machines is not None:  # only the room that is rented anyway is free
            rented = np.asarray(problem.machines.catalogue.cheapest(plan))
            problem = problem.with_amounts(
                problem.demand, rented @ problem.machines.catalogue.usable
            )
        return completed(problem.on(hired), plan)

    def link_bound(self, links: LinkStage | None) -> float | None:
        """Return the bound on the mean link, which is infinite if the links are proven."""
        if links is None or not links.served or not links.has_bound:
            return None
        if links.proven:
            return math.inf
        if not links.search.bounds[measures.length]:
            return None
        # Each link was rounded by up to half a unit.
        units = max(links.search.bounds[measures.length] / links.served - 0.5, 0)
        return units * links.search.problem.length_unit

    def restore(self, search: Search, earlier: Result) -> None:
        """Give a search the answer and bounds of an earlier one for the same request."""
        search.offer(earlier.plan)
        if earlier.allocated_bound is not None:
            search.bound_users(earlier.allocated_bound)
        # A bound on a safe fleet does not hold for the plain search.
        standings = () if earlier.survive_failure else earlier.standings
        for standing in standings:
            if standing.bound is not None and standing.goal in self._scales():
                measure, offset, unit = self._scales()[standing.goal]
                least = (standing.bound - offset) / unit
                least = math.ceil(least - 1e-11 * abs(standing.bound / unit))
                search.bound(
                    measure, min(least, search.values[measure]) if self._is_rounded else least
                )
        search.proof = earlier.proof

    def cost_bound(self, least: int, hired: Mask) -> float | None:
        """Return a bound on the solvers' cost in servers or in money, as was asked."""
        goal = self.request.objective.spending
        if goal is goals.PRICE and self.problem.cost @ hired <= least:
            return self.instance.price_of(hired)
        return self._scaled(goal, least)

    def gap(self, least: int, hired: Mask) -> float:
        """Return how much more these servers cost than the bound `least`, in servers or money."""
        spent = self.instance.price_of(hired) if self.request.counts_money else hired.sum()
        return float((spent or 0) - (self.cost_bound(least, hired) or 0))

    def _bound(self, goal: Goal, search: Search) -> float | None:
        has_more_prices = self.problem.machines is not None or self.problem.tariff is not None
        if goal in (goals.PRICE, goals.TOTAL) and has_more_prices:
            error = pricing.unproven_units(self.problem, is_rounded=self._is_rounded)
            scale = self._scaled(goal, max(search.cost, pricing.cheapest_rent(self.problem)))
            if search.met(measures.cost) and error * self._price_unit <= NEAR * scale:
                return math.inf
            return self._scaled(goal, max(min(search.cost_bound, search.cost) - error, 0))
        if goal is goals.PRICE:
            return self.cost_bound(search.cost_bound, search.hired)
        if goal is goals.QUALITY and search.met(measures.lost_quality):
            return math.inf
        return self._scaled(goal, search.bounds[self._scales()[goal][0]])

    def _scaled(self, goal: Goal, least: int) -> float:
        _, offset, unit = self._scales()[goal]
        bound = offset + unit * least
        return bound if isinstance(bound, int) else rounded_price(bound)

    def _scales(self) -> dict[Goal, tuple[measures.Measure, float, float]]:
        """Return for each later goal a measure, and the offset and unit that give its value."""
        problem, paid = self.problem, self.instance.price_of(self.problem.required)
        served = {goals.MUST: measures.unserved_must, goals.CLOUDLESS: measures.unserved_cloudless}
        top = 0 if problem.levels is None else measures.most_quality(problem) * self._score_unit
        return {
            goals.QUALITY: (measures.lost_quality, top, -self._score_unit),
            **{
                goal: (measure, int(problem.counts @ measures.rows_of(measure, problem)), -1)
                for goal, measure in served.items()
                if measure in measures.goals_of(problem)
            },
            goals.TOTAL: (measures.cost, paid or 0, self._price_unit),
            goals.MOVES: (measures.moved, self._forced_moves, 1),
            goals.SERVERS: (measures.cost, self._required, 1),
            goals.FEWEST: (measures.cost, self._required, 1),
            goals.PRICE: (measures.cost, paid or 0, self._price_unit),
        }


def _within_money(prices: Floats, most: float, can_repeat: bool) -> tuple[Ints, float, int]:
    """Return the prices in whole units, that unit, and the budget in it."""
    within = prices <= most  # the others are left out, lest they use up the digits
    cost, unit = whole_prices(np.where(within, prices, 0))
    units = int(min(most / unit, 2**60 if can_repeat else cost.sum()))
    return np.where(within, cost, units + 1), unit, units


def _with_previous(
    instance: Instance, problem: Problem, previous: Allocation
) -> tuple[Problem, int]:
    """Return the problem with those who could stay, and how many must move regardless."""
    earlier, had = earlier_plan(instance, previous)
    problem = replace(problem, previous=problem.in_range(earlier))
    return problem, int(had.sum()) - problem.could_stay
