"""A plan broken down by one of the users' own columns, which the map can be coloured by too."""

import streamlit as st

from eua.dashboard import text
from eua.dashboard.workbench import bindings
from eua.model.results.groups import group_cells
from eua.model.results.result import Result
from eua.reports.maps.colours import column_choices


def show(result: Result) -> None:
    """Show the column that colours the map, or else the first."""
    choices, coloured_by = column_choices(result), st.session_state["colour_by"]
    chosen = coloured_by if coloured_by in choices else next(iter(choices))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        control = bindings.control("breakdown", chosen, _colour_by, list(choices))
        st.selectbox("Break down by", format_func=choices.__getitem__, width=260, **control)
        if chosen != coloured_by:
            st.button("Colour the map by it", on_click=_colour_by, args=(chosen,))
    headings, *rows = group_cells(result, choices[chosen], hourly=False)
    text.table(["", *headings[1:]], rows)
    if result.total_cost is not None:
        text.muted("A server's rent is shared by load. Each group bears its own links and cloud.")
    elif result.cost is not None:
        text.muted("A server's rent is shared among its users by load.")


def _colour_by(choice: str) -> None:
    st.session_state["colour_by"] = choice
