"""What the map's tools, the chips and the inspector do to the settings."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import streamlit as st

from eua.dashboard.workbench.scenario import Scenario
from eua.errors import InputError
from eua.model.instance import refuse_with_links
from eua.model.instance.places import Crowd, Site
from eua.model.request.changes import parse_size

_CROWD_SHARE = 0.15  # of the users: enough to show, at any size of city
_DECIMALS = 6  # of a degree: about 0.1 m, which keeps the address short


def add(scenario: Scenario, kind: str, latitude: float, longitude: float) -> None:
    """Add a "site" or a "crowd". A new crowd is selected, so that its size is at hand."""
    session, place = st.session_state, (round(latitude, _DECIMALS), round(longitude, _DECIMALS))
    try:
        refuse_with_links(scenario.original, kind)
        if kind == "site":
            add_sites([Site(*place)])
        else:
            people = max(int(float(f"{_CROWD_SHARE * scenario.original.n_people:.1g}")), 1)
            session["crowd"] = [*session["crowd"], Crowd(*place, people)]
            session["selected"] = f"crowd:{len(session['crowd'])}"
    except InputError as error:
        session["refusal"] = f"No {kind} was added: {error}."


def add_sites(sites: Iterable[Site]) -> None:
    st.session_state["site"] = [*st.session_state["site"], *sites]


def move(scenario: Scenario, kind: str, key: str, latitude: float, longitude: float) -> None:
    place = {"latitude": round(latitude, _DECIMALS), "longitude": round(longitude, _DECIMALS)}
    if kind == "server" and key in scenario.site_ids:
        alter("site", scenario.site_ids.index(key), **place)
    elif kind == "crowd" and key.isdecimal():
        alter("crowd", int(key) - 1, **place)


def alter(name: str, index: int, **fields: Any) -> None:
    """Change these fields of one added "site" or "crowd"."""
    things = enumerate(st.session_state[name])
    try:
        altered = [replace(each, **fields) if at == index else each for at, each in things]
    except InputError as error:
        st.session_state["refusal"] = f"The {name} is as it was: {error}."
    else:
        st.session_state[name] = altered


def remove_crowds(indexes: Collection[int]) -> None:
    session = st.session_state
    session["crowd"] = [each for at, each in enumerate(session["crowd"]) if at not in indexes]
    if session["selected"].startswith("crowd:"):
        session["selected"] = ""


def remove_sites(indexes: Collection[int], ids: list[str]) -> None:
    """Remove added sites. Later ones take the ids that come free, and keep their settings."""
    session = st.session_state
    session["site"] = [each for at, each in enumerate(session["site"]) if at not in indexes]
    kept = [key for at, key in enumerate(ids) if at not in indexes]
    renamed = dict.fromkeys(ids, "") | dict(zip(kept, ids, strict=False))
    for name in ("off", "require", "without"):
        session[name] = [new for key in session[name] if (new := renamed.get(key, key))]
    _set_sizes({renamed.get(key, key): percent for key, percent in sizes().items()})
    if (selected := session["selected"].removeprefix("server:")) in renamed:
        session["selected"] = renamed[selected] and f"server:{renamed[selected]}"


def switch(key: str) -> None:
    """Switch a server off, or on again. One that is off is no longer paid for."""
    turning_off = key not in st.session_state["off"]
    mark("off", [key], turning_off)
    if turning_off:
        mark("require", [key], False)


def mark(name: str, keys: Collection[str], wanted: bool) -> None:
    """Put these ids into a setting's list, or take them out."""
    others = [each for each in st.session_state[name] if each not in keys]
    st.session_state[name] = [*others, *keys] if wanted else others


def sizes() -> dict[str, float]:
    return dict(map(parse_size, st.session_state["resize"]))


def resize(keys: Iterable[str], percent: float) -> None:
    _set_sizes(sizes() | dict.fromkeys(keys, percent))


def _set_sizes(percents: dict[str, float]) -> None:
    st.session_state["resize"] = [
        f"{key}={percent:.12g}" for key, percent in percents.items() if key and percent != 100
    ]
