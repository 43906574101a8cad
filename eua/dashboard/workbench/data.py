"""Which data a visitor is looking at: what the dashboard was started on, or their own upload."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from eua.dashboard.hosting import cookies, uploads
from eua.dashboard.workbench.settling import moved_to, settled
from eua.errors import InputError
from eua.io.melbourne import melbourne_files
from eua.projects.setup import Setup
from eua.projects.work import Data, Work
from eua.reports.narrative import USUAL_PRICE

_AT_HOME = "home"  # the cookie's newest token, once a visitor has gone back from an upload
_OTHER_DATA = {
    "upload": "This address was made with uploaded data, which does not travel with it. "
    "You are seeing its settings on other data; open its project, or add its files under "
    "Your data.",
    "files": "This address was made on a dashboard that was started on other files.",
    "stand-in": "This address was made on the synthetic stand-in data, so the picture differs.",
    "melbourne": "This address was made on the real Melbourne data, so the picture differs.",
}
_GONE = (
    "The upload that this address was made with is no longer held. You are seeing its settings "
    "on other data; open its project, or add its files again under Your data."
)

_handed_over: list[Work] = []


def hand_over(work: Work | None) -> None:
    """Take the work that the command line has read already. None goes back to Melbourne."""
    _handed_over[:] = [_with_usual_price(work)] if work else []


def home() -> Work:
    """Return the work that the dashboard was started on, which every visitor shares."""
    return _handed_over[0] if _handed_over else _melbourne()


@st.cache_resource(show_spinner="Loading the data")
def _melbourne() -> Work:
    return _with_usual_price(Work(Data.read(melbourne_files())))


def _with_usual_price(work: Work) -> Work:
    """Give plans that state no flat price the usual one. That changes no allocation."""

    def priced(setup: Setup) -> Setup:
        return replace(setup, price=USUAL_PRICE) if setup.price is None else setup

    pins = tuple(replace(each, setup=priced(each.setup)) for each in work.pins)
    answers = {priced(setup): answer for setup, answer in work.answers.items()}
    return replace(work, setup=priced(work.setup), pins=pins, answers=answers)


def as_upload(work: Work) -> Work:
    """Hold the work as this browser's upload, and return it with the upload's id."""
    secret = uploads.new_secret()
    data = replace(work.data, upload=uploads.id_of(secret), settled=())
    work = _with_usual_price(replace(work, data=data))
    uploads.HELD.keep(secret, work)
    _secrets().append(secret)
    return work


def named_in(query: Mapping[str, list[str]]) -> tuple[Work, list[str]]:
    """Return the work on the data that an address names, and a sentence for each fault in that."""
    kind, wanted = query.get("data", [""])[-1], query.get("upload", [""])[-1]
    secret = _secret_meant(kind, wanted)
    work = (uploads.HELD.fetch(secret) if secret else None) or home()
    kind = kind or ("upload" if wanted else "")
    if secret not in ("", _AT_HOME) and kind and not work.data.upload:
        return work, [_GONE]
    if kind in _OTHER_DATA and kind != _kind(work.data):
        return work, [_OTHER_DATA[kind]]
    try:
        choices = [each for each in query.get("settled", []) if each not in work.data.settled]
        data = settled(work.data, choices)
    except InputError as error:
        return work, [f"The choices in this address for reading files are ignored: {error}."]
    return work if data is work.data else moved_to(work, data), []


def _secret_meant(kind: str, wanted: str) -> str:
    """Return the secret of the upload that an address means, if this browser has it, or ""."""
    if wanted:
        return next((each for each in _secrets() if uploads.id_of(each) == wanted), "")
    if kind == "upload":  # it names none, and so means the latest
        return next((each for each in reversed(_secrets()) if each != _AT_HOME), "")
    return "" if kind else next(reversed(_secrets()), "")


def written(data: Data) -> dict[str, list[str]]:
    """Return the parameters by which an address names the data."""
    query = {"data": [_kind(data)], "upload": [data.upload], "settled": list(data.settled)}
    return {name: texts for name, texts in query.items() if any(texts)}


def remember(work: Work) -> None:
    """Renew an upload's lifetime, and hold the answers that are kept on it for a reload.

    Its cookie lasts until the browser is closed.
    """
    data = work.data
    if data.upload and (secret := _secret_meant("upload", data.upload)):
        held = uploads.HELD.fetch(secret) or work  # an open tab or Undo can outlast it
        if held.data.reads_as(data):
            held = replace(held, pins=work.pins, answers=work.answers or held.answers)
        uploads.HELD.keep(secret, held)
        cookies.write(uploads.COOKIE, secret, keep=uploads.MOST_UPLOADS)
    elif _secrets() and not data.upload:
        cookies.write(uploads.COOKIE, _AT_HOME, keep=uploads.MOST_UPLOADS)


def _secrets() -> list[str]:
    """Return the secrets of this browser's uploads, with the latest last."""
    if "upload-secrets" not in st.session_state:
        st.session_state["upload-secrets"] = cookies.read(uploads.COOKIE)
    found: list[str] = st.session_state["upload-secrets"]
    return found


def _kind(data: Data) -> str:
    if data.files.origin == "files" and data.upload:
        return "upload"
    return data.files.origin
