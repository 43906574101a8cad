"""One time limit, shared among many solves."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from eua.model.instance import Instance
from eua.model.results.result import Result
from eua.solvers.engine import check_time_limit, solve, unless_failed
from eua.solvers.search import Clock

Budget = TypeVar("Budget", int, float)

_LEAST_SECONDS = 0.02
_SHARES_EACH = 3  # most solves finish early, so each may take more than an even share


class TimeShares:
    def __init__(self, time_limit: float | None, stop: threading.Event | None) -> None:
        check_time_limit(time_limit)
        self._deadline = time.perf_counter() + (time_limit or math.inf)
        self.stop = stop or threading.Event()

    @property
    def spent(self) -> bool:
        return self.stop.is_set() or time.perf_counter() > self._deadline

    def share(self, solves_left: int) -> float:
        remaining = self._deadline - time.perf_counter()
        return max(remaining * _SHARES_EACH / (solves_left + _SHARES_EACH - 1), _LEAST_SECONDS)

    def clock(self) -> Clock:
        """For all the time that is left."""
        return Clock(self._deadline, self.stop)

    def solve(self, instance: Instance, solves_left: int, **request: Any) -> Result:
        limit = self.share(solves_left)
        result = solve(instance, time_limit=limit, shorten=False, stop=self.stop, **request)
        if result.interrupted:  # Ctrl-C in one solve ends them all
            self.stop.set()
        return unless_failed(result)

    @contextmanager
    def until_ctrl_c(self) -> Iterator[None]:
        """Ctrl-C ends the block, and what was found so far is kept."""
        try:
            yield
        except KeyboardInterrupt:
            self.stop.set()


def coarse_to_fine(budgets: list[Budget]) -> list[Budget]:
    """So that a curve that runs out of time has points along its whole length."""
    order = sorted(range(len(budgets)), key=lambda index: -(index & -index) if index else -math.inf)
    return [budgets[index] for index in order]
