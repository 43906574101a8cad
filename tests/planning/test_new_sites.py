import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.cli import main
from tests.helpers import ROOT, line, random_instance, tiny_instances


def test_one_site_stands_between_two_users_whom_none_on_a_user_would_reach():
    result = eua.expand(line([(0, 100, 5)], [(0, 1), (1000, 1), (1190, 1)]))
    assert (result.allocated_before, result.allocated, result.new_sites) == (1, 3, 1)
    assert result.explanation.startswith("The best choice among the")


def test_a_number_of_sites_goes_where_most_users_are():
    users = [(1000, 1), *[(2000, 1)] * 3, *[(3000, 1)] * 2]
    served = [eua.expand(line([(0, 100, 5)], users), most).allocated for most in range(5)]
    assert served == [0, 3, 5, 6, 6]


def test_a_site_beside_a_full_one_is_said_to_enlarge_it():
    result = eua.expand(line([(0, 100, 2)], [(10, 1)] * 6))
    assert [site["enlarges"] for site in result.to_dict()["sites"]] == ["s1", "s1"]
    assert "2 of them only enlarge a server that is full" in result.summary()


def test_nothing_is_built_where_it_is_not_needed_or_would_not_help():
    assert "No new site is needed" in eua.expand(line([(0, 100, 2)], [(0, 1)])).summary()
    assert "No new site was found that helps" in eua.expand(line([(0, 9, 2)], [(0, 3)])).summary()


@given(tiny_instances(), st.sampled_from([None, 1, 2]))
def test_the_answer_is_that_of_a_solve_with_those_sites(instance, most):
    size = {"site_radius": 130, "site_capacity": [4] * len(instance.resources)}
    result = eua.expand(instance, most, **size, time_limit=None)
    assert result.allocated_before == eua.solve(instance).allocated <= result.allocated
    assert result.new_sites <= most if most else result.allocated == instance.n_people
    again = eua.solve(result.instance)
    assert (again.allocated, again.hired) == (result.allocated, result.hired)


@pytest.mark.parametrize("seed", range(4))
def test_no_site_on_a_user_would_do_better(seed):
    instance = random_instance(seed, 25, 4, radius=(120, 200), room=3)
    on_users = (instance.with_site(north, east) for east, north in instance.user_positions)
    best = max(eua.solve(each, shorten=False).allocated for each in on_users)
    assert eua.expand(instance, 1).allocated >= best


def test_the_command_writes_the_plan_and_the_enlarged_instance(tmp_path, capsys):
    files = [f"--{name}={ROOT / 'data/examples' / name}.csv" for name in ("servers", "users")]
    out = f"--out={tmp_path / 'more.zip'}"
    assert main(["expand", *files, "--add-crowd", "-37.9,145,4", out, "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["allocated"] == figures["users"] == figures["allocated_before"] + 4
    enlarged = eua.build_scenario(eua.read_dataset(tmp_path / "more.zip"))
    assert enlarged.server_ids[-1] == f"new{figures['new_sites']}"
    assert eua.solve(enlarged).allocated == figures["allocated"]


def test_a_gain_is_a_range_until_the_plan_without_new_sites_is_proven(stand_in, ticking_clock):
    scarce = eua.build_scenario(stand_in, eua.Settings(mixed=True, capacity_percent=100))
    result = eua.expand(scarce.with_crowd(-37.9, 145, 9), 1, time_limit=0.5)
    assert result.allocated_before < result.allocated_before_bound and not result.optimal
    most = result.allocated - result.allocated_before
    assert re.search(rf"1 new site serves (at most|\d+ to) {most} more users", result.summary())
    assert "The gain is not proven" in result.explanation


def test_the_plan_without_new_sites_gets_the_time_that_is_left(monkeypatch):
    monkeypatch.setattr("eua.planning.expand._BEFORE_SHARE", 0)
    instance = random_instance(1, 40, 5, kinds=3, radius=(200, 300), room=1)
    result = eua.expand(instance, 1)
    assert result.allocated_before == result.allocated_before_bound == eua.solve(instance).allocated


def test_a_vast_crowd_gets_a_limited_number_of_sites_and_is_told_so():
    result = eua.expand(line([(0, 100, 5)], [(0, 1)], counts=[1_000_000]), time_limit=None)
    assert (result.new_sites, result.allocated, result.optimal) == (1000, 5005, False)
    assert "No more than 1,000 sites were tried at one position" in result.explanation


def test_ctrl_c_before_any_position_is_tried_proves_nothing(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("eua.planning.candidates.positions", interrupt)
    result = eua.expand(line([(0, 100, 5)], [(0, 1), (1000, 1)]))
    assert result.interrupted and not result.optimal
    assert "stopped before it had tried a position. With today's sites" in result.explanation
    assert "No new site was found in time" in result.summary()
