"""Work on the bound on a second core, while the first looks for better answers."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from eua.solvers.highs import runner
from eua.solvers.packing.compact import Compact
from eua.solvers.search import Clock, OutOfTime, Search


@contextmanager
def bounding_cost(search: Search) -> Iterator[None]:
    """Only the bound is taken from the other thread, so its timing cannot change the answer."""
    clock, tick = search.clock, search.clock.on_tick
    shadow = Search(search.problem, Clock(clock.deadline))
    shadow.offer(search.plan)

    def work() -> None:
        with suppress(OutOfTime):
            Compact(shadow).least_cost()

    def take_bound() -> None:
        if running.done():
            running.result()  # raises its error, if it had one
        search.bound_cost(shadow.cost_bound)
        tick()

    running = runner.start(work, optional=True)
    clock.on_tick = take_bound
    try:
        yield
    finally:
        clock.on_tick = tick
        shadow.clock.stop.set()
