"""A result's map in the page."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from eua.dashboard.workbench import edits, state
from eua.dashboard.workbench.held import held
from eua.dashboard.workbench.parameters import COVERAGE
from eua.dashboard.workbench.scenario import Scenario
from eua.model.results.result import Result
from eua.reports.maps.draw import base_map, result_layer
from eua.reports.maps.frame import Frame
from eua.reports.maps.view import Handle, View
from eua.scenarios.dataset import points_of

OnClick = Callable[[str | None, str], None]
_SENDING = threading.Lock()  # a city's map is copied several times on its way, so one at a time
_EVENTS_REMEMBERED = 200  # far more than a page's maps can send again
_HEIGHT = 420  # until the map has fitted itself to the window


def select(kind: str | None, key: str) -> None:
    st.session_state["selected"] = f"{kind}:{key}" if kind else ""


def show_map(
    result: Result,
    key: str,
    view: View | None = None,
    *,
    on_click: OnClick = select,
    editing: Scenario | None = None,
) -> None:
    """Show a map of the current data, which follows the page's selection and view.

    With a scenario for `editing`, it has the tools that change it.
    """
    session = st.session_state
    view = replace(_as_chosen(view or View()), go_to=session.get("go_to"), offers_colours=True)
    if view.highlight_clicks:
        view = replace(view, selected=state.selection())
    if editing is not None:
        has_links = editing.all_on.links is not None  # which say nothing of a new place
        tools = ("off",) if has_links else ("site", "crowd", "off")
        view = replace(view, tools=tools, handles=_handles(editing), full=editing.all_on)

    def on_map_events() -> None:
        """Act on new events. The map sends its last few each time, in case one was overtaken."""
        events = ((session.get(key) or {}).get("last_active_drawing") or {}).get("events", [])
        seen = session.setdefault("map-events", deque(maxlen=_EVENTS_REMEMBERED))
        for event in events:
            if event not in seen:
                seen.append(event)
                _act(event, on_click, editing)

    # An identical base map each run keeps the pan and zoom; only the layer is replaced.
    base, layer = base_map(sync_group="dashboard", fit=True), result_layer(result, view)
    _send(
        base, layer, key, _HEIGHT, returned_objects=["last_active_drawing"], on_change=on_map_events
    )


def as_on_screen(view: View) -> View:
    """Return the view for a picture, with the part of the map that is shown and its choices."""
    frame, zoomed_to = st.session_state.get("zoomed-to", (None, None))
    return replace(_as_chosen(view), zoomed_to=zoomed_to if frame == _frame() else None)


def _as_chosen(view: View) -> View:
    session = st.session_state
    chosen = {"coverage": session["coverage"], "colour_by": session["colour_by"]}
    return replace(view, frame=_frame(), **chosen)


def _frame() -> Frame:
    """Return a frame round all the data, so that the view stays put whatever is sampled."""
    dataset = state.dataset()
    points = [each.positions for each in points_of(dataset) if each is not None]
    return held("frame", dataset.checksum, lambda: Frame.around(*points), most=1)


def _act(event: dict[str, Any], on_click: OnClick, editing: Scenario | None) -> None:
    kind, key = event["kind"], event["id"]
    verb, _, thing = (kind or "").partition(" ")
    if kind in (None, "server", "user", "crowd"):
        on_click(kind, key)
    elif kind == "coverage" and key in COVERAGE:
        st.session_state["coverage"] = key
    elif kind == "colour":
        st.session_state["colour_by"] = str(key)
    elif kind == "view":
        edges = event.get("edges")
        st.session_state["zoomed-to"] = _frame(), edges and Frame(*map(float, edges))
    elif editing is None:
        return
    elif verb == "add":
        edits.add(editing, thing, event["lat"], event["lng"])
    elif verb == "move":
        edits.move(editing, thing, key, event["lat"], event["lng"])
    elif verb == "switch":
        edits.switch(editing, key)


def _handles(scenario: Scenario) -> list[Handle]:
    changes = scenario.setup.changes
    sites = [
        Handle("server", key, site.latitude, site.longitude, f"New site {key}")
        for key, site in zip(scenario.site_ids, changes.sites, strict=True)
    ]
    return sites + [
        Handle("crowd", str(number), each.latitude, each.longitude, f"A crowd of {each.people:,}")
        for number, each in enumerate(changes.crowds, 1)
    ]


def show_picture(result: Result, key: str, view: View, height: int) -> None:
    """Show a map that has no tiles, and does not follow the page's selection."""
    _send(base_map(tiles=False), result_layer(result, view), key, height, returned_objects=[])


def _send(base: object, layer: object, key: str, height: int, **options: Any) -> None:
    # It registers its files with the server on import, so that must wait for the first page.
    from streamlit_folium import st_folium

    options |= {"use_container_width": True, "render": False}
    with _SENDING:
        st_folium(base, key=key, height=height, feature_group_to_add=layer, **options)
