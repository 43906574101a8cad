"""Files beside an instance ZIP, and files that replace earlier ones."""

import json

import pytest

import eua
from eua.cli import main
from eua.io.given_files import GivenFiles
from eua.io.tables.source import named_file
from eua.io.tables.table import SITES
from tests.helpers import ROOT

EXAMPLES = ROOT / "data/examples"
ONE_USER = "id,lat,lon,cpu,memory\nu1,-37.8165,144.9590,1,2\n"


def named(name, text):
    return named_file(name, text.encode())


def instance_zip(folder, **more):
    dataset = eua.read_dataset(EXAMPLES / "servers.csv", EXAMPLES / "crowds.csv", **more)
    eua.write_result(eua.solve(eua.build_scenario(dataset), "greedy"), folder / "plan.zip")
    return folder / "plan.zip"


@pytest.fixture
def plain(tmp_path):
    return instance_zip(tmp_path)


@pytest.fixture
def linked(tmp_path):
    return instance_zip(tmp_path, links=EXAMPLES / "links.csv")


@pytest.mark.parametrize("slot", ["servers", "users", "links"])
def test_a_zip_brings_all_its_files_from_any_place(slot, linked):
    dataset = eua.read_dataset(**{slot: linked})
    assert (dataset.name, len(dataset.sites), len(dataset.users)) == ("plan.zip", 3, 3)
    assert dataset.links is not None and "was solved with" in dataset.notes[-1]


def test_a_file_beside_a_zip_is_used_whether_it_comes_with_it_or_later(plain):
    later = GivenFiles().with_keywords(servers=plain).with_keywords(users=named("u.csv", ONE_USER))
    for dataset in later.read(), eua.read_dataset(plain, named("u.csv", ONE_USER)):
        assert (dataset.name, len(dataset.users)) == ("plan.zip + u.csv", 1)
        assert "was solved with" in dataset.notes[-1]
    none_left = later.with_keywords(servers=EXAMPLES / "servers.csv")
    assert (none_left.read().name, none_left.notes, none_left.resources) == (
        "servers.csv + u.csv", (), ()
    )  # fmt: skip


def test_options_beside_a_zip_apply_to_the_other_file(plain):
    users = named("u.csv", "x,y,cpu\n320340,5812570,1\n")
    dataset = eua.read_dataset(plain, users, crs="EPSG:28355", resources=["cpu"])
    assert dataset.resources == ("cpu",)
    assert dataset.users.geometry.y[0] == pytest.approx(dataset.sites.geometry.y[0], abs=0.01)
    with pytest.raises(eua.InputError, match="time"):
        eua.read_dataset(plain, step="5min")


def test_a_zips_links_to_users_who_are_gone_are_refused_or_skipped(linked):
    with pytest.raises(eua.InputError, match=r"plan\.zip/links\.csv.*'u2'.*skip-unknown"):
        eua.read_dataset(linked, named("u.csv", ONE_USER))
    dataset = eua.read_dataset(linked, named("u.csv", ONE_USER), assume=["skip-unknown"])
    assert len(dataset.links.pairs) == 2


def test_the_command_line_uses_a_file_beside_a_zip(plain, tmp_path, capsys):
    (tmp_path / "u.csv").write_text(ONE_USER)
    files = "--servers", str(plain), "--users", str(tmp_path / "u.csv")
    assert main(["solve", *files, "--solver", "greedy", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["users"] == 1


def test_a_project_is_not_taken_for_a_data_file():
    with pytest.raises(eua.InputError, match=r"work\.eua: .*--open"):
        eua.read_dataset(named("work.eua", "PK"))


@pytest.mark.parametrize(
    ("before", "pick", "after", "followed"),
    [
        ("lat,lon,a,b\n1,1,2,3", "#3:km", "b,lat,lon,a\n3,1,1,2", "a:km"),
        ("lat,lon,a,b\n1,1,2,3", "3", "lat,lon,b,A\n1,1,3,2", "A"),
        ("lat,lon,a,a\n1,1,2,3", "#4", "z,lat,lon,a,a\n0,1,1,2,3", "#5"),
        ("lat,lon,a\n1,1,2", "", "lat,lon,b\n1,1,2", ""),
        ("1,1,2", "3:km", "1,1,5", "#3:km"),
        ("lat,lon,a\n1,1,2", "#3", "lat,lon,b\n1,1,2", None),
        ("1,1,2", "3", "radius,lat,lon\n2,1,1", None),
    ],
)
def test_a_pick_follows_its_heading_or_is_dropped_with_a_note(before, pick, after, followed):
    files = GivenFiles().with_keywords(
        servers=named("s.csv", before), server_columns={"radius": pick}
    )
    files = files.with_keywords(servers=named("s.csv", after))
    assert files.by_role[SITES].picks.get("radius") == followed
    if followed is None:
        assert "its pick as radius was dropped" in files.read().notes[-1]
    else:
        assert files.by_role[SITES].notes == ()


def test_picks_outlast_a_file_that_cannot_be_read():
    files = GivenFiles().with_keywords(
        servers=named("s.csv", "lat,lon,a\n1,1,2"), server_columns={"radius": "#3:km"}
    )
    files = files.with_keywords(servers=named("s.xlsx", "damaged"))
    dataset = files.with_keywords(servers=named("s.csv", "a,lat,lon\n3,1,1")).read()
    assert list(dataset.sites["radius_m"]) == [3000]
