"""Run a method's steps over the parts of a problem."""

from collections.abc import Callable, Iterable, Sequence

from eua.solvers.measures import Measure
from eua.solvers.search import Search

Step = Callable[[Search], None]


def run(parts: Sequence[Search], steps: Iterable[Step], goal: Measure) -> None:
    """Until the goal meets its bound. Every part gets the quick steps before any gets the slow."""
    for step in steps:
        for part in parts:
            if not part.met(goal):
                part.clock.tick()
                step(part)
