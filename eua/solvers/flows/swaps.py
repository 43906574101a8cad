"""Local search for a cheaper set of servers, steered by the cuts and checked by a flow."""

from eua.arrays import Mask
from eua.solvers.compiled import covering
from eua.solvers.flows.cuts import Pool

_STEPS_A_TEST = 200  # a flow takes about as long as this many steps
_SWAPS_A_ROUND = 2000  # more save calls, but patience is looked at less often


def swap_search(pool: Pool, start: Mask, patience: int) -> None:
    """Swap servers until `patience` steps in a row bring nothing cheaper."""
    patience = min(patience, len(pool.cost) ** 3 // 4 + 1)  # a few servers are soon all tried
    search, swaps = pool.search, Swaps(pool, start, min(patience, _SWAPS_A_ROUND))
    # One step from the bound there may well be nothing better, which only a proof can show.
    while swaps.idle_steps * (2 if search.cost == search.cost_bound + 1 else 1) < patience:
        if not swaps.advance():
            return


class Swaps:
    """Stays below the best cost, swapping servers to mend broken cuts."""

    def __init__(self, pool: Pool, start: Mask, a_round: int = _SWAPS_A_ROUND) -> None:
        self._pool, self._chosen, self._steps = pool, start | (pool.cost == 0), a_round
        self._state: covering.CoveringState | None = None
        self._stale = True  # whether the rows or the best cost have changed
        self.idle_steps = 0

    def advance(self) -> bool:
        """Do one round of swaps, and return whether there is more to look for."""
        pool, search = self._pool, self._pool.search
        if search.proven or not search.cost or not len(pool.need):
            return False
        if self._stale or self._state is None:
            self._state = covering.start(
                pool.matrix, pool.need, pool.cost, self._chosen, search.cost - 1, self._state
            )
        taken = covering.walk.run(self._state, self._steps, search.clock)
        self._chosen, self._stale = self._state.chosen, taken < self._steps
        self.idle_steps += taken
        if self._stale:
            failed = pool.test(self._chosen) is not None
            self.idle_steps = self.idle_steps + _STEPS_A_TEST if failed else 0
        return True
