"""What makes one plan better than another: goals, in strict order of priority."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from eua.errors import InputError
from eua.model.levels import Level
from eua.model.machines import Machine
from eua.model.previous import Allocation
from eua.words import some


@dataclass(frozen=True)
class Goal:
    """One figure to optimise. Its `key` and `bound_key` name it in a `Result` and in the JSON."""

    key: str
    bound_key: str
    sign: int = 1  # -1 where more is better


MUST = Goal("must_served", "must_served_bound", sign=-1)
CLOUDLESS = Goal("cloudless_served", "cloudless_served_bound", sign=-1)  # with no cloud cost
USERS = Goal("allocated", "allocated_bound", sign=-1)
SHORTFALL = Goal("shortfall", "shortfall_bound")  # in place of USERS, under a service target
MOVES = Goal("moved", "moved_bound")
SAFETY = Goal("avoidable_loss", "avoidable_loss_bound")
SERVERS = Goal("hired", "hired_bound")
PRICE = Goal("cost", "cost_bound")
TOTAL = Goal("total_cost", "total_cost_bound")
QUALITY = Goal("quality", "quality_bound", sign=-1)
FEWEST = Goal("fewest_servers", "hired_bound")
LINKS = Goal("mean_link", "mean_link_bound")
LONGEST = Goal("longest_link", "longest_link_bound")

OBJECTIVES = {
    "servers": SERVERS,
    "cost": PRICE,
    "total-cost": TOTAL,
    "links": LINKS,
    "longest-link": LONGEST,
    "quality": QUALITY,
}


MONEY_TERMS = ("max_cost", "cloud_cost", "link_cost", "machines")
"""The features that turn the fewest servers into the lowest price or total."""


def sought(name: str, features: Collection[str]) -> str:
    """Return the objective in force. Whoever counts money does not want the fewest servers."""
    if name != "servers":
        return name
    if "levels" in features:
        return "quality"
    if {"cloud_cost", "link_cost"}.intersection(features):
        return "total-cost"
    return "cost" if set(MONEY_TERMS).intersection(features) else name


def check_objective(name: str) -> None:
    if name not in OBJECTIVES:
        raise InputError(
            f"there is no objective {name!r}; choose {some(list(OBJECTIVES), 9, 'or')}"
        )


@dataclass(frozen=True, kw_only=True)
class Objective:
    """What a plan seeks once it serves its users."""

    name: str = "servers"
    previous: Allocation | None = None  # moving the fewest from here comes first
    extra_servers: int | None = None  # the shortest links, on this many more than the fewest
    cloud_cost: float | None = None  # for each person and hour, unless the users have their own
    link_cost: float | None = None  # for each person, hour and kilometre or millisecond
    machines: tuple[Machine, ...] | None = None  # which are rented on top of each site's price
    levels: tuple[Level, ...] | None = None  # which take the place of the users' workloads

    @property
    def spending(self) -> Goal:
        """The goal that counts what is spent: servers or money."""
        return {"cost": PRICE, "total-cost": TOTAL}.get(self.name, SERVERS)

    @property
    def is_about_links(self) -> bool:
        """True if short links are sought, so that nothing is gained by an unspent budget."""
        return OBJECTIVES[self.name] in (LINKS, LONGEST)

    @property
    def goals(self) -> tuple[Goal, ...]:
        goals = (OBJECTIVES[self.name],) if self.extra_servers is None else (FEWEST, LINKS)
        return goals if self.previous is None else (MOVES, *goals)


@dataclass(frozen=True)
class Standing:
    """How far a plan got with one goal. The bound is None where nothing is proven."""

    goal: Goal
    value: float | None  # None where there is nothing to measure
    bound: float | None

    @property
    def met(self) -> bool:
        return self.value is None or self.value == self.bound

    @property
    def rank(self) -> float:
        """The value, signed so that less is better."""
        return self.goal.sign * (self.value or 0)

    @property
    def is_beyond_its_bound(self) -> bool:
        """True if the value is better than the bound, so that one of the two is wrong."""
        if self.value is None or self.bound is None:
            return False
        return self.rank < self.goal.sign * self.bound and not math.isclose(self.value, self.bound)

    @property
    def looseness(self) -> float:
        """The bound, signed so that less is tighter."""
        return math.inf if self.bound is None else -self.goal.sign * self.bound
