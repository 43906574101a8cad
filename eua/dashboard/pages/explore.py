"""The main page: one scenario, its map and its figures."""

import streamlit as st

from eua.dashboard import data, text
from eua.dashboard.solving import Answer, others_beside
from eua.dashboard.widgets import details, finder, header, inspector, panels, sidebar
from eua.dashboard.widgets.map_view import show_map
from eua.dashboard.workbench import new_sites, summary
from eua.dashboard.workbench.scenario import Scenario
from eua.model.results.result import Result
from eua.reports.maps.scene import View
from eua.reports.tables import cloud_totals
from eua.scenarios.dataset import gives
from eua.solvers import SOLVERS, label_of
from eua.words import count, duration, money, nearness


def show() -> None:
    sidebar.show_beside(_page, solver=True)


def _page(scenario: Scenario) -> None:
    chosen = Answer(scenario, scenario.setup.solver)
    shown = Answer(scenario, "optimal") if chosen.empty and SOLVERS[chosen.solver].slow else chosen
    proposal = new_sites.asked_for(scenario, int(shown.result.unserved.sum()))
    result, view, words = shown.result, None, None
    if proposal and proposal.result and proposal.found:
        result, words = proposal.result, new_sites.words(proposal.result, proposal.found)
        view = new_sites.view(result, proposal.found, shown.result)
    top = st.container(gap="xsmall")
    picture, side = st.columns([3, 1], gap="small")
    with picture:  # before anything else, as it is what people watch
        show_map(result, "map", view, editing=scenario)

    before = summary.before_the_changes(scenario, shown.solver)
    answers = {chosen.solver: chosen, shown.solver: shown}
    answers |= others_beside(shown, scenario, SOLVERS.keys() - answers.keys())
    answers = {name: answers[name] for name in SOLVERS if name in answers}
    everyone = [each.result for each in answers.values() if not each.empty]
    rival = answers.get("greedy" if SOLVERS[shown.solver].exact else "optimal")
    headline, line = words or summary.words(scenario, result, before, rival)
    if shown is not chosen:
        line = f"{label_of(chosen.solver)} has not answered yet; this is Optimal's answer."
    marks = view or View(full=scenario.all_on)
    with top:
        if shown.empty:
            header.of_answer(shown, headline, scenario.original)
        else:
            header.show(
                headline, line, scenario.original, result=result, own_plan=not words, view=marks
            )
    with side, st.container(key="side"):
        if proposal is None or chosen.running:  # "Keep solving" would seem to be the proposal's
            chosen.controls()
        if proposal is not None:
            new_sites.controls(proposal, scenario)
            inspector.show(result)
        else:
            _beside_the_map(scenario, result, everyone)
    if not data.current().melbourne:
        with picture:
            text.muted(*scenario.instance.notes)
    details.tabs(shown.result, everyone, scenario)
    for answer in answers.values():
        if answer is not chosen:
            answer.controls()
    if before is not None and before.running:
        before.controls("before", "Planning without your changes")


def _beside_the_map(scenario: Scenario, result: Result, everyone: list[Result]) -> None:
    finder.search_box(scenario.instance)
    figures = st.container()
    if reasons := cloud_totals(result):
        text.heading(count(int(result.unserved.sum()), "cloud user"))
        new_sites.offer(scenario)
    if inspector.show(result, editing=scenario):
        return
    with figures:
        _figures(result)
    if reasons:
        text.muted(*(f"{reason.capitalize()}: {number:,}" for reason, number in reasons))
        with st.container(gap="xsmall"):
            finder.pockets(result)
    _solvers(result, everyone)


def _figures(result: Result) -> None:
    instance, mean = result.instance, result.mean_link
    users, servers = (result.allocated, instance.n_people), (result.hired, instance.n_servers)
    each = money(st.session_state["price"])
    own_prices = gives(data.current().sites, "price")
    text.tiles(
        ("Users served", panels.percent(*users), "{:,} of {:,}".format(*users)),
        ("Servers hired", panels.percent(*servers), "{:,} of {:,}".format(*servers)),
        *panels.cost_tile(result, "at your prices" if own_prices else f"{each} a server-hour"),
        ("Time to solve", duration(result.seconds), "proven" if result.optimal else "not proven"),
        ("Mean link", "–" if mean is None else instance.gauge.show(mean), _link_remark(result)),
    )


def _link_remark(result: Result) -> str:
    mean, bound, show = result.mean_link, result.mean_link_bound, result.instance.gauge.show
    if mean is None:
        return "user to server"
    longest = f"the longest is {show(result.longest_link or 0)}"
    return longest if bound is None else f"{nearness(mean, bound, show)}; {longest}"


def _solver_bar(solver: str, figure: str, value: int, total: int, *, shown: bool) -> None:
    """Show a bar under a transparent button, which puts that solver's plan on the map."""
    about = SOLVERS[solver]
    with st.container(key=f"bar-{'shown' if shown else 'other'}-{figure}-{solver}", gap=None):
        text.meters([text.Meter(about.in_full, f"{value:,}", value / max(total, 1), about.colour)])
        st.button(
            f"Show {about.label} on the map",
            key=f"show-{figure}-{solver}",
            on_click=lambda: st.session_state.update(solver=solver),
        )


def _solvers(result: Result, everyone: list[Result]) -> None:
    instance = result.instance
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
