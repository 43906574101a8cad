"""The instance that a setup makes of the current data."""

from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from eua.arrays import Floats
from eua.dashboard import data, state
from eua.dashboard.hosting import shared
from eua.dashboard.workbench.setup import GoalSettings, Setup
from eua.model.instance import Instance, with_coverage
from eua.model.instance.newcomers import fresh_ids
from eua.model.request.changes import Changes
from eua.scenarios.dataset import Dataset
from eua.scenarios.generate import build_scenario
from eua.scenarios.period import build_period
from eua.scenarios.settings import Settings
from eua.words import money

T = TypeVar("T")

_MOST_HELD = 3  # for each stage; a page shows at most two plans, or one beside its unchanged world


@dataclass(frozen=True)
class Scenario:
    key: Hashable  # of the instance, so the goal is no part of it
    setup: Setup
    original: Instance  # before any change
    instance: Instance
    all_on: Instance  # before any server was switched off

    @property
    def goal(self) -> GoalSettings:
        return self.setup.goal

    @property
    def site_ids(self) -> list[str]:
        """The ids of the added sites."""
        return site_ids(self.original, self.setup.changes)

    def asking(self, goal: GoalSettings) -> "Scenario":
        return replace(self, setup=replace(self.setup, goal=goal))

    def setting_aside(self, *parts: str) -> tuple["Scenario", str]:
        """Return it without these parts of the goal, and a sentence that names any that it had."""
        goal, names = self.goal.setting_aside(*parts)
        return self.asking(goal), names and f"Set aside here: {names}."

    def without(self, server_ids: list[str]) -> "Scenario":
        if not server_ids:
            return self
        key = self.key, frozenset(server_ids)
        return replace(self, key=key, instance=self.instance.without(server_ids))

    def listed_settings(self) -> dict[str, object]:
        return asdict(self.setup.settings) | {"time_limit": st.session_state["time_limit"]}


def current_setup() -> Setup:
    return Setup.of(state.values())


def scenario_for(setup: Setup) -> Scenario:
    return _scenario(data.current(), setup, held_for_all)


def for_everyone(dataset: Dataset, setup: Setup) -> Scenario:
    """Return the scenario that visitors will share, before any of them has come."""
    return _scenario(dataset, setup, _shared)


def _scenario(dataset: Dataset, setup: Setup, keep: Callable[..., Any]) -> Scenario:
    original_key = dataset.checksum, dataset.steps, setup.settings, setup.price
    original = keep(
        "original",
        original_key,
        lambda: priced(_build(dataset, setup.settings), setup.price),
        _pairs,
    )
    changes = applicable(setup.changes, original)

    def change() -> tuple[Instance, Instance]:
        all_on = replace(changes, without=()).applied_to(original)
        return all_on.without(changes.without), all_on

    key = original_key, changes
    return Scenario(
        key, setup, original, *keep("changed", key, change, lambda both: _pairs(both[1]))
    )


def _pairs(instance: Instance) -> int:
    return len(instance.coverage) + instance.n_users


def _shared(stage: str, key: Hashable, make: Callable[[], T], weigh: Callable[[T], int]) -> T:
    return shared.once((stage, key), make, weigh)


def held_for_all(
    stage: str,
    key: Hashable,
    make: Callable[[], T],
    weigh: Callable[[T], int],
    most: int = _MOST_HELD,
) -> T:
    """Do as `held` does, but make it once for all visitors, unless the data is an upload."""
    if data.uploaded():
        return held(stage, key, make, most)
    return held(stage, key, lambda: _shared(stage, key, make, weigh), most)


def held(stage: str, key: Hashable, make: Callable[[], T], most: int = _MOST_HELD) -> T:
    """Return what `make` gives, and keep it for this visitor while its key is a recent one."""
    latest: dict[Hashable, Any] = st.session_state.setdefault(f"held-{stage}", {})
    latest[key] = latest.pop(key) if key in latest else make()
    for old in list(latest)[:-most]:
        del latest[old]
    found: T = latest[key]
    return found


def forget_all() -> None:
    for name in [str(name) for name in st.session_state if str(name).startswith("held-")]:
        del st.session_state[name]


def site_ids(original: Instance, changes: Changes) -> list[str]:
    return fresh_ids(original.server_ids, ["new"] * len(changes.sites)) if changes.sites else []


def absent_ids(changes: Changes, original: Instance) -> set[str]:
    """Return the ids that the changes name, but that the sliders have left out."""
    named = {*changes.without, *changes.require, *dict(changes.sizes)}
    return named and named - {*original.server_ids, *site_ids(original, changes)}


def applicable(changes: Changes, original: Instance) -> Changes:
    absent = absent_ids(changes, original)
    return replace(
        changes,
        sizes=tuple(size for size in changes.sizes if size[0] not in absent),
        without=tuple(key for key in changes.without if key not in absent),
        require=tuple(key for key in changes.require if key not in absent),
    )


def priced(instance: Instance, flat_price: float) -> Instance:
    """Give servers with no price the flat one, so that a plan has the same cost everywhere."""
    if instance.price is not None or not flat_price:
        return instance
    note = f"No prices were given: each server costs {money(flat_price)} an hour."
    return with_prices(instance, np.full(instance.n_servers, flat_price), (*instance.notes, note))


def with_prices(instance: Instance, prices: Floats, notes: tuple[str, ...]) -> Instance:
    return with_coverage(replace(instance, price=prices, notes=notes), instance.coverage)


def _build(dataset: Dataset, settings: Settings) -> Instance:
    if dataset.steps is None:
        return build_scenario(dataset, settings)
    period = build_period(dataset, settings)
    instance, time = period.instances[period.busiest], period.steps.times[period.busiest]
    note = f"This is the busiest step, {time}. The Over time page plans for them all."
    return with_coverage(replace(instance, notes=(note, *instance.notes)), instance.coverage)
