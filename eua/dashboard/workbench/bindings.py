"""Tie Streamlit's widgets to the values that they show and change."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from eua.dashboard.workbench import state


def widget(
    name: str, options: Sequence[str] = (), *, argument: str = "value", **also: Any
) -> dict[str, Any]:
    """Return the arguments that tie a widget to a parameter. Changing it also applies `also`."""
    return control(
        name,
        state.value(name),
        lambda to: state.change(**{name: to}, **also),
        options,
        argument=argument,
    )


def control(
    name: str,
    value: Any,
    apply: Callable[[Any], object],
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
