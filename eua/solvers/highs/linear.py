"""A linear program that grows and is solved again from where it was."""

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from eua.arrays import Floats, Ints
from eua.solvers.clock import Clock
from eua.solvers.highs import runner
from eua.solvers.highs.safety import Model
from eua.solvers.search import SolverFailure


def add_rows(highs: highspy.Highs, matrix: csr_array, least: float, most: float | Floats) -> None:
    rows = matrix.shape[0]
    limits = np.full(rows, least, dtype=float), np.full(rows, most, dtype=float)
    highs.addRows(rows, *limits, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)


class GrowingProgram:
    """Maximise `weights @ x` for `0 <= x <= 1`, under rows `matrix @ x <= most`.

    Only `solve` touches HiGHS. A run that is abandoned goes on for a while, and would crash the
    process if its model changed, so it keeps that model and the next solve makes another.
    """

    def __init__(self, weights: Floats) -> None:
        self._weights, self._upper = weights, np.ones(len(weights))
        self._blocks: list[csr_array] = []
        self._most: Floats = np.zeros(0)
        self._multipliers: Floats = np.zeros(0)
        self._idle: tuple[highspy.Highs, Floats] | None = None  # with its variables' lower limits

    def add_rows(self, matrix: csr_array, most: float) -> None:
        self._blocks.append(matrix)
        self._most = np.append(self._most, np.full(matrix.shape[0], most))

    def solve(self, first_limit: float, clock: Clock, at_one: Ints | None = None) -> Floats:
        """Return the best `x` with this limit on the first row, and those `at_one` fixed at 1."""
        highs, lower_before = self._idle or self._without_rows()
        self._idle = None
        self._blocks = [vstack(self._blocks, format="csr")]
        known = highs.getNumRow()
        add_rows(highs, self._blocks[0][known:], -np.inf, self._most[known:])
        highs.changeRowBounds(0, -np.inf, first_limit)
        lower = np.zeros_like(self._upper)
        if at_one is not None:
            lower[at_one] = 1
        changed = np.flatnonzero(lower != lower_before).astype(np.int32)
        highs.changeColsBounds(len(changed), changed, lower[changed], self._upper[changed])
        if (solved := runner.run_linear(highs, clock)) is None:
            clock.tick()
            raise SolverFailure("HiGHS failed on a linear program that has a solution")
        self._multipliers = np.minimum(highs.getSolution().row_dual, 0)
        self._idle = highs, lower
        return solved[1]

    def line(self) -> tuple[float, float]:
        """Return a start and a slope: no optimum is above `start + slope * first_limit`."""
        most = np.append(0, self._most[1 : len(self._multipliers)])
        lower = np.zeros_like(self._upper)
        model = Model(self._blocks[0], most - np.inf, most, lower, self._upper, lower > 0)
        return -model.least(-self._weights, self._multipliers), -self._multipliers[0]

    def _without_rows(self) -> tuple[highspy.Highs, Floats]:
        highs, lower = highspy.Highs(), np.zeros_like(self._upper)
        highs.setOptionValue("output_flag", False)
        highs.addVars(len(lower), lower, self._upper)
        highs.changeColsCost(len(lower), np.arange(len(lower), dtype=np.int32), -self._weights)
        return highs, lower
