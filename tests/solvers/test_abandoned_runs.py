"""HiGHS runs on for a while after it is abandoned, and a change to its model then can crash it."""

import threading
from itertools import count

import highspy
import numpy as np
import pytest
from scipy.sparse import csr_array

import eua
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.highs.linear import GrowingProgram
from tests.helpers import random_instance

_MOST_RUNS = 20
_HIGHS = highspy.Highs


class HeldRun:
    """Stops the solve during one of its HiGHS runs, and notes who then uses that model."""

    def __init__(self, monkeypatch, number):
        self.stop, self.released, self.uses = threading.Event(), threading.Event(), []
        held, runs, caller = self, count(), threading.current_thread()

        class Watched(_HIGHS):
            busy = False

            def run(self):
                if threading.current_thread() is caller or next(runs) != number:
                    return super().run()
                self.busy = True
                held.stop.set()
                return held.released.wait()

            def __getattribute__(self, name):
                if super().__getattribute__("busy") and name != "setOptionValue":
                    held.uses.append(name)
                return super().__getattribute__(name)

        monkeypatch.setattr(highspy, "Highs", Watched)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.released.set()


@pytest.mark.parametrize(
    ("ask", "kinds", "options"),
    [
        (eua.solve, 1, {"max_servers": 25}),
        (eua.solve, 1, {"max_cost": 9}),
        (eua.solve, 1, {"serve": "70%", "objective": "cost"}),
        (eua.solve, 1, {"survive_failure": True}),
        (eua.solve, 3, {"max_servers": 25}),
        (eua.budget_curve, 1, {}),
    ],
)
@pytest.mark.slow
def test_whenever_a_solve_stops_it_leaves_the_running_model_alone(ask, kinds, options, monkeypatch):
    instance = random_instance(1, 600, 120, kinds=kinds, radius=(60, 120), room=12)
    for number in range(_MOST_RUNS):
        with HeldRun(monkeypatch, number) as held:
            ask(instance, time_limit=2 if number else None, stop=held.stop, **options)
            assert held.uses == []
        if not held.stop.is_set():
            break
    assert number > 0


def test_a_growing_program_is_solved_again_while_its_abandoned_run_goes_on(monkeypatch):
    with HeldRun(monkeypatch, 1) as held:
        program = GrowingProgram(np.array([3.0, 2.0, 1.0]))
        program.add_rows(csr_array([[1.0, 1.0, 1.0]]), 0)
        assert program.solve(2, Clock(), np.array([2])).tolist() == [1, 0, 1]
        with pytest.raises(OutOfTime):
            program.solve(2, Clock(stop=held.stop))
        program.add_rows(csr_array([[1.0, 0.0, 0.0]]), 0.5)
        assert program.solve(2, Clock(), np.array([2])).tolist() == [0.5, 0.5, 1]
        assert program.solve(2, Clock()).tolist() == [0.5, 1, 0.5]
        start, slope = program.line()
        assert start + slope * 2 == pytest.approx(4)
        assert held.uses == []
