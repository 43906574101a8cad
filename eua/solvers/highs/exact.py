"""Exact answers from HiGHS, which tells numbers apart only to about six digits.

Long numbers are first given to it roughly, in a way that can only admit more. If that makes a
difference, they are given again digit by digit with carries, as in long addition. Where counts of
people are too large for it, none of its bounds is taken on trust.
"""

import math
from collections.abc import Callable, Sequence

import highspy

from eua.arrays import Floats
from eua.solvers.clock import Clock
from eua.solvers.highs import checked_tree, runner
from eua.solvers.highs.safety import Model
from eua.solvers.highs.statement import Limit, LinearObjective, Listener
from eua.solvers.search import SolverFailure

_UNSOUND = "HiGHS failed: its answer breaks a constraint that it was given"


def minimise(
    load: Callable[[], highspy.Highs],
    objective: LinearObjective,
    limits: Sequence[Limit],
    clock: Clock,
    listener: Listener,
    below: int,
) -> None:
    """Look for values under `below`, which a known answer already has.

    `load` gives a fresh model that holds the `limits` roughly. A solution that is passed on may
    break them, but the bounds hold, and the search goes on until one keeps them.
    """
    highs, long_limits = load(), [each for each in limits if each.long]
    if not Model.of(highs).is_safe:
        checked_tree.minimise(load, objective, long_limits, clock, listener, below)
        return
    attempt = _Attempt(objective, long_limits, listener, below)
    exact_limits = exact_objective = False
    while attempt.below > 0 or not objective.priced:
        if exact_limits or exact_objective:  # an earlier attempt has used the model
            highs = load()
        below = attempt.below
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
        self, objective: LinearObjective, limits: list[Limit], listener: Listener, below: int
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
