"""A visitor's settings: read from the URL, held in the session, and written back each run."""

from collections import Counter
from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, cast

import streamlit as st

from eua.dashboard import address, data, streamlit_internals
from eua.dashboard.address import RADIUS_ENDS
from eua.dashboard.parameters import Values, parameters
from eua.dashboard.workbench import history
from eua.scenarios.dataset import Dataset
from eua.scenarios.settings import RADII, Settings

_SOURCES = {
    "upload": "This address was made with uploaded data, which does not travel with it. "
    "You are seeing its settings on other data; add the files under Your data.",
    "files": "This address was made on a dashboard that was started on other files.",
    "stand-in": "This address was made on the synthetic stand-in data, so the picture differs.",
    "melbourne": "This address was made on the real Melbourne data, so the picture differs.",
}


def start(dataset: Dataset) -> list[str]:
    """Give every setting a value. Return the address's faults, until a setting is changed."""
    session = st.session_state
    opening = "as-opened" not in session or streamlit_internals.came_by_back_or_forward()
    if opening:
        given, problems = address.read(_query_in_url(), dataset)
        if (source := st.query_params.get("data")) in _SOURCES and source != _source(dataset):
            problems.insert(0, _SOURCES[source])
        session.update(given)
        session["as-opened"] = problems, _query(dataset)
    history.record(from_address=opening)
    problems, as_opened = session["as-opened"]
    if _query(dataset) != as_opened:
        problems.clear()
    return problems


def values() -> Values:
    return cast(Values, st.session_state)


def _query_in_url() -> address.Query:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def _query(dataset: Dataset) -> dict[str, list[str]]:
    return address.written(values(), dataset) | {"data": [_source(dataset)]}


def write_url(dataset: Dataset) -> None:
    if (wanted := _query(dataset)) != _query_in_url():
        st.query_params.from_dict(wanted)


def reset(dataset: Dataset, *names: str, **given: Any) -> None:
    """Put these settings back to their defaults, then apply those given."""
    known = parameters(dataset, given.get("recipe", Settings.recipe))
    st.session_state.update({name: copy(known[name].default) for name in names} | given)


def choose_recipe(recipe: str) -> None:
    """Set the recipe, and its radii too unless they were changed by hand."""
    session = st.session_state
    if tuple(session[name] for name in RADIUS_ENDS) == RADII[session["recipe"]]:
        session.update(dict(zip(RADIUS_ENDS, RADII[recipe], strict=True)))
    session["recipe"] = recipe


def widget(
    name: str, options: Sequence[str] = (), *, argument: str = "value", **also: Any
) -> dict[str, Any]:
    """Return the arguments that tie a widget to a setting. Changing it also applies `also`."""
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
    """Return the arguments for a widget that shows `value`, and passes a new one to `apply`.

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
