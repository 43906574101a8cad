"""Which data a visitor is looking at. Uploads live in that visitor's session and nowhere else."""

import streamlit as st

from eua.reports.maps.frame import Frame
from eua.scenarios.dataset import Dataset, points_of
from eua.scenarios.melbourne import load_melbourne


@st.cache_resource(show_spinner="Loading the Melbourne data")
def melbourne() -> Dataset:
    return load_melbourne()


def current() -> Dataset:
    return st.session_state.get("uploaded") or melbourne()


def frame() -> Frame:
    """Around all the data, so that the view stays put whatever is sampled from it."""
    dataset = current()
    if st.session_state.get("frame", (None,))[0] != dataset.checksum:
        points = [each.positions for each in points_of(dataset) if each is not None]
        st.session_state["frame"] = dataset.checksum, Frame.around(*points)
    return st.session_state["frame"][1]
