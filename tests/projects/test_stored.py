"""Projects of format version 1 keep opening, with every field. Never write these files again."""

import json
from dataclasses import fields

import pytest

import eua
from eua.io.tables.table import LINKS, SITES, USERS
from eua.model.instance.places import Crowd, Site
from eua.model.request.changes import Changes
from eua.projects.goal import StatedGoal
from eua.projects.opening import read_work
from eua.projects.saving import project_file
from eua.projects.setup import Setup
from tests.helpers import ROOT
from tests.projects.files import STORED, members

GENERATED = Setup(
    settings=eua.Settings(
        user_count=9,
        server_percent=80,
        capacity_percent=250,
        seed=7,
        radius_min_m=500,
        radius_max_m=900,
        capacity_spread=0.3,
        uneven=True,
        workload=(1, 2),
        draw_prices=True,
        recipe="sample",
    ),
    changes=Changes(
        scale=110,
        growth=20,
        crowds=(Crowd(48.001, 11.002, 2),),
        sites=(Site(48.002, 11.003, 400, (6, 12), 0.7),),
        sizes=(("new1", 50),),
        without=("Süd",),
        require=("new1",),
        max_link=800,
    ),
    goal=StatedGoal(serve="75%", max_servers=4, max_cost=3.5, objective="cost"),
    price=0.4,
    priced_for=("Nord", "Ost"),
)
PINS = {
    "Mixed": Setup(settings=eua.Settings(mixed=True), solver="greedy"),
    "Safe": Setup(goal=StatedGoal(survive_failure=True)),
    "Failed": Setup(changes=Changes(without=("Nord",)), goal=StatedGoal(failed=("Nord",))),
    "Moved": Setup(goal=StatedGoal(previous={"u1": "Ost", "u2": {"West": 1}, "u3": "gone"})),
    "Extra": Setup(goal=StatedGoal(extra_servers=1)),
    "Longest": Setup(goal=StatedGoal(objective="longest-link", max_servers=2)),
    "No answer": Setup(solver="ilp"),
}
BUSINESS_CASE = Setup(
    must_serve=40,
    changes=Changes(max_load=90),
    goal=StatedGoal(
        objective="total-cost",
        cloud_cost=0.3,
        link_cost=0.05,
        machines=(
            eua.Machine("small", {"cpu": 2, "memory": 4}, 0.1),
            eua.Machine("large", {"cpu": 4, "memory": 8}, 0.17),
        ),
    ),
)
WITH_LEVELS = Setup(
    settings=eua.Settings(user_count=12, recipe="tiered", capacity_mean=9, capacity_sd=2),
    goal=StatedGoal(levels=eua.read_levels(ROOT / "data/examples/levels.csv")),
)
SAMPLES = ["work.eua", "trace.eua", "result.eua", "costs.eua", "levels.eua"]


def test_each_field_is_set_in_some_stored_plan():
    setups = [GENERATED, BUSINESS_CASE, WITH_LEVELS, *PINS.values()]
    parts = [[getattr(each, name) for each in setups] for name in ("settings", "changes", "goal")]
    for values in (setups, *parts):
        usual = type(values[0])()
        for name in (each.name for each in fields(usual)):
            assert any(getattr(each, name) != getattr(usual, name) for each in values), name


def test_the_plan_and_the_pins_are_as_they_were_stated():
    work = read_work(STORED / "work.eua")
    assert work.setup == GENERATED and {each.name: each.setup for each in work.pins} == PINS
    assert read_work(STORED / "costs.eua").setup == BUSINESS_CASE
    assert read_work(STORED / "levels.eua").setup == WITH_LEVELS
    sites = work.data.files.by_role[SITES]
    assert (sites.encoding, sites.crs, sites.picks) == ("cp1252", "EPSG:4326", {"id": "Mast"})
    assert sites.assume == ("separate-sites",)


def test_the_files_are_read_as_they_were():
    trace, alone = (read_work(STORED / name).data for name in SAMPLES[1:3])
    users = trace.files.by_role[USERS]
    assert (users.step, users.over_time, len(trace.dataset.steps.times)) == ("2h", True, 2)
    assert alone.files.by_role[LINKS].written_by_eua and alone.dataset.name == "Invented"
    assert alone.files.resources == ("cpu", "memory")
    assert "Changed, as the data shows: 50% more users." in alone.dataset.notes


@pytest.mark.parametrize("name", SAMPLES)
def test_every_answer_is_as_it_was_saved(name, elsewhere):
    expected = json.loads((STORED / "expected.json").read_text(encoding="utf-8"))[name]
    with elsewhere():
        project = eua.open_project(STORED / name)
    results = {"plan": project.result, **project.pins}
    assert results.keys() == expected.keys() and project.notes == ()
    for key, result in results.items():
        assert (result is None) == (expected[key] is None)
        for attribute, value in (expected[key] or {}).items():
            found = getattr(result, attribute)
            close = pytest.approx(value) if isinstance(value, float) else value
            assert (list(found) if attribute == "spare" else found) == close, (key, attribute)


def keys(value, path=""):
    """Return the path of each key in a JSON value."""
    items = value.items() if isinstance(value, dict) else enumerate(value)
    inner = (keys(each, f"{path}.{key}") for key, each in items if isinstance(each, dict | list))
    return {f"{path}.{key}" for key in value if isinstance(value, dict)}.union(*inner)


@pytest.mark.parametrize("name", SAMPLES)
def test_saving_again_loses_no_key(name):
    before, after = members((STORED / name).read_bytes()), project_file(read_work(STORED / name))
    for member, content in members(after).items():
        if member.endswith(".json"):
            assert keys(json.loads(before[member])) <= keys(json.loads(content)), member
