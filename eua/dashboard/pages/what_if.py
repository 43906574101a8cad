"""A planner's next questions: a budget, more servers, prices, an outage and weak spots."""

import streamlit as st

from eua.dashboard import state, text
from eua.dashboard.pages.questions import budget, fragility, links, outage, prices
from eua.dashboard.widgets import sidebar

_QUESTIONS = {
    "budget": ("A budget", budget.show),
    "links": ("A few more servers", links.show),
    "prices": ("Prices differ", prices.show),
    "outage": ("A site fails", outage.show),
    "fragility": ("Weak spots", fragility.show),
}


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        question = st.segmented_control(
            "Question",
            list(_QUESTIONS),
            format_func=lambda name: _QUESTIONS[name][0],
            required=True,
            wrap=True,
            label_visibility="collapsed",
            **state.widget("question", argument="default"),
        )
        if st.session_state["solver"] != "optimal":
            text.warning("These answers are Optimal's")
    sidebar.show_beside(_QUESTIONS[question][1])
