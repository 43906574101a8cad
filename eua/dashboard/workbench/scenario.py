"""The instance that a setup makes of the current data."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from eua.dashboard.workbench import state
from eua.dashboard.workbench.held import held_for_all, made_once
from eua.model.instance import Instance
from eua.projects import instances
from eua.projects.goal import StatedGoal
from eua.projects.setup import Setup
from eua.projects.work import Data, Work


@dataclass(frozen=True)
class Scenario:
    key: Hashable  # of the instance, so the goal is no part of it
    setup: Setup
    original: Instance  # before any change
    instance: Instance
    all_on: Instance  # before any server was switched off

    @property
    def goal(self) -> StatedGoal:
        return self.setup.goal

    @property
    def site_ids(self) -> list[str]:
        """The ids of the added sites."""
        return instances.site_ids(self.original, self.setup.changes)

    def asking(self, goal: StatedGoal, solver: str | None = None) -> "Scenario":
        return replace(self, setup=self.setup.asking(goal, solver))

    def listed_settings(self) -> dict[str, object]:
        limit = st.session_state["time_limit"]
        return self.setup.listed_settings(state.dataset()) | {"time_limit": limit}


def scenario_for(setup: Setup) -> Scenario:
    return _scenario(state.work().data, setup, held_for_all)


def for_everyone(work: Work) -> Scenario:
    """Return the scenario that visitors will share, before any of them has come."""
    return _scenario(work.data, work.setup, made_once)


def _scenario(data: Data, setup: Setup, keep: Callable[..., Any]) -> Scenario:
    dataset, original_key = data.dataset, (data.key, setup.settings, setup.price, setup.must_serve)
    original = keep(
        "original", original_key, lambda: instances.original_instance(dataset, setup), _pairs
    )
    changes = instances.applicable(setup.changes, original)

    def change() -> tuple[Instance, Instance]:
        none_off = replace(setup, changes=replace(changes, without=()))
        all_on = instances.changed(original, dataset, none_off)
        return all_on.without(changes.without), all_on

    key = original_key, changes, setup.priced_for
    return Scenario(
        key, setup, original, *keep("changed", key, change, lambda both: _pairs(both[1]))
    )


def _pairs(instance: Instance) -> int:
    return len(instance.coverage) + instance.n_users
