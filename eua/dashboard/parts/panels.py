"""Pieces that several pages share: figures, a plan beside another, and downloads."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from eua.dashboard import data
from eua.dashboard.parts import text
from eua.dashboard.parts.map_view import show_map
from eua.dashboard.solving import Answer
from eua.model.result import Result
from eua.reports.export import writer_for
from eua.words import duration

_DOWNLOADS = (
    ("Allocation (CSV)", "allocation.csv", "text/csv"),
    ("Allocation (GeoJSON)", "allocation.geojson", "application/geo+json"),
    ("Instance (ZIP)", "instance.zip", "application/zip"),
    ("Report (HTML)", "report.html", "text/html"),
)


def title(headline: str, line: str = "") -> None:
    """A page's headline, which always says if the data is synthetic."""
    if data.current().synthetic:
        line += " Synthetic stand-in data."
    text.title(headline, line)


def answer_title(answer: Answer, headline: str) -> None:
    if answer.empty:
        title("Working out a first answer" if answer.running else "Stopped with no answer")
    else:
        title(headline, answer.result.explanation)


def metrics(*figures: tuple[str, str, str]) -> None:
    """Each is a label, a value and a remark."""
    with st.container(horizontal=True, gap="medium"):
        for label, value, remark in figures:
            st.metric(label, value, remark or None, "off", delta_arrow="off", width="content")


def paper_metrics(result: Result) -> list[tuple[str, str, str]]:
    instance = result.instance
    return [
        (
            "Users allocated",
            share(result.allocated, instance.n_people),
            f"{result.allocated:,} of {instance.n_people:,}",
        ),
        (
            "Servers hired",
            share(result.hired, instance.n_servers),
            f"{result.hired:,} of {instance.n_servers:,}",
        ),
        (
            "Time to solve",
            duration(result.seconds),
            "proven optimal" if result.optimal else "not proven",
        ),
    ]


def plan_beside(
    answer: Answer, place: str, *figures: tuple[str, str, str], height: int = 440
) -> None:
    """One of two plans: its figures, its map and what is proven."""
    result = answer.result
    shown = [
        ("Users served", f"{result.allocated:,}", ""),
        ("Servers hired", f"{result.hired:,}", ""),
        *figures,
    ]
    metrics(*((label, "–" if answer.empty else value, remark) for label, value, remark in shown))
    show_map(result, f"map-{place}", height=height)
    if not answer.empty:
        text.muted(result.explanation)
    answer.controls(place)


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
