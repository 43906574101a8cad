"""The parts of a program that must hold in whole numbers: its limits and its objective."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import mul

import highspy
import numpy as np

from eua.arrays import Floats, Ints
from eua.solvers.highs.safety import LARGEST_WEIGHT, ROUGH_STEPS, rough_step

DOUBT = 1e-7  # the share of a rough objective that may be error
NEAR = 1e-6  # the share of a `NearObjective` that may stay unproven
_DIGIT_BITS = 10  # of a digit in an exact row: short enough for HiGHS, with few carries


@dataclass(frozen=True)
class Listener:
    """Hooks, called in the caller's thread. `satisfied` ends the run early."""

    on_solution: Callable[[Floats], object] = lambda values: None
    on_bound: Callable[[int], object] = lambda bound: None
    satisfied: Callable[[], bool] = lambda: False
    best: Callable[[], float] = lambda: math.inf  # the value of the best answer that is checked


@dataclass(frozen=True)
class Limit:
    """The row `amounts @ variables <= most`, for whole variables and amounts of zero or more."""

    variables: Ints
    amounts: Ints
    most: int

    @property
    def long(self) -> bool:
        """True if it has more digits than HiGHS can tell apart."""
        return self.most > ROUGH_STEPS

    def roughly(self) -> tuple[Ints, int]:
        """Return amounts and a limit of few digits, which everything that fits still meets."""
        step = int(rough_step(self.most, self.amounts.max(initial=0)))
        return self.amounts // step, self.most // step

    def holds(self, values: Floats) -> bool:
        return _total(self.amounts, values[self.variables]) <= self.most

    def add_exactly(self, highs: highspy.Highs) -> None:
        """Add the limit to HiGHS as one row for each digit, with a carry between them."""
        length = max(self.most, int(self.amounts.max(initial=0))).bit_length()
        shifts, base = range(0, length or 1, _DIGIT_BITS), 2**_DIGIT_BITS
        carried: list[int] = []
        for shift in shifts:
            carry = []
            if shift != shifts[-1]:
                carry = [highs.getNumCol()]
                highs.addVar(0, highspy.kHighsInf)
                highs.changeColIntegrality(carry[0], highspy.HighsVarType.kInteger)
            columns = np.array([*self.variables, *carried, *carry], dtype=np.int32)
            digits = [*(self.amounts >> shift) % base, *[1] * len(carried), *[-base] * len(carry)]
            most = (self.most >> shift) % base
            highs.addRow(-highspy.kHighsInf, most, len(columns), columns, np.array(digits, float))
            carried = carry


class LinearObjective:
    """Prices of whole variables, or minus a count of users, whose flows may come in fractions."""

    def __init__(self, variables: Ints, weights: Ints | int) -> None:
        self.variables, self.weights = variables, np.broadcast_to(weights, len(variables))
        self._largest = int(np.abs(self.weights).max(initial=1))
        self.priced = bool((self.weights >= 0).all())
        self.long = self._largest > LARGEST_WEIGHT
        self.scale = self._largest / ROUGH_STEPS if self.long else 1

    def set_on(self, highs: highspy.Highs) -> None:
        variables = self.variables.astype(np.int32)
        highs.changeColsCost(len(variables), variables, self.weights / self.scale)

    def value(self, values: Floats) -> int:
        if self.priced:
            return _total(self.weights, values[self.variables])
        return math.ceil(self.weights @ values[self.variables] - 0.01)

    def bound(self, reported: float) -> int:
        """Return HiGHS's bound rounded up, but never on the strength of numerical noise."""
        bound = reported * self.scale
        return math.ceil(bound - 1e-5 - 1e-9 * abs(bound) - self._doubt(bound))

    def reaches(self, optimum: float, value: int) -> bool:
        """True if HiGHS's optimum proves that nothing is below this value."""
        return (self.bound(optimum) if self.long else math.ceil(optimum - 0.01)) >= value

    def proven_by(self, bound: int, value: int) -> bool:
        return bound >= value

    def cutoff(self, below: int) -> float:
        """Return the value for HiGHS to beat, which rules out nothing that is under `below`."""
        return (below - 0.5 + self._doubt(below)) / self.scale

    def _doubt(self, value: float) -> float:
        return DOUBT * (abs(value) + self._largest) * self.long


class FlowObjective(LinearObjective):
    """A total of whole weights, some of whose variables are flows that may come in fractions."""

    def value(self, values: Floats) -> int:
        return math.ceil(self.weights @ values[self.variables] - 0.01)


class NearObjective(LinearObjective):
    """A total that need only be proven to a millionth, and whose variables may be fractions."""

    def value(self, values: Floats) -> int:
        total = self.weights @ values[self.variables]
        return math.ceil(total + NEAR * abs(total))

    def reaches(self, optimum: float, value: int) -> bool:
        return True

    def proven_by(self, bound: int, value: int) -> bool:
        return bound + NEAR * abs(bound) >= value


def _total(amounts: Ints, values: Floats) -> int:
    return sum(map(mul, amounts.tolist(), np.rint(values).astype(np.int64).tolist()))
