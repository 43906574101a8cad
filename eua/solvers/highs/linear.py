"""A linear program that grows and is solved again from where it was."""

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from eua.arrays import Floats, Ints
from eua.solvers.highs import runner
from eua.solvers.highs.safety import Model
from eua.solvers.search import Clock, SolverFailure


def add_rows(highs: highspy.Highs, matrix: csr_array, least: float, most: float) -> None:
    rows = matrix.shape[0]
    limits = np.full(rows, float(least)), np.full(rows, float(most))
    highs.addRows(rows, *limits, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)


class Growing:
    """Maximise `weights @ x` for `0 <= x <= upper`, under rows `matrix @ x <= most`."""

    def __init__(self, weights: Floats, upper: Floats) -> None:
        self._weights, self._upper = weights, upper
        self._blocks: list[csr_array] = []
        self._most: Floats = np.zeros(0)
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.addVars(len(upper), np.zeros(len(upper)), upper)
        self._highs.changeColsCost(len(upper), np.arange(len(upper), dtype=np.int32), -weights)

    def add_rows(self, matrix: csr_array, most: float) -> None:
        add_rows(self._highs, matrix, -np.inf, most)
        self._blocks.append(matrix)
        self._most = np.append(self._most, np.full(matrix.shape[0], most))

    def set_first_limit(self, most: float) -> None:
        self._highs.changeRowBounds(0, -np.inf, most)

    def set_least(self, variables: Ints, least: float) -> None:
        """Of variables whose upper limit is 1."""
        ones = np.ones(len(variables))
        self._highs.changeColsBounds(len(variables), variables.astype(np.int32), least * ones, ones)

    def solve(self, clock: Clock) -> Floats:
        if (solved := runner.run_linear(self._highs, clock)) is None:
            clock.tick()
            raise SolverFailure("HiGHS failed on a linear program that has a solution")
        return solved[1]

    def line(self) -> tuple[float, float]:
        """From the last solve: no optimum is above `start + slope * the first row's limit`."""
        multipliers = np.minimum(self._highs.getSolution().row_dual, 0)
        self._blocks = [vstack(self._blocks, format="csr")]
        most, lower = np.append(0, self._most[1:]), np.zeros_like(self._upper)
        model = Model(self._blocks[0], most - np.inf, most, lower, self._upper, lower > 0)
        return -model.least(-self._weights, multipliers), -multipliers[0]
