"""A project that cannot be opened gives one line, with a cause and a remedy."""

import json
import struct
import sys
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

import eua
from eua import limits
from eua.io.instance_zip import zipped
from eua.model.instance.places import Crowd
from eua.model.request.changes import Changes
from eua.projects import manifest
from eua.projects.goal import StatedGoal
from eua.projects.saving import project_file
from eua.projects.setup import Setup
from eua.projects.work import Pin, Work
from tests.projects.files import as_file, edited, example, members, saved

MANIFEST, ANSWER = "manifest.json", "answers/plan.json"
CROWD = {"latitude": 0, "longitude": 0, "people": 1}


@pytest.fixture(scope="module")
def project():
    safe = Setup(goal=StatedGoal(survive_failure=True))
    return saved(example(), Setup(), [Pin("A", safe), Pin("B", Setup(solver="mcf"))])


def refusal(content):
    with pytest.raises(eua.InputError) as caught:
        eua.open_project(as_file(content))
    message = str(caught.value)
    assert message.startswith("work.eua: ") and "; " in message
    assert "\n" not in message and len(message) < 400
    return message


@pytest.mark.parametrize(
    ("member", "path", "value", "cause"),
    [
        (MANIFEST, "format_version", 2, "a newer release"),
        (MANIFEST, "format", "other", "cannot be read"),
        (MANIFEST, "plan.setup.goal.one_of", ["s1"], "the setting 'one_of'"),
        (MANIFEST, "pins.1.setup.goal.max_server", 0, "the setting 'max_server'"),
        (MANIFEST, "plan.setup.solver", "os:system", "there is no solver"),
        (MANIFEST, "plan.setup.price", -1, "price is negative"),
        (MANIFEST, "plan.setup.settings.seed", -1, "seed is -1"),
        (MANIFEST, "plan.setup.goal.max_servers", 0, "over the 0 allowed"),
        (MANIFEST, "plan.setup.goal.serve", "9" * 5000, "its plan fails"),
        (MANIFEST, "plan.setup.goal.objective", "x\n" * 5000, "no objective"),
        (MANIFEST, "plan.setup.goal.previous", {"u1": {"s1": 10**30}}, "out of range"),
        (MANIFEST, "plan.setup.goal.failed", ["s1"], "has failed but is on"),
        (MANIFEST, "plan.setup.changes.scale", 1, "but has only"),
        (MANIFEST, "plan.setup.changes.growth", 1e15, "over the limit"),
        (MANIFEST, "plan.setup.changes.crowds", [CROWD | {"people": 2 * 10**9}], "its plan fails"),
        (MANIFEST, "plan.setup.changes.crowds", [CROWD | {"people": 10**400}], "cannot be read"),
        (MANIFEST, "plan.setup.changes.crowds", [CROWD] * 2001, "over 2,000 crowds"),
        (MANIFEST, "pins.1.name", "A", "two pins have one name"),
        (MANIFEST, "data.files", {}, "no sites and no users"),
        (MANIFEST, "data.files.sites.name", "../servers.csv", "cannot be read"),
        (MANIFEST, "data.files.sites.name", "..", "cannot be read"),
        (MANIFEST, "data.files.sites.name", "other.csv", "is missing"),
        (MANIFEST, "data.files.sites.sha256", "0", "not as it was saved"),
        (MANIFEST, "data.files.sites.encoding", "a\0b", "its data fails"),
        (MANIFEST, "data.files.sites.crs", "+init=grid.txt:1", "is unknown"),
        (ANSWER, "allocation.servers.0", "s9", "there is no server 's9'"),
        (ANSWER, "allocation.users.0", "u2", "served twice"),
        (ANSWER, "allocation.people.0", 0, "no people"),
        (ANSWER, "allocation.people", [], "differ in length"),
        (ANSWER, "bounds.hired_bound", 99, "better than its own bound"),
        (ANSWER, "bounds.allocated_bound", 1, "better than its own bound"),
        ("answers/pin-1.json", "failures.usual.people.0", 9, "its pin 'A' fails"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_an_edit_that_does_not_hold_is_refused(project, member, path, value, cause):
    assert cause in refusal(edited(project, member, {path: value}))


def test_other_files_are_not_projects(project):
    for content in (b"", b"id,lat,lon\n", project[:-30], zipped({"README.txt": b"x"})):
        assert "not a project" in refusal(content)
    for name in members(project).keys() - {MANIFEST}:
        rest = {key: each for key, each in members(project).items() if key != name}
        assert f"{name} is missing" in refusal(zipped(rest))
    for text in (b"", b"\xff", b"[" * 100_000, b'{"a":' * 100_000):
        assert "cannot be read" in refusal(zipped(members(project) | {MANIFEST: text}))


def test_a_flipped_byte_is_refused_or_changes_nothing(project):
    expected, rng = eua.open_project(as_file(project)).result.allocation, np.random.default_rng(0)
    for at in rng.integers(len(project), size=60).tolist():
        flipped = project[:at] + bytes([project[at] ^ 0xFF]) + project[at + 1 :]
        with suppress(eua.InputError):
            assert eua.open_project(as_file(flipped)).result.allocation == expected


def test_harmless_edits_open(project):
    files = members(edited(project, MANIFEST, {"plan.setup.goal.one_of": [], "pins.0.name": "C"}))
    files |= {MANIFEST: b"\xef\xbb\xbf" + files[MANIFEST], "__MACOSX/._manifest.json": b"x"}
    assert list(eua.open_project(as_file(zipped(files))).pins) == ["C", "B"]


def test_data_that_reads_differently_loses_its_bounds_and_the_plans_that_do_not_fit(project):
    values = {"data.checksum": "0", "pins.1.setup.changes.scale": 1}
    opened = eua.open_project(as_file(edited(project, MANIFEST, values)))
    assert "read differently" in opened.notes[0] and opened.pins["B"] is None
    assert opened.result.allocated and opened.result.allocated_bound is None


@pytest.mark.parametrize(
    ("owner", "limit", "most"),
    [(limits, "MAX_BYTES", 3000), (limits, "MAX_PROJECT", 3000), (manifest, "MOST_VALUES", 50)],
)
def test_what_is_too_large_is_neither_opened_nor_saved(project, owner, limit, most, monkeypatch):
    work = Work(example(), pins=(Pin("A", Setup()), Pin("B", Setup())))
    monkeypatch.setattr(owner, limit, most)
    assert "over" in refusal(project)
    with pytest.raises(eua.InputError, match="too large to open"):
        project_file(work)


def test_too_many_changes_are_not_saved():
    crowded = Setup(changes=Changes(crowds=(Crowd(**CROWD),) * 2001))
    with pytest.raises(eua.InputError, match="at most 2,000 crowds"):
        project_file(Work(example(), crowded))


def test_a_member_is_not_unpacked_past_the_size_that_it_declares():
    content = bytearray(zipped({MANIFEST: b" " * 20_000_000}))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 100)
    tracemalloc.start()
    try:
        assert "cannot be unpacked" in refusal(bytes(content))
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


def test_no_name_in_a_project_is_opened_or_imported(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "planted.py").write_text("raise SystemExit")
    (tmp_path / "servers.csv").write_text("not a table")
    named = edited(project, ANSWER, {"solver": "planted.py:solve"})
    named = edited(named, MANIFEST, {"data.name": "planted.py", "written_by": "planted"})
    assert eua.open_project(as_file(named)).result.solver == "planted.py:solve"
    for path in ("plan.setup.solver", "data.files.sites.encoding"):
        assert "planted" in refusal(edited(project, MANIFEST, {path: "planted"}))
    assert not any("planted" in name for name in sys.modules)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["planted.py", "servers.csv"]


def test_a_newer_project_is_called_so_whatever_else_it_holds():
    heading = json.dumps({"format": "eua project", "format_version": 7, "plan": 3}).encode()
    assert "format version 7; upgrade" in refusal(zipped({MANIFEST: heading}))
