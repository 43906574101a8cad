"""The main page: one scenario, its map and its figures."""

import streamlit as st

from eua.dashboard import text
from eua.dashboard.solving import proposals
from eua.dashboard.solving.answers import Answer, others_beside
from eua.dashboard.solving.proposals import Proposal
from eua.dashboard.streamlit_internals import DeltaGenerator
from eua.dashboard.widgets import (
    chips,
    details,
    figures,
    finder,
    header,
    inspector,
    new_sites,
    sidebar,
    summary,
)
from eua.dashboard.widgets.map_view import show_map
from eua.dashboard.workbench import solvers, state
from eua.dashboard.workbench.scenario import Scenario
from eua.model.results.result import Result
from eua.planning.headroom import headroom_sentence
from eua.reports import narrative
from eua.reports.maps.view import View
from eua.reports.tables import cloud_totals
from eua.solvers import USUAL_SOLVERS, label_of
from eua.words import count, in_figures


def show() -> None:
    sidebar.show_beside(_page, solver=True)


def _page(scenario: Scenario) -> None:
    chosen = shown = Answer(scenario)
    if chosen.empty and chosen.about.slow:
        shown = Answer(scenario.asking(scenario.goal, "optimal"))
    proposal = proposals.asked_for(scenario, int(shown.result.unserved.sum()))
    top = st.container(gap="xsmall", key="top")
    picture, side = st.columns([3, 1], gap="small")
    if proposal and proposal.answer and not proposal.answer.empty:
        _proposed(proposal, proposal.answer, shown, (top, picture, side))
        return
    with picture:  # before anything else, as it is what people watch
        show_map(shown.result, "map", editing=scenario)
        under = st.container(gap="xsmall", key="under-map")

    before = summary.before_the_changes(scenario, shown.solver)
    answers = {chosen.solver: chosen, shown.solver: shown}
    beside, faults = {*USUAL_SOLVERS, "ilp", *solvers.own()} - answers.keys(), list[str]()
    answers |= others_beside(shown, sorted(beside), faults)
    answers = {name: answers[name] for name in solvers.offered() if name in answers}
    everyone = {name: each.result for name, each in answers.items() if not each.empty}
    headline, line = summary.words(shown, before, answers)
    if shown is not chosen:
        line = f"{label_of(chosen.solver)} has not answered yet; this is Optimal's answer."
    with top:
        header.of_answer(shown, headline, line, View(full=scenario.all_on))
        if not chips.in_force(state.setup(), scenario.original):  # they need its room
            _the_problem()
    with side, st.container(key="side"):
        if proposal is None or chosen.running:  # "Keep solving" would seem to be the proposal's
            chosen.controls()
        if proposal is not None:
            new_sites.controls(proposal, shown)
        else:
            _around_the_map(shown, everyone, under)
            for fault in faults:
                text.warning(fault)
    with under:
        _notes(scenario)
    details.tabs(shown.result, list(everyone.values()), scenario)
    for answer in answers.values():
        if answer is not chosen:
            answer.controls()
    if before is not None and before.running:
        before.controls("before", "Planning without your changes")


def _proposed(
    proposal: Proposal, answer: Answer, now: Answer, places: tuple[DeltaGenerator, ...]
) -> None:
    """Show the proposal's `answer` in place of the plan as it is `now`, in the downloads too."""
    (top, picture, side), proposed = places, answer.scenario
    result, view = new_sites.result_of(answer, proposal.found), new_sites.view(answer, now)
    with picture:
        show_map(result, "map", view, editing=now.scenario)
    with top:
        words = new_sites.words(answer, proposal.found, now)
        header.show(*words, proposed.original, result=result, view=view, instead=proposed.setup)
    with side, st.container(key="side"):
        if now.running:
            now.controls()
        new_sites.controls(proposal, now)
        inspector.show(result)
    with picture:
        _notes(proposed)
    details.tabs(result, [result], proposed)


def _the_problem() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="problem"):
        text.muted("Each server has a limited reach and room. How few can serve the most users?")
        st.button(
            "See it on eight users", "example", type="tertiary", icon=":material/arrow_forward:",
            icon_position="right", on_click=lambda: st.session_state.update({"next-page": "about"}),
        )  # fmt: skip


def _notes(scenario: Scenario) -> None:
    if not state.dataset().melbourne:
        text.muted(*scenario.instance.notes)


def _around_the_map(answer: Answer, everyone: dict[str, Result], under: DeltaGenerator) -> None:
    """Show the figures, or what is selected, here. What is seldom wanted goes `under` the map."""
    scenario, result = answer.scenario, answer.result
    with under:
        finder.search_box(scenario.instance)
    first = st.container(gap="xsmall", key="figures")
    if reasons := cloud_totals(result):
        text.heading(count(int(result.unserved.sum()), "cloud user"))
    if reasons and proposals.is_possible(scenario):
        st.button(
            "What would serve them?", "serve-them", type="primary", width="stretch",
            on_click=proposals.ask, args=(scenario,),
        )  # fmt: skip
    if inspector.show(result, editing=scenario):
        return
    if reasons:
        # Under the total cost or quality, some are left out on purpose, so places matter less.
        on_purpose = result.total_cost is not None or result.levels is not None
        with under.expander("Who is in the cloud") if on_purpose else st.container(gap="xsmall"):
            text.muted(*(f"{reason.capitalize()}: {number:,}" for reason, number in reasons))
            finder.pockets(result)
    _solvers(result, everyone)
    room = figures.headroom_of(answer)
    with first:
        figures.large(result, room)
    with under:
        text.muted(headroom_sentence(result, room), figures.small_print(result))


def _solver_bar(solver: str, plan: Result, figure: str, total: float, *, shown: bool) -> None:
    """Show a bar under a transparent button, which puts that solver's plan on the map."""
    about, value = solvers.offered()[solver], getattr(plan, figure)
    name = about.in_full if plan.solver == solver else plan.solver  # a project's own solver
    with st.container(key=f"bar-{'shown' if shown else 'other'}-{figure}-{solver}", gap=None):
        words = narrative.monthly_money(plan) if figure == "total_cost" else in_figures(value)
        text.meters([text.Meter(name, words, value / (total or 1), about.colour)])
        st.button(
            f"Show {text.literal(about.label)} on the map",
            key=f"show-{figure}-{solver}",
            on_click=lambda: state.change(solver=solver),
        )


def _solvers(result: Result, everyone: dict[str, Result]) -> None:
    instance = result.instance
    spent: tuple[str, str, float] = "Servers hired", "hired", instance.n_servers
    if totals := [each.total_cost for each in everyone.values() if each.total_cost is not None]:
        spent = "Total cost a month", "total_cost", max(totals)
    if qualities := [each.quality for each in everyone.values() if each.quality is not None]:
        spent = "Total quality", "quality", max(qualities)
    for heading, figure, total in spent, ("Users served", "allocated", instance.n_people):
        values = [getattr(each, figure) for each in everyone.values()]
        if values and (figure != "allocated" or (len(set(values)) > 1 and not totals)):
            text.heading(heading)
            with st.container(gap=None):
                for solver, each in everyone.items():
                    _solver_bar(solver, each, figure, total, shown=each is result)
    text.muted("Click a bar to see that plan, or a point on the map to inspect it.")
