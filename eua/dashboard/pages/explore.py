"""The main page: one scenario, its map and its figures."""

import streamlit as st

from eua.dashboard import data
from eua.dashboard.parts import details, finder, inspector, panels, sidebar, text
from eua.dashboard.parts.map_view import show_map
from eua.dashboard.solving import Answer, Scenario, others_beside
from eua.model.result import Result
from eua.reports import narrative
from eua.reports.tables import cloud_totals
from eua.solvers import SOLVERS, label_of
from eua.words import count, nearness


def show() -> None:
    sidebar.show_beside(_page, solver=True)


def _page(scenario: Scenario) -> None:
    chosen = Answer(scenario, st.session_state["solver"])
    shown = Answer(scenario, "optimal") if chosen.empty and SOLVERS[chosen.solver].slow else chosen
    top = st.container(gap="xsmall")
    picture, side = st.columns([3.3, 1], gap="medium")
    with picture:  # before anything else, as it is what people watch
        show_map(shown.result, "map", height=610)

    answers = {chosen.solver: chosen, shown.solver: shown}
    answers |= others_beside(shown, scenario, SOLVERS.keys() - answers.keys())
    answers = {name: answers[name] for name in SOLVERS if name in answers}
    everyone = [each.result for each in answers.values() if not each.empty]
    with top:
        _summary(shown, chosen, answers.get("greedy" if SOLVERS[shown.solver].exact else "optimal"))
    with side:
        finder.search_box(scenario.instance)
        if not inspector.show(shown.result):
            _overview(shown.result, everyone)
    if not data.current().melbourne:
        with picture:
            text.muted(" ".join(scenario.instance.notes))
    details.tabs(shown.result, everyone, scenario)
    for answer in answers.values():
        if answer is not chosen:
            answer.controls()


def _summary(shown: Answer, chosen: Answer, rival: Answer | None) -> None:
    result = shown.result
    headline = (
        narrative.outcome(result)
        if rival is None or rival.empty
        else narrative.headline(result, rival.result)
    )
    if shown is chosen:
        panels.answer_title(shown, headline)
    else:
        panels.title(
            headline, f"{label_of(chosen.solver)} has not answered yet; this is Optimal's answer."
        )
    figures, status = st.columns([3, 2], vertical_alignment="center")
    with figures:
        mean = result.mean_link
        link = (
            "Mean link",
            "–" if mean is None else result.instance.gauge.show(mean),
            _link_remark(result),
        )
        panels.metrics(*panels.paper_metrics(result), link)
    with status:
        chosen.controls()


def _link_remark(result: Result) -> str:
    mean, bound = result.mean_link, result.mean_link_bound
    return (
        "user to server"
        if mean is None or bound is None
        else nearness(mean, bound, result.instance.gauge.show)
    )


def _solver_bar(solver: str, figure: str, value: int, total: int, *, shown: bool) -> None:
    """A bar under a clear button, which puts that solver's plan on the map."""
    label = label_of(solver)
    with st.container(key=f"bar-{'shown' if shown else 'other'}-{figure}-{solver}", gap=None):
        text.meters(
            [text.Meter(label, f"{value:,}", value / max(total, 1), SOLVERS[solver].colour)]
        )
        st.button(
            f"Show {label} on the map",
            key=f"show-{figure}-{solver}",
            on_click=lambda: st.session_state.update(solver=solver),
        )


def _overview(result: Result, everyone: list[Result]) -> None:
    instance = result.instance
    if reasons := cloud_totals(result):
        text.heading(count(int(result.unserved.sum()), "cloud user"))
        text.muted(*(f"{reason.capitalize()}: {number:,}" for reason, number in reasons))
        with st.container(gap="xsmall"):
            finder.pockets(result)
    for heading, figure, total in (
        ("Servers hired", "hired", instance.n_servers),
        ("Users served", "allocated", instance.n_people),
    ):
        values = [getattr(each, figure) for each in everyone]
        if values and (figure == "hired" or len(set(values)) > 1):
            text.heading(heading)
            with st.container(gap=None):
                for each, value in zip(everyone, values, strict=True):
                    _solver_bar(each.solver, figure, value, total, shown=each is result)
    text.muted("Click a bar to see that plan, or a point on the map to inspect it.")
