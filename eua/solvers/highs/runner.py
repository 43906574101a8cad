"""Run HiGHS in a thread, so that it reports as it goes and can be left at any moment."""

import math
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from eua.arrays import Floats
from eua.solvers.search import Clock

THREAD_NAME = "eua-highs"
_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.1
_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Listener:
    """Hooks, called in the caller's thread. `satisfied` ends the run early."""

    on_solution: Callable[[Floats], object] = lambda values: None
    on_bound: Callable[[int], object] = lambda bound: None
    satisfied: Callable[[], bool] = lambda: False


def whole_bound(bound: float) -> int:
    """Round a lower bound on a whole number up, but never on the strength of numerical noise."""
    return math.ceil(bound - 1e-5 - 1e-9 * abs(bound))


def run(highs: highspy.Highs, clock: Clock, listener: Listener) -> bool:
    """Minimise an objective that takes whole values. Returns whether the model is infeasible.

    Solutions are passed on in the order found, which keeps runs repeatable.
    """
    solutions: queue.SimpleQueue[Floats | None] = queue.SimpleQueue()
    leave = threading.Event()
    bound = -math.inf

    def on_interrupt(event: Any) -> None:
        nonlocal bound
        bound = event.data_out.mip_dual_bound
        event.interrupt(leave.is_set())

    highs.cbMipInterrupt.subscribe(on_interrupt)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: solutions.put(np.array(event.data_out.mip_solution))
    )
    _configure(highs, clock)
    _start(highs.run).add_done_callback(lambda _: solutions.put(None))
    try:
        while not listener.satisfied():
            try:
                values = solutions.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if math.isfinite(bound):
                    listener.on_bound(whole_bound(bound))
            else:
                if values is None:
                    return _finish(highs, clock, listener)
                listener.on_solution(values)
            clock.tick()
        return False
    finally:
        leave.set()


def run_linear(highs: highspy.Highs, clock: Clock) -> tuple[float, Floats] | None:
    """The optimal value and solution of a linear program, if it has any."""
    _configure(highs, clock)
    await_call(highs.run, clock)
    if highs.getModelStatus() != _Status.kOptimal:
        return None
    return highs.getInfo().objective_function_value, np.array(highs.getSolution().col_value)


def await_call(work: Callable[[], object], clock: Clock) -> None:
    """Make a call that checks no clock, and walk away from it if time runs out."""
    future = _start(work)
    while not wait([future], _POLL_SECONDS).done:
        clock.tick()
    future.result()


def _start(work: Callable[[], object]) -> Future[object]:
    executor = ThreadPoolExecutor(1, THREAD_NAME)
    future = executor.submit(work)
    executor.shutdown(wait=False)
    return future


def _configure(highs: highspy.Highs, clock: Clock) -> None:
    clock.tick()
    # The grace lets our own clock strike first, so a time-out is never taken for an outcome.
    limit = highs.getRunTime() + clock.remaining + _GRACE_SECONDS
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": limit}
    for name, value in options.items():
        highs.setOptionValue(name, value)


def _finish(highs: highspy.Highs, clock: Clock, listener: Listener) -> bool:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        return True
    if highs.getSolution().value_valid:
        listener.on_solution(np.array(highs.getSolution().col_value))
    if status == _Status.kOptimal:
        listener.on_bound(round(info.objective_function_value))
    elif status in (_Status.kTimeLimit, _Status.kSolutionLimit):
        if math.isfinite(info.mip_dual_bound):
            listener.on_bound(whole_bound(info.mip_dual_bound))
        clock.tick()
    return False
