"""Shares of time and stopping tests nest. Here time passes only when a test moves it."""

import math
from types import SimpleNamespace

import pytest

from eua.solvers.clock import Clock, OutOfTime


@pytest.fixture
def time(monkeypatch):
    time = SimpleNamespace(now=0)
    monkeypatch.setattr("eua.solvers.clock.now", lambda: time.now)
    return time


@pytest.fixture
def clock(time):
    return Clock.after(100)


def work(clock, time):
    """Tick once a second until the clock ends the work."""
    for _ in range(1000):
        time.now += 1
        clock.tick()
    pytest.fail("the clock did not end the work")


def test_a_share_is_of_what_the_share_round_it_has_left(clock, time):
    with clock.share(0.5) as outer:
        time.now = 10
        with clock.share(0.25) as inner:
            work(clock, time)
        assert (time.now, clock.remaining) == (20, 30)
    assert outer.completed and not inner.completed
    assert clock.deadline == 100


def test_no_share_outlasts_the_one_round_it(clock, time):
    time.now = 50
    with clock.reserving(40) as outer:
        with clock.share(3) as greedy, clock.for_a_side_figure() as patient:
            work(clock, time)
        assert time.now == greedy.deadline == patient.deadline == 60
        clock.tick()
    assert not outer.completed and clock.remaining == 40


def test_the_end_of_the_whole_time_is_raised_at_the_first_tick_outside_a_share(clock, time):
    with clock.share(1):
        work(clock, time)
    with pytest.raises(OutOfTime):
        clock.tick()


def test_a_side_figure_gets_as_long_as_the_answer_took_unless_there_is_no_limit(clock, time):
    time.now = 7
    with clock.for_a_side_figure() as limited, Clock().for_a_side_figure() as unlimited:
        assert (limited.deadline, unlimited.deadline) == (14, math.inf)


def test_a_stopping_test_leaves_only_its_own_block(clock, time):
    with clock.until(lambda: time.now >= 9):
        with clock.until(lambda: time.now >= 3):
            work(clock, time)
        assert time.now == 3 and not clock.has_enough
        work(clock, time)
    assert time.now == 9 and not clock.has_enough


def test_a_stopping_test_leaves_every_block_inside_its_own(clock, time):
    with clock.until(lambda: time.now >= 3):
        with clock.share(0.5) as share:
            with clock.until(lambda: False):
                work(clock, time)
            pytest.fail("the inner stopping test took the outer one's end")
        pytest.fail("the share took the stopping test's end")
    assert (time.now, share.completed, clock.deadline) == (3, False, 100)


def test_a_share_that_runs_out_leaves_the_stopping_tests_inside_it(clock, time):
    with clock.share(0.05), clock.until(lambda: time.now >= 9):
        work(clock, time)
    assert time.now == 5
    time.now = 10
    assert not clock.has_enough


def test_ctrl_c_passes_through_shares_and_stops_the_clock(clock):
    with clock.until_ctrl_c(), clock.share(0.5), clock.until(lambda: False):
        raise KeyboardInterrupt
    assert (clock.deadline, clock.remaining) == (100, 0)
    with pytest.raises(OutOfTime):
        clock.tick()
