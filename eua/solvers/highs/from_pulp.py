"""Hand a PuLP model to HiGHS, to be run like our own. PuLP 3 reports a time-out as optimal."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import highspy
import numpy as np
import pulp

from eua.arrays import Ints
from eua.solvers.clock import Clock
from eua.solvers.highs import runner


class PulpModel:
    """A program's variables and constraints. The objective is set for each run."""

    def __init__(self, program: Any, clock: Clock) -> None:
        program.setObjective(pulp.lpSum([]))
        runner.await_call(lambda: _build(program), clock)
        self._model = program.solverModel.getModel()
        self._column = {variable.name: index for index, variable in enumerate(program.variables())}

    def columns(self, variables: Iterable[Any]) -> Ints:
        return np.array([self._column[variable.name] for variable in variables])

    def fresh(self) -> highspy.Highs:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(self._model)
        return highs


class _Built(Exception):
    """Leaves PuLP's solve once its model is built."""

    pass


class _BuildingSolver(pulp.HiGHS):  # type: ignore[misc, unused-ignore]
    """Stops once the model is built. PuLP 3 and 4 have no other hook in common for that."""

    def callSolver(self, lp: Any, **_: Any) -> None:
        raise _Built


def _build(program: Any) -> None:
    with suppress(_Built):
        program.solve(_BuildingSolver(msg=False))
