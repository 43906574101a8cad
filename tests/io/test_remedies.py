"""A remedy is data, which the command line words as flags and the dashboard as its controls."""

import copy
import html
import json
import pickle
import re
import zipfile
from typing import get_args

import pytest

import eua
from eua.dashboard.page_words import as_control, as_html
from eua.errors import message_of
from eua.io.tables.source import named_file
from eua.remedies import Message, Option, Remedy, as_flags
from tests.io import test_awkward, test_doubtful

SITES = "id,lat,lon,radius\nA,1,1,500\n"
USERS = "id,lat,lon\nu,1,1\n"
PICK_SITES, PICK_USERS = "Pick the columns of the sites › ", "Pick the columns of the users › "


def on_a_page(words):
    return html.unescape(re.sub("</?b>", "", as_html(words)))


def named(name, text):
    return named_file(name, text if isinstance(text, bytes) else text.encode())


def all_said(**keywords):
    """The error, or else the notes and warnings, of reading these texts or paths."""
    for key in {"servers", "users", "links"} & keywords.keys():
        if isinstance(keywords[key], str | bytes):
            keywords[key] = named(f"{key}.csv", keywords[key])
    try:
        dataset = eua.read_dataset(**keywords)
    except eua.InputError as error:
        return [message_of(error)]
    return [*dataset.notes, *dataset.warnings]


@pytest.mark.parametrize(
    ("files", "flags", "control"),
    [
        ({"users": "up,lon\n1,1\n"}, "(--user-column latitude=COLUMN)", f"({PICK_USERS}latitude)"),
        ({"users": "1,1\n2,2\n"}, "--user-column latitude=2", f"{PICK_USERS}latitude › column 2"),
        (
            {"servers": "lat,lon,cpu,Bob's span\n1,1,4,500\n"},
            """--server-column 'radius=Bob'"'"'s span'.""",
            f"""{PICK_SITES}radius › "Bob's span".""",
        ),
        (
            {"servers": "lat,lon,radius\n1,1,far\n2,2,5\n"},
            "(--server-column radius=)",
            f"({PICK_SITES}radius › None)",
        ),
        (
            {"servers": "lat,lon,memory (GB)\n1,1,8\n", "users": "lat,lon,memory\n1,1,1\n"},
            "--user-column memory=COLUMN:UNIT.",
            f"{PICK_USERS}memory › its column and unit.",
        ),
        (
            {"users": "id,time,lat,lon\nu,01/02/2026,1,1\nu,02/02/2026,1,1\n"},
            "(--user-column time=2:dmy or :mdy)",
            f"({PICK_USERS}time › column 2, with the unit dmy or mdy)",
        ),
        (
            {"users": "start,duration,lat,lon\n08:00,5,1,1\n", "over_time": True},
            "(--user-column duration=2:s, :min or :h)",
            "duration › column 2, with the unit s, min or h)",
        ),
        (
            {"servers": SITES, "users": USERS, "links": "user_id,server_id,distance\nu,A,5\n"},
            "say so: --link-column unit=UNIT.",
            "say so: Pick the columns of the links › Unit of the values.",
        ),
        (
            {"servers": "x,y\n320000,5812000\n"},
            "(--crs EPSG:CODE)",
            "(Reading options › Coordinate system › EPSG:CODE)",
        ),
        (
            {"servers": "name,lat,lon\nCafé,1,1\n".encode("cp1252")},
            "(--encoding)",
            "(Reading options › Text encoding)",
        ),
        (
            {"users": "lat,lon\n1,1\nna,na\n"},
            "--assume skip-unplaced",
            "Reading options › Assume › skip-unplaced",
        ),
        (
            {"users": "id,time,lat,lon\nu,1,1,1\nu,1,2,2\n"},
            "last with --step",
            "last with Reading options › Time step",
        ),
        (
            {"users": "id,time,lat,lon\nu,1,1,1\nv,2,2,2\n"},
            "use `eua timeline`.",
            "use Reading options › Time step.",
        ),
    ],
)
def test_each_surface_words_a_remedy_as_its_own(files, flags, control):
    (said,) = [each for each in all_said(**files) if flags in each]
    assert control in on_a_page(said) and "--" not in on_a_page(said)


@pytest.mark.parametrize("option", get_args(Option))
def test_every_option_has_both_wordings(option):
    remedy = Remedy(option, file="sites", field="radius")
    assert re.match(r"--|`eua ", as_flags(remedy)) and as_control(remedy)[0].isupper()


@pytest.mark.parametrize(
    "heading",
    [
        "--crs",
        "(--crs)",
        "--crs metres",
        "--encoding",
        "with --step",
        "--user-column a=b",
        "{0} {x}",
    ],
)
def test_a_persons_own_text_is_never_reworded(heading):
    (error,) = all_said(servers=f"{heading},<b>across</b>\n1,1\n")
    assert f"among {heading!r}, '<b>across</b>';" in on_a_page(error)
    account = all_said(servers=f"lat,lon,{heading}\n1,1,text\n")[0]
    assert on_a_page(account) == account and repr(heading) in account


@pytest.mark.parametrize("heading", ["--crs", "COLUMN 2", "reach:UNIT", "{field}"])
def test_a_persons_own_heading_stays_whole_inside_a_remedy(heading):
    remedy = Remedy("column", file="sites", field="radius", column=heading)
    assert as_control(remedy) == f"{PICK_SITES}radius › {heading!r}"


def test_no_message_about_the_sample_files_gives_a_flag_on_a_page():
    said = []
    for folder in (*test_awkward.FOLDER.glob("*/"), *(row["folder"] for row in test_doubtful.ROWS)):
        stems = {"servers": "sites.*", "users": "users.*", "links": "links.*"}
        said += all_said(**{key: next(folder.glob(stem), None) for key, stem in stems.items()})
    assert sum("--" in each for each in said) > 30
    assert [each for each in map(on_a_page, said) if re.search(r"--[a-z]|`eua", each)] == []


def test_a_note_keeps_its_remedy_in_the_instance_and_is_still_a_string():
    dataset = eua.read_dataset(named("folder/sites.csv", "lat,lon,cpu,span\n1,1,4,500\n"))
    notes = eua.build_scenario(dataset, eua.Settings(user_count=1, draw_prices=True)).notes
    assert notes[0] == (
        "sites.csv gives no radius. If 'span' holds it, pick it: --server-column radius=span."
    )
    assert json.loads(json.dumps(notes)) == list(notes)
    assert not any("--" in on_a_page(note) for note in notes)


def test_a_file_that_is_named_like_a_flag_keeps_its_name():
    (error,) = all_said(servers=named("--crs {0}.csv", "x,y\n320000,5812000\n"))
    assert on_a_page(error).startswith("--crs {0}.csv, row 2") and on_a_page(error).count("--") == 1


def test_a_note_with_a_remedy_is_stored_as_text_and_survives_pickling(tmp_path):
    dataset = eua.read_dataset(named("sites.csv", "lat,lon,span\n1,1,500\n"))
    instance = eua.build_scenario(dataset, eua.Settings(user_count=1))
    assert pickle.loads(pickle.dumps(instance)).notes[0].parts == instance.notes[0].parts
    eua.write_result(eua.solve(instance, "greedy"), tmp_path / "plan.zip")
    with zipfile.ZipFile(tmp_path / "plan.zip") as stored:
        assert "--server-column radius=span" in stored.read("README.txt").decode()
    assert eua.read_dataset(tmp_path / "plan.zip").warnings == ()


@pytest.mark.parametrize("clone", [lambda error: pickle.loads(pickle.dumps(error)), copy.deepcopy])
def test_an_error_keeps_its_remedy_on_the_way_back_from_a_worker(clone):
    parts = ("no good; give ", Remedy("crs", "metres"), ".")
    error = clone(eua.InputError(Message(*parts)))
    assert type(error) is eua.InputError and message_of(error).parts == parts
    assert type(str(error)) is str and str(error) == "no good; give --crs metres."


def test_a_refusal_that_is_made_a_sentence_keeps_its_remedy():
    dataset = eua.read_dataset(users=named("day.csv", "id,time,lat,lon\nu,1,1,1\nu,2,2,2\n"))
    with pytest.raises(eua.InputError) as refusal:
        eua.build_scenario(dataset)
    said = on_a_page(message_of(refusal.value).as_sentence())
    assert said.startswith("Day.csv: ") and said.endswith(
        "Time step, or keep the rows of one time."
    )
