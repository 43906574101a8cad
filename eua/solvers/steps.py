"""Run a method's steps over the parts of a problem."""

import math
import time
from collections.abc import Callable, Iterable, Sequence

from eua.solvers.measures import Measure
from eua.solvers.search import OutOfTime, Search

Step = Callable[[Search], None]


def run(parts: Sequence[Search], steps: Iterable[Step], goal: Measure) -> None:
    """Until the goal meets its bound. Every part gets the quick steps before any gets the slow."""
    for step in steps:
        for part in parts:
            if not part.met(goal):
                part.clock.tick()
                step(part)


def within_share(search: Search, method: Step, share: float) -> bool:
    """Run a method for at most this share of the time left. Returns whether it ran to its end."""
    clock = search.clock
    deadline = clock.deadline
    if math.isfinite(deadline):
        clock.deadline = time.perf_counter() + share * clock.remaining
    try:
        method(search)
    except OutOfTime:
        return False
    finally:
        clock.deadline = deadline
    return True
