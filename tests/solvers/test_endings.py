"""A solve ends only when it is proven, out of time or stopped, or else says why."""

import subprocess
import sys
import time

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.solvers import engine
from eua.solvers.packing import mixed_workloads
from tests.helpers import ROOT, assert_exact, awkward_instances, line, random_instance, score

NEAR_FIT = line(
    [(0, 1, 40e9), (0, 1, 45e9)],
    [
        (0, amount)
        for amount in (
            *(15000000000, 7000000005, 10000000005, 12000000000, 16000000079),
            *(8000000000, 5000000000, 8000000072, 11000000000, 8000000015),
        )
    ],
)


def case(folder, **options):
    return eua.build_scenario(
        eua.read_dataset(folder / "servers.csv", folder / "users.csv", **options)
    )


@pytest.mark.parametrize("objective", ["servers", "cost"])
@given(
    instance=awkward_instances(), budget=st.sampled_from([None, 1, 2, 3]), seed=st.integers(0, 99)
)
@pytest.mark.slow
def test_with_no_time_limit_every_goal_is_proven_and_right(objective, instance, budget, seed):
    options = {"objective": objective, "max_servers": budget}
    best = score(assert_exact(instance, **options))
    assert_exact(instance, "ilp", best, **options)
    rng = np.random.default_rng(seed)
    previous = {user: rng.choice(instance.server_ids) for user in instance.user_ids[: seed % 8]}
    assert_exact(instance, previous=previous, **options)


@pytest.mark.parametrize("options", [{}, {"solver": "ilp"}, {"previous": {"u1": "s1", "u5": "s1"}}])
def test_an_answer_that_overfills_by_a_few_bytes_is_not_the_end(options, monkeypatch):
    monkeypatch.setattr("eua.solvers.packing.loads._PATTERNS_PER_SERVER", 0)
    result = eua.solve(NEAR_FIT, **options)
    assert (result.allocated, result.optimal) == (9, True)


@pytest.mark.parametrize("solver", ["optimal", "ilp"])
def test_the_near_fit_case(planning_cases, solver):
    result = eua.solve(case(planning_cases / "near-fit"), solver, time_limit=None)
    assert (result.allocated, result.optimal) == (21, True)


def test_a_town_where_nobody_stays_may_have_identical_servers():
    servers = [(0, 1, 10)] * 2 + [(9000, 1, 10)] * 3
    users = [(0, 6)] * 2 + [(9000, 4), (9000, 6)] * 2
    result = assert_exact(line(servers, users), previous={"u1": "s1", "u2": "s1"})
    assert (result.hired, result.moved) == (4, 1)


@pytest.mark.parametrize("objective", ["servers", "cost"])
def test_a_replans_proof_holds_only_without_moving_more(objective):
    instance = line([(0, 1, 4)] * 4, [(0, 1)] * 4, price=[1] * 4)
    previous = dict(zip(instance.user_ids, instance.server_ids, strict=True))
    result = eua.solve(instance, previous=previous, objective=objective)
    assert result.hired == 4 and result.explanation.endswith("without moving more users.")


def test_timing_does_not_change_a_finished_solve(planning_cases):
    instance = case(planning_cases / "unrepeatable", resources=["a", "b"])
    answers = {
        eua.solve(
            instance, max_servers=9, objective="cost", progress=lambda _, s=pause: time.sleep(s)
        ).assignment.tobytes()
        for pause in (0, 0.002, 0.03)
    }
    assert len(answers) == 1


@pytest.mark.parametrize(
    ("outcome", "words"),
    [(MemoryError(), "out of memory"), (RuntimeError("bad"), "bad"), (None, "not set")],
)
def test_an_error_in_highs_is_raised_or_said_beside_the_best_answer(outcome, words, monkeypatch):
    def run(_):
        if outcome:
            raise outcome

    monkeypatch.setattr(highspy.Highs, "run", run)
    instance = random_instance(0, 30, 11, kinds=3)
    with pytest.raises((MemoryError, eua.EuaError)):
        eua.solve(instance, "ilp")
    result = eua.solve(instance)
    assert result.allocated and not result.optimal
    assert words in result.explanation and words in result.to_dict()["failure"]
    with pytest.raises(eua.EuaError, match=words):
        eua.budget_curve(instance)


def test_a_thread_can_solve_after_the_main_thread_has_returned():
    code = (
        "import threading, eua; from tests.helpers import random_instance;"
        "i = random_instance(0, 30, 11, kinds=3);"
        "threading.Thread(target=lambda: (threading.main_thread().join(),"
        " print(eua.solve(i).optimal, eua.solve(i, 'ilp').optimal))).start()"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "True True\n"
    )


def test_a_problem_too_large_for_a_program_is_searched_to_the_end(monkeypatch):
    monkeypatch.setattr(mixed_workloads, "_MOST_COMPACT_PAIRS", 0)
    monkeypatch.setattr(mixed_workloads, "_SMALL_PART_PAIRS", 0)
    instance = random_instance(0, 30, 11, kinds=3)
    assert eua.solve(instance, time_limit=0.5).timed_out
    assert eua.solve(instance, time_limit=None).optimal


@given(
    instance=awkward_instances(), solver=st.sampled_from(["optimal", "ilp"]), seed=st.integers(0, 3)
)
def test_a_resumed_solve_starts_from_its_answer_and_ends_proven(instance, solver, seed):
    options = [{}, {"objective": "cost"}, {"max_servers": 2}, {"previous": {"u1": "s2"}}]
    options = options[seed if solver == "optimal" else seed % 3]
    first, seen = eua.solve(instance, solver, time_limit=1e-9, **options), []
    last = engine.resume(first, time_limit=None, progress=seen.append)
    assert last.optimal and score(last) == score(eua.solve(instance, **options))
    assert all(each.allocated >= first.allocated for each in seen)
