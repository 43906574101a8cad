"""A doubt stands by the headline, with buttons that settle it."""

import re
import shlex

import pytest

import eua
from eua.dashboard.page_words import as_html
from eua.dashboard.workbench import settling
from eua.errors import message_of
from eua.io.given_files import GivenFiles
from eua.projects.work import Data, Work
from tests.dashboard.apps import chips, page, press, words
from tests.io.test_doubtful import each_row


def files_of(row):
    command = shlex.split(row["command"])
    given = dict(zip(command[1::2], command[2::2], strict=False))
    keywords = {
        name: str(row["folder"] / given[f"--{name}"])
        for name in ("servers", "users", "links")
        if f"--{name}" in given
    }
    return keywords | {"step": given.get("--step")}


@each_row
def test_every_button_settles_its_doubt_and_no_error_quotes_a_flag(row):
    files = GivenFiles().with_keywords(**files_of(row))
    try:
        dataset = files.read()
    except eua.InputError as error:
        assert not re.search(r"--[a-z]", as_html(message_of(error)))
        return
    assert dataset.checksum == eua.read_dataset(**files_of(row)).checksum
    for doubt in dataset.doubts:
        for remedy in doubt.remedies:
            assert (
                doubt
                not in settling.settled(
                    Data(files, dataset, "own"), [settling.spelling(remedy)]
                ).dataset.doubts
            )


@pytest.mark.parametrize(("button", "servers"), [("Have one", 4), ("Keep them apart", 12)])
def test_settling_keeps_the_work_and_travels_in_the_address(button, servers, tmp_path):
    rows = [f"1,{1 + mast / 1000},500,9" for mast in range(4) for _ in range(3)]
    (tmp_path / "sites.csv").write_text("\n".join(["lat,lon,radius,capacity", *rows]))
    work = Work(Data.read(GivenFiles().with_keywords(servers=tmp_path / "sites.csv")))
    app = page("explore", work, users="20", growth="10", serve="90%", pin="name=Mine&users=9")
    assert "transmitters on the same mast" in words(app)
    press(app, next(each.label for each in app.button if each.label.startswith(button)))
    for each in (app, page("explore", **app.query_params)):
        now = each.session_state["work"]
        assert "transmitters on the same mast" not in words(each) and "eua-notice" not in words(
            each
        )
        assert len(now.data.dataset.sites) == servers and not now.data.upload
        assert chips(each) == ["10% more users", "Serve 90%"] and now.pins[0].name == "Mine"
    assert "transmitters on the same mast" in words(press(app, "Undo"))


@pytest.mark.parametrize("choice", ["nonsense", "assume:nothing", "sites:radius=absent"])
def test_an_address_that_reads_the_files_wrongly_is_explained(choice):
    shown = words(page("explore", users="8", settled=choice))
    assert "for reading files are ignored" in shown and "All 8 users" in shown
