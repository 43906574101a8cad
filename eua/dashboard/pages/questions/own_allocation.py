"""The question "Your allocation": is one that was made elsewhere feasible, and how good is it?"""

import streamlit as st

from eua.dashboard import streamlit_internals, text
from eua.dashboard.solving import jobs
from eua.dashboard.solving.answers import Answer
from eua.dashboard.widgets import charts, downloads, header, inspector, panels
from eua.dashboard.widgets.map_view import show_map
from eua.dashboard.workbench.held import held
from eua.dashboard.workbench.scenario import Scenario
from eua.errors import InfeasibleError, InputError, message_of
from eua.io.formats import EXTENSIONS
from eua.io.read import allocation_parts
from eua.model.request import checked_request
from eua.model.results.findings import Gaps
from eua.model.results.result import Result
from eua.projects.goal import QUALITY_FEATURES
from eua.reports import narrative
from eua.reports.export import writer_for
from eua.scoring import checked_allocation, with_our_bounds
from eua.words import shortened

_MOST_LETTERS = 24  # of the file's name, which stands in the headline


def show(current: Scenario) -> None:
    goal = current.goal
    kept = set() if goal.levels is None else {*QUALITY_FEATURES, "serve"}
    scenario = current.asking(goal.without(goal.features - kept), "optimal")
    try:
        given = _given(scenario)
    except InfeasibleError as error:
        name = st.session_state["allocation"][0]
        _ask(scenario, "Your allocation fails the check", f"{name}: {error}.")
        return
    if given is None:
        _ask(scenario, "Set your own allocation beside the best", "")
        return
    limit, ours = st.session_state["time_limit"], Answer(scenario)
    job = jobs.request(
        ("score", given, limit),
        lambda job: with_our_bounds(given, limit, job.stop),
        weight=len(scenario.instance.coverage),
        seconds=limit,
    )
    scored = jobs.value(job)
    gaps = scored and scored.finding(Gaps)
    results = [ours.result, given]
    headline = "Waiting for our answer" if ours.empty else narrative.comparison(*results)
    line = f"Yours passes the check. {gaps.lines()[0] if gaps else ''}"
    line += "" if ours.empty or ours.result.optimal else " † Ours is not proven optimal."
    maps = () if ours.empty else results
    header.show(headline, line, scenario.original, instead=scenario.setup, maps=maps)

    left, right = st.columns(2)
    with left:
        _figures(
            "Optimal" if ours.result.optimal else "Optimal†", ours.result, "first", empty=ours.empty
        )
        panels.plan_beside(ours, "first")
        inspector.show(ours.result, "first")
    with right:
        _figures("Yours", given, "second")
        show_map(given, "map-second")
        panels.shares_bar(given)
        jobs.watch(job, "Working out its gap", "score")
        inspector.show(given, "second")
    _upload()
    if not ours.empty:
        charts.comparison(results)


def _given(scenario: Scenario) -> Result | None:
    """Return the uploaded allocation, checked on the scenario, if there is one."""
    if (uploaded := st.session_state.get("allocation")) is None:
        return None
    name, file_id, allocation = uploaded
    name = shortened(name, _MOST_LETTERS)
    request = checked_request(scenario.instance, **scenario.goal.keywords())
    return held(
        "allocation",
        (scenario.key, scenario.goal, file_id),
        lambda: checked_allocation(scenario.instance, allocation, request, name),
    )


def _ask(scenario: Scenario, headline: str, fault: str) -> None:
    line = "It is checked against this scenario, and set against the bound that we prove."
    header.show(headline, line, scenario.original, instead=scenario.setup)
    if fault:
        text.notice(fault, error=True)
    _upload()
    text.muted("Make it for this very scenario, whose servers and users are in this file.")
    unsolved, settings = Answer(scenario).result, scenario.listed_settings()
    name = "instance.zip"
    downloads.button("Instance (ZIP)", name, lambda: writer_for(name)(unsolved, settings))


def _figures(label: str, result: Result, place: str, *, empty: bool = False) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"pair-{place}"):
        with st.container(width=120):
            text.heading(label)
        used = ("Utilisation", f"{result.utilisation_percent:.1f}%", "")
        panels.figures(result, used, empty=empty)


def _upload() -> None:
    session = st.session_state
    field = f"allocation-file-{session.get('allocations-given', 0)}"  # a new key empties it
    label = "A table with `user_id` and `server_id`, and `level` if quality is the goal"
    st.file_uploader(label, EXTENSIONS, key=field, on_change=_take, args=(field,))
    if problem := session.get("unread-allocation"):
        text.notice(problem, error=True)
    if "allocation" in session:
        name = session["allocation"][0]
        text.muted(f"Yours is {name}. Neither the address nor a project keeps it.")


def _take(field: str) -> None:
    session = st.session_state
    if (file := session[field]) is None:
        return
    session["allocations-given"] = session.get("allocations-given", 0) + 1
    streamlit_internals.forget_upload(file.file_id)
    try:
        session["allocation"] = file.name, file.file_id, allocation_parts(file)
        session["unread-allocation"] = ""
    except InputError as error:
        session["unread-allocation"] = message_of(error).as_sentence()
