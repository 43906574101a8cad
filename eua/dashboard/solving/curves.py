"""What more or less buys: the best plans by budget, service level, extra servers or cloud cost."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import filterfalse, starmap
from typing import Any, ClassVar

from eua.dashboard.solving.cloud_steps import cloud_steps
from eua.model.costs import cloud_cost
from eua.model.instance import Instance
from eua.model.links import shown_unit
from eua.model.request import clashing_with
from eua.model.results.kept import KeptAnswer
from eua.model.results.result import Result
from eua.planning.curve import BudgetPoint, budget_points, budgets_below
from eua.planning.link_curve import extra_steps, link_plans
from eua.planning.money_curve import amounts_below
from eua.planning.shares import TimeShares, coarse_to_fine
from eua.projects.goal import (
    BUDGETS,
    LINK_OBJECTIVES,
    QUALITY_FEATURES,
    StatedGoal,
    for_a_month,
    for_an_hour,
)
from eua.reports import narrative
from eua.solvers.engine import with_short_links
from eua.words import HOURS_PER_MONTH, count, money

Step = Any
"""A value of one keyword of `solve`. None stands for the plan that does not state it."""

OWN_PLAN = "This plan"
"""The step of the visitor's plan, where that is none of the curve's own."""

# Each says how much to buy, so a point on one curve replaces them all.
_WAYS_TO_BUY = frozenset({"serve", "extra_servers", "previous", *BUDGETS, *LINK_OBJECTIVES})
_SERVICE_LEVELS = (50, 60, 70, 75, 80, 85, 90, 93, 95, 97, 98, 99)  # closer where money is saved
_MOST_CLOUD_STEPS = 20  # each is a solve of its own
_SHORTENING_SECONDS = 1.0  # as long as a click may wait


@dataclass(frozen=True)
class Point:
    """One plan on a curve."""

    step: Step
    x: float
    y: float
    best_y: float  # no plan for this step does better
    words: str
    answer: KeptAnswer
    has_short_links: bool = True
    must_served: int = 0

    def to_keep(self, instance: Instance) -> KeptAnswer:
        """Return its answer. A budget's plan was found in haste, and gets short links only now."""
        if self.has_short_links:
            return self.answer
        short = with_short_links(self.answer.checked_on(instance), _SHORTENING_SECONDS)
        has_same_figures = (short.hired, short.allocated) == (self.x, self.y)
        return KeptAnswer.of(short) if has_same_figures else self.answer


class Curve(ABC):
    """The plans for the steps of one keyword of `solve`, under the rest of a goal."""

    keyword: ClassVar[str]
    slider: ClassVar[str]  # its label
    shows_heuristics = False  # which are compared by the users whom they serve
    needs_its_end = True  # as its steps lead up to the plan for the `base` goal
    better: ClassVar[tuple[int, int]]  # for x and for y: 1 if more is better, or -1

    def __init__(self, instance: Instance, stated: StatedGoal) -> None:
        self.instance = instance
        if stated.counts_money:  # so that the curve stays in money once its budget is lifted
            stated = replace(stated, objective="cost", cloud_cost=None, link_cost=None)
        # The curves count users, and not their quality.
        self.base = stated.without(_WAYS_TO_BUY | QUALITY_FEATURES | clashing_with({self.keyword}))

    def goal_at(self, step: Step) -> StatedGoal:
        return replace(self.base, **{self.keyword: step})

    def step_of(self, goal: StatedGoal) -> Step:
        return getattr(goal, self.keyword)

    @abstractmethod
    def steps(self, full: Result) -> list[Step]:
        """Return the steps from left to right, given the plan for the `base` goal."""

    @abstractmethod
    def label(self, step: Step) -> str:
        """Return a step's words on the slider."""

    @abstractmethod
    def x_of(self, step: Step, full: Result) -> float:
        """Return the x that a step other than None asks for, which is known before its plan."""

    @abstractmethod
    def titles(self) -> tuple[str, str]:
        """Return the titles of the chart's two axes."""

    @abstractmethod
    def place(self, result: Result) -> tuple[float, float, float]:
        """Return a plan's x and y, and the best that y could be."""

    def points(self, full: Result, time: TimeShares) -> Iterator[Point]:
        """Yield the points that the time allows."""
        return starmap(self.point, self._plans(full, time))

    def _plans(self, full: Result, time: TimeShares) -> Iterator[tuple[Step, Result]]:
        steps = coarse_to_fine([step for step in self.steps(full) if step is not None])
        for done, step in enumerate(steps):
            if time.spent:
                return
            request = self.goal_at(step).keywords()
            yield step, time.solve(self.instance, len(steps) - done, shorten=True, **request)

    def point(self, step: Step, result: Result) -> Point:
        words = narrative.outcome_for_goal(result)
        answer = KeptAnswer.of(result)
        return Point(step, *self.place(result), words, answer, must_served=result.must_served)

    def own_points(self, plan: Result) -> list[Point]:
        """Return a point for a plan that is for another goal, if it holds on this curve too."""
        return []

    def beating(self, result: Result, points: Iterable[Point]) -> Point | None:
        """Return the best of the points that are better than a plan in x and no worse in y."""
        (x, y, _), (along, up) = self.place(result), self.better
        better = (each for each in points if along * each.x > along * x and up * each.y >= up * y)
        return max(better, key=lambda each: along * each.x, default=None)

    def frontier(self, points: Iterable[Point]) -> list[Point]:
        """Return the points from left to right, without any that another beats."""
        along, up = self.better
        kept: list[Point] = []
        for point in sorted(points, key=lambda each: (-along * each.x, -up * each.y)):
            is_tied = bool(kept) and (point.x, point.y) == (kept[-1].x, kept[-1].y)
            if not kept or is_tied or up * point.y > up * kept[-1].y:
                kept.append(point)
        return sorted(kept, key=lambda each: each.x)


class Budget(Curve):
    """The most users for each budget. A plan holds at any larger one, and a bound at a smaller."""

    better, shows_heuristics = (-1, 1), True

    def own_points(self, plan: Result) -> list[Point]:
        # Its own bound is for its own goal.
        return [replace(self.point(OWN_PLAN, plan), best_y=self.instance.n_people)]

    def frontier(self, points: Iterable[Point]) -> list[Point]:
        found = list(points)

        def is_outranked(point: Point) -> bool:
            return any(p.x <= point.x and p.must_served > point.must_served for p in found)

        def tightened(point: Point) -> Point:
            # A dearer point's bound says nothing of plans that leave out some who must be served.
            bound = min(p.best_y for p in found if p.x >= point.x)
            return replace(point, best_y=max(bound, point.y))

        return [*map(tightened, super().frontier(filterfalse(is_outranked, found)))]

    def _most(self, result: Result) -> int:
        bound = result.allocated_bound
        return self.instance.n_people if bound is None else bound


class ServerBudget(Budget):
    keyword, slider = "max_servers", "Servers we can afford"

    def steps(self, full: Result) -> list[Step]:
        return [*filter(None, budgets_below(full)), None]

    def label(self, step: Step) -> str:
        return "Any" if step is None else f"{step:,}"

    def x_of(self, step: Step, full: Result) -> float:
        return float(step)

    def titles(self) -> tuple[str, str]:
        return "Servers hired", "Users served"

    def place(self, result: Result) -> tuple[float, float, float]:
        return result.hired, result.allocated, self._most(result)

    def points(self, full: Result, time: TimeShares) -> Iterator[Point]:
        # Shortening mixed users' links may fit more of them, so it cannot wait for a click.
        is_mixed = (self.instance.workload != self.instance.workload[:1]).any()
        if is_mixed or self.instance.has_must_serve:
            yield from super().points(full, time)
            return
        for budget, found in budget_points(full, time, keep_plans=True).items():
            if 0 < budget < full.hired:
                yield self._point(budget, found)

    def _point(self, budget: int, found: BudgetPoint) -> Point:
        instance = self.instance
        assert found.plan is not None
        keywords = {"solver": "optimal", "max_servers": budget, "allocated_bound": found.bound}
        keywords |= {"hired_bound": found.hired if found.optimal else None}
        keywords |= {"must_served_bound": found.must_served_bound}
        answer = KeptAnswer(instance.user_ids, instance.server_ids, found.plan, keywords)
        words = (
            f"{found.allocated:,} of {instance.n_people:,} users on {count(found.hired, 'server')}"
        )
        place = found.hired, found.allocated, found.bound
        return Point(budget, *place, words, answer, has_short_links=False)


class MoneyBudget(Budget):
    keyword, slider = "max_cost", "Rent for a month"

    def steps(self, full: Result) -> list[Step]:
        return [*filter(None, amounts_below(self.instance, full.cost or 0, HOURS_PER_MONTH)), None]

    def label(self, step: Step) -> str:
        monthly = self.goal_at(step).monthly_budget
        return "Any" if monthly is None else money(monthly, self.instance.currency)

    def x_of(self, step: Step, full: Result) -> float:
        return for_a_month(step) or 0

    def titles(self) -> tuple[str, str]:
        return _rent_title(self.instance), "Users served"

    def place(self, result: Result) -> tuple[float, float, float]:
        return _monthly_rent(result), result.allocated, self._most(result)


class ServiceLevel(Curve):
    keyword, slider, better = "serve", "Users to serve", (1, -1)

    def steps(self, full: Result) -> list[Step]:
        return [*(f"{each}%" for each in _SERVICE_LEVELS if each < full.allocated_percent), None]

    def label(self, step: Step) -> str:
        return "The most" if step is None else str(step)

    def x_of(self, step: Step, full: Result) -> float:
        return float(step.removesuffix("%"))

    def titles(self) -> tuple[str, str]:
        spent = _rent_title(self.instance) if self.base.counts_money else "Servers hired"
        return "Users served (%)", spent

    def place(self, result: Result) -> tuple[float, float, float]:
        if not self.base.counts_money:
            return result.allocated_percent, result.hired, result.hired_bound or result.hired
        monthly, least = _monthly_rent(result), (result.cost_bound or 0) * HOURS_PER_MONTH
        return result.allocated_percent, monthly, least or monthly


class ExtraServersCurve(Curve):
    keyword, slider, better = "extra_servers", "Extra servers", (-1, -1)

    def steps(self, full: Result) -> list[Step]:
        return [None, *filter(None, extra_steps(full) if full.allocated else ())]

    def label(self, step: Step) -> str:
        return "None" if step is None else f"{step:,}"

    def x_of(self, step: Step, full: Result) -> float:
        return float(full.hired + step)

    def titles(self) -> tuple[str, str]:
        return "Servers hired", f"Mean link ({shown_unit(self.instance.links)[0]})"

    def place(self, result: Result) -> tuple[float, float, float]:
        mean, size = result.mean_link or 0, shown_unit(self.instance.links)[1]
        return result.hired, mean / size, (result.mean_link_bound or mean) / size

    def points(self, full: Result, time: TimeShares) -> Iterator[Point]:
        for plan in link_plans(full, self.steps(full)[1:], time):
            yield self.point(plan.extra_servers, plan)


class CloudCost(Curve):
    """The plans with the lowest total cost. Its end is the dearest cloud that is worth trying."""

    keyword, slider, better = "cloud_cost", "Cloud cost for each person", (1, 1)
    needs_its_end = False

    def __init__(self, instance: Instance, stated: StatedGoal) -> None:
        self.instance, monthly = instance, cloud_steps(instance, stated.machines)
        every = math.ceil(len(monthly) / _MOST_CLOUD_STEPS)
        *self._steps, self._end = map(for_an_hour, monthly[every::every])
        self.base = stated.stating(objective="total-cost", cloud_cost=self._end)

    def goal_at(self, step: Step) -> StatedGoal:
        return self.base if step is None else super().goal_at(step)

    def step_of(self, goal: StatedGoal) -> Step:
        return None if goal.cloud_cost == self._end else goal.cloud_cost

    def steps(self, full: Result) -> list[Step]:
        return [*self._steps, None]

    def label(self, step: Step) -> str:
        return money(for_a_month(self.goal_at(step).cloud_cost) or 0, self.instance.currency)

    def x_of(self, step: Step, full: Result) -> float:
        return for_a_month(step) or 0

    def titles(self) -> tuple[str, str]:
        return f"Cloud cost ({self.instance.currency or '$'} a person and month)", "Users served"

    def place(self, result: Result) -> tuple[float, float, float]:
        hourly = self._end if result.cloud_rate is None else result.cloud_rate
        return for_a_month(hourly) or 0, result.allocated, result.allocated

    def points(self, full: Result, time: TimeShares) -> Iterator[Point]:
        """Yield each step's best plan among those of all steps, and again if a later one wins.

        A plan that was found in haste would otherwise put a spike in the curve.
        """
        best: dict[Step, Result] = {}
        for step, found in self._plans(full, time):
            best[step] = reduce(_or_cheaper, [full, *best.values()], found)
            for each, plan in best.items():
                best[each] = _or_cheaper(plan, found)
                if each == step or best[each] is not plan:
                    yield self.point(each, best[each])

    def beating(self, result: Result, points: Iterable[Point]) -> Point | None:
        return None  # the cloud's price is given, so no step is better than another

    def frontier(self, points: Iterable[Point]) -> list[Point]:
        return sorted({each.step: each for each in points}.values(), key=lambda each: each.x)


def curve_for(question: str, instance: Instance, stated: StatedGoal) -> Curve:
    """Return the curve for a value of `question`. A budget is in what the goal counts."""
    budget = MoneyBudget if stated.counts_money else ServerBudget
    kinds: dict[str, type[Curve]] = {"budget": budget, "service": ServiceLevel, "cloud": CloudCost}
    return kinds.get(question, ExtraServersCurve)(instance, stated)


def _or_cheaper(plan: Result, other: Result) -> Result:
    """Return the plan, or the other priced at its cloud cost if that is as good and costs less."""
    cloud = cloud_cost(plan.instance, other.unserved, plan.cloud_rate)
    total = (other.cost or 0) + (other.link_cost or 0) + cloud
    ours, theirs = ([each.rank for each in result.standings[:-1]] for result in (plan, other))
    is_as_good = theirs <= ours  # in the goals that come before the total
    if plan.optimal or not is_as_good or total >= (plan.total_cost or 0) * (1 - 1e-6):
        return plan
    bound = plan.total_cost_bound and min(plan.total_cost_bound, total)
    return replace(other, cloud_rate=plan.cloud_rate, total_cost_bound=bound, findings=())


def _monthly_rent(result: Result) -> float:
    return (result.cost or 0) * HOURS_PER_MONTH


def _rent_title(instance: Instance) -> str:
    return f"Rent a month ({instance.currency or '$'})"
