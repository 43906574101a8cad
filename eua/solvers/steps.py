"""Run a method's steps over the parts of a problem."""

from collections.abc import Callable, Iterable, Sequence

from eua.solvers.measures import Measure
from eua.solvers.search import Search

Step = Callable[[Search], object]


def run(parts: Sequence[Search], steps: Iterable[Step], goal: Measure) -> None:
    """Run the steps until the goal meets its bound: each step on every part, before the next."""
    for step in steps:
        for part in parts:
            if not part.met(goal):
                part.clock.tick()
                step(part)
