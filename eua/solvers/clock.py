"""The clock of a solve, which ends it on time and shares its time out among the steps."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass

from eua.solvers.signals import Signal

now = time.perf_counter
"""The one source of time for deadlines. Tests replace it with a count of its readings."""

LEAST_SECONDS = 0.02  # enough for a first answer, so that a solve begun late is not an empty one
_SIDE_FIGURE_SECONDS = 1.0  # a figure beside the answer gets this long, even if that took no time


class OutOfTime(Exception):
    """Unwinds a solver. Nothing is lost, as its `Search` holds the best answer."""


class _Enough(Exception):
    """Unwinds a solver to the `Clock.until` block whose stopping test has come true."""


@dataclass
class Share:
    """The time that one block was given, and whether the block ran to its end within it."""

    deadline: float
    completed: bool = False


class Clock:
    """Solvers call `tick` often, and it raises when they should stop.

    The blocks below nest, and hold for everyone who has this clock. So a step can be given part of
    the time, or a stopping test, without knowing of either. Each thread needs its own clock.
    """

    def __init__(self, deadline: float = math.inf, stop: threading.Event | None = None) -> None:
        self.stop = stop or threading.Event()
        self.ticked = Signal()
        self._started = now()
        self._shares = [Share(deadline)]
        self._stopping_tests: list[Callable[[], bool]] = []

    @classmethod
    def after(cls, seconds: float | None, stop: threading.Event | None = None) -> Clock:
        """Return a clock that runs out in this many seconds, or never."""
        return cls(math.inf if seconds is None else now() + seconds, stop)

    @property
    def deadline(self) -> float:
        """When the innermost share of time ends."""
        return self._shares[-1].deadline

    @property
    def remaining(self) -> float:
        """The seconds until the deadline, which are none once `stop` is set."""
        return 0.0 if self.stop.is_set() else max(self.deadline - now(), 0.0)

    @property
    def patience(self) -> float:
        """The seconds that a figure beside the answer is worth, so a quick answer stays quick."""
        return max(self.elapsed, _SIDE_FIGURE_SECONDS)

    @property
    def elapsed(self) -> float:
        """The seconds since the clock was made."""
        return now() - self._started

    @property
    def has_enough(self) -> bool:
        """True if a stopping test has come true, so that the next tick ends the work."""
        return any(test() for test in self._stopping_tests)

    def tick(self) -> None:
        """Let progress be reported, and raise if the work should stop."""
        self.ticked.notify()
        if self.has_enough:
            raise _Enough
        if not self.remaining:
            raise OutOfTime

    def share(self, fraction: float) -> AbstractContextManager[Share]:
        """Give a block this fraction of the time left. If that runs out, the block is just left."""
        return self._ending_at(now() + fraction * self.remaining)

    def reserving(self, seconds: float) -> AbstractContextManager[Share]:
        """Give a block all the time left but for these seconds, as `share` does."""
        return self._ending_at(self.deadline - seconds)

    def for_a_side_figure(self) -> AbstractContextManager[Share]:
        """Give a block the clock's `patience`, as `share` does. With no deadline, it has no end."""
        return self._ending_at(math.inf if math.isinf(self.deadline) else now() + self.patience)

    @contextmanager
    def until(self, enough: Callable[[], bool]) -> Iterator[None]:
        """Leave a block at the first tick at which the stopping test `enough` is true."""
        self._stopping_tests.append(enough)
        try:
            yield
        except _Enough:
            if not enough():  # it was an outer block's test
                raise
        finally:
            self._stopping_tests.pop()

    @contextmanager
    def until_ctrl_c(self) -> Iterator[None]:
        """Let Ctrl-C leave a block and stop the clock, so that what was found so far is kept."""
        try:
            yield
        except KeyboardInterrupt:
            self.stop.set()

    @contextmanager
    def _ending_at(self, deadline: float) -> Iterator[Share]:
        self._shares.append(share := Share(min(deadline, self.deadline)))
        try:
            with suppress(OutOfTime):
                yield share
                share.completed = True
        finally:
            self._shares.pop()


def fraction_for_next(jobs_left: int, shares: int) -> float:
    """Return the next job's part of the time left, if it gets `shares` and the others one each."""
    return shares / (jobs_left - 1 + shares)
