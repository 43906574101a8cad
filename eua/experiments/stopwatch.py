"""The clock behind `cpu_seconds`."""

import time
from collections.abc import Callable
from functools import cache

_COARSEST_SECONDS = 0.0005  # a small instance takes about a millisecond


def cpu_clock() -> Callable[[], float]:
    """Return the process's CPU clock, or elapsed time where that is too coarse, as on Windows."""
    stated = time.get_clock_info("process_time").resolution
    fine = (
        stated < _COARSEST_SECONDS and _measured_resolution(time.process_time) < _COARSEST_SECONDS
    )
    return time.process_time if fine else time.perf_counter


@cache
def _measured_resolution(clock: Callable[[], float]) -> float:
    """Measure a clock's step, as Windows states 100 ns for one that moves every 15.6 ms."""
    steps = []
    for _ in range(3):
        first, give_up = clock(), time.perf_counter() + 0.1
        while (now := clock()) == first and time.perf_counter() < give_up:
            pass
        steps.append(now - first or 1.0)
    return min(steps)
