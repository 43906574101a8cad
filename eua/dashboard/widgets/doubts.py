"""Doubts about the files or generated values, each with a button for every way to settle it."""

from collections.abc import Sequence

import streamlit as st

from eua.dashboard import text
from eua.dashboard.workbench import settling, state
from eua.errors import InputError
from eua.remedies import Doubt, Remedy


def show(of_the_answer: Sequence[Doubt] = ()) -> None:
    for number, doubt in enumerate((*state.dataset().doubts, *of_the_answer)):
        key = f"doubt-{number}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key):
            text.warning(f"Warning: {doubt.finding}")
            for place, remedy in enumerate(doubt.remedies):
                label = text.literal(remedy.meaning[:1].upper() + remedy.meaning[1:])
                about = "Reads the files again. Your changes, goal and pins stay."
                st.button(label, f"{key}-{place}", about, on_click=_settle, args=(remedy,))
    if problem := st.session_state.pop("unsettled", None):
        text.error(problem)


def _settle(remedy: Remedy) -> None:
    try:
        other = settling.settled(state.work().data, [settling.spelling(remedy)])
    except InputError as error:
        st.session_state["unsettled"] = error
    else:
        state.set_work(settling.moved_to(state.work(), other))
