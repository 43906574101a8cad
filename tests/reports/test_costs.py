"""The total cost, machines and users who must be served, in tables, sentences and files."""

import json
import zipfile

import geopandas as gpd
import numpy as np
import pytest

import eua
from eua.cli import main
from eua.reports import narrative, tables
from eua.reports.report import report_html
from tests.helpers import ROOT, line
from tests.reports.test_export import exported_instance

PAIR = eua.Machine("<pair>", {"cpu": 2}, 0.5)
TOWN = line(
    [(0, 100, 5), (1000, 100, 5)],
    [(0, 1)] * 5 + [(1000, 1)] * 3,
    price=[1, 9],
    must_serve=[1, 0, 0, 0, 0, 0, 0, 1],
    cloud_cost=[2] * 6 + [np.nan, 2],
)


def plan(served, solver="optimal", **terms):
    assignment = [0] * served + [-1] * (8 - served)
    return eua.Result(
        instance=TOWN, solver=solver, assignment=assignment, objective="total-cost", **terms
    )


def reasons(result):
    return eua.user_table(result)["reason"].tolist()[4:]


def test_only_an_optional_user_whom_a_site_could_take_does_not_pay():
    assert reasons(plan(4)) == [tables.DOES_NOT_PAY] * 2 + [tables.NOT_HIRED] * 2
    assert reasons(plan(4, "greedy"))[:2] == [tables.NOT_PLACED, tables.NOT_HIRED]
    assert reasons(plan(4, max_servers=1))[:2] == [tables.DOES_NOT_PAY, tables.NOT_HIRED]


def test_with_machines_room_is_what_is_rented_or_could_be():
    by_machines = [reasons(plan(served, "greedy", catalogue=(PAIR,)))[0] for served in (2, 3, 4)]
    assert by_machines == [tables.NOT_HIRED, tables.NOT_PLACED, tables.FULL]
    assert tables.alternatives(plan(2, catalogue=(PAIR,)), 4)["state"].tolist() == ["full"]


def test_tables_and_exports_say_what_to_rent(tmp_path):
    result = plan(3, catalogue=(PAIR,))
    for ending in ("gpkg", "geojson"):
        eua.write_result(result, tmp_path / f"plan.{ending}")
    document = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))
    rows = [each["properties"] for each in document["features"]]
    expected = {"machines": "2 × <pair>", "rent": 2, "cpu_capacity": 4, "utilisation": 0.75}
    stored = gpd.read_file(tmp_path / "plan.gpkg", layer="servers").iloc[0]
    assert expected.items() <= rows[0].items() and expected.items() <= dict(stored).items()
    assert (rows[1]["machines"], rows[1]["rent"], document["eua"]["format_version"]) == ("", 0, 3)
    assert [(each["must_serve"], each["cloud_cost"]) for each in rows[-2:]] == [
        (False, None),
        (True, 2),
    ]
    page = report_html(result, {})
    assert "<dt>Total cost a month</dt><dd>$7,300</dd>" in page
    assert "of whom 1 is not: u8" in page and "2 × &lt;pair&gt;" in page


def test_sentences_go_by_the_total():
    good, poor = plan(5, cloud_rate=2), plan(3, "greedy", cloud_rate=2)
    headline = "Rent 1 site: $5,110 a month, $6,570 less than the cloud alone"
    assert narrative.outcome_for_goal(good) == headline
    assert narrative.outcome_for_goal(plan(5)) == "Rent 1 site: $3,650 a month, for 5 of 8 users"
    assert narrative.comparison(poor, good) == "Optimal costs $2,920 a month less than Greedy"
    saving = "Optimal saves 36% of the total, and serves 2 more users."
    assert narrative.saving(poor, good) == saving
    town = line([(0, 100, 5), (1000, 100, 5)], [(0, 1)] * 5 + [(1000, 1)] * 3, price=[1, 9])
    lean, full = (eua.solve(town, name, cloud_cost=1) for name in ("optimal", "greedy"))
    saving = "60% of the total, and serves 3 fewer users, whom it leaves to the cloud."
    assert narrative.saving(lean, full) == f"Optimal saves {saving}"
    assert narrative.headline(good, poor).endswith(": $2,920 a month less than Greedy")
    assert narrative.difference(poor, good).startswith("as many servers, $2,920 less a month")
    assert narrative.comparison(plan(0), poor).startswith("Greedy serves 1 more of those who must")


@pytest.fixture(scope="module")
def stored():
    """The instance of format version 3, with its catalogue. Never write these files again."""
    folder = ROOT / "tests/stored/v3"
    files = [folder / f"{name}.csv" for name in ("servers", "users", "links", "machines")]
    dataset = eua.read_dataset(*files[:2], links=files[2])
    return eua.build_scenario(dataset).with_max_load(90), eua.read_machines(files[3], dataset)


def test_files_of_format_version_3_still_open(stored):
    instance, machines = stored
    assert instance.must_serve.tolist() == [True, False, False] and instance.currency == "EUR"
    assert instance.cloud_cost.tolist() == [np.inf, 0.5, 0.01]
    assert instance.coverage.cost.tolist() == [0.03, 0.12, 0.08, 0.04, 0.09, 0.14, 0.02]
    assert machines == eua.read_machines(ROOT / "data/examples/machines.csv")
    allocation = eua.read_allocation(ROOT / "tests/stored/v3/allocation.geojson")
    assert sum(allocation["u1"].values()) == 5


def test_the_zip_and_the_project_give_the_same_answer(stored, tmp_path, monkeypatch, capfd):
    instance, machines = stored
    result = eua.solve(instance, cloud_cost="100/month", machines=machines)
    monkeypatch.chdir(tmp_path)
    assert main([*exported_instance(result, tmp_path), "--json"]) == 0
    again = json.loads(capfd.readouterr().out)
    assert again["total_cost"] == result.total_cost and again["machines"] == result.machines
    assert (
        zipfile.ZipFile("instance.zip")
        .read("README.txt")
        .startswith(b"EUA instance, format version 3")
    )
    dataset = eua.read_dataset("instance.zip")
    assert "--max-load 90% --machines instance.zip" in dataset.notes[-1]
    assert eua.read_machines("instance.zip", dataset) == machines

    eua.write_result(result, "work.eua")
    opened = eua.open_project("work.eua").result
    assert (opened.total_cost, opened.machines) == (result.total_cost, result.machines)
    assert opened.instance.changes == instance.changes and opened.instance.max_load == 90
    assert not [each for each in opened.instance.notes if "90%" in each]
