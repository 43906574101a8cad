"""Controls that need more than Streamlit gives: typed fields, numbers, and tables with a tick."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from eua.dashboard.widgets.map_view import select
from eua.dashboard.workbench import bindings, state
from eua.dashboard.workbench.parameters import Parameter, parameters

_THOUSANDS = re.compile(r",(?=\d{3}(?!\d))")


def typed(label: str, name: str, parameter: Parameter, value: Any, **more: Any) -> None:
    """Show a field that takes what was typed, and gives the default when it is emptied.

    A number input would put its old value back, and a list would add to what it shows.
    """

    def apply(words: str) -> None:
        try:
            new = parameter.parse(_bare(words, parameter)) if words.strip() else parameter.default
            if new and parameter.low is not None and not parameter.low <= new <= parameter.high:
                raise ValueError
        except ValueError:
            state.refuse(f"{words[:40]!r} is not {parameter.expected}, so nothing has changed.")
        else:
            state.change(**{name: new})

    is_unset = value is None or value == parameter.default
    shown = "" if is_unset else value if isinstance(value, str) else f"{value:.12g}"
    st.text_input(label, **more, **bindings.control(name, shown, apply))


def _bare(words: str, parameter: Parameter) -> str:
    """Return a typed number without the currency's sign and the commas between its thousands."""
    if parameter.low is None:
        return words
    return _THOUSANDS.sub("", words.strip().removeprefix(state.dataset().currency or "$"))


def table_of(kind: str, ids: Sequence[str], rows: pd.DataFrame, key: str, **more: Any) -> None:
    """Show a table of servers or users, in which the row of the selected one is ticked."""
    session = st.session_state
    selected_kind, selected = state.selection() or ("", "")
    ticked = [ids.index(selected)] if selected_kind == kind and selected in ids else []

    def picked() -> None:
        chosen = session[key]["selection"]["rows"]
        select(*(kind, ids[chosen[0]]) if chosen else (None, ""))

    # Streamlit holds a tick by the row's number, which another plan gives to another id.
    session[key] = {"selection": {"rows": ticked}}
    st.dataframe(
        rows, hide_index=True, key=key, on_select=picked, selection_mode="single-row", **more
    )


def number(control: Callable[..., Any], label: str, name: str, **more: Any) -> None:
    """Show a slider or a number input. Its range widens to a value that a project has brought."""
    parameter, value = parameters(state.dataset(), state.value("recipe"))[name], state.value(name)
    value = type(parameter.default)(value)
    low, high = min(parameter.low, value), max(parameter.high, value)
    if low < high:
        apply = bindings.control(name, value, lambda to: state.change(**{name: to}))
        control(label, low, high, **more, **apply)
