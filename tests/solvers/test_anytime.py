import threading

import numpy as np
import pytest

import eua
from tests.helpers import random_instance


def rank(result):
    return -result.allocated, result.hired


def test_answers_and_bounds_only_improve_and_a_time_out_claims_nothing(hard):
    seen = []
    result = eua.solve(hard, time_limit=1, progress=seen.append)
    assert result.timed_out and not result.optimal and not result.interrupted
    assert f"{result.hired} servers; at least {result.hired_bound} are needed" in result.explanation
    assert sorted(seen, key=rank, reverse=True) == seen
    assert sorted(seen, key=lambda each: each.hired_bound) == seen
    assert seen[-1] is result
    assert all(rank(result) <= rank(eua.solve(hard, name)) for name in ("mcf", "greedy"))


@pytest.mark.parametrize("options", [{}, {"max_servers": 20}, {"previous": {"u1": "s1"}}])
def test_even_no_time_at_all_gives_an_answer(hard, options):
    result = eua.solve(hard, time_limit=1e-9, **options)
    assert result.allocated > 0
    assert not result.optimal


def test_an_unproven_first_stage_is_reported(stand_in):
    scarce = eua.build_scenario(stand_in, eua.Settings(mixed=True, capacity_percent=100))
    result = eua.solve(scarce, time_limit=1e-9)
    assert result.allocated < result.allocated_bound
    assert f"up to {result.allocated_bound} might fit" in result.explanation


def test_the_ilp_keeps_its_best_plan_and_claims_nothing_when_it_is_stopped(hard):
    stop = threading.Event()
    result = eua.solve(hard, "ilp", time_limit=None, progress=lambda _: stop.set(), stop=stop)
    assert result.interrupted and not result.optimal
    assert 0 < result.allocated <= result.allocated_bound


def test_ctrl_c_returns_the_best_so_far(hard):
    seen = []

    def interrupt_once(result):
        seen.append(result)
        if len(seen) == 2:
            raise KeyboardInterrupt

    result = eua.solve(hard, time_limit=None, progress=interrupt_once)
    assert result.interrupted and not result.optimal
    assert rank(result) == rank(seen[1])


def test_a_stop_event_ends_the_solve(hard):
    stop = threading.Event()
    result = eua.solve(hard, time_limit=None, progress=lambda _: stop.set(), stop=stop)
    assert result.interrupted and result.allocated > 0


@pytest.mark.parametrize("kinds", [1, 3])
def test_a_finished_run_is_repeatable(kinds):
    instance = random_instance(3, 90, 30, kinds=kinds, radius=(120, 220))
    first, second = eua.solve(instance), eua.solve(instance, progress=lambda _: None)
    assert first.optimal
    assert np.array_equal(first.assignment, second.assignment)
