"""Hand a PuLP model to HiGHS, to be run like our own. PuLP 3 reports a time-out as optimal."""

from collections.abc import Iterable
from typing import Any

import highspy
import numpy as np
import pulp

from eua.arrays import Ints
from eua.solvers.highs import runner
from eua.solvers.search import Clock


class Loaded:
    """A program's variables and constraints. The objective is set for each run."""

    def __init__(self, program: Any, clock: Clock) -> None:
        solver = pulp.HiGHS(msg=False)
        program.setObjective(pulp.lpSum([]))
        solver.createAndConfigureSolver(program)
        runner.await_call(lambda: solver.buildSolverModel(program), clock)
        self._model = program.solverModel.getModel()
        self._column = {variable.name: index for index, variable in enumerate(program.variables())}

    def columns(self, variables: Iterable[Any]) -> Ints:
        return np.array([self._column[variable.name] for variable in variables])

    def fresh(self) -> highspy.Highs:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(self._model)
        return highs
