"""One piece of work in the background, and those who wait for it."""

import threading
import time
from collections.abc import Callable
from copy import copy
from typing import Generic, TypeVar

from eua.dashboard.hosting import turns
from eua.errors import EuaError
from eua.solvers.compiled import loading

T = TypeVar("T")

PATIENCE_SECONDS = 0.3  # most solves end within this, and then the page is drawn only once


class Job(Generic[T]):
    """Runs `work` on a thread. It may set `latest` and `fraction`, and should end after `stop`.

    While other jobs take every turn, `quick_try` gets a moment, and returns whether that sufficed.
    """

    def __init__(
        self,
        work: Callable[["Job[T]"], T],
        quick_try: Callable[["Job[T]"], bool] | None,
        weight: int,
        seconds: float | None,
    ) -> None:
        self.weight, self.seconds = weight, seconds
        self.latest: T | None = None
        self.fraction, self.waiting = 0.0, False
        self.stop, self.finished = threading.Event(), threading.Event()
        self._error: Exception | None = None
        self._ran_uncompiled = False
        self._asked = self._started = time.perf_counter()
        self._watchers: set[object] = set()
        self._lock = threading.Lock()
        threading.Thread(target=self._run, args=(work, quick_try), daemon=True).start()

    def join(self, watcher: object) -> bool:
        """Add a watcher. Return False if the job was stopped, failed or ran uncompiled."""
        with self._lock:
            if fit := not (self.stop.is_set() or self._error or self._ran_uncompiled):
                self._watchers.add(watcher)
            return fit

    def leave(self, watcher: object) -> bool:
        """Remove a watcher, and stop if it was the last. Return whether others still wait."""
        with self._lock:
            self._watchers.discard(watcher)
            if self.running and not self._watchers:
                self.stop.set()
            return self.running and bool(self._watchers)

    def as_it_stands(self) -> "Job[T]":
        """Return a copy that has ended, for one who stops watching while the work goes on."""
        ended = copy(self)
        ended.stop, ended.finished, ended._watchers = threading.Event(), threading.Event(), set()
        ended.stop.set()
        ended.finished.set()
        return ended

    @property
    def running(self) -> bool:
        return not self.finished.is_set()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def wait(self, patience: float = PATIENCE_SECONDS) -> None:
        """Wait until the job ends, or is `patience` seconds old."""
        self.finished.wait(max(self._asked + patience - time.perf_counter(), 0))

    def raise_if_failed(self) -> None:
        if self._error is not None:
            raise self._error

    def _run(
        self, work: Callable[["Job[T]"], T], quick_try: Callable[["Job[T]"], bool] | None
    ) -> None:
        began_uncompiled = loading.compiling.is_set()
        try:
            with turns.turn(turns.LONG, None) as taken:
                if taken:
                    self.latest = work(self)
                    return
            if quick_try is not None:
                with turns.turn(turns.QUICK, self.stop) as taken:
                    if taken and quick_try(self):
                        return
            self.waiting = True
            with turns.turn(turns.LONG, self.stop) as taken:
                if taken:
                    self.waiting, self._started = False, time.perf_counter()
                    self.latest = work(self)
        except MemoryError:
            self._error = EuaError("Out of memory: use fewer users or smaller radii.")
        except Exception as error:
            self._error = error
        finally:
            self._ran_uncompiled = began_uncompiled or loading.compiling.is_set()
            self.finished.set()
