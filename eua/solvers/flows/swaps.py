"""Local search for a cheaper set of servers, steered by the cuts and checked by a flow."""

import random

import numpy as np

from eua.arrays import Floats, Ints, Mask
from eua.solvers.flows.cuts import Pool

_STEPS_PER_TICK = 16


def swap_search(pool: Pool, start: Mask, patience: int) -> None:
    """Stay below the best cost, swapping servers to mend broken cuts, until progress stops.

    A cut gains weight for as long as it stays broken, which drives the search out of dead ends.
    """
    search, cost = pool.search, pool.cost
    if search.proven:
        return
    rng = random.Random(len(pool.need))
    rows = _WeightedRows(pool, start | (cost == 0))
    per_cost = cost.max() / (cost + 1e-9 * cost.max())
    # Among equals, the server left alone for longest goes first.
    age = np.array([rng.random() - 3 for _ in cost]) * 1e-9
    recent: list[int] = []
    step = last_success = 0
    # One step from the bound, there may well be nothing better, which only the master can show.
    while (step - last_success) * (1 + (search.cost == search.cost_bound + 1)) < patience:
        if not step % _STEPS_PER_TICK:
            search.clock.tick()
        step += 1
        recent = recent[-2 - 2 * rng.getrandbits(1) :]
        penalty = age.copy()
        penalty[recent] = 1e12
        while rows.cost >= search.cost:
            loss = rows.loss() * per_cost + penalty
            dropped = int(np.where(rows.chosen & (cost > 0), loss, np.inf).argmin())
            rows.flip(dropped)
            age[dropped], penalty[dropped] = step * 1e-9, 1e12
            recent.append(dropped)
        broken = (rows.surplus < 0).nonzero()[0]
        if not len(broken):
            if pool.test(rows.chosen) is None:
                if search.proven:
                    return
                rows.chosen, last_success = search.hired | (cost == 0), step
            rows.refresh()
            continue
        rows.weight[broken] += rows.unit[broken]
        helpers = rows.idle_in(broken[rng.randrange(len(broken))])
        added = int(helpers[(rows.gain() * per_cost - penalty)[helpers].argmax()])
        rows.flip(added)
        age[added] = step * 1e-9
        recent.append(added)


class _WeightedRows:
    """The cuts, and by how much the `chosen` servers exceed each."""

    def __init__(self, pool: Pool, chosen: Mask) -> None:
        self._pool, self.chosen = pool, chosen
        self.weight: Floats = np.zeros(0)
        self.unit: Floats = np.zeros(0)
        self.refresh()

    def refresh(self) -> None:
        matrix = self._pool.matrix
        by_server = matrix.tocsc()
        self._starts: list[int] = by_server.indptr.tolist()
        self._row, self._amount = by_server.indices.astype(np.intp), by_server.data.astype(float)
        self._server = np.repeat(np.arange(len(self.chosen)), np.diff(by_server.indptr))
        typical = (self.weight / self.unit).mean() if len(self.weight) else 1.0
        self.unit = 1 / np.maximum.reduceat(matrix.data, matrix.indptr[:-1])
        self.weight = np.append(self.weight, typical * self.unit[len(self.weight) :])
        self.surplus: Floats = (matrix @ self.chosen - self._pool.need).astype(float)
        self.cost = int(self._pool.cost @ self.chosen)

    def flip(self, server: int) -> None:
        sign = -1 if self.chosen[server] else 1
        own = slice(self._starts[server], self._starts[server + 1])
        self.surplus[self._row[own]] += sign * self._amount[own]
        self.cost += sign * int(self._pool.cost[server])
        self.chosen[server] = sign > 0

    def idle_in(self, row: int) -> Ints:
        matrix = self._pool.matrix
        servers = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
        return servers[~self.chosen[servers]]

    def loss(self) -> Floats:
        """The weighted shortfall that dropping each server would add."""
        spare = np.maximum(self.surplus, 0)[self._row]
        return self._by_server(self._amount - np.minimum(self._amount, spare))

    def gain(self) -> Floats:
        """The weighted shortfall that hiring each server would remove."""
        return self._by_server(np.minimum(self._amount, np.maximum(-self.surplus, 0)[self._row]))

    def _by_server(self, amounts: Floats) -> Floats:
        totals = np.bincount(self._server, amounts * self.weight[self._row], len(self.chosen))
        return np.asarray(totals, dtype=float)
