"""Moving to other data: an upload, or the same files read another way to settle a doubt."""

import streamlit as st

from eua.dashboard import data, jobs, state, text
from eua.dashboard.given_files import GivenFiles
from eua.dashboard.parameters import parameters
from eua.dashboard.workbench import history, scenario
from eua.errors import InputError
from eua.remedies import Remedy
from eua.scenarios.dataset import Dataset
from eua.scenarios.generate import build_scenario
from eua.scenarios.period import build_period


def try_out(dataset: Dataset) -> None:
    """Raise if no scenario can be built from the dataset, and leave the current one as it is."""
    (build_period if dataset.steps else build_scenario)(dataset)


def switch_to(dataset: Dataset | None, files: GivenFiles | None = None) -> None:
    data.switch_to(dataset, files)
    scenario.forget_all()
    jobs.forget_all()
    history.forget()
    state.reset(data.current(), *parameters(data.current()))


def show_doubts() -> None:
    """Show each doubt about the files, with a button for every way to settle it."""
    for number, doubt in enumerate(data.current().doubts):
        key = f"doubt-{number}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key):
            text.warning(f"Warning: {doubt.finding}")
            for place, remedy in enumerate(doubt.remedies):
                label = text.literal(remedy.meaning[:1].upper() + remedy.meaning[1:])
                about = "Reads the files again, and starts from a fresh plan."
                st.button(label, f"{key}-{place}", about, on_click=_follow, args=(remedy,))
    if problem := st.session_state.pop("unsettled", None):
        text.error(problem)


def _follow(remedy: Remedy) -> None:
    files = data.files().following(remedy)
    try:
        try_out(dataset := files.read())
    except InputError as error:
        st.session_state["unsettled"] = error
    else:
        switch_to(dataset, files)
