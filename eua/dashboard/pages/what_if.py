"""A planner's next questions: a budget, more servers, prices, an outage and weak spots."""

import streamlit as st

from eua.dashboard import state
from eua.dashboard.parts import sidebar
from eua.dashboard.questions import budget, fragility, links, outage, prices

_QUESTIONS = {
    "budget": ("A budget", budget.show),
    "links": ("A few more servers", links.show),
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
        wrap=True,
        label_visibility="collapsed",
        **state.widget("question", argument="default"),
    )
    sidebar.show_beside(_QUESTIONS[question][1], prices=question == "prices")
