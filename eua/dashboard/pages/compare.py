"""Any two solvers side by side."""

import streamlit as st

from eua.dashboard import data, state
from eua.dashboard.parameters import parameters
from eua.dashboard.parts import charts, inspector, panels, sidebar, text
from eua.dashboard.solving import Answer, Scenario
from eua.reports import narrative
from eua.solvers import SOLVERS, label_of
from eua.words import HOURS_PER_MONTH, duration


def show() -> None:
    sidebar.show_beside(_page)


def _page(scenario: Scenario) -> None:
    session = st.session_state
    answers = [Answer(scenario, session[name]) for name in ("solver", "versus")]
    first, second = results = [answer.result for answer in answers]
    price, ready = session["price"], not any(answer.empty for answer in answers)
    priced = price > 0 or scenario.instance.price is not None
    if ready:
        saving = narrative.saving(first, second, price) if priced else ""
        panels.title(narrative.comparison(first, second), saving)
    else:
        panels.title("Waiting for both answers", "The paper's ILP runs only when you ask it to.")

    left, right, cost = st.columns(3)
    with left:
        sidebar.solver_choice("First solver", "solver")
    with right:
        sidebar.solver_choice("Second solver", "versus")
    limits = parameters(data.current())["price"]
    cost.number_input(
        "Price of a server ($ an hour)",
        limits.low,
        limits.high,
        step=0.05,
        disabled=scenario.instance.price is not None,
        help=f"A month is {HOURS_PER_MONTH} hours. If your sites have prices, those are used.",
        **state.widget("price"),
    )

    for column, answer, place in zip(st.columns(2), answers, ("first", "second"), strict=True):
        with column:
            text.heading(label_of(answer.solver), SOLVERS[answer.solver].colour)
            monthly = narrative.monthly_money(answer.result, price)
            figures = [("Cost a month", monthly, "")] if priced else []
            figures.append(("Time", duration(answer.result.seconds), ""))
            panels.plan_beside(answer, place, *figures)
            inspector.show(answer.result, place)
    if ready:
        charts.comparison(results[:1] if first.solver == second.solver else results)
