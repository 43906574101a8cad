"""How long uploads are held, and which one an address means."""

import pytest

from eua.dashboard.hosting import cookies, uploads
from eua.dashboard.hosting.uploads import LIFETIME_SECONDS, MOST_UPLOADS, Uploads
from eua.io.given_files import GivenFiles
from eua.projects.work import Data, Work
from tests.dashboard.apps import opened, page, words
from tests.helpers import ROOT


class Clock:
    seconds = 0

    def __call__(self):
        return self.seconds


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def held(clock, monkeypatch):
    monkeypatch.setattr(uploads, "HELD", Uploads(clock))
    return uploads.HELD


def work_of(secret):
    files = GivenFiles().with_keywords(servers=ROOT / "data/examples/servers.csv")
    return Work(Data(files, files.read(), uploads.id_of(secret)))


def test_an_upload_goes_an_hour_after_its_last_use(held, clock):
    work = work_of("used")
    held.keep("used", work)
    held.keep("unused", work)
    clock.seconds = LIFETIME_SECONDS
    assert held.fetch("used") is work and held.fetch("a guess") is None
    clock.seconds += 1
    assert held.fetch("unused") is None and held.fetch("used") is work
    clock.seconds += LIFETIME_SECONDS + 1
    assert held.fetch("used") is None


def test_the_upload_that_is_longest_unused_makes_room(held):
    work = work_of("any")
    for number in range(MOST_UPLOADS):
        held.keep(str(number), work)
    held.fetch("0")
    held.keep("one more", work)
    assert [held.fetch(each) for each in ("0", "1", "2", "one more")] == [work, None, work, work]


def test_large_uploads_make_room_but_the_latest_stays(held, monkeypatch):
    monkeypatch.setattr(uploads, "_MOST_ROWS", 2)
    work = work_of("any")
    held.keep("first", work)
    held.keep("second", work)
    assert (held.fetch("first"), held.fetch("second")) == (None, work)


@pytest.fixture
def browser_with_two(held, monkeypatch):
    """A browser that made two uploads, and then looked at Melbourne."""
    monkeypatch.setattr(cookies, "read", lambda name: ["first", "second", "home"])
    for secret in "first", "second":
        held.keep(secret, work_of(secret))


@pytest.mark.usefixtures("browser_with_two")
@pytest.mark.parametrize(
    ("query", "meant"),
    [
        ({"data": "upload", "upload": uploads.id_of("first")}, "first"),
        ({"data": "upload"}, "second"),
        ({}, None),
        ({"upload": "12345678"}, None),
    ],
)
def test_an_address_means_the_upload_that_it_names_or_else_the_latest(query, meant):
    app = page("upload", **query)
    assert app.session_state["work"].data.upload == (uploads.id_of(meant) if meant else "")
    assert ("does not travel with it" in words(app)) == (query == {"upload": "12345678"})


@pytest.mark.usefixtures("browser_with_two")
def test_an_upload_that_has_gone_is_said_to_have(clock):
    clock.seconds += LIFETIME_SECONDS + 1
    assert "no longer held" in words(page("upload", data="upload", upload=uploads.id_of("first")))


@pytest.mark.usefixtures("browser_with_two")
def test_an_open_tab_that_outlasts_its_upload_can_still_be_reloaded(clock):
    query = {"data": "upload", "upload": uploads.id_of("first")}
    tab = opened(**query, solver="greedy")
    clock.seconds += LIFETIME_SECONDS + 1
    tab.run()
    assert page("upload", **query).session_state["work"].data.upload == query["upload"]
