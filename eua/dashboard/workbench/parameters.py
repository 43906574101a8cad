"""The URL parameters. Their names, values and defaults are public, and listed in the docs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from eua.dashboard.workbench import solvers
from eua.dashboard.workbench.catalogue import Kind, parsed
from eua.model.instance.places import Crowd, Site
from eua.model.levels import Level
from eua.model.machines import Machine
from eua.model.request.changes import parse_size
from eua.model.request.objective import OBJECTIVES
from eua.model.request.terms import people_to_serve
from eua.reports.narrative import USUAL_PRICE
from eua.scenarios.dataset import Dataset, as_sampled, default_user_count, people_in
from eua.scenarios.settings import RADII, TIERED_MEAN, TIERED_SD, Settings

COVERAGE = ("hired", "none", "all")
MOST_SCATTERED_USERS = 20_000  # where users are generated; more would make the slider sluggish
MOST_TIERED_USERS = 3000  # on Melbourne's sites, which hold about a third of that
USUAL_EXTRA_SERVERS = 2

# These spell a plan, and so a pin too.
SCENARIO = (
    *("users", "servers", "capacity", "radius_min", "radius_max"),
    *("spread", "uneven", "mixed", "workload", "recipe", "capacity_mean", "capacity_sd"),
)
SETTINGS = (*SCENARIO, "seed", "prices")
CHANGES = ("scale", "growth", "crowd", "site", "resize", "off", "require", "max_link", "max_load")
GOAL = (
    *("serve", "budget_servers", "budget_month", "goal", "goal_extra"),
    *("cloud_cost", "link_cost", "machine", "level", "survive", "failed", "previous"),
)
PLAN = (*SETTINGS, "solver", "price", "priced_for", "must_serve", *CHANGES, *GOAL)
# These say only how it is looked at.
VIEW = (
    *("time_limit", "coverage", "selected", "compare", "versus", "first", "second", "question"),
    *("colour_by", "policy", "set", "runs", "vary", "values", "baselines"),
)
# Earlier releases wrote these. They are still read, and restated by those above.
OLDER = ("idle", "max_servers", "extra_servers", "without", "safe")
OLDER_QUESTIONS = {
    "links": "extra",
    "prices": "budget",
    "outage": "failure",
    "fragility": "failure",
}

Values = Mapping[str, Any]
"""A value for each parameter, by its name."""


@dataclass(frozen=True)
class Parameter:
    default: Any  # a list, if the parameter may be repeated
    parse: Callable[[str], Any]  # one value; raises ValueError
    expected: str
    low: Any = None
    high: Any = None

    def write(self, value: Any) -> list[str]:
        if isinstance(value, list):
            return list(map(str, value))
        value = int(value) if isinstance(value, bool) else value
        return [f"{value:.12g}" if isinstance(value, float) else str(value)]


def parameters(dataset: Dataset, recipe: str = Settings.recipe) -> Mapping[str, Parameter]:
    most_users = people_in(dataset)
    if most_users is None:
        most_users = max(MOST_SCATTERED_USERS, 2 * default_user_count(dataset))
    elif as_sampled(dataset, recipe).users is None:
        most_users = MOST_TIERED_USERS
    return _parameters(default_user_count(dataset), most_users, recipe, tuple(solvers.offered()))


@lru_cache  # as every control asks for them on every run
def _parameters(
    usual_users: int, most_users: int, recipe: str, solver_names: tuple[str, ...]
) -> Mapping[str, Parameter]:
    return {
        "users": number_parameter(usual_users, min(4, most_users), most_users),
        "servers": number_parameter(100, 10, 100),
        "capacity": number_parameter(300, 100, 600),
        "seed": number_parameter(0, 0, 2**32 - 1),
        "solver": _choice("optimal", *solver_names),
        "recipe": _choice(*RADII),
        "radius_min": number_parameter(RADII[recipe][0], 25, 2000),
        "radius_max": number_parameter(RADII[recipe][1], 25, 2000),
        "spread": number_parameter(Settings.capacity_spread, 0.0, 1.0),
        "capacity_mean": number_parameter(TIERED_MEAN, 5, 100),
        "capacity_sd": number_parameter(TIERED_SD, 0, 50),
        "uneven": _flag(),
        "mixed": _flag(),
        "workload": Parameter("", _workload_text, "amounts separated by commas"),
        "time_limit": number_parameter(10, 1, 600),
        "idle": _flag(),
        "coverage": _choice(*COVERAGE),
        "colour_by": Parameter("", str, "server, link length, level or a column of the users"),
        "selected": Parameter("", _selection, "server:ID, user:ID or crowd:NUMBER"),
        "versus": _choice("greedy", *solver_names),
        "price": number_parameter(USUAL_PRICE, 0.0, 10_000.0),
        "prices": _choice("flat", "generated"),
        "priced_for": Parameter([], str, "server ids"),
        "question": _choice("budget", "service", "extra", "cloud", "failure", *OLDER_QUESTIONS),
        "max_servers": number_parameter(0, 0, 1_000_000),
        "extra_servers": number_parameter(USUAL_EXTRA_SERVERS, 0, 1_000_000),
        "without": Parameter([], str, "server ids"),
        "require": Parameter([], str, "server ids"),
        "max_link": number_parameter(0.0, 0.0, 1e9),
        "max_load": number_parameter(100.0, 1.0, 100.0),
        "must_serve": number_parameter(0.0, 0.0, 100.0),
        "scale": number_parameter(100, 10, 600),
        "growth": number_parameter(0.0, -100.0, 1000.0),
        "crowd": Parameter([], Crowd.parse, "LAT,LON,PEOPLE"),
        "site": Parameter([], Site.parse, "LAT,LON"),
        "resize": Parameter([], _size_text, "ID=PERCENT"),
        "off": Parameter([], str, "server ids"),
        "serve": Parameter("", _target_text, "a number of users, or a share as in 95%"),
        "budget_servers": number_parameter(0, 0, 1_000_000),
        "budget_month": number_parameter(0.0, 0.0, 1e12),
        "goal": _choice(*OBJECTIVES),
        # A cost of 0 is not the same as none: the cloud is free, or a table's costs do not count.
        "cloud_cost": replace(number_parameter(0.0, 0.0, 1e12), default=None),
        "link_cost": replace(number_parameter(0.0, 0.0, 1e12), default=None),
        "machine": Parameter([], partial(_kind_text, Machine), "NAME,PRICE,RESOURCE=AMOUNT"),
        "level": Parameter([], partial(_kind_text, Level), "NAME,QUALITY_FEATURES,RESOURCE=AMOUNT"),
        "goal_extra": number_parameter(USUAL_EXTRA_SERVERS, 0, 1_000_000),
        "survive": _flag(),
        "failed": Parameter([], str, "server ids"),
        "previous": _flag(),
        "pin": Parameter([], str, "plans"),  # each is a query, which `address` reads
        "compare": _choice("solvers", "plans", "allocation"),
        "first": Parameter("", str, "a pin's name"),
        "second": Parameter("", str, "a pin's name"),
        "safe": _flag(),
        "policy": _choice("fixed", "elastic"),
        "set": _choice("1", "2", "3", "custom"),
        "runs": number_parameter(3, 2, 100),
        "vary": _choice(*VARIED),
        "values": Parameter("", str, "values separated by commas"),
        "baselines": _flag(),
    }


VARIED = {
    "radius": "100:150,200:300,300:500,450:750",
    "user_count": "64,128,256",
    "server_percent": "25,50,75,100",
    "capacity_percent": "100,200,400,600",
    "capacity_spread": "0,0.2,0.4,0.8",
    "uneven": "false,true",
    "mixed": "false,true",
    "recipe": "stated,sample",
    "capacity_mean": "15,35,55",
    "capacity_sd": "0,10,20",
}
"""What a custom sweep can vary, and the values that it takes unless others are given."""


def parse_workload(text: str) -> tuple[float, ...] | None:
    if not text.strip():
        return None
    return Settings(workload=tuple(map(float, text.split(",", 16)))).workload


def _workload_text(text: str) -> str:
    parse_workload(text)
    return text


def _target_text(text: str) -> str:
    people_to_serve(text.strip() or None, 0)
    return text.strip()


def _size_text(text: str) -> str:
    server, percent = parse_size(text)
    if not server or not 0 <= percent < math.inf:
        raise ValueError
    return text


def _kind_text(kind: type[Kind], text: str) -> str:
    parsed(kind, [text])
    return text


def _selection(text: str) -> str:
    if not text.startswith(("server:", "user:", "crowd:")):
        raise ValueError
    return text


def number_parameter(default: float, low: float, high: float) -> Parameter:
    kind = type(default)

    def parse(text: str) -> float:
        number = float(text)
        if not math.isfinite(number) or kind(number) != number:
            raise ValueError
        return kind(number)

    noun = "a whole number" if kind is int else "a number"
    return Parameter(default, parse, f"{noun} from {low:,.12g} to {high:,.12g}", low, high)


def _choice(*options: str) -> Parameter:
    expected = f"one of {', '.join(dict.fromkeys(options))}"
    lower = [each.lower() for each in options]
    return Parameter(options[0], lambda text: options[lower.index(text.lower())], expected)


def _flag() -> Parameter:
    spellings = ["0", "false", "1", "true"]
    return Parameter(False, lambda text: spellings.index(text.lower()) > 1, "0 or 1")
