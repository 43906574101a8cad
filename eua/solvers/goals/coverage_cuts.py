"""The most users on `K` servers, by Hall rows on how many of each group are served.

    sum_{g in T} z[g] <= sum_i min(slots[i], |T covered by i|) * y[i]

The rows hold for every budget, so one relaxation serves a whole curve. See docs/methods.md.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack, vstack

from eua.arrays import Floats, Ints, Mask, members
from eua.solvers.flows.cuts import hall_rows
from eua.solvers.flows.flow import Flow, Network, components
from eua.solvers.highs.linear import Growing
from eua.solvers.highs.program import Program
from eua.solvers.highs.statement import Listener, NearObjective
from eua.solvers.search import Clock

_DIVE_STEPS = 8


def best_first(network: Network, slots: Ints, required: Mask) -> Ints:
    """The other servers, each the one that takes most of those whom no earlier one took.

    A server is given the users with fewest other choices.
    """
    pairs, waiting = network.pairs, network.size.copy()
    groups = [pairs.user[each] for each in members(pairs.server, pairs.n_servers)]
    groups = [each[np.argsort(pairs.per_user[each], kind="stable")] for each in groups]
    queue = sorted(
        zip(np.where(required, -np.inf, -slots).tolist(), range(len(slots)), strict=True)
    )
    order = []
    while queue:
        promised, server = heapq.heappop(queue)
        taken = np.minimum(np.cumsum(waiting[groups[server]]), slots[server])
        if (gain := int(taken[-1]) if len(taken) else 0) < -promised and not required[server]:
            heapq.heappush(queue, (-gain, server))
            continue
        waiting[groups[server]] -= np.diff(taken, prepend=0)
        if not required[server]:
            order.append(server)
    return np.array(order, dtype=np.int64)


class Relaxation:
    """Variables are each server's `y`, then the share of each group that is served."""

    def __init__(self, network: Network, slots: Ints, required: Mask) -> None:
        self.network, self._slots, self._required = network, slots, required
        size, servers = network.size, len(slots)
        self._unit = float(size.mean()) if len(size) else 1.0
        weights = np.append(np.zeros(servers), size / self._unit)
        self._program = Growing(weights, np.ones(len(weights)))
        self._program.add_rows(csr_array(np.append(~required, 0 * size)[None, :].astype(float)), 0)
        self._rows: list[csr_array] = []
        self._seen: set[bytes] = set()
        self._lines: list[tuple[float, float]] = []
        self._add(np.arange(len(size)))
        self._add(components(network.pairs)[1])

    def bound(self, budget: int) -> int:
        """Each solve gave a line above the whole curve."""
        heights = (start + slope * budget for start, slope in self._lines)
        return math.floor(min(heights, default=self.network.size.sum()) * (1 + 1e-6) + 1e-3)

    def solve(self, budget: int, clock: Clock) -> tuple[Floats, bool]:
        """How much of each server to hire, and whether that showed rows to be missing."""
        self._program.set_first_limit(budget)
        served, values, slope = self._program.solve(clock)
        slope = max(slope, 0) * self._unit
        self._lines.append((served * self._unit - slope * budget, slope))
        return self._separate(values)

    def dive(self, hired: Floats, budget: int, clock: Clock) -> Iterator[Mask]:
        """Hire the largest fractions for good and solve again, until none is left."""
        fixed = np.zeros(len(hired), dtype=bool)
        try:
            while len(
                unsure := np.flatnonzero((hired > 1e-6) & (hired < 1 - 1e-6) & ~self._required)
            ):
                fixed |= hired >= 1 - 1e-6
                if (left := budget - int((fixed & ~self._required).sum())) < 1:
                    return
                fixed[
                    unsure[np.argsort(-hired[unsure], kind="stable")[: left // _DIVE_STEPS + 1]]
                ] = True
                self._program.set_least(np.flatnonzero(fixed), 1)
                hired, _ = self._separate(self._program.solve(clock)[1])
                yield self.rounded(hired, budget)
        finally:
            self._program.set_least(np.flatnonzero(fixed), 0)

    def _separate(self, values: Floats) -> tuple[Floats, bool]:
        hired, shares = np.split(np.clip(values, 0, 1), [len(self._slots)])
        short = self.network.short_of(self._slots, hired, shares * self.network.size)
        return hired, self._add(short)

    def flow(self, chosen: Mask) -> Flow:
        """On these servers, adding a row for each region in which they are crowded."""
        flow = self.network.flow(self._slots * chosen)
        crowded = flow.crowded()[0] & (flow.pairs.per_user > 0)
        self._add(np.where(crowded, components(flow.pairs.where(crowded[flow.pairs.user]))[1], -1))
        return flow

    def rounded(self, hired: Floats, budget: int) -> Mask:
        chosen = self._required.copy()
        chosen[np.argsort(np.where(chosen, 1, -hired), kind="stable")[:budget]] = True
        return chosen

    def best_whole(self, hired: Floats, known: Mask, budget: int, nodes: int, clock: Clock) -> Mask:
        """The best choice by the rows so far, among the servers on which two answers differ."""
        sure = (hired > 1 - 1e-6) & known | self._required
        free = ((hired > 1e-6) | known) & ~sure
        program, size = Program(), self.network.size
        chosen = program.add_variables(free | sure, integer=True)
        shares = program.add_variables(np.ones(len(size)), integer=False)
        rows = vstack(self._rows).tocoo()
        program.add_rows(rows.shape[0], (rows.row, rows.col, rows.data), at_most=0)
        program.add_rows(1, (0, chosen[~self._required], 1), at_most=budget)
        program.add_rows(int(sure.sum()), (np.arange(sure.sum()), chosen[sure], 1), at_least=1)
        found = [known.astype(float)]
        listener = Listener(found.append)
        program.minimise(
            NearObjective(shares, -size), clock, listener, below=0, mip_max_nodes=nodes
        )
        return found[-1][: len(known)] > 0.5

    def _add(self, region: Ints) -> bool:
        network = self.network
        marked = np.flatnonzero(region >= 0)
        _, row, groups = np.unique(region[marked], return_inverse=True, return_counts=True)
        fresh = np.zeros(len(groups), dtype=bool)
        for index, own in enumerate(members(row, len(groups))):
            if (key := marked[own].tobytes()) not in self._seen:
                self._seen.add(key)
                fresh[index] = True
        if not fresh.any():
            return False
        hiring, need = hall_rows(network, self._slots, region)
        serving = csr_array((network.size[marked], (row, marked)), (len(groups), len(region)))
        rows = csr_array(diags_array(1 / np.maximum(need, 1)) @ hstack([-hiring, serving]))[fresh]
        self._rows.append(rows)
        self._program.add_rows(rows, 0)
        return True
