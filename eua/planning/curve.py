"""The most users that each number of servers can serve."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate, product

import numpy as np
import pandas as pd

from eua.errors import InputError
from eua.model import feasibility
from eua.model.instance import Instance
from eua.model.plan import Plan
from eua.model.request import checked_request
from eua.model.results.result import Result, with_proven_bounds_only
from eua.planning.money_curve import money_curve
from eua.planning.shares import TimeShares, coarse_to_fine
from eua.solvers import tuning
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.engine import DEFAULT_TIME_LIMIT
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.problem import Problem
from eua.solvers.variants.coverage_cuts import Relaxation, best_first

_MOST_BUDGETS = 150  # more would hardly show on a chart, and each takes a solve
_LONG_CURVE = 60  # with more budgets, one relaxation for all budgets beats solving each
_CITY_BUDGETS, _CITY_USERS = 110, 50_000  # checking each plan then takes most of the time
_NEAR_ENOUGH = (1.028, 1.02, 1.01)  # bound over plan, by pass: all get near before any gets close
_SOLVES_A_PASS = 3  # of the relaxation for one budget, lest a hard one hold up the others
# The plan with no budget gets the time of one in this many solves. A city's may take all of that.
_FULL_PLAN_ONE_IN, _CITY_FULL_PLAN_ONE_IN = 4, 13


@dataclass
class BudgetPoint:
    """The best plan so far for one budget, and the bound on its users."""

    allocated: int
    hired: int
    bound: int
    optimal: bool = False
    plan: Plan | None = None  # narrowed, and only if plans are kept
    must_served: int = 0
    must_served_bound: int | None = None


def budget_curve(
    instance: Instance,
    *,
    objective: str = "servers",
    max_cost: float | str | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    stop: threading.Event | None = None,
) -> pd.DataFrame:
    """Find the most users that each budget can serve.

    The budgets run from the required servers up to the fewest that serve the most users, in at
    most 150 even steps. Those that the time limit does not reach are left out.

    Args:
        instance: The servers and the users.
        objective: "servers", or "cost" for budgets in money. Those run in 24 steps up to the
            lowest price that serves the most users.
        max_cost: The largest budget in money, as `solve` takes it. It implies the objective "cost".
        time_limit: The most seconds for all the budgets together, or None for no limit.
        stop: An event that another thread may set to end the work.

    Returns:
        One row for each budget, with the columns `max_servers`, `allocated`, `allocated_bound`,
        `hired` and `optimal`. In money the first column is `max_cost`, and there is a `cost` too.
        Users who must be served come first, and add `must_served` and `must_served_bound`.

    Raises:
        InputError: If an argument cannot be used, or money is asked of servers without prices.
    """
    time = TimeShares(time_limit, stop)
    request = checked_request(instance, objective=objective, max_cost=max_cost)
    if request.objective.is_about_links:
        raise InputError("a budget curve is of users; for one of links, use the link curve")
    if request.objective.name == "total-cost":
        raise InputError(
            "a budget curve is of users, not of the total cost; choose servers or cost"
        )
    if request.objective.name == "cost":
        return money_curve(instance, request.terms.max_cost, time)
    is_city = instance.n_servers > tuning.MANY_SERVERS
    full = time.solve(instance, _CITY_FULL_PLAN_ONE_IN if is_city else _FULL_PLAN_ONE_IN)
    found = budget_points(full, time)
    rows = [
        (key, each.allocated, each.bound, each.hired, each.optimal) for key, each in found.items()
    ]
    table = pd.DataFrame(
        rows, columns=["max_servers", "allocated", "allocated_bound", "hired", "optimal"]
    )
    if instance.has_must_serve:
        table["must_served"] = [each.must_served for each in found.values()]
        table["must_served_bound"] = [each.must_served_bound for each in found.values()]
    return table


def budgets_below(full: Result) -> list[int]:
    """Return the budgets in servers that a curve tries, below those of the plan with no budget."""
    instance = full.instance
    steps = _CITY_BUDGETS if instance.n_users > _CITY_USERS else _MOST_BUDGETS
    even = np.linspace(len(instance.required), full.hired, steps + 1)
    return np.unique(even.round().astype(int)).tolist()[:-1]


def budget_points(
    full: Result, time: TimeShares, *, keep_plans: bool = False
) -> dict[int, BudgetPoint]:
    """Return a point for each budget that the time allows, in order, up to the `full` plan's."""

    def point_of(result: Result) -> BudgetPoint:
        bound = (
            result.instance.n_people if result.allocated_bound is None else result.allocated_bound
        )
        plan = result.plan.narrowed() if keep_plans else None
        must = result.must_served, result.must_served_bound
        return BudgetPoint(result.allocated, result.hired, bound, result.optimal, plan, *must)

    instance, budgets = full.instance, coarse_to_fine(budgets_below(full))
    found = {full.hired: point_of(with_proven_bounds_only(full))}
    with time.clock.until_ctrl_c():
        only_heads_count = not instance.has_must_serve
        if (
            full.hired > _LONG_CURVE
            and only_heads_count
            and (problem := Problem.of(instance)).uniform
        ):
            with suppress(OutOfTime):
                _AllBudgets(instance, problem, found, keep_plans).run(budgets, time.clock)
        waiting = [each for each in budgets if each not in found or not found[each].optimal]
        for done, budget in enumerate(waiting):
            if time.spent and len(found) > 1:
                break
            point = point_of(time.solve(instance, len(waiting) - done, max_servers=budget))
            known = found.get(budget, point)
            found[budget] = max(point, known, key=_merit)
            found[budget].bound = min(point.bound, known.bound)
    return _never_falling(dict(sorted(found.items())))


def _merit(point: BudgetPoint) -> tuple[int, int, int]:
    return point.must_served, point.allocated, -point.hired


def _never_falling(points: dict[int, BudgetPoint]) -> dict[int, BudgetPoint]:
    """Give each budget the best plan for a smaller one, and the tightest bound for a larger.

    A larger budget may serve fewer in all, to serve more who must be. Each then keeps its bounds.
    """

    def better(best: BudgetPoint, each: BudgetPoint) -> BudgetPoint:
        return max(each, best, key=_merit)

    plans, bounds = accumulate(points.values(), better), [each.bound for each in points.values()]
    if all(each.must_served_bound is None for each in points.values()):
        bounds = list(accumulate(reversed(bounds), min))[::-1]
    return {
        budget: replace(
            plan,
            bound=max(bound, plan.allocated),
            optimal=own.optimal,
            must_served_bound=own.must_served_bound,
        )
        for (budget, own), plan, bound in zip(points.items(), plans, bounds, strict=True)
    }


class _AllBudgets:
    """Plans every budget by one greedy order and bounds all by one relaxation, for one workload."""

    def __init__(
        self, instance: Instance, problem: Problem, found: dict[int, BudgetPoint], keep_plans: bool
    ) -> None:
        self._problem, self._found, self._keep_plans = problem, found, keep_plans
        self._network = Network.merged(problem.pairs, problem.counts)
        self._relaxation = Relaxation(self._network, problem.slots, problem.required, problem.cost)
        self._paid, self._most = len(instance.required), max(each.bound for each in found.values())
        largest = np.sort(problem.slots[~problem.required])[::-1]
        self._room = np.cumsum([problem.slots[problem.required].sum(), *largest])
        self._check = feasibility.Checker(instance)

    def run(self, budgets: list[int], clock: Clock) -> None:
        """Give each budget a plan, and then improve those that are furthest from their bounds."""
        problem, found = self._problem, self._found
        order, _ = best_first(self._network, problem.slots, problem.cost, problem.required)
        try:
            for budget in budgets:
                chosen = problem.required.copy()
                chosen[order[:budget]] = True
                self._keep(budget, self._network.flow(problem.slots * chosen))
                clock.tick()
            # Downwards, as the relaxation then has least to change from one solve to the next.
            for near, budget in product(_NEAR_ENOUGH, sorted(budgets, reverse=True)):
                for _ in range(_SOLVES_A_PASS):
                    if self._bound(budget) > near * found[budget].allocated:
                        hired, _ = self._relaxation.solve(budget - self._paid, clock)
                        chosen = self._relaxation.rounded(hired, budget - self._paid)
                        self._keep(budget, self._relaxation.flow(chosen))
        finally:
            for budget in found.keys() & set(budgets):
                point = found[budget]
                point.bound = self._bound(budget)
                # Flow is submodular, so a budget that costs users is spent in full.
                costs_users = point.allocated == point.bound < self._most
                point.optimal = costs_users and point.hired == budget

    def _bound(self, budget: int) -> int:
        more = budget - self._paid
        return min(self._relaxation.bound(more), int(self._room[more]), self._most)

    def _keep(self, budget: int, flow: Flow) -> None:
        if budget in self._found and flow.served <= self._found[budget].allocated:
            return
        self._check(plan := flow.plan())
        hired = int(self._problem.hired_by(plan).sum())
        kept = plan.narrowed() if self._keep_plans else None
        self._found[budget] = BudgetPoint(plan.total, hired, self._most, plan=kept)
