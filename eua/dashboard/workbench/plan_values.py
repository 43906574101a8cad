"""A setup as one value for each of the plan's parameters, which controls and addresses use."""

from dataclasses import replace
from typing import Any

from eua.dashboard.workbench import solvers
from eua.dashboard.workbench.catalogue import parsed, spelled
from eua.dashboard.workbench.parameters import (
    CHANGES,
    GOAL,
    SETTINGS,
    USUAL_EXTRA_SERVERS,
    Values,
    parse_workload,
)
from eua.model.levels import DEFAULT_LEVELS, Level
from eua.model.machines import Machine
from eua.model.previous import Allocation
from eua.model.request.changes import Changes, parse_size
from eua.projects.goal import StatedGoal, for_a_month, for_an_hour
from eua.projects.setup import Setup
from eua.scenarios.dataset import Dataset, default_user_count
from eua.scenarios.settings import TIERED_MEAN, TIERED_SD, Settings

# The field of `Settings` behind each parameter that is spelled as it is held.
_FIELDS = {
    "servers": "server_percent",
    "capacity": "capacity_percent",
    "radius_min": "radius_min_m",
    "radius_max": "radius_max_m",
    "spread": "capacity_spread",
    **{name: name for name in ("seed", "uneven", "mixed", "recipe")},
}
_SIZES = {"capacity_mean": TIERED_MEAN, "capacity_sd": TIERED_SD}  # held as None if usual
SETTING_OF = _FIELDS | {name: name for name in _SIZES}


def values_of(setup: Setup, dataset: Dataset) -> dict[str, Any]:
    settings, changes, goal = setup.settings, setup.changes, setup.goal
    users, extra = settings.user_count, goal.extra_servers
    objective = goal.sought if goal.counts_the_total or goal.levels else goal.objective
    sizes = {name: getattr(settings, name) for name in _SIZES}
    return {
        **{name: getattr(settings, field) for name, field in _FIELDS.items()},
        **{name: _SIZES[name] if size is None else size for name, size in sizes.items()},
        "users": default_user_count(dataset) if users is None else users,
        "workload": ",".join(f"{each:.12g}" for each in settings.workload or ()),
        "prices": "generated" if settings.draw_prices else "flat",
        "price": setup.price,
        "priced_for": list(setup.priced_for),
        "must_serve": setup.must_serve,
        "solver": setup.solver,
        "scale": changes.scale,
        "growth": changes.growth,
        "crowd": list(changes.crowds),
        "site": list(changes.sites),
        "resize": [f"{key}={percent:.12g}" for key, percent in changes.sizes],
        "off": list(changes.without),
        "require": list(changes.require),
        "max_link": changes.max_link or 0.0,
        "max_load": changes.max_load or 100.0,
        "serve": goal.serve or "",
        "budget_servers": goal.max_servers or 0,
        "budget_month": goal.monthly_budget or 0.0,
        "goal": objective if extra is None else "links",
        "cloud_cost": for_a_month(goal.cloud_cost),
        "link_cost": for_a_month(goal.link_cost),
        "machine": spelled(goal.machines),
        "level": [] if goal.levels == DEFAULT_LEVELS else spelled(goal.levels),
        "goal_extra": USUAL_EXTRA_SERVERS if extra is None else extra,
        "survive": goal.survive_failure,
        "failed": list(goal.failed),
        "previous": goal.previous is not None,
    }


def with_values(
    setup: Setup, changed: Values, dataset: Dataset, previous: Allocation | None
) -> Setup:
    """Return the setup with these values. `previous` is the allocation that a project brought.

    A part in which nothing changes stays as it is, as a project may say more than values can.
    """
    before = values_of(setup, dataset)
    values = before | dict(changed)
    # For a solver or a goal that cannot re-plan, a server that has failed is simply off.
    plans_afresh = _goal(values, None).sought in ("total-cost", "quality") or values["machine"]
    can_replan = not plans_afresh and not solvers.unable(values["solver"], frozenset({"previous"}))
    values["failed"] = [key for key in values["failed"] if can_replan and key in values["off"]]

    def differs(names: tuple[str, ...]) -> bool:
        return any(values[name] != before[name] for name in names)

    return replace(
        setup,
        settings=_settings(values, dataset) if differs(SETTINGS) else setup.settings,
        changes=_changes(values) if differs(CHANGES) else setup.changes,
        goal=_goal(values, previous) if differs(GOAL) else setup.goal,
        solver=values["solver"],
        price=values["price"],
        must_serve=values["must_serve"],
        priced_for=tuple(values["priced_for"]) if values["prices"] == "generated" else (),
    )


def _settings(values: Values, dataset: Dataset) -> Settings:
    return Settings(
        **{field: values[name] for name, field in _FIELDS.items()},
        **{name: values[name] for name, usual in _SIZES.items() if values[name] != usual},
        # The default is left open, so that it follows the data when that is read another way.
        user_count=None if values["users"] == default_user_count(dataset) else values["users"],
        workload=None if values["mixed"] else parse_workload(values["workload"]),
        draw_prices=values["prices"] == "generated",
    )


def _changes(values: Values) -> Changes:
    return Changes(
        scale=values["scale"],
        growth=values["growth"],
        crowds=tuple(values["crowd"]),
        sites=tuple(values["site"]),
        sizes=tuple(dict(map(parse_size, values["resize"])).items()),
        without=tuple(values["off"]),
        require=tuple(sorted(values["require"])),
        max_link=values["max_link"] or None,
        max_load=None if values["max_load"] == 100 else values["max_load"],
    )


def _goal(values: Values, previous: Allocation | None) -> StatedGoal:
    servers, month = values["budget_servers"], values["budget_month"]
    # With no budget, short links are sought on a few more servers than the fewest.
    counts_extra = values["goal"] == "links" and not (servers or month)
    usual_levels = DEFAULT_LEVELS if values["goal"] == "quality" else None
    goal = StatedGoal(
        serve=values["serve"] or None,
        max_servers=servers or None,
        max_cost=for_an_hour(month or None),
        objective="servers" if counts_extra else values["goal"],
        extra_servers=values["goal_extra"] if counts_extra else None,
        cloud_cost=for_an_hour(values["cloud_cost"]),
        link_cost=for_an_hour(values["link_cost"]),
        machines=parsed(Machine, values["machine"]),
        levels=parsed(Level, values["level"]) or usual_levels,
        survive_failure=values["survive"],
        previous=previous if values["previous"] else None,
        failed=tuple(values["failed"]),
    )
    return replace(goal, objective=goal.sought) if goal.counts_the_total or goal.levels else goal
