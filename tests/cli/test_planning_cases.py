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
import threading
from pathlib import Path

import pytest

import eua
from eua.cli import main

pytestmark = pytest.mark.slow

TOPICS = ("edges", "links-short", "tables", "counts", "city", "packing", "failure", "time")
TOPICS += ("terms", "new-sites", "search")
COMPARISONS = {"=": operator.eq, "<=": operator.le, ">=": operator.ge}
TABLE = Path(os.environ.get("EUA_CASES_DIR", ""), "../planning-cases/expected.csv")
COST_TABLE = TABLE.parent.with_name("cost-cases") / TABLE.name
COST_TOPICS = ("total", "must-serve", "machines", "published", "quality")
CHECKED = {"allocated", "cost", "link_cost", "cloud_cost", "total_cost", "quality"}
SLOW_MACHINE = 4  # no test measures time, so a row that falls short gets this many times its limit


def rows(table=TABLE, topics=TOPICS):
    if not table.exists():
        return [None]
    found = [
        row for row in csv.DictReader(table.read_text().splitlines()) if row["topic"] in topics
    ]
    return [pytest.param(row, id=f"{Path(row['case']).name} {row['command']}") for row in found]


def unmet(row, figures):
    """Return those of the row's expectations, such as `hired<=36`, that the figures miss."""
    return [
        f"{key}{sign}{value}"
        for key, sign, value in re.findall(r"(\w+)([<>]?=)(\S+)", row["expect"])
        if figures.get(key) is None or not COMPARISONS[sign](figures[key], float(value))
    ]


def stopping_once_met(row, solve):
    """Return a `solve` that ends at the row's figures, and does not use up its time limit."""

    def until_met(*arguments, **options):
        stop = threading.Event()

        def watch(best):
            if not unmet(row, best.to_dict()):
                stop.set()

        return solve(*arguments, **options | {"progress": watch, "stop": stop})

    return until_met


def with_longer_limit(command):
    return re.sub(
        r"(?<=--time-limit )\d+", lambda limit: str(SLOW_MACHINE * int(limit[0])), command
    )


def checked_outside(row, folder, checker, tmp_path):
    """Return the figures that the outside checker finds in the plan that was written."""
    if row["topic"] == "new-sites":  # its plan is for the enlarged instance
        shutil.unpack_archive(tmp_path / "instance.zip", folder := tmp_path / "enlarged")
    if ",radius," in (sites := (folder / "servers.csv").read_text()):  # the checker wants its unit
        folder = shutil.copytree(
            folder, tmp_path / "renamed", copy_function=shutil.copyfile, dirs_exist_ok=True
        )
        folder.chmod(0o700)
        (folder / "servers.csv").write_text(sites.replace(",radius,", ",radius_m,", 1))
    longest = re.findall(r"--max-link (\d+)", row["command"])
    check = [sys.executable, "-B", checker, folder, tmp_path / "plan.csv", *longest]
    return json.loads(subprocess.check_output(check))


@pytest.mark.parametrize("row", rows())
def test_the_expected_figures_are_printed(row, cases, tmp_path, monkeypatch, capfd):
    folder = cases.parent / row["case"]
    monkeypatch.chdir(folder)
    if "optimal=1" not in row["expect"]:  # a proof ends the search by itself
        monkeypatch.setattr("eua.projects.work.solve", stopping_once_met(row, eua.solve))
    files = ["--servers", "servers.csv", "--users", "users.csv", "--out", f"{tmp_path}/plan.csv"]
    if row["topic"] == "new-sites":
        files += ["--out", f"{tmp_path}/instance.zip"]

    def run(command):
        assert main([*shlex.split(command), *files, "--json"]) == 0
        figures = json.loads(capfd.readouterr().out)
        checked = checked_outside(row, folder, cases.parent / "check_plan.py", tmp_path)
        assert checked["allocated"] == figures["allocated"]
        assert checked["servers_used"] <= figures.get("hired", checked["servers_used"])
        return figures

    figures = run(row["command"])
    if unmet(row, figures) and not figures["optimal"]:  # more time cannot mend a false proof
        figures = run(with_longer_limit(row["command"]))
    assert unmet(row, figures) == [], figures


@pytest.mark.parametrize("row", rows(COST_TABLE, COST_TOPICS))
def test_the_expected_costs_are_printed_and_priced_again(row, cases, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(folder := cases.parent / row["case"])
    if "optimal=1" not in row["expect"]:
        # Only the checker counts the premium users, who are those that must be served.
        own = row | {"expect": row["expect"].replace("premium=", "must_served=")}
        monkeypatch.setattr("eua.projects.work.solve", stopping_once_met(own, eua.solve))
    plan = tmp_path / "plan.csv"
    files = ["--servers", "servers.csv", "--users", "users.csv", "--out", str(plan)]

    def run(command):
        words = shlex.split(command)
        assert main([*words, *files, "--json"]) == 0
        figures = json.loads(capfd.readouterr().out)
        check = [sys.executable, "-B", cases.parent / "check_costs.py", folder, plan, *words]
        checked = json.loads(subprocess.check_output(check))
        for key in figures.keys() & CHECKED:
            assert figures[key] == pytest.approx(checked.get(key, 0)), key
        assert figures["warnings"] == []
        return figures | {"premium": checked["premium"]}

    figures = run(row["command"])
    if unmet(row, figures) and not figures["optimal"]:
        figures = run(with_longer_limit(row["command"]))
    assert unmet(row, figures) == [], figures
