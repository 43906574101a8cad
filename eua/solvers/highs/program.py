"""Build an integer program from arrays, a block of variables or rows at a time."""

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from eua.arrays import Floats, Ints
from eua.solvers.highs import runner
from eua.solvers.search import Clock

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Row numbers within a block, variables and coefficients, broadcast against each other."""

_DIVE_SETBACKS = 8
_TUNING: dict[str, float | str] = {"mip_heuristic_run_feasibility_jump": False}


class Program:
    def __init__(self) -> None:
        self._upper: Floats = np.zeros(0)
        self._integer = np.zeros(0, dtype=np.int32)
        self._row_lower: Floats = np.zeros(0)
        self._row_upper: Floats = np.zeros(0)
        self._entries: list[list[Floats]] = []

    @property
    def n_variables(self) -> int:
        return len(self._upper)

    def add_variables(self, upper: ArrayLike, *, integer: bool) -> Ints:
        """One variable from 0 to each value of `upper`."""
        first = self.n_variables
        self._upper = np.append(self._upper, upper)
        self._integer = np.append(self._integer, np.full(self.n_variables - first, int(integer)))
        return np.arange(first, self.n_variables)

    def make_integer(self, variables: Ints) -> None:
        self._integer[variables] = 1

    def add_rows(
        self, count: int, *terms: Term, at_least: ArrayLike = -np.inf, at_most: ArrayLike = np.inf
    ) -> None:
        for term in terms:
            rows, variables, coefficients = (part.ravel() for part in np.broadcast_arrays(*term))
            self._entries.append([rows + len(self._row_lower), variables, coefficients])
        self._row_lower = np.append(self._row_lower, np.broadcast_to(at_least, count))
        self._row_upper = np.append(self._row_upper, np.broadcast_to(at_most, count))

    def minimise(
        self,
        variables: Ints,
        weights: ArrayLike,
        clock: Clock,
        listener: runner.Listener,
        *,
        below: int,
        **options: float | str,
    ) -> None:
        """Look for whole objective values under `below`, which a known answer already has."""
        solver = self._load(variables, weights, self._integer)
        for name, value in {"objective_bound": below - 0.5, **_TUNING, **options}.items():
            solver.setOptionValue(name, value)
        # HiGHS prunes whatever is no better than `below`, so its bounds hold only up to there.
        capped = runner.Listener(
            listener.on_solution,
            lambda bound: listener.on_bound(min(bound, below)),
            listener.satisfied,
        )
        if runner.run(solver, clock, capped):
            listener.on_bound(below)

    def dive(
        self, variables: Ints, weights: ArrayLike, clock: Clock, on: runner.Listener, *, below: int
    ) -> None:
        """Bound by the linear relaxation, then round it a variable at a time, staying `below`."""
        solver = self._load(variables, weights, np.zeros_like(self._integer))
        solved = runner.run_linear(solver, clock)
        if solved is None:
            return
        on.on_bound(min(runner.whole_bound(solved[0]), below))
        lower, upper = np.zeros(self.n_variables), self._upper.copy()
        setbacks = 0
        while solved and runner.whole_bound(solved[0]) < below and setbacks < _DIVE_SETBACKS:
            values = solved[1]
            fraction = (values - np.floor(values + 1e-6)) * self._integer
            pick = int(np.argmax(fraction))
            if fraction[pick] < 1e-6:
                on.on_solution(values)
                return
            solver.changeColBounds(pick, np.ceil(values[pick]), upper[pick])
            solved = runner.run_linear(solver, clock)
            if solved and runner.whole_bound(solved[0]) < below:
                lower[pick] = np.ceil(values[pick])
            else:
                setbacks += 1
                upper[pick] = np.floor(values[pick])
                solver.changeColBounds(pick, lower[pick], upper[pick])
                solved = runner.run_linear(solver, clock)

    def relax(
        self, variables: Ints, weights: ArrayLike, clock: Clock
    ) -> tuple[float, Floats] | None:
        """The optimal value and solution with fractions allowed."""
        return runner.run_linear(
            self._load(variables, weights, np.zeros_like(self._integer)), clock
        )

    def _load(self, variables: Ints, weights: ArrayLike, integer: Ints) -> highspy.Highs:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        shape = len(self._row_lower), self.n_variables
        matrix = coo_array((values.astype(float), (rows, columns)), shape=shape).tocsc()
        matrix.eliminate_zeros()
        objective = np.zeros(self.n_variables)
        objective[variables] = weights
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.passModel(
            self.n_variables, len(self._row_lower), matrix.nnz,
            int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0,
            objective, np.zeros(self.n_variables), self._upper, self._row_lower, self._row_upper,
            matrix.indptr, matrix.indices, matrix.data, integer.astype(np.int32),
        )  # fmt: skip
        return solver
