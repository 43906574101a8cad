"""Which data a visitor is looking at: what the dashboard was started on, or their own upload."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import streamlit as st

from eua.dashboard.hosting import cookies, shared, uploads
from eua.errors import InputError
from eua.io.given_files import GivenFiles
from eua.io.melbourne import melbourne_files
from eua.projects.instances import original_instance
from eua.projects.setup import Setup
from eua.projects.work import Data, Work
from eua.remedies import Remedy
from eua.reports.narrative import USUAL_PRICE
from eua.scenarios.dataset import people_in

_AT_HOME = "home"  # the cookie's newest token, once a visitor has gone back from an upload
_OTHER_DATA = {
    "upload": "This address was made with uploaded data, which does not travel with it. "
    "You are seeing its settings on other data; open its project, or add its files under "
    "Your data.",
    "files": "This address was made on a dashboard that was started on other files.",
    "stand-in": "This address was made on the synthetic stand-in data, so the picture differs.",
    "melbourne": "This address was made on the real Melbourne data, so the picture differs.",
}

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
    kind, wanted = query.get("data", ["upload"])[-1], query.get("upload", [""])[-1]
    secrets = [each for each in _secrets() if uploads.id_of(each) == wanted]
    if not wanted and kind == "upload":  # it names none, and so means the latest
        secrets = _secrets()[-1:]
    work = (uploads.HELD.fetch(secrets[0]) if secrets else None) or home()
    if "data" in query and kind in _OTHER_DATA and kind != _kind(work.data):
        return work, [_OTHER_DATA[kind]]
    try:
        data = settled(work.data, query.get("settled", []))
    except InputError as error:
        return work, [f"This address reads the files in a way that fails, so it is not: {error}."]
    return work if data is work.data else moved_to(work, data), []


def written(data: Data) -> dict[str, list[str]]:
    """Return the parameters by which an address names the data."""
    query = {"data": [_kind(data)], "upload": [data.upload], "settled": list(data.settled)}
    return {name: texts for name, texts in query.items() if any(texts)}


def settled(data: Data, choices: Sequence[str]) -> Data:
    """Return the data as it is read after these further choices, each from `spelling`."""
    if not choices:
        return data

    def read() -> Data:
        files = reduce(GivenFiles.following, map(_remedy_in, choices), data.files)
        other = Data(files, files.read(), data.upload, (*data.settled, *choices))
        original_instance(other.dataset, Setup())  # raises if no scenario can be built from it
        return other

    if data.upload:
        return read()
    return shared.once(("settled", data.key, *choices), read, lambda each: each.files.size)


def spelling(remedy: Remedy) -> str:
    """Return a remedy as text, such as "assume:one-mast" or "sites:radius=reach:km"."""
    if remedy.option == "column":
        return f"{remedy.file}:{remedy.field}={remedy.pick}"
    return f"{remedy.option}:{remedy.value}"


def _remedy_in(text: str) -> Remedy:
    what, _, value = text.partition(":")
    match what:
        case "assume" | "crs" | "step" | "link_unit":
            return Remedy(what, value)
        case "sites" | "users" | "links":
            field, _, pick = value.partition("=")
            return Remedy("column", file=what, field=field, column=pick)
    raise InputError(f"{text[:40]!r} is not a way to read files")


def moved_to(work: Work, data: Data) -> Work:
    """Return the same plan and pins on other data. None then asks for more users than it has."""
    people = people_in(data.dataset)

    def fitted(setup: Setup) -> Setup:
        if people is None or (setup.settings.user_count or 0) <= people:
            return setup
        return replace(setup, settings=replace(setup.settings, user_count=None))

    pins = tuple(replace(each, setup=fitted(each.setup)) for each in work.pins)
    return replace(work, setup=fitted(work.setup), pins=pins).on(data)


def remember(data: Data) -> None:
    """Renew an upload's lifetime. Its cookie lasts until the browser is closed."""
    own = [each for each in _secrets() if uploads.id_of(each) == data.upload]
    if own and uploads.HELD.fetch(own[0]):
        cookies.write(uploads.COOKIE, own[0], keep=uploads.MOST_UPLOADS)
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
