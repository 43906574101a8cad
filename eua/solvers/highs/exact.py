"""Exact answers from HiGHS, which tells numbers apart only to about six digits.

Long numbers are first given to it roughly, in a way that can only admit more. If that makes a
difference, they are given again digit by digit with carries, as in long addition.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import mul

import highspy
import numpy as np

from eua.arrays import Floats, Ints
from eua.solvers.highs import runner
from eua.solvers.search import Clock, SolverFailure

_ROUGH_STEPS = 2**15
_FINEST = 2**11  # the largest amount keeps this many steps, however many of them fit
_LARGEST_WEIGHT = 10**6
_DOUBT = 1e-7  # the share of a rough objective that may be error
NEAR = 1e-6
_DIGIT_BITS = 10
_UNSOUND = "HiGHS failed: its answer breaks a constraint that it was given"


@dataclass(frozen=True)
class Listener:
    """Hooks, called in the caller's thread. `satisfied` ends the run early."""

    on_solution: Callable[[Floats], object] = lambda values: None
    on_bound: Callable[[int], object] = lambda bound: None
    satisfied: Callable[[], bool] = lambda: False


@dataclass(frozen=True)
class Limit:
    """`amounts @ variables <= most`, for whole variables and amounts of zero or more."""

    variables: Ints
    amounts: Ints
    most: int

    @property
    def long(self) -> bool:
        return self.most > _ROUGH_STEPS

    def roughly(self) -> tuple[Ints, int]:
        """Short amounts and a short limit, which everything that fits still meets."""
        largest = min(self.most, int(self.amounts.max(initial=0)) * _ROUGH_STEPS // _FINEST)
        step = max(-(-largest // _ROUGH_STEPS), 1)
        return self.amounts // step, self.most // step

    def holds(self, values: Floats) -> bool:
        return _total(self.amounts, values[self.variables]) <= self.most

    def add_exactly(self, highs: highspy.Highs) -> None:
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


class Objective:
    """Prices of whole variables, or minus a count of users, whose flows may come in fractions."""

    def __init__(self, variables: Ints, weights: Ints | int) -> None:
        self.variables, self.weights = variables, np.broadcast_to(weights, len(variables))
        self._largest = int(np.abs(self.weights).max(initial=1))
        self.priced = bool((self.weights >= 0).all())
        self.long = self._largest > _LARGEST_WEIGHT
        self._scale = self._largest / _ROUGH_STEPS if self.long else 1

    def set_on(self, highs: highspy.Highs) -> None:
        variables = self.variables.astype(np.int32)
        highs.changeColsCost(len(variables), variables, self.weights / self._scale)

    def value(self, values: Floats) -> int:
        if self.priced:
            return _total(self.weights, values[self.variables])
        return math.ceil(self.weights @ values[self.variables] - 0.01)

    def bound(self, reported: float) -> int:
        """Rounded up, but never on the strength of numerical noise."""
        bound = reported * self._scale
        return math.ceil(bound - 1e-5 - 1e-9 * abs(bound) - self._doubt(bound))

    def reaches(self, optimum: float, value: int) -> bool:
        """Whether HiGHS's optimum proves that nothing is below this value."""
        return (self.bound(optimum) if self.long else math.ceil(optimum - 0.01)) >= value

    def cutoff(self, below: int) -> float:
        return (below - 0.5 + self._doubt(below)) / self._scale

    def _doubt(self, value: float) -> float:
        return _DOUBT * (abs(value) + self._largest) * self.long


class NearObjective(Objective):
    """A total that need only be proven to a millionth, and whose variables may be fractions."""

    def value(self, values: Floats) -> int:
        total = self.weights @ values[self.variables]
        return math.ceil(total + NEAR * abs(total))

    def reaches(self, optimum: float, value: int) -> bool:
        return True


def minimise(
    load: Callable[[], highspy.Highs],
    objective: Objective,
    limits: Sequence[Limit],
    clock: Clock,
    listener: Listener,
    below: int,
) -> None:
    """Look for values under `below`, which a known answer already has.

    `load` gives a fresh model that holds the `limits` roughly. A solution that is passed on may
    break them, but the bounds hold, and the search goes on until one keeps them.
    """
    attempt = _Attempt(objective, [each for each in limits if each.long], listener, below)
    exact_limits = exact_objective = False
    while attempt.below > 0 or not objective.priced:
        highs, below = load(), attempt.below
        objective.set_on(highs)
        highs.setOptionValue("objective_bound", objective.cutoff(below))
        if exact_limits:
            for limit in attempt.limits:
                limit.add_exactly(highs)
        if exact_objective:
            Limit(objective.variables, objective.weights, below - 1).add_exactly(highs)
        optimum = attempt.run(highs, clock)
        if listener.satisfied():
            return
        if attempt.overfull and not exact_limits:
            exact_limits = True
            continue
        if attempt.overfull:
            raise SolverFailure(_UNSOUND)
        if optimum is None:
            return
        if optimum == math.inf or objective.reaches(optimum, attempt.below):
            break
        if not objective.priced or (exact_objective and below == attempt.below):
            raise SolverFailure(_UNSOUND)
        attempt.on_bound(optimum)
        exact_objective = True
    listener.on_bound(attempt.below)


class _Attempt:
    """Watches HiGHS's solutions. `below` falls to the true value of the best that is sound."""

    def __init__(
        self, objective: Objective, limits: list[Limit], listener: Listener, below: int
    ) -> None:
        self._objective, self._listener = objective, listener
        self.limits, self.below = limits, below
        self.overfull = False

    def run(self, highs: highspy.Highs, clock: Clock) -> float | None:
        self.overfull = False
        return runner.run(
            highs,
            clock,
            self._on_solution,
            self.on_bound,
            lambda: self.overfull or self._listener.satisfied(),
        )

    def on_bound(self, reported: float) -> None:
        # HiGHS prunes whatever is no better than `below`, so its bounds hold only up to there.
        self._listener.on_bound(min(self._objective.bound(reported), self.below))

    def _on_solution(self, values: Floats) -> None:
        if all(limit.holds(values) for limit in self.limits):
            self.below = min(self.below, self._objective.value(values))
        else:
            self.overfull = True
        self._listener.on_solution(values)


def _total(amounts: Ints, values: Floats) -> int:
    return sum(map(mul, amounts.tolist(), np.rint(values).astype(np.int64).tolist()))
