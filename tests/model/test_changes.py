"""A change to the world leaves all that was drawn as it was."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.cli import main
from eua.model.instance.places import Crowd, Site
from tests.helpers import ROOT, line, random_instance, tiny_instances

EXAMPLES = ROOT / "data/examples"
FILES = ["--servers", str(EXAMPLES / "servers.csv"), "--users", str(EXAMPLES / "users.csv")]


def pairs(instance):
    found = instance.coverage
    return sorted(zip(found.user.tolist(), found.server.tolist(), strict=True))


@given(tiny_instances(), st.sampled_from([-100, -40, 0, 30, 250]), st.integers(1, 5))
def test_coverage_that_is_carried_over_is_what_a_fresh_search_finds(instance, growth, people):
    changed = instance.grown(growth).with_site(
        0.001, 0.002, radius_m=170, capacity=[3] * len(instance.resources)
    )
    if changed.n_people:
        changed = changed.with_crowd(0.002, 0.001, people)
    assert pairs(changed) == pairs(replace(changed))
    old = slice(instance.n_servers)
    assert changed.server_ids[old] == instance.server_ids
    assert (changed.capacity[old] == instance.capacity).all()


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize(("percent", "people"), [(30, 130), (-25, 75), (-100, 0), (0.4, 100)])
def test_growth_scales_the_people_on_the_same_servers(counted, percent, people):
    instance = random_instance(1, 25 if counted else 100, 9, kinds=3)
    instance = replace(instance, counts=[4] * 25) if counted else instance
    grown = instance.grown(percent)
    assert grown.n_people == people and (grown.capacity == instance.capacity).all()
    assert {*map(tuple, grown.user_positions)} <= {*map(tuple, instance.user_positions)}
    assert percent < 0 or grown.user_ids[: instance.n_users] == instance.user_ids


def test_the_papers_case_with_growth(cases, capsys):
    files = [f"--{name}={cases / 'paper-512' / name}.csv" for name in ("servers", "users")]
    assert main(["solve", *files, "--growth", "30", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["allocated"], figures["hired"], figures["optimal"]) == (666, 46, True)


def test_a_new_site_has_the_medians_unless_it_is_sized():
    instance = line([(0, 10, 1), (5, 30, 4), (9, 90, 5)], [(900, 1)], price=[1, 2, 9])
    usual = instance.with_site(0, 0.008)
    assert (usual.radius_m[-1], usual.capacity[-1, 0], usual.price[-1]) == (30, 4, 2)
    sized = usual.with_site(0, 0.008, radius_m=500, capacity=[2], price=0.5)
    assert sized.server_ids[-2:] == ("new1", "new2")
    assert eua.solve(sized, objective="cost").allocation == {"u1": "new2"}


def test_a_crowd_has_the_others_workloads_in_proportion():
    crowded = line([(0, 10, 9)], [(0, 1), (0, 1), (0, 1), (0, 5)]).with_crowd(0, 0, 8)
    assert sorted(crowded.workload[4:, 0]) == [1] * 6 + [5] * 2


def test_resizing_is_exact_and_touches_only_those_named():
    instance = line([(0, 10, 10), (0, 10, 10)], [(0, 1)] * 30).resized(110, ["s2"])
    assert instance.capacity[:, 0].tolist() == [10, 11] and eua.solve(instance).allocated == 21


@pytest.mark.parametrize(
    "add", [lambda i: i.with_site(0, 0), lambda i: i.with_crowd(0, 0, 5), eua.expand]
)
def test_a_table_of_links_refuses_new_places(add):
    files = (EXAMPLES / name for name in ("servers.csv", "crowds.csv"))
    instance = eua.build_scenario(eua.read_dataset(*files, links=EXAMPLES / "links.csv"))
    with pytest.raises(eua.InputError, match="a table of links decides who reaches whom"):
        add(instance)
    assert eua.solve(instance.grown(100)).instance.n_people == 22


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--growth", "-101"], "give -100 or more"),
        (["--growth", "1e12"], "over the limit"),
        (["--add-site", "144.96,-37.81"], "give the latitude first"),
        (["--add-site", "1,2,height=3"], "is not a site"),
        (["--add-site", "1,2,capacity=1"], "needs a capacity for each"),
        (["--add-crowd", "1,2"], "give LAT,LON,PEOPLE"),
        (["--add-crowd", "1,2,0"], "give a whole number from 1"),
        (["--resize", "nobody=50"], "no server has the id"),
        (["--resize", "s1=nan"], "give zero or more"),
        (["--site-radius", "5"], "none is added"),
    ],
)
def test_a_bad_change_names_its_remedy(flags, cause, capsys):
    assert main(["solve", *FILES, *flags]) == 2
    assert cause in capsys.readouterr().err


def test_changes_travel_in_the_zip_and_the_report(tmp_path, capsys):
    flags = ["--growth", "50", "--add-site", "-37.81,144.96,radius=900", "--resize", "s1=200"]
    flags += ["--add-crowd", "-37.81,144.96,3", "--without", "s2", "--serve", "90%"]
    outputs = [f"--out={tmp_path / name}" for name in ("instance.zip", "report.html")]
    assert main(["solve", *FILES, *flags, *outputs, "--json"]) == 0
    first = json.loads(capsys.readouterr().out)
    again = ["--servers", str(tmp_path / "instance.zip"), "--serve", "90%", "--json"]
    assert main(["solve", *again]) == 0
    second = json.loads(capsys.readouterr().out)
    assert all(first[key] == second[key] for key in ("users", "servers", "allocated", "hired"))
    readme = zipfile.ZipFile(tmp_path / "instance.zip").read("README.txt").decode()
    report = (tmp_path / "report.html").read_text()
    assert len(first["changes"]) == 5
    assert all(change in readme and change in report for change in first["changes"])
    assert "Serve at least" in report and "Cost a month" in report


def test_changes_hold_at_every_step_and_new_users_keep_their_ids():
    day = eua.read_dataset(EXAMPLES / "servers.csv", EXAMPLES / "day.csv", over_time=True)
    period = eua.build_period(day)
    plain, doubled = map(eua.timeline, (period, period.changed(lambda step: step.grown(100))))
    assert doubled.users == 2 * plain.users and doubled.handovers is not None


@pytest.mark.parametrize(
    "place", [Site(-37.812345, 144.9), Site(1, 2, 30.5, (1, 0.1), 0), Crowd(0, -179.999999, 80)]
)
def test_a_place_is_read_back_as_it_is_written(place):
    assert type(place).parse(str(place)) == place


def test_the_same_growth_gives_the_same_users(default):
    first, second = (default.instance.grown(30) for _ in range(2))
    assert np.array_equal(first.user_positions, second.user_positions)
