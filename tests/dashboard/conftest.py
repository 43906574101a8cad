import threading

import pytest

from eua.dashboard.hosting import shared
from eua.dashboard.solving import answers
from eua.dashboard.workbench import data


@pytest.fixture(autouse=True)
def empty_room():
    """Or one test would be given another's answers."""
    shared.forget_all()
    yield
    data.hand_over(None)


@pytest.fixture
def endless_searches(monkeypatch):
    """Optimal has an answer at once, and goes on until it is stopped or the test is over."""
    solve, over = answers.solve, threading.Event()

    def until_stopped(instance, solver, progress, stop, **options):
        progress(found := solve(instance, "greedy"))
        while solver == "optimal" and not over.is_set() and not stop.wait(0.05):
            pass
        return found

    monkeypatch.setattr(answers, "solve", until_stopped)
    yield
    over.set()


@pytest.fixture
def solves(monkeypatch):
    """The name of each solver that is started."""
    started, solve = [], answers.solve

    def noting(instance, solver, **options):
        started.append(solver)
        return solve(instance, solver, **options)

    monkeypatch.setattr(answers, "solve", noting)
    return started
