"""Quality levels in the files that are read and written."""

import io
import json

import pandas as pd
import pytest

import eua
from eua.cli import main
from tests.helpers import AWKWARD_TEXT, ROOT, line
from tests.reports.test_export import exported_instance

STORED = ROOT / "tests/stored/v4"  # never write these files again


@pytest.fixture(scope="module")
def result():
    dataset = eua.read_dataset(STORED / "servers.csv", STORED / "users.csv")
    levels = eua.read_levels(STORED / "levels.csv", dataset)
    return eua.solve(eua.build_scenario(dataset), levels=levels, serve="100%")


def test_files_of_format_version_4_still_open(result):
    assert result.levels == eua.read_levels(ROOT / "data/examples/levels.csv")
    stored = eua.score(result.instance, STORED / "allocation.geojson", levels=result.levels)
    assert stored.people_per_level == {"audio": 0, "video": 6, "full": 5}
    assert stored.quality == result.quality == 38


@pytest.mark.parametrize("name", ["plan.csv", "plan.geojson", "plan.gpkg"])
def test_an_allocation_keeps_its_levels(result, tmp_path, name):
    eua.write_result(result, tmp_path / name)
    again = eua.score(result.instance, tmp_path / name, levels=result.levels)
    assert again.people_per_level == result.people_per_level
    assert eua.read_allocation(tmp_path / name) == result.allocation


def test_the_zip_and_the_project_give_the_same_answer(result, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert main([*exported_instance(result, tmp_path), "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["quality"] == result.quality
    assert "format version 4" in (tmp_path / "README.txt").read_text()
    eua.write_result(result, "work.eua")
    assert eua.open_project("work.eua").result.people_per_level == result.people_per_level


def test_a_levels_name_stays_text(tmp_path):
    levels = [eua.Level(name, {"cpu": at}, at) for at, name in enumerate(AWKWARD_TEXT, 1)]
    result = eua.solve(
        line([(at * 99, 9, at) for at in range(1, 11)], [(at * 99, 1) for at in range(1, 11)]),
        levels=levels,
    )
    for name in ("plan.csv", "instance.zip", "report.html"):
        eua.write_result(result, tmp_path / name)
    assert eua.read_levels(tmp_path / "instance.zip") == tuple(levels)
    assert eua.score(result.instance, tmp_path / "plan.csv", levels=levels).quality == 55
    assert not pd.read_csv(tmp_path / "plan.csv")["level"].str.startswith(("=", "@")).any()
    assert "<img src=x" not in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("name,cpu\nlow,1", "quality"),
        ("name,quality\nlow,1", "resource|needs nothing"),
        ("name,cpu,quality\nlow,1,\n", "quality"),
        ("name,cpu,quality\nlow,-1,1", "cpu"),
        ("name,cpu,quality\nlow,1,1\nlow,2,2", "row 3.*repeated"),
        ("name,cpu,quality\n", "no "),
    ],
)
def test_a_bad_file_of_levels_is_refused(content, fault):
    with pytest.raises(eua.InputError, match=fault):
        eua.read_levels(io.BytesIO(content.encode()))


def everyone_to_the_cloud(instance, rng):
    return [-1] * instance.n_users


def test_a_zip_names_ones_own_solver_or_says_that_it_cannot(tmp_path):
    instance = line([(0, 100, 1)], [(0, 1)])
    command = exported_instance(eua.solve(instance, everyone_to_the_cloud), tmp_path)
    assert "test_levels.py:everyone_to_the_cloud" in command
    command = exported_instance(eua.solve(instance, lambda *_: [0]), tmp_path)
    assert "--solver" not in command and "cannot" in (tmp_path / "README.txt").read_text()
