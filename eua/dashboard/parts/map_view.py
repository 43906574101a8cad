"""A result's map in the page."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st
from streamlit_folium import st_folium

from eua.dashboard import data, state
from eua.dashboard.parameters import COVERAGE
from eua.model.result import Result
from eua.reports.maps.draw import base_map, result_layer
from eua.reports.maps.scene import View

OnClick = Callable[[str | None, str], None]


def select(kind: str | None, key: str) -> None:
    st.session_state["selected"] = f"{kind}:{key}" if kind else ""


def show_map(
    result: Result,
    key: str,
    view: View | None = None,
    *,
    height: int = 560,
    on_click: OnClick = select,
) -> None:
    """A map of the current data, which follows the page's selection and view."""
    view = replace(
        view or View(),
        frame=data.frame(),
        coverage=st.session_state["coverage"],
        go_to=st.session_state.get("go_to"),
    )
    if view.highlight_clicks:
        view = replace(view, selected=state.selection())

    def clicked() -> None:
        if drawing := (st.session_state.get(key) or {}).get("last_active_drawing"):
            kind, name = drawing["properties"]["kind"], drawing["properties"]["id"]
            if kind != "coverage":
                on_click(kind, name)
            elif name in COVERAGE:
                st.session_state["coverage"] = name

    # An identical base map each run keeps the pan and zoom; only the layer is replaced.
    st_folium(
        base_map(link="dashboard"),
        feature_group_to_add=result_layer(result, view),
        key=key,
        height=height,
        use_container_width=True,
        returned_objects=["last_active_drawing"],
        on_change=clicked,
        render=False,
    )


def show_picture(result: Result, key: str, view: View, height: int) -> None:
    """A map that stands alone."""
    st_folium(
        base_map(tiles=False),
        feature_group_to_add=result_layer(result, view),
        key=key,
        height=height,
        use_container_width=True,
        returned_objects=[],
        render=False,
    )
