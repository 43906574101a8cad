"""One time limit, shared among many solves."""

import math
import threading
from typing import Any, TypeVar

from eua.model.instance import Instance
from eua.model.results.result import Result
from eua.solvers.clock import LEAST_SECONDS, Clock, fraction_for_next
from eua.solvers.engine import check_time_limit, solve, unless_failed

Amount = TypeVar("Amount", int, float)

_SHARES_EACH = 3  # most solves finish early, so each may take more than an even share


class TimeShares:
    """Runs solves one after another on one clock, and gives each a share of what is left."""

    def __init__(self, time_limit: float | None, stop: threading.Event | None) -> None:
        check_time_limit(time_limit)
        self.clock = Clock.after(time_limit, stop)
        self.stop = self.clock.stop

    @property
    def spent(self) -> bool:
        return not self.clock.remaining

    def share(self, solves_left: int) -> float:
        """Return the seconds for the next of this many solves."""
        fraction = fraction_for_next(solves_left, _SHARES_EACH)
        return max(self.clock.remaining * fraction, LEAST_SECONDS)

    def solve(self, instance: Instance, solves_left: int, **request: Any) -> Result:
        limit = self.share(solves_left)
        result = solve(instance, time_limit=limit, stop=self.stop, **{"shorten": False, **request})
        if result.interrupted:  # Ctrl-C in one solve ends them all
            self.stop.set()
        return unless_failed(result)


def coarse_to_fine(budgets: list[Amount]) -> list[Amount]:
    """Order the budgets so that a curve that runs out of time has points along its whole length."""
    # The largest power of two that divides an index is the coarsest grid that it lies on.
    grid = [index & -index if index else math.inf for index in range(len(budgets))]
    return [budgets[index] for index in sorted(range(len(budgets)), key=lambda at: -grid[at])]
