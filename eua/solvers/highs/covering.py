"""A small covering program that is solved thousands of times, with its rows and bounds changing."""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy
import numpy as np
from scipy.sparse import csr_array

from eua.arrays import Floats, Ints, Mask
from eua.solvers.highs.linear import add_rows
from eua.solvers.search import SolverFailure

_Status = highspy.HighsModelStatus
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, which needs no setting up for each solve
}


@contextmanager
def in_this_thread() -> Iterator[None]:
    """Give a block a fresh HiGHS scheduler, as a thread's own refuses runs of another size."""
    highspy.Highs.resetGlobalScheduler(False)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(False)


class CoveringProgram:
    """Minimise `cost @ y` under `rows @ y >= 1`. A solve is too short to be worth a thread."""

    def __init__(self, cost: Ints) -> None:
        self._highs, self._columns = highspy.Highs(), np.arange(len(cost), dtype=np.int32)
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(len(cost), np.zeros(len(cost)), np.ones(len(cost)))
        self._highs.changeColsCost(len(cost), self._columns, cost.astype(float))

    def add_rows(self, rows: Floats) -> None:
        add_rows(self._highs, csr_array(rows), 1, np.inf)

    def drop_rows(self, dropped: Mask) -> None:
        places = np.flatnonzero(dropped).astype(np.int32)
        self._highs.deleteRows(len(places), places)

    def solve(self, low: Mask, high: Mask, most: float) -> float | None:
        """Return the least cost between these bounds on `y`, or None if that is over `most`."""
        highs = self._highs
        highs.changeColsBounds(len(low), self._columns, low.astype(float), high.astype(float))
        highs.setOptionValue("objective_bound", most)
        highs.run()
        status = highs.getModelStatus()
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            return None
        if status != _Status.kOptimal:
            raise SolverFailure(f"HiGHS failed: {highs.modelStatusToString(status).lower()}")
        return value if (value := highs.getObjectiveValue()) <= most else None

    def solution(self) -> tuple[Floats, Floats]:
        """Return the last solve's `y`, and the least that raising each by 1 would cost."""
        found = self._highs.getSolution()
        return np.array(found.col_value), np.array(found.col_dual)
