"""Buttons that download a file, which is made only when one is pressed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from eua.dashboard import text
from eua.dashboard.solving.answers import Answer
from eua.dashboard.widgets import map_view
from eua.dashboard.workbench import solvers, state
from eua.dashboard.workbench.scenario import Scenario, scenario_for
from eua.errors import InputError
from eua.model.results.result import Result
from eua.projects.work import Pin
from eua.reports.cover import (
    MOST_TITLE_LETTERS,
    Baseline,
    Cover,
    baselines,
    checked_title,
    view_of_changes,
)
from eua.reports.export import writer_for
from eua.reports.maps.colours import column_choices

_MEDIA_TYPES = {
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "gpkg": "application/geopackage+sqlite3",
    "html": "text/html",
    "pdf": "application/pdf",
    "png": "image/png",
    "svg": "image/svg+xml",
    "zip": "application/zip",
}
_FILES_OF_A_RESULT = {
    "allocation.csv": "Allocation (CSV)",
    "allocation.geojson": "Allocation (GeoJSON)",
    "plan.gpkg": "Links for a GIS (GeoPackage)",
    "instance.zip": "Instance (ZIP)",
}
_REPORT = "report.html"


@dataclass(frozen=True)
class _Choice:
    """One of the report's options, or none of them. The session keeps it under `key`."""

    key: str
    label: str
    options: list[str]
    usual: str | None

    @property
    def chosen(self) -> str | None:
        picked: str | None = st.session_state.get(self.key, self.usual)
        return picked if picked is None or picked in self.options else self.usual


def button(label: str, name: str, make: Callable[[], bytes]) -> None:
    kind, icon = _MEDIA_TYPES[name.rpartition(".")[2]], ":material/download:"
    st.download_button(label, make, name, kind, f"download-{name}", on_click="ignore", icon=icon)


def of_result(result: Result, scenario: Scenario) -> None:
    """Offer the files of a scenario's result, and its report."""
    settings = scenario.listed_settings()

    def make(name: str) -> bytes:
        return writer_for(name)(result, settings)  # not sooner, as a writer imports its libraries

    with st.container(horizontal=True):
        for name, label in _FILES_OF_A_RESULT.items():
            button(label, name, partial(make, name))
    report(result, scenario)


def report(result: Result, scenario: Scenario, against: Baseline | None = None) -> None:
    """Offer the report. The visitor chooses its title, and what it is `against` unless given."""
    settings, title = scenario.listed_settings(), st.session_state.get("report-title", "")
    solver = result.solver if result.solver in solvers.offered() else None
    setup = scenario.setup.asking(scenario.goal, solver)
    found = [] if against else baselines(result, setup, state.work().pins)
    pins, columns = {each.name: each for each in found}, column_choices(result)
    view = map_view.as_on_screen(view_of_changes(setup, scenario.all_on))
    pin = _Choice("report-against", "Compare with", list(pins), next(iter(pins), None))
    column = _Choice("report-by", "Break down by", [*columns.values()], columns.get(view.colour_by))
    if pin.chosen is not None:
        against = _answered(pins[pin.chosen])
    whole = replace(view, zoomed_to=None)
    cover = Cover(title=title, against=against, group_by=column.chosen, view=whole)
    with st.container(horizontal=True, vertical_alignment="center"):
        button("Report (HTML)", _REPORT, lambda: writer_for(_REPORT, cover)(result, settings))
        _report_form(title, [each for each in (pin, column) if each.options])
    about = {"Title": title, pin.label: against and against.name, column.label: column.chosen}
    said = (f"{label}: {value}." for label, value in about.items() if value)
    text.muted(" ".join(["The report's first page stands alone in print.", *said]))


def _answered(pin: Pin) -> Baseline | None:
    """Return a plan's answer so far, and show its progress while there is more to come."""
    try:
        answer = Answer(scenario_for(pin.setup), pin.answer)
    except InputError as error:  # the plan itself is still worth its report
        text.muted(f"The report has no comparison with {pin.name}: {error}.")
        return None
    if not answer.is_final:
        answer.controls("report", text.literal(f"Solving for the report: {pin.name}"))
    return None if answer.empty else Baseline(pin.name, answer.result)


def _report_form(title: str, choices: list[_Choice]) -> None:
    # A form, as a download that follows typing at once would be made before the page had heard.
    session = st.session_state
    key = f"report-{session.get('report-forms', 0)}"  # a new key closes it

    def apply() -> None:
        session["report-title"] = checked_title(session[f"{key}-title"][:MOST_TITLE_LETTERS])
        session["report-forms"] = session.get("report-forms", 0) + 1
        for each in choices:
            if (picked := session[f"{key}-{each.key}"] or None) != each.chosen:
                session[each.key] = picked

    with (
        st.popover("Title and contents", type="tertiary", icon=":material/edit:", key=key),
        st.form(f"form-{key}", border=False),
    ):
        st.text_input(
            "The title of the report and pictures", title, MOST_TITLE_LETTERS, f"{key}-title"
        )
        for each in choices:
            options = [*each.options, ""]
            st.selectbox(
                each.label, options, options.index(each.chosen or ""),
                lambda name: name or "Nothing", f"{key}-{each.key}",
            )  # fmt: skip
        st.form_submit_button("Apply", type="primary", on_click=apply)
