"""Anyone's allocation is checked, and set against our bounds."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.cli import main
from tests.helpers import feasible_assignments, line, tiny_instances

SMALL = line([(0, 100, 3), (50, 100, 1), (900, 100, 1)], [(0, 1)] * 3)
LEVELS = (eua.Level("low", {"cpu": 1}, 2), eua.Level("high", {"cpu": 2}, 5))


@given(tiny_instances(), st.data())
def test_the_gaps_are_those_of_brute_force(instance, data):
    every = feasible_assignments(instance)
    result = eua.score(instance, data.draw(st.sampled_from(every)), time_limit=None)
    served = [len(each) - each.count(-1) for each in every]
    as_many = (each for each, n in zip(every, served, strict=True) if n >= result.allocated)
    gaps = max(served) - result.allocated, result.hired - min(len({*e} - {-1}) for e in as_many)
    figures = result.to_dict()
    assert (figures["allocated_gap"], figures["hired_gap"]) == gaps
    assert result.optimal == (gaps == (0, 0))


def test_indices_ids_and_a_file_are_scored_alike(tmp_path):
    (file := tmp_path / "mine.csv").write_text("user_id,server_id\nu1,s1\nu2,s2\nu3,\n")
    for allocation in (
        [0, 1, -1],
        {"u1": "s1", "u2": "s2", "u3": -1},
        file,
        eua.score(SMALL, file),
    ):
        figures = eua.score(SMALL, allocation).to_dict()
        assert (figures["allocated_gap"], figures["hired_gap"]) == (1, 1)
        assert figures["utilisation_percent"] == 50


@pytest.mark.parametrize(
    ("allocation", "fault"),
    [
        ([1, 1, 0], "s2"),
        ([2, 0, 0], "s3"),
        ([0, 0], "3"),
        ({"u9": "s1"}, "no user 'u9'"),
        ({"u1": "s9"}, "no server 's9'"),
        ({"u1": {"s1": 2}}, "more of 'u1'"),
    ],
)
def test_a_fault_is_named(allocation, fault):
    with pytest.raises(eua.InfeasibleError, match=fault):
        eua.score(SMALL, allocation)


def test_with_levels_the_gap_is_in_quality(tmp_path):
    (file := tmp_path / "mine.csv").write_text("user_id,server_id,level\nu1,s1,high\n")
    assert eua.score(SMALL, file, levels=LEVELS).quality_gap == 9 - 5
    assert eua.score(SMALL, eua.solve(SMALL, levels=LEVELS), levels=LEVELS).optimal
    with pytest.raises(eua.InfeasibleError, match="at no level"):
        eua.score(SMALL, {"u1": "s1"}, levels=LEVELS)


@pytest.mark.parametrize("more", [[], ["--levels", "default"]])
def test_the_command_scores_what_a_solver_wrote(more, tmp_path, capfd):
    scenario, plan = ["--recipe", "tiered", "--user-count", "40", *more], str(tmp_path / "a.csv")

    def figures(*command):
        assert main([*command, *scenario, "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    best, theirs = figures("solve"), figures("solve", "--solver", "nearest", "--out", plan)
    scored = figures("score", "--allocation", plan)
    assert (scored["allocated"], scored["hired"]) == (theirs["allocated"], theirs["hired"])
    if more:
        assert scored["quality_gap"] == pytest.approx(best["quality"] - theirs["quality"])
    else:
        assert scored["hired_gap"] == theirs["hired"] - best["hired"] > 0
    assert main(["score", "--allocation", plan, *scenario, "--seed", "1"]) != 0
    assert "a.csv: it fails the check" in capfd.readouterr().err


def test_quality_is_set_against_plans_for_as_many_users():
    instance = line([(0, 100, 4)], [(0, 1)] * 4)
    everyone = eua.score(instance, [(0, 0)] * 4, levels=LEVELS)
    assert (everyone.quality, everyone.quality_gap, everyone.optimal) == (8, 0, True)
    assert "for 4 users" in everyone.explanation
    assert eua.score(instance, [(0, 0)] * 3 + [(-1, 0)], levels=LEVELS).quality_gap == 9 - 6


def test_leaving_out_one_who_must_be_served_is_a_gap():
    result = eua.score(line([(0, 100, 1)], [(0, 1)] * 2, must_serve=[True, False]), [-1.0, 0.0])
    assert (result.must_served_gap, result.allocated_gap, result.optimal) == (1, 0, False)
    assert "Gap to our bound: 1 who must be served" in result.summary()
