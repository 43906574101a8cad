"""Two solvers side by side, two plans on one map, or anyone's allocation beside the best."""

import streamlit as st

from eua.dashboard.pages.questions import own_allocation, two_plans
from eua.dashboard.solving.answers import Answer
from eua.dashboard.widgets import charts, header, inspector, panels, sidebar
from eua.dashboard.workbench import bindings, solvers
from eua.dashboard.workbench.scenario import Scenario
from eua.reports import narrative
from eua.reports.maps.view import View
from eua.solvers.turns import takes_turns
from eua.words import duration

_WHAT = {"solvers": "Two solvers", "plans": "Two plans", "allocation": "Your allocation"}


def show() -> None:
    what = st.segmented_control(
        "What to compare",
        list(_WHAT),
        format_func=_WHAT.__getitem__,
        required=True,
        label_visibility="collapsed",
        **bindings.widget("compare", argument="default"),
    )
    pages = {"solvers": _two_solvers, "plans": two_plans.show, "allocation": own_allocation.show}
    sidebar.show_beside(pages[what])


def _two_solvers(scenario: Scenario) -> None:
    session = st.session_state
    others = [name for name in solvers.offered() if name != scenario.setup.solver]
    versus = session["versus"] if session["versus"] in others else others[0]
    names, goal = (scenario.setup.solver, versus), scenario.goal
    for name in names:
        goal = goal.without(solvers.unable(name, goal.features))
    answers = [Answer(scenario.asking(goal, name)) for name in names]
    first, second = results = [answer.result for answer in answers]
    ready = not any(answer.empty for answer in answers)
    words = "Waiting for both answers", "The paper's ILP runs only when you ask it to."
    if ready:
        saving = "" if first.cost is None else narrative.saving(first, second)
        why = narrative.reason(first, second, name_both=True) or narrative.tie(results)
        words = narrative.comparison(first, second), f"{why} {saving}".strip()
    shown = scenario.setup.asking(goal)
    header.show(*words, scenario.original, instead=shown, maps=results if ready else ())

    choices = {
        "first": bindings.widget("solver", list(solvers.offered())),
        "second": bindings.control("versus", versus, lambda to: session.update(versus=to), others),
    }
    for column, answer, place in zip(st.columns(2), answers, choices, strict=True):
        with column:
            with st.container(horizontal=True, vertical_alignment="center", key=f"pair-{place}"):
                sidebar.solver_choice(
                    f"{place.capitalize()} solver",
                    label_visibility="collapsed",
                    width=120,
                    short=True,
                    **choices[place],
                )
                panels.figures_of(answer, ("Time", duration(answer.result.seconds), ""))
            panels.plan_beside(answer, place, View(replay_as=_replay_as(answer, answers)))
            inspector.show(answer.result, place)
    if ready:
        charts.comparison(results)


def _replay_as(answer: Answer, answers: list[Answer]) -> str | None:
    """Return whose order of users a map replays: its own heuristic's, or else the other map's."""
    if any(each.empty for each in answers):
        return None
    names = (each.result.solver for each in (answer, *answers))
    return next(filter(takes_turns, names), None)
