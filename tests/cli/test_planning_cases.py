"""The reference commands, and the figures that they must print."""

import csv
import json
import operator
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from eua.cli import main

pytestmark = pytest.mark.slow

TOPICS = ("edges", "links-short", "tables", "counts", "city", "packing", "failure", "time")
TOPICS += ("terms", "new-sites", "search")
COMPARISONS = {"=": operator.eq, "<=": operator.le, ">=": operator.ge}
TABLE = Path(os.environ.get("EUA_CASES_DIR", ""), "../planning-cases/expected.csv")
SLOW_MACHINE = 4  # no test measures time, so each limit is given several times over


def rows():
    if not TABLE.exists():
        return [None]
    found = [
        row for row in csv.DictReader(TABLE.read_text().splitlines()) if row["topic"] in TOPICS
    ]
    return [pytest.param(row, id=f"{Path(row['case']).name} {row['command']}") for row in found]


@pytest.mark.parametrize("row", rows())
def test_the_expected_figures_are_printed(row, cases, tmp_path, monkeypatch, capfd):
    folder, plan = cases.parent / row["case"], tmp_path / "plan.csv"
    monkeypatch.chdir(folder)
    command = re.sub(
        r"(?<=--time-limit )\d+", lambda limit: str(SLOW_MACHINE * int(limit[0])), row["command"]
    )
    files = ["--servers", "servers.csv", "--users", "users.csv", "--out", str(plan)]
    if row["topic"] == "new-sites":  # its plan is for the enlarged instance
        files += ["--out", str(tmp_path / "instance.zip")]
    assert main([*shlex.split(command), *files, "--json"]) == 0
    figures = json.loads(capfd.readouterr().out)
    for key, sign, value in re.findall(r"(\w+)([<>]?=)(\S+)", row["expect"]):
        assert COMPARISONS[sign](figures[key], float(value)), (key, figures)
    if row["topic"] == "new-sites":
        shutil.unpack_archive(tmp_path / "instance.zip", folder := tmp_path / "enlarged")
    if ",radius," in (sites := (folder / "servers.csv").read_text()):  # the checker wants its unit
        folder = shutil.copytree(folder, tmp_path / "renamed", copy_function=shutil.copyfile)
        folder.chmod(0o700)
        (folder / "servers.csv").write_text(sites.replace(",radius,", ",radius_m,", 1))
    longest = re.findall(r"--max-link (\d+)", command)
    check = [sys.executable, "-B", cases.parent / "check_plan.py", folder, plan, *longest]
    checked = json.loads(subprocess.check_output(check))
    assert checked["allocated"] == figures["allocated"]
    assert checked["servers_used"] <= figures.get("hired", checked["servers_used"])
