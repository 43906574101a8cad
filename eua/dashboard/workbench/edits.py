"""What the map's tools, the chips and the inspector do to the plan."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import streamlit as st

from eua.dashboard.workbench import state
from eua.dashboard.workbench.scenario import Scenario
from eua.errors import InputError
from eua.model.instance import refuse_with_links
from eua.model.instance.places import Crowd, Site

_CROWD_SHARE = 0.15  # of the users: enough to show, at any size of city
_DECIMALS = 6  # of a degree: about 0.1 m, which keeps the address short


def add(scenario: Scenario, kind: str, latitude: float, longitude: float) -> None:
    """Add a "site" or a "crowd". A new crowd is selected, so that its size is at hand."""
    now, place = state.values(), (round(latitude, _DECIMALS), round(longitude, _DECIMALS))
    try:
        refuse_with_links(scenario.original, kind)
        if kind == "site":
            state.change(site=[*now["site"], Site(*place)])
        else:
            people = max(int(float(f"{_CROWD_SHARE * scenario.original.n_people:.1g}")), 1)
            crowds = [*now["crowd"], Crowd(*place, people)]
            state.change(crowd=crowds, selected=f"crowd:{len(crowds)}")
    except InputError as error:
        state.refuse(f"No {kind} was added: {error}.")


def move(scenario: Scenario, kind: str, key: str, latitude: float, longitude: float) -> None:
    place = {"latitude": round(latitude, _DECIMALS), "longitude": round(longitude, _DECIMALS)}
    if kind == "server" and key in scenario.site_ids:
        alter("site", scenario.site_ids.index(key), **place)
    elif kind == "crowd" and key.isdecimal():
        alter("crowd", int(key) - 1, **place)


def alter(name: str, index: int, **fields: Any) -> None:
    """Change these fields of one added "site" or "crowd"."""
    things = enumerate(state.values()[name])
    try:
        altered = [replace(each, **fields) if at == index else each for at, each in things]
    except InputError as error:
        state.refuse(f"The {name} is as it was: {error}.")
    else:
        state.change(**{name: altered})


def remove_crowds(indexes: Collection[int]) -> None:
    state.change(crowd=_without(state.values()["crowd"], indexes))
    if st.session_state["selected"].startswith("crowd:"):
        state.change(selected="")


def remove_sites(indexes: Collection[int], ids: list[str]) -> None:
    """Remove added sites. Later ones take the ids that come free, and keep their settings."""
    now = state.values()
    renamed = dict.fromkeys(ids, "") | dict(zip(_without(ids, indexes), ids, strict=False))
    lists = {
        name: [new for key in now[name] if (new := renamed.get(key, key))]
        for name in ("off", "failed", "require", "priced_for")
    }
    resized = _spelled({renamed.get(key, key): percent for key, percent in sizes().items()})
    state.change(site=_without(now["site"], indexes), resize=resized, **lists)
    if (selected := st.session_state["selected"].removeprefix("server:")) in renamed:
        state.change(selected=renamed[selected] and f"server:{renamed[selected]}")


def _without(things: list[Any], indexes: Collection[int]) -> list[Any]:
    return [each for at, each in enumerate(things) if at not in indexes]


def switch(scenario: Scenario, key: str, *, as_failure: bool = False) -> None:
    """Switch a server off, or on again."""
    if key not in scenario.all_on.server_ids:
        state.refuse("That site is only proposed. Accept the new sites first, or dismiss them.")
    else:
        off = state.values()["off"]
        others = [each for each in off if each != key]
        set_off(others if key in off else [*others, key], as_failure=as_failure)


def set_off(keys: list[str], *, as_failure: bool) -> None:
    """Have just these servers off. None of them is then paid for."""
    now = state.values()
    required = [key for key in now["require"] if key not in keys]
    failing = [key for key in keys if as_failure and key not in now["off"]]
    state.change(off=keys, require=required, failed=[*now["failed"], *failing])


def mark(name: str, keys: Collection[str], wanted: bool) -> None:
    """Put these ids into a parameter's list, or take them out."""
    others = [each for each in state.values()[name] if each not in keys]
    state.change(**{name: [*others, *keys] if wanted else others})


def sizes() -> dict[str, float]:
    return dict(state.setup().changes.sizes)


def resize(keys: Iterable[str], percent: float) -> None:
    state.change(resize=_spelled(sizes() | dict.fromkeys(keys, percent)))


def _spelled(percents: dict[str, float]) -> list[str]:
    return [f"{key}={percent:.12g}" for key, percent in percents.items() if key and percent != 100]
