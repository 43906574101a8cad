"""Local search for a cheaper set of servers, steered by the cuts and checked by a flow."""

import numpy as np

from eua.arrays import Floats, Mask
from eua.solvers.flows.cuts import CutPool


def swap_search(pool: CutPool, start: Mask, patience: int) -> None:
    """Stay below the best cost, swapping servers to mend broken cuts, until progress stops.

    A cut gains weight for as long as it stays broken, which drives the search out of dead ends.
    """
    search = pool.search
    cost = search.problem.cost
    chosen = start | (cost == 0)
    rng = np.random.default_rng(len(pool.need))
    rows = _WeightedRows(pool)
    changed_at = rng.random(len(cost)) - 3
    step = last_success = 0
    while step - last_success < patience and not search.proven:
        search.clock.tick()
        step += 1
        # Among equals, the server left alone for longest goes first.
        recent = changed_at * 1e-9 + 1e9 * (changed_at >= step - 1 - rng.integers(2))
        while cost @ chosen >= search.cost:
            loss = rows.loss(chosen) / (cost + 1e-9) + recent
            dropped = np.argmin(np.where(chosen & (cost > 0), loss, np.inf))
            chosen[dropped], changed_at[dropped] = False, step
            recent[dropped] = 1e9
        broken = np.flatnonzero(rows.shortfall(chosen) > 0)
        if not len(broken):
            if pool.test(chosen) is None:
                chosen, last_success = search.hired | (cost == 0), step
            rows.refresh()
            continue
        rows.weight[broken] += 1
        row = broken[rng.integers(len(broken))]
        helpers = pool.matrix.indices[pool.matrix.indptr[row] : pool.matrix.indptr[row + 1]]
        helpers = helpers[~chosen[helpers]]
        gain = rows.gain(chosen) / (cost + 1e-9) - recent
        added = helpers[np.argmax(gain[helpers])]
        chosen[added], changed_at[added] = True, step


class _WeightedRows:
    def __init__(self, pool: CutPool) -> None:
        self.pool = pool
        self.weight: Floats = np.zeros(0)
        self.refresh()

    def refresh(self) -> None:
        entries = self.pool.matrix.tocoo()
        self.row, self.server = entries.row.astype(np.intp), entries.col.astype(np.intp)
        self.amount = entries.data
        self.scale = np.maximum.reduceat(self.amount, self.pool.matrix.indptr[:-1])
        start = self.weight.mean() if len(self.weight) else 1.0
        self.weight = np.append(self.weight, np.full(len(self.scale) - len(self.weight), start))

    def shortfall(self, chosen: Mask) -> Floats:
        return np.asarray(self.pool.need - self.pool.matrix @ chosen)

    def loss(self, chosen: Mask) -> Floats:
        """The weighted shortfall that dropping each server would add."""
        surplus = np.maximum(-self.shortfall(chosen), 0)
        return self._by_server(np.maximum(self.amount - surplus[self.row], 0))

    def gain(self, chosen: Mask) -> Floats:
        """The weighted shortfall that hiring each server would remove."""
        missing = np.maximum(self.shortfall(chosen), 0)
        return self._by_server(np.minimum(self.amount, missing[self.row]))

    def _by_server(self, amounts: Floats) -> Floats:
        weighted = amounts * (self.weight / self.scale)[self.row]
        return np.asarray(np.bincount(self.server, weighted, len(self.pool.slots)), dtype=float)
