"""A planner's next questions: a budget, prices, an outage, and where the plan is fragile."""

import streamlit as st

from eua.dashboard import state
from eua.dashboard.parts import sidebar
from eua.dashboard.questions import budget, fragility, outage, prices

_QUESTIONS = {
    "budget": ("A budget", budget.show),
    "prices": ("Real prices", prices.show),
    "outage": ("A site fails", outage.show),
    "fragility": ("Weak spots", fragility.show),
}


def show() -> None:
    question = st.segmented_control(
        "Question",
        list(_QUESTIONS),
        format_func=lambda name: _QUESTIONS[name][0],
        required=True,
        label_visibility="collapsed",
        **state.widget("question", argument="default"),
    )
    sidebar.show_beside(_QUESTIONS[question][1], prices=question == "prices")
