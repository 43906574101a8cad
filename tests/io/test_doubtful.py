"""Tiny invented registers, traces, link tables and grids whose meaning is easy to mistake."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest

from eua.cli import main

ROWS = [
    row | {"folder": folder / row["case"]}
    for folder in map(Path(__file__).with_name, ("doubtful", "everyday"))
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines())
]
OPTION = r"(--(?:assume|step|crs|\w+-column)) ('[^']*'|[\w=:#.+-]*[\w=])"
each_row = pytest.mark.parametrize("row", ROWS, ids=[row["case"] for row in ROWS])


def run(words, plan, capfd):
    """The figures, or None if it is refused, and the errors and warnings."""
    status = main([*words, "--json", "--out", str(plan)])
    out, err = capfd.readouterr()
    said = [line for line in err.splitlines() if line.startswith(("Warning:", "eua: error:"))]
    if status:
        return None, said
    figures = json.loads(out)
    assert said == [f"Warning: {each}" for each in figures["warnings"]]
    times = [line.get("time", "") for line in csv.DictReader(plan.read_text().splitlines())]
    return figures | {"first": times[0], "labels": len(set(times))}, said


def gives(figures, expect):
    wanted = [each.split("=", 1) for each in expect.split()]
    return bool(figures and wanted) and all(
        re.search(value, figures[key])
        if key == "first"
        else figures[key] == pytest.approx(float(value))
        for key, value in wanted
    )


@each_row
def test_each_is_read_rightly_or_says_what_is_in_doubt(row, tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(row["folder"])
    figures, said = run(shlex.split(row["command"]), tmp_path / "plan.csv", capfd)
    told = row["or_says"] and any(re.search(row["or_says"], line) for line in said)
    assert gives(figures, row["expect"]) or told, (figures, said)


@each_row
def test_every_remedy_that_is_offered_works(row, tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(row["folder"])
    command, plan = shlex.split(row["command"]), tmp_path / "plan.csv"
    figures, said = run(command, plan, capfd)
    outcomes = [figures]
    for line in said:
        for flag, value in re.findall(OPTION, line):
            if "COLUMN" not in value and "EPSG" not in value:  # which stand for the reader's own
                figures, still = run([*command, flag, *shlex.split(value)], plan, capfd)
                assert figures and line not in still, (flag, value, still)
                outcomes.append(figures)
    if len(outcomes) > 1 and row["expect"]:
        assert any(gives(each, row["expect"]) for each in outcomes)
