"""A planner's next two questions: what more or less buys, and what a failure costs."""

import streamlit as st

from eua.dashboard.pages.questions import failure, more_or_less
from eua.dashboard.widgets import sidebar
from eua.dashboard.workbench import bindings, state

_QUESTIONS = {"curve": "What does more or less buy?", "failure": "What if a site fails?"}


def show() -> None:
    is_about_failure = st.session_state["question"] == "failure"
    st.segmented_control(
        "Question",
        list(_QUESTIONS),
        format_func=_QUESTIONS.__getitem__,
        required=True,
        wrap=True,
        label_visibility="collapsed",
        **bindings.control(
            "what-if",
            "failure" if is_about_failure else "curve",
            lambda question: state.change(question="" if question == "curve" else question),
            argument="default",
        ),
    )
    sidebar.show_beside(failure.show if is_about_failure else more_or_less.show)
