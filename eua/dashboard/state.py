"""A visitor's settings: read from the URL once, held in the session, and written back each run."""

from collections import Counter
from collections.abc import Callable, Sequence
from copy import copy
from typing import Any

import streamlit as st

from eua.dashboard import data
from eua.dashboard.parameters import Parameter, parameters
from eua.scenarios.dataset import Dataset
from eua.scenarios.settings import RADII, Settings

_ALWAYS_WRITTEN = ("users", "servers", "capacity", "seed", "solver")
_RADII = ("radius_min", "radius_max")
_SOURCES = {
    "upload": "This link was made with uploaded data, which does not travel with a link. "
    "You are seeing its settings on other data; add the files under Your data.",
    "files": "This link was made on a dashboard that was started on other files.",
    "stand-in": "This link was made on the synthetic stand-in data, so the picture here differs.",
    "melbourne": "This link was made on the real Melbourne data, so the picture here differs.",
}


def start(dataset: Dataset) -> list[str]:
    """Give every setting a value. Returns what was wrong with the link, until one is changed."""
    session, known = st.session_state, parameters(dataset)
    for name, parameter in known.items():
        session.setdefault(name, copy(parameter.default))
    if "link" not in session:
        problems = _read_link(dataset, known)
        session["link"] = problems, _query(dataset)
    problems, as_opened = session["link"]
    if _query(dataset) != as_opened:
        problems.clear()
    return problems


def _read_link(dataset: Dataset, known: dict[str, Parameter]) -> list[str]:
    session, source = st.session_state, st.query_params.get("data")
    problems = [_SOURCES[source]] if source in _SOURCES and source != _source(dataset) else []
    for name in known:
        if name in st.query_params:
            session[name], problem = _read(name, known[name])
            if problem:
                problems.append(problem)
    for name, radius in zip(_RADII, RADII[session["recipe"]], strict=True):
        if name not in st.query_params:
            session[name] = radius
    if session["idle"]:
        session.update(idle=False, coverage="all")
    if session["radius_min"] > session["radius_max"]:
        session["radius_min"], session["radius_max"] = session["radius_max"], session["radius_min"]
        problems.append("The link's smallest radius was above its largest, so they were swapped.")
    return problems


def _query(dataset: Dataset) -> dict[str, list[str]]:
    session = st.session_state
    query = {
        name: parameter.write(session[name])
        for name, parameter in parameters(dataset, session["recipe"]).items()
        if name in _ALWAYS_WRITTEN or session[name] != parameter.default
    }
    return query | {"data": [_source(dataset)]}


def write_url(dataset: Dataset) -> None:
    wanted = _query(dataset)
    if wanted != {name: st.query_params.get_all(name) for name in st.query_params}:
        st.query_params.from_dict(wanted)


def reset(dataset: Dataset, *names: str, **values: Any) -> None:
    """Put these settings back to their defaults, then apply `values`."""
    known = parameters(dataset, values.get("recipe", Settings.recipe))
    st.session_state.update({name: copy(known[name].default) for name in names} | values)


def choose_recipe(recipe: str) -> None:
    """Radii follow the recipe, unless they were changed by hand."""
    session = st.session_state
    if tuple(session[name] for name in _RADII) == RADII[session["recipe"]]:
        session.update(dict(zip(_RADII, RADII[recipe], strict=True)))
    session["recipe"] = recipe


def widget(
    name: str, options: Sequence[str] = (), *, argument: str = "value", **also: Any
) -> dict[str, Any]:
    """The arguments that tie a widget to a setting. Changing it also applies `also`."""
    session = st.session_state
    return control(
        name,
        session[name],
        lambda value: session.update({name: value} | also),
        options,
        argument=argument,
    )


def control(
    name: str,
    value: Any,
    apply: Callable[[Any], None],
    options: Sequence[str] = (),
    *,
    argument: str = "value",
) -> dict[str, Any]:
    """The arguments for a widget that shows `value`, and passes a new one to `apply`.

    Give a selectbox's `options`, or the `argument` by which another widget takes its default.
    The value travels as that default, never through the session state, which is sent to the
    browser only once and is lost if that run is cut short. When it changes by other means, the
    widget is replaced: every poll sends all widgets' values, and a late one would undo the change.
    """
    session = st.session_state
    editions = session.setdefault("editions", Counter())
    if session.get(f"{name}-{editions[name]}", value) != value:
        editions[name] += 1
    key = f"{name}-{editions[name]}"
    shown = {"options": options, "index": options.index(value)} if options else {argument: value}
    return {"key": key, "on_change": lambda: apply(session[key]), **shown}


def selection() -> tuple[str, str] | None:
    kind, _, key = st.session_state["selected"].partition(":")
    return (kind, key) if kind else None


def _source(dataset: Dataset) -> str:
    if not dataset.melbourne:
        return "upload" if data.uploaded() else "files"
    return "stand-in" if dataset.synthetic else "melbourne"


def _read(name: str, parameter: Parameter) -> tuple[Any, str]:
    if isinstance(parameter.default, list):
        return list(dict.fromkeys(st.query_params.get_all(name))), ""
    text = st.query_params[name]
    try:
        value = parameter.parse(text)
        if parameter.low is None or parameter.low <= value <= parameter.high:
            return value, ""
        value = min(max(value, parameter.low), parameter.high)
    except ValueError:
        value = parameter.default
    instead = f"{parameter.write(value)[0]} is used" if value != "" else "it is ignored"
    return value, f"In this link, {name}={text[:40]} is not {parameter.expected}, so {instead}."
