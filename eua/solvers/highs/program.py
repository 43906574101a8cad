"""Build an integer program from arrays, a block of variables or rows at a time."""

from dataclasses import replace

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from eua.arrays import Floats, Ints
from eua.solvers.clock import Clock
from eua.solvers.highs import exact, runner
from eua.solvers.highs.checked_tree import checked_bound
from eua.solvers.highs.safety import ROUGH_STEPS, Model
from eua.solvers.highs.statement import Limit, LinearObjective, Listener

Entries = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Row numbers within a block, variables and coefficients, broadcast against each other."""

_DIVE_SETBACKS = 8  # roundings that may fail before a dive gives up, as each costs two solves
_TUNING: dict[str, float | str] = {"mip_heuristic_run_feasibility_jump": False}


class Program:
    """An integer program, which is put together in blocks and then solved, relaxed or dived in."""

    def __init__(self) -> None:
        self._lower: Floats = np.zeros(0)
        self._upper: Floats = np.zeros(0)
        self._integer = np.zeros(0, dtype=np.int32)
        self._row_lower: Floats = np.zeros(0)
        self._row_upper: Floats = np.zeros(0)
        self._entries: list[list[Floats]] = []
        self._limits: list[Limit] = []

    @property
    def n_variables(self) -> int:
        return len(self._upper)

    def add_variables(self, upper: ArrayLike, *, integer: bool) -> Ints:
        """Add one variable from 0 to each value of `upper`, and return their numbers."""
        first = self.n_variables
        self._upper = np.append(self._upper, upper)
        self._lower = np.append(self._lower, np.zeros(self.n_variables - first))
        self._integer = np.append(self._integer, np.full(self.n_variables - first, int(integer)))
        return np.arange(first, self.n_variables)

    def make_integer(self, variables: Ints) -> None:
        self._integer[variables] = 1

    def add_rows(
        self,
        count: int,
        *entries: Entries,
        at_least: ArrayLike = -np.inf,
        at_most: ArrayLike = np.inf,
    ) -> None:
        for some in entries:
            rows, variables, coefficients = (part.ravel() for part in np.broadcast_arrays(*some))
            self._entries.append([rows + len(self._row_lower), variables, coefficients])
        self._row_lower = np.append(self._row_lower, np.broadcast_to(at_least, count))
        self._row_upper = np.append(self._row_upper, np.broadcast_to(at_most, count))

    def add_limit(self, limit: Limit, *, switch: int | None = None) -> None:
        """Add a limit that holds exactly. With a `switch`, it is zero unless that variable is 1."""
        amounts, most = limit.roughly()
        scale = min(max(most, 1), ROUGH_STEPS)  # a finer share would be within HiGHS's tolerance
        load = 0, limit.variables, amounts / scale
        if switch is None:
            self.add_rows(1, load, at_most=most / scale)
        else:
            self.add_rows(1, load, (0, switch, -most / scale), at_most=0)
        self._limits.append(limit)

    def minimise(
        self,
        objective: LinearObjective,
        clock: Clock,
        listener: Listener,
        *,
        below: int,
        **options: float | str,
    ) -> None:
        """Look for whole objective values under `below`, which a known answer already has."""

        def load() -> highspy.Highs:
            solver = self._model(self._integer).loaded()
            for name, value in (_TUNING | options).items():
                solver.setOptionValue(name, value)
            return solver

        exact.minimise(load, objective, self._limits, clock, listener, below)

    def dive(self, objective: LinearObjective, clock: Clock, on: Listener, *, below: int) -> None:
        """Bound by the linear relaxation, then round it a variable at a time, staying `below`."""
        model, solver = self._relaxed(objective)
        solved = runner.run_linear(solver, clock)
        if solved is None:
            return
        if not model.is_safe:  # rounding millions one by one would not end
            on.on_bound(min(checked_bound(solver, model, objective), below))
            return
        on.on_bound(min(objective.bound(solved[0]), below))
        lower, upper = self._lower.copy(), self._upper.copy()
        setbacks = 0
        while solved and objective.bound(solved[0]) < below and setbacks < _DIVE_SETBACKS:
            values = solved[1]
            fraction = (values - np.floor(values + 1e-6)) * self._integer
            pick = int(np.argmax(fraction))
            if fraction[pick] < 1e-6:
                on.on_solution(values)
                return
            solver.changeColBounds(pick, np.ceil(values[pick]), upper[pick])
            solved = runner.run_linear(solver, clock)
            if solved and objective.bound(solved[0]) < below:
                lower[pick] = np.ceil(values[pick])
            else:
                setbacks += 1
                upper[pick] = np.floor(values[pick])
                solver.changeColBounds(pick, lower[pick], upper[pick])
                solved = runner.run_linear(solver, clock)

    def relax(self, objective: LinearObjective, clock: Clock) -> tuple[int, Floats] | None:
        """Return a bound on the whole program, and its optimal solution with fractions allowed."""
        model, solver = self._relaxed(objective)
        if (solved := runner.run_linear(solver, clock)) is None:
            return None
        return checked_bound(solver, model, objective), solved[1]

    def narrow(self, objective: LinearObjective, most: int, clock: Clock) -> Floats:
        """Rule out whole values that take the objective over `most`, as the relaxation shows.

        Return the least that each variable may now be.
        """
        model, solver = self._relaxed(objective)
        if runner.run_linear(solver, clock) is not None:
            cost = np.zeros(self.n_variables)
            cost[objective.variables] = objective.weights / objective.scale
            multipliers = np.array(solver.getSolution().row_dual)
            model = model.narrowed(cost, multipliers, most / objective.scale)
            self._lower, self._upper = model.lower, model.upper
            self._row_lower, self._row_upper = model.row_lower, model.row_upper
        return self._lower

    def corner(self, objective: LinearObjective, values: Floats, clock: Clock) -> Floats | None:
        """Return the best corner among the solutions that have these values' whole variables."""
        model, fixed = self._model(np.zeros_like(self._integer)), self._integer > 0
        whole = np.rint(values[: self.n_variables])
        lower, upper = (np.where(fixed, whole, each) for each in (model.lower, model.upper))
        objective.set_on(solver := replace(model, lower=lower, upper=upper).loaded())
        solved = runner.run_linear(solver, clock)
        return None if solved is None else solved[1]

    def _relaxed(self, objective: LinearObjective) -> tuple[Model, highspy.Highs]:
        model = self._model(np.zeros_like(self._integer))
        objective.set_on(solver := model.loaded())
        return model, solver

    def _model(self, integer: Ints) -> Model:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        shape = len(self._row_lower), self.n_variables
        matrix = coo_array((values.astype(float), (rows, columns)), shape=shape).tocsc()
        limits = self._row_lower, self._row_upper, self._lower, self._upper
        return Model(matrix, *limits, integer > 0)
