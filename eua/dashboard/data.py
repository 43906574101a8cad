"""Which data a visitor is looking at: what the dashboard was started on, or their own upload."""

import json
import os

import streamlit as st

from eua.dashboard import uploads
from eua.environment import DASHBOARD_FILES
from eua.io.melbourne import load_melbourne
from eua.io.read import read_dataset
from eua.reports.maps.frame import Frame
from eua.scenarios.dataset import Dataset, points_of


@st.cache_resource(show_spinner="Loading the data")
def _load(files: str) -> Dataset:
    return read_dataset(**json.loads(files)) if files else load_melbourne()


def home() -> Dataset:
    """The same for every visitor."""
    return _load(os.environ.get(DASHBOARD_FILES, ""))


def uploaded() -> Dataset | None:
    session = st.session_state
    if "uploaded" not in session:  # a new tab, or a reload
        secret = st.context.cookies.get(uploads.COOKIE)
        wanted = isinstance(secret, str) and st.query_params.get("data", "upload") == "upload"
        session["uploaded"] = uploads.fetch(str(secret)) if wanted else None
        session["secret"] = secret if session["uploaded"] else ""
    return session["uploaded"]


def current() -> Dataset:
    return uploaded() or home()


def switch_to(dataset: Dataset | None) -> None:
    session = st.session_state
    uploads.drop(session.get("secret", ""))
    session.update(uploaded=dataset, secret=uploads.keep(dataset) if dataset else "", go_to=None)


def remember_upload() -> None:
    """Each run renews the upload's lifetime. The cookie lasts until the browser is closed."""
    if (secret := st.session_state.get("secret")) and uploads.fetch(secret):
        cookie = f"{uploads.COOKIE}={secret}; Path=/; SameSite=Strict"
        secure = "(location.protocol == 'https:' ? '; Secure' : '')"
        script = f"<script>document.cookie = '{cookie}' + {secure}</script>"
        st.html(script, unsafe_allow_javascript=True)


def frame() -> Frame:
    """Around all the data, so that the view stays put whatever is sampled from it."""
    dataset = current()
    if st.session_state.get("frame", (None,))[0] != dataset.checksum:
        points = [each.positions for each in points_of(dataset) if each is not None]
        st.session_state["frame"] = dataset.checksum, Frame.around(*points)
    return st.session_state["frame"][1]
