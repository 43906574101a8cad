"""One tiny invented case, saved in the ways that people really save it."""

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import eua
from eua.cli import main

FOLDER = Path(__file__).with_name("awkward")
ROWS = list(csv.DictReader((FOLDER / "expected.csv").read_text("utf-8").splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=[row["case"] for row in ROWS])
def test_each_has_its_right_outcome(row, tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(FOLDER / row["case"])
    files = [
        part
        for flag, name in (("--servers", "sites.*"), ("--users", "users.*"))
        for path in Path().glob(name)
        for part in (flag, path.name)
    ]
    out = tmp_path / "plan.geojson"
    status = main(["solve", *files, *shlex.split(row["options"]), "--out", str(out)])
    said, outcome = "".join(capfd.readouterr()), row["outcome"]
    if outcome == "said" or (status and "refused" in outcome):
        assert row["text"] in said
        return
    assert status == 0 and outcome != "refused", said
    plan = json.loads(out.read_text("utf-8"))
    first = plan["features"][0]
    if outcome == "named":
        assert first["properties"]["name"] == row["text"]
        return
    assert np.allclose(first["geometry"]["coordinates"], [-46.6, -23.5], atol=1e-4, rtol=0)
    assert [first["properties"][key] for key in ("server_id", "radius_m", "price")] == [
        "A",
        1500,
        1,
    ]
    assert plan["eua"]["servers"] == 3
    if "--users" in files:
        assert [plan["eua"][key] for key in ("users", "allocated", "hired")] == [5, 4, 2]


def test_a_currency_is_shown_and_survives_export(tmp_path):
    dataset = eua.read_dataset(FOLDER / "price-eur/sites.csv", FOLDER / "price-eur/users.csv")
    result = eua.solve(eua.build_scenario(dataset))
    assert "Total price: EUR 3 an hour" in result.summary()
    eua.write_result(result, tmp_path / "a.zip")
    assert eua.read_dataset(tmp_path / "a.zip", tmp_path / "a.zip").currency == "EUR"
