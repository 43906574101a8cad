"""Pieces that several pages share: figures, a plan beside another, and downloads."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from eua.dashboard.solving import Answer
from eua.dashboard.widgets import text
from eua.dashboard.widgets.map_view import show_map
from eua.dashboard.workbench.setup import GoalSettings
from eua.model.results.result import Result
from eua.reports import narrative
from eua.reports.export import writer_for

_DOWNLOADS = (
    ("Allocation (CSV)", "allocation.csv", "text/csv"),
    ("Allocation (GeoJSON)", "allocation.geojson", "application/geo+json"),
    ("Links for a GIS (GeoPackage)", "plan.gpkg", "application/geopackage+sqlite3"),
    ("Instance (ZIP)", "instance.zip", "application/zip"),
    ("Report (HTML)", "report.html", "text/html"),
)


def cost_tile(result: Result, remark: str = "") -> list[tuple[str, str, str]]:
    """Nothing, if servers have no price."""
    monthly = narrative.monthly_money(result)
    return [] if result.cost is None else [("Cost a month", monthly, remark)]


def figures_of(answer: Answer, *more: tuple[str, str, str]) -> None:
    result = answer.result
    shown = [
        ("Users served", f"{result.allocated:,}", ""),
        ("Servers hired", f"{result.hired:,}", ""),
        *cost_tile(result),
        *more,
    ]
    text.tiles(*((label, "–" if answer.empty else value, remark) for label, value, remark in shown))


def plan_beside(answer: Answer, place: str) -> None:
    """One of two plans: its map, and what is proven."""
    if answer.empty or answer.running:  # where it is seen, and not below the map
        answer.controls(place)
    show_map(answer.result, f"map-{place}")
    if not answer.empty:
        text.muted(answer.result.explanation)
        if not answer.running:
            answer.controls(place)


def adopt(goal: GoalSettings) -> None:
    """A button that states this goal for every page."""
    st.button("Make this the plan", on_click=lambda: st.session_state.update(goal.settings))


def downloads(result: Result, settings: Mapping[str, object]) -> None:
    with st.container(horizontal=True):
        for label, name, mime in _DOWNLOADS:
            st.download_button(
                label,
                partial(_file, name, result, settings),
                name,
                mime,
                key=f"download-{name}",
                on_click="ignore",
                icon=":material/download:",
            )


def _file(name: str, result: Result, settings: Mapping[str, object]) -> bytes:
    return writer_for(name)(result, settings)


def share(part: int, whole: int) -> str:
    """Rounding never turns "all but one" into 100%."""
    value = min(100 * part / max(whole, 1), 99.9 if part < whole else 100)
    return f"{value:.1f}".removesuffix(".0") + "%"
