import csv
import json
import shlex
import zipfile

import numpy as np
import pytest

import eua
from eua.cli import main
from tests.helpers import AWKWARD_TEXT, ROOT, awkward_instance, line


def exported_instance(result, folder, **options):
    eua.write_result(result, folder / "instance.zip", **options)
    zipfile.ZipFile(folder / "instance.zip").extractall(folder)
    return shlex.split((folder / "README.txt").read_text().splitlines()[-1])[1:]


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({}, {}),
        ({"mixed": True, "user_count": 30, "server_percent": 20}, {}),
        (
            {"workload": (0.1, 1, 1, 1, 1, 1 / 3), "draw_prices": True},
            {"objective": "cost", "max_servers": 40},
        ),
        ({"user_count": 40, "recipe": "sample"}, {"extra_servers": 1}),
        ({}, {"solver": "random", "seed": 4}),
        ({}, {"previous": {"u1": "s1", "u2": "s2", "u3": "s3"}}),
    ],
)
def test_an_exported_instance_solves_to_the_same_answer(
    stand_in, tmp_path, monkeypatch, settings, options
):
    result = eua.solve(eua.build_scenario(stand_in, eua.Settings(**settings)), **options)
    monkeypatch.chdir(tmp_path)
    command = exported_instance(result, tmp_path, settings={"seed": options.get("seed", 0)})
    assert main([*command, "--out", "again.csv"]) == 0
    assert eua.read_allocation("again.csv") == result.allocation
    opened = eua.build_scenario(eua.read_dataset("instance.zip"))
    assert eua.solve(opened, **options).allocation == result.allocation


def test_text_survives_export_and_never_becomes_a_formula(tmp_path):
    result = eua.solve(awkward_instance())
    exported_instance(result, tmp_path)
    again = eua.build_scenario(eua.read_dataset(tmp_path / "servers.csv", tmp_path / "users.csv"))
    assert list(again.server_ids) == list(again.user_names) == AWKWARD_TEXT
    for name in ("allocation.csv", "allocation.geojson"):
        eua.write_result(result, tmp_path / name)
        assert eua.read_allocation(tmp_path / name) == {text: text for text in AWKWARD_TEXT}
    for path in tmp_path.glob("*.csv"):
        cells = [
            cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]


def test_the_allocation_formats(tmp_path):
    result = eua.solve(line([(0, 100, 1)], [(30, 1), (900, 1)]))
    eua.write_result(result, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == (
        "user_id,server_id,distance_m,reason\nu1,s1,30.0,\nu2,,,out of range\n"
    )
    eua.write_result(result, tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert [each["properties"]["kind"] for each in features] == ["server", "user", "user"]
    assert features[2]["properties"]["distance_m"] is None


@pytest.mark.parametrize("ending", ["csv", "geojson", "html", "zip"])
def test_an_empty_result_can_be_written(tmp_path, ending):
    eua.write_result(eua.solve(line([], [])), tmp_path / f"a.{ending}")
    assert (tmp_path / f"a.{ending}").stat().st_size > 0


def test_a_failed_write_leaves_the_old_file(default, tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(eua.InputError, match="No space left"):
        eua.write_result(default, tmp_path / "a.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_files_of_format_version_1_still_open():
    folder = ROOT / "tests/stored/v1"
    instance = eua.build_scenario(eua.read_dataset(folder / "servers.csv", folder / "users.csv"))
    assert np.array_equal(instance.price, [0.4, 1.2, 0.35])
    for name in ("allocation.csv", "allocation.geojson"):
        result = eua.solve(instance, previous=eua.read_allocation(folder / name))
        assert (result.allocated, result.hired, result.moved) == (6, 1, 0)
