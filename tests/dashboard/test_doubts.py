"""A doubt stands by the headline, with buttons that settle it."""

import json
import re
import shlex

import pytest

import eua
from eua.dashboard import given_files
from eua.dashboard.page_words import as_html
from eua.environment import DASHBOARD_FILES
from eua.errors import message_of
from tests.dashboard.apps import labelled, opened, settled, words
from tests.io.test_doubtful import FOLDER, each_row


def files_of(row):
    command = shlex.split(row["command"])
    given = dict(zip(command[1::2], command[2::2], strict=False))
    keywords = {
        name: str(FOLDER / row["case"] / given[f"--{name}"])
        for name in ("servers", "users", "links")
        if f"--{name}" in given
    }
    return keywords | {"step": given.get("--step")}


@each_row
def test_every_button_settles_its_doubt_and_no_error_quotes_a_flag(row):
    files = given_files.of_keywords(files_of(row))
    try:
        dataset = files.read()
    except eua.InputError as error:
        assert not re.search(r"--[a-z]", as_html(message_of(error)))
        return
    assert dataset.checksum == eua.read_dataset(**files_of(row)).checksum
    for doubt in dataset.doubts:
        for remedy in doubt.remedies:
            assert doubt not in files.following(remedy).read().doubts


@pytest.mark.parametrize(("button", "servers"), [("Have one", 4), ("Keep them apart", 12)])
def test_a_doubt_is_settled_beside_the_headline(button, servers, tmp_path, monkeypatch):
    rows = [f"1,{1 + mast / 1000},500,9" for mast in range(4) for _ in range(3)]
    (tmp_path / "sites.csv").write_text("\n".join(["lat,lon,radius,capacity", *rows]))
    monkeypatch.setenv(DASHBOARD_FILES, json.dumps({"servers": str(tmp_path / "sites.csv")}))
    app = settled(opened())
    assert "transmitters on the same mast" in words(app)
    label = next(each.label for each in app.button if each.label.startswith(button))
    app = settled(labelled(app.button, label).click().run())
    assert "transmitters on the same mast" not in words(app)
    assert len(app.session_state["uploaded"].sites) == servers
