"""One time limit, shared among many solves."""

import math
import threading
import time

from eua.solvers.engine import check_time_limit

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

    def note(self, interrupted: bool) -> None:
        """Ctrl-C in one solve ends them all."""
        if interrupted:
            self.stop.set()
