"""Work on a second core, in such a way that its timing cannot change a finished answer."""

import math
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from typing import Protocol

from eua.solvers import threads, tuning
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.measures import Measure
from eua.solvers.search import Search
from eua.solvers.steps import Step


class BackgroundSearch:
    """Runs a method in another thread, on a copy of a search."""

    def __init__(self, search: Search, method: Step) -> None:
        self.search = search.copy(Clock(search.clock.deadline))
        self._method = method
        self._running = threads.start(self._work)

    @property
    def ended(self) -> bool:
        """True if the method has returned. If it failed, its error is raised here."""
        if ended := self._running.done():
            self._running.result()
        return ended

    def wait(self) -> None:
        """Wait for the method to end, but only for a moment."""
        wait([self._running], tuning.POLL_SECONDS)

    def stop(self) -> None:
        self.search.clock.stop.set()

    def _work(self) -> None:
        with suppress(OutOfTime):
            self._method(self.search)


class LocalSearch(Protocol):
    """A local search that improves its own `Search`."""

    @property
    def idle_steps(self) -> int:
        """The steps since it last found anything. Its *patience* is the most that are allowed."""

    def advance(self) -> bool:
        """Do one round of fixed work, and return whether there is more to look for."""


def race(
    search: Search,
    goal: Measure,
    prove: Step,
    walk_on: Callable[[Search], LocalSearch],
    patience: float,
    *,
    restart: bool = True,
) -> None:
    """Run a proof on one core and a local search on the other, until the goal meets its bound.

    The local search's answers count first, until it runs out of patience. From then on the proof's
    do, and the search's are held back for the case that time runs out. With `restart`, the proof
    begins again from each answer that counts, as a better cutoff is worth more than its progress.
    """
    own = search.copy(search.clock)
    walk, prover, walking = walk_on(own), BackgroundSearch(search, prove), True
    try:
        while walking and walk.idle_steps < patience and not search.met(goal):
            walking = walk.advance()
            search.bound(goal, prover.search.bounds[goal])
            if search.offer(own.plan) and restart and not search.met(goal):
                prover.stop()
                prover = BackgroundSearch(search, prove)
        while not search.met(goal):
            ended = prover.ended
            search.offer(prover.search.plan)
            search.bound(goal, prover.search.bounds[goal])
            search.clock.tick()
            if ended:
                return
            if walking and math.isfinite(search.clock.deadline):
                walking = walk.advance()
            else:
                prover.wait()
    except (OutOfTime, KeyboardInterrupt):
        search.offer(prover.search.plan)
        search.offer(own.plan)
        search.bound(goal, prover.search.bounds[goal])
        raise
    finally:
        prover.stop()
