"""A clock that counts its readings, so that a time limit allows the same work on any machine."""

from itertools import count

import pytest

from eua.solvers import clock

SECONDS_A_READING = 0.001


@pytest.fixture
def ticking_clock(monkeypatch):
    """Make each reading of the solvers' clock take a millisecond, and nothing else any time."""
    readings = count()
    monkeypatch.setattr(clock, "now", lambda: next(readings) * SECONDS_A_READING)
