"""The goal as a planner states it, before it is checked against any instance."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from eua.model.levels import Level, checked_levels
from eua.model.machines import Machine, checked_machines
from eua.model.previous import Allocation
from eua.model.request import clashing_with, features_of
from eua.model.request.objective import OBJECTIVES, check_objective, sought
from eua.model.request.terms import hourly_budget, people_to_serve, whole_number
from eua.model.results.result import Result
from eua.words import HOURS_PER_MONTH, some

BUDGETS = frozenset({"max_servers", "max_cost"})
QUALITY_FEATURES = frozenset({"quality", "levels"})
LINK_OBJECTIVES = frozenset({"links", "longest-link"})

_FEATURE_WORDS = {
    "serve": "the target",
    "max_servers": "the budget in servers",
    "max_cost": "the budget in money",
    "cost": "the lowest price",
    "total-cost": "the lowest total cost",
    "cloud_cost": "the cloud cost",
    "link_cost": "the link cost",
    "machines": "the machines",
    "quality": "the highest quality",
    "levels": "the levels",
    "links": "the shortest links",
    "extra_servers": "the extra servers for short links",
    "longest-link": "the shortest longest link",
    "survive_failure": "surviving a failure",
    "previous": "moving the fewest users",
}


@dataclass(frozen=True, kw_only=True)
class StatedGoal:
    """The terms and the objective, as the keywords of `solve`. A default asks for nothing.

    Projects store these fields by name.
    """

    serve: str | None = None  # as typed, so that a share follows the number of users
    max_servers: int | None = None
    max_cost: float | None = None  # an hour
    objective: str = "servers"
    extra_servers: int | None = None
    survive_failure: bool = False
    cloud_cost: float | None = None  # an hour
    link_cost: float | None = None  # an hour
    machines: tuple[Machine, ...] | None = None
    levels: tuple[Level, ...] | None = None
    previous: Allocation | None = field(default=None, hash=False)
    # Servers that are off because they failed. Few users then move from the plan that had them.
    failed: tuple[str, ...] = ()

    @property
    def features(self) -> frozenset[str]:
        """What is asked, by the names that the engine's tables use."""
        return features_of(self._own_keywords()) | ({"previous"} if self.failed else set())

    @property
    def monthly_budget(self) -> float | None:
        return for_a_month(self.max_cost)

    @property
    def counts_the_total(self) -> bool:
        return self.sought == "total-cost"

    @property
    def counts_money(self) -> bool:
        return self.sought in ("cost", "total-cost") or self.max_cost is not None

    @property
    def sought(self) -> str:
        """The objective in force. A budget in money turns the fewest servers into the cheapest."""
        return sought(self.objective, self.features)

    def check(self) -> None:
        """Raise `InputError` if a value is one that `solve` takes for no instance."""
        people_to_serve(self.serve, 0)
        whole_number("max servers", self.max_servers)
        whole_number("extra servers", self.extra_servers)
        hourly_budget(self.max_cost)
        hourly_budget(self.cloud_cost, name="the cloud cost")
        hourly_budget(self.link_cost, name="the link cost")
        checked_machines(self.machines)
        checked_levels(self.levels)
        check_objective(self.objective)

    def without(self, features: Collection[str]) -> "StatedGoal":
        """Return the goal without these features. An objective about links goes with its budget."""
        dropped = self.features.intersection(features)
        if dropped & BUDGETS and self.features & BUDGETS <= dropped:
            dropped |= self.features & LINK_OBJECTIVES
        if "total-cost" in dropped:  # or they would ask for it again
            dropped |= {"cloud_cost", "link_cost"}
        if dropped & QUALITY_FEATURES:  # neither means anything without the other
            dropped |= self.features & QUALITY_FEATURES
        names = {"objective" if each in OBJECTIVES else each for each in dropped}
        names |= {"failed"} if "previous" in dropped else set()
        return replace(self, **{name: getattr(StatedGoal(), name) for name in names})

    def stating(self, **parts: Any) -> "StatedGoal":
        """Return the goal with these parts, and without whatever they cannot be combined with."""
        return replace(self.without(clashing_with(StatedGoal(**parts).features)), **parts)

    def as_solved(self) -> "StatedGoal":
        """Return the goal without whatever cannot go with re-planning, if a server has failed."""
        return self.without(clashing_with({"previous"})) if self.failed else self

    def keywords(self, before_failure: Result | None = None) -> dict[str, Any]:
        """Return the arguments of `solve`. If a server has failed, give the plan that had it."""
        keywords = self.as_solved()._own_keywords()
        return keywords | ({"previous": before_failure} if self.failed else {})

    def _own_keywords(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "failed"}


def for_a_month(hourly: float | None) -> float | None:
    # Ten digits undo the rounding of a month's amount to an hour's.
    return hourly and float(f"{hourly * HOURS_PER_MONTH:.10g}")


def for_an_hour(monthly: float | None) -> float | None:
    return monthly and hourly_budget(f"{monthly:.12g}/month")


def set_aside_note(stated: StatedGoal, honoured: StatedGoal) -> str:
    """Return a sentence that names the features which only the stated goal has, or else ""."""
    names = names_of(stated.features - honoured.features)
    return names and f"Set aside here: {names}."


def names_of(features: Collection[str]) -> str:
    """Return words such as "the target and the budget in money"."""
    names = [words for feature, words in _FEATURE_WORDS.items() if feature in features]
    return some(names, len(names))
