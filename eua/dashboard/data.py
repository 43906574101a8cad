"""Which data a visitor is looking at: what the dashboard was started on, or their own upload."""

import json
import os

import streamlit as st

from eua.dashboard import given_files
from eua.dashboard.given_files import GivenFiles
from eua.dashboard.hosting import cookies, uploads
from eua.environment import DASHBOARD_FILES
from eua.io.melbourne import load_melbourne
from eua.io.read import read_dataset
from eua.reports.maps.frame import Frame
from eua.scenarios.dataset import Dataset, points_of

_handed_over: list[Dataset] = []


def hand_over(dataset: Dataset) -> None:
    """Take the dataset that the command line has read already."""
    _handed_over.append(dataset)


@st.cache_resource(show_spinner="Loading the data")
def _load(keywords: str) -> Dataset:
    if _handed_over:
        return _handed_over.pop()
    return read_dataset(**json.loads(keywords)) if keywords else load_melbourne()


def home() -> Dataset:
    """Return the data that the dashboard was started on, which every visitor shares."""
    return _load(os.environ.get(DASHBOARD_FILES, ""))


def uploaded() -> Dataset | None:
    session = st.session_state
    if "uploaded" not in session:  # a new tab, or a reload
        secret = "".join(cookies.read(uploads.COOKIE)[-1:])
        wanted = secret and st.query_params.get("data", "upload") == "upload"
        session["uploaded"] = uploads.fetch(secret) if wanted else None
        session["secret"] = secret if session["uploaded"] else ""
    return session["uploaded"]


def current() -> Dataset:
    return uploaded() or home()


def files() -> GivenFiles:
    """Return the files behind the current data. Melbourne has none."""
    if dataset := uploaded():
        return uploads.files_of(dataset)
    return _home_files(os.environ.get(DASHBOARD_FILES, ""))


@st.cache_resource(show_spinner=False)
def _home_files(keywords: str) -> GivenFiles:
    return given_files.of_keywords(json.loads(keywords or "{}"))


def switch_to(dataset: Dataset | None, given: GivenFiles | None = None) -> None:
    session = st.session_state
    uploads.drop(session.get("secret", ""))
    secret = uploads.keep(dataset, given) if dataset else ""
    session.update(uploaded=dataset, secret=secret, go_to=None)


def remember_upload() -> None:
    """Renew the upload's lifetime. Its cookie lasts until the browser is closed."""
    if (secret := st.session_state.get("secret")) and uploads.fetch(secret):
        cookies.write(uploads.COOKIE, secret)


def frame() -> Frame:
    """Return a frame round all the data, so that the view stays put whatever is sampled."""
    dataset = current()
    if st.session_state.get("frame", (None,))[0] != dataset.checksum:
        points = [each.positions for each in points_of(dataset) if each is not None]
        st.session_state["frame"] = dataset.checksum, Frame.around(*points)
    return st.session_state["frame"][1]
