"""Run HiGHS in a thread, so that it reports as it goes and can be left at any moment."""

import math
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any

import highspy
import numpy as np

from eua.arrays import Floats
from eua.solvers import tuning
from eua.solvers.clock import Clock
from eua.solvers.search import SolverFailure
from eua.solvers.threads import start

_GRACE_SECONDS = 0.1  # lets our own clock strike first, so a time-out is never taken for an outcome
_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)  # no variable is unbounded


def run(
    highs: highspy.Highs,
    clock: Clock,
    on_solution: Callable[[Floats], object],
    on_bound: Callable[[float], object],
    satisfied: Callable[[], bool],
) -> float | None:
    """Minimise, and return the optimum: infinity if infeasible, or None if the run was cut short.

    Solutions and bounds reach the caller's thread in the order found, so where a run ends never
    depends on timing.
    """
    events: queue.SimpleQueue[Floats | float | None] = queue.SimpleQueue()
    leave = threading.Event()
    bound = -math.inf

    def on_interrupt(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < math.inf:
            events.put(bound := event.data_out.mip_dual_bound)
        event.interrupt(leave.is_set() or clock.stop.is_set())

    highs.cbMipInterrupt.subscribe(on_interrupt)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: events.put(np.array(event.data_out.mip_solution))
    )
    _configure(highs, clock)
    future = start(highs.run)
    future.add_done_callback(lambda _: events.put(None))
    try:
        while not satisfied():
            with suppress(queue.Empty):
                event = events.get(timeout=tuning.POLL_SECONDS)
                if event is None:
                    _outcome(future)
                    return _finish(highs, clock, on_solution, on_bound)
                if isinstance(event, float):
                    on_bound(event)
                else:
                    on_solution(event)
            clock.tick()
        return None
    finally:
        leave.set()
        _abandon(highs)


def run_linear(highs: highspy.Highs, clock: Clock) -> tuple[float, Floats] | None:
    """Return the optimal value and solution of a linear program, if it has any.

    If this raises, the run may still be going on, and `highs` must not be used again.
    """
    _configure(highs, clock)
    try:
        await_call(highs.run, clock)
    except BaseException:
        _abandon(highs)
        raise
    if highs.getModelStatus() != _Status.kOptimal:
        return None
    return highs.getInfo().objective_function_value, np.array(highs.getSolution().col_value)


def await_call(work: Callable[[], object], clock: Clock) -> None:
    """Make a call that checks no clock, and walk away from it if time runs out."""
    future = start(work)
    while not wait([future], tuning.POLL_SECONDS).done:
        clock.tick()
    _outcome(future)


def _outcome(future: Future[object]) -> None:
    """Raise the error of a finished call, if it had one."""
    error = future.exception()
    if isinstance(error, MemoryError | SolverFailure):
        raise error
    if error is not None:
        raise SolverFailure(f"HiGHS failed: {error!r}") from error


def _abandon(highs: highspy.Highs) -> None:
    """End a run by its time limit, as presolve and the simplex method never call back."""
    highs.setOptionValue("time_limit", 0.0)


def _configure(highs: highspy.Highs, clock: Clock) -> None:
    clock.tick()
    limit = highs.getRunTime() + clock.remaining + _GRACE_SECONDS
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": limit}
    for name, value in options.items():
        highs.setOptionValue(name, value)


def _finish(
    highs: highspy.Highs,
    clock: Clock,
    on_solution: Callable[[Floats], object],
    on_bound: Callable[[float], object],
) -> float | None:
    """Pass on the last solution and bound of a run that has ended, and return what `run` does."""
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _INFEASIBLE:
        return math.inf
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kSolutionLimit):
        clock.tick()
        raise SolverFailure(f"HiGHS failed: {highs.modelStatusToString(status).lower()}")
    if highs.getSolution().value_valid:
        on_solution(np.array(highs.getSolution().col_value))
    if status == _Status.kOptimal:
        return info.objective_function_value
    if math.isfinite(info.mip_dual_bound):
        on_bound(info.mip_dual_bound)
    clock.tick()
    return None
