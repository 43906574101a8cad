"""The most users within a budget, by Hall rows on how many of each group are served.

    sum_{g in T} z[g] <= sum_i min(slots[i], |T covered by i|) * y[i]

The rows hold for every budget, so one relaxation serves a whole curve. See docs/methods.md.
"""

import heapq
import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack, vstack

from eua.arrays import Floats, Ints, Mask, members
from eua.solvers.clock import Clock
from eua.solvers.flows.cuts import hall_rows
from eua.solvers.flows.flow import Flow, Network, components
from eua.solvers.highs.linear import GrowingProgram
from eua.solvers.highs.program import Program
from eua.solvers.highs.statement import Limit, Listener, NearObjective
from eua.solvers.problem import Budget, affordable

_DIVE_STEPS = 8  # each solve fixes one in this many fractions; fewer is quicker, but rounds worse
_WHOLE_CHOICE_NODES = 30  # few, as only HiGHS's heuristics pay in `best_whole`


def best_first(network: Network, slots: Ints, weights: Ints, required: Mask) -> tuple[Ints, Ints]:
    """Return the servers in a greedy order, and how many users each adds to those before it.

    After the required ones, the next takes most for its weight. It is given the users with fewest
    other choices.
    """
    pairs, waiting = network.pairs, network.size.copy()
    groups = [pairs.user[each] for each in members(pairs.server, pairs.n_servers)]
    groups = [each[np.argsort(pairs.per_user[each], kind="stable")] for each in groups]
    worth = (1 / np.maximum(weights, 1e-9)).tolist()
    promises = np.where(required, -np.inf, -slots * worth).tolist()
    queue = sorted(zip(promises, range(len(slots)), strict=True))
    order, gains = [], []
    while queue:
        promised, server = heapq.heappop(queue)
        taken = np.minimum(np.cumsum(waiting[groups[server]]), slots[server])
        gain = int(taken[-1]) if len(taken) else 0
        if gain * worth[server] < -promised and not required[server]:
            heapq.heappush(queue, (-gain * worth[server], server))
            continue
        waiting[groups[server]] -= np.diff(taken, prepend=0)
        order.append(server)
        gains.append(gain)
    return np.array(order, dtype=np.int64), np.array(gains, dtype=np.int64)


class Relaxation:
    """The linear program over each server's `y`, and then the share served of each group.

    Each call gives the budget on the servers' `weights`. The `others` stay as they are.
    """

    def __init__(
        self,
        network: Network,
        slots: Ints,
        required: Mask,
        weights: Ints,
        others: Sequence[Budget] = (),
    ) -> None:
        self.network, self._slots, self._required = network, slots, required
        self._weights, self._others = weights, others
        size, servers = network.size, len(slots)
        self._unit = float(size.mean()) if len(size) else 1.0
        self._heaviest = float(weights.max(initial=1))
        served = np.append(np.zeros(servers), size / self._unit)
        self._program = GrowingProgram(served)
        for budget in (Budget(weights, 0), *others):
            scale = budget.weights.max(initial=1)
            row = np.append(budget.weights / scale, np.zeros(len(size)))
            self._program.add_rows(csr_array(row[None, :]), budget.most / scale)
        self._rows: list[csr_array] = []
        self._seen: set[bytes] = set()
        self._lines: list[tuple[float, float]] = [(float(size.sum()), 0)]
        self._add(np.arange(len(size)))
        self._add(components(network.pairs)[1])

    def bound(self, budget: int) -> int:
        """Return the most users within this budget. Each solve gave a line above all budgets."""
        return math.floor(min(start + slope * budget for start, slope in self._lines))

    def least_budget(self, users: int) -> int:
        """Return the least budget at which none of those lines is below this many users."""
        crossings = [(users - start) / slope for start, slope in self._lines if slope > 0]
        return math.ceil(max([0, *crossings]))

    def solve(self, budget: int, clock: Clock) -> tuple[Floats, bool]:
        """Return how much of each server to hire, and whether that showed rows to be missing."""
        values = self._program.solve(budget / self._heaviest, clock)
        start, slope = self._program.line()
        unit = self._unit * (1 + 1e-12)  # for the rounding of the products that follow
        self._lines.append((start * unit + 1e-6, slope * unit / self._heaviest))
        return self._separate(values)

    def dive(self, hired: Floats, budget: int, clock: Clock) -> Iterator[Mask]:
        """Hire the largest fractions for good and solve again, yielding each rounded choice."""
        fixed, budgets = self._required.copy(), self._budgets(budget)
        while True:
            order = np.argsort(-hired, kind="stable")
            fixed = affordable(order[hired[order] >= 1 - 1e-6], budgets, fixed)
            within = affordable(order[hired[order] > 1e-6], budgets, fixed)
            if not len(unsure := order[(within & ~fixed)[order]]):
                return
            fixed[unsure[: len(unsure) // _DIVE_STEPS + 1]] = True
            values = self._program.solve(budget / self._heaviest, clock, np.flatnonzero(fixed))
            hired, _ = self._separate(values)
            yield self.rounded(hired, budget)

    def _budgets(self, budget: int) -> list[Budget]:
        return [Budget(self._weights, budget), *self._others]

    def _separate(self, values: Floats) -> tuple[Floats, bool]:
        hired, shares = np.split(np.clip(values, 0, 1), [len(self._slots)])
        short = self.network.short_of(self._slots, hired, shares * self.network.size)
        return hired, self._add(short)

    def flow(self, chosen: Mask) -> Flow:
        """Return the flow on these servers, and add a row for each region that it leaves short."""
        flow = self.network.flow(self._slots * chosen)
        crowded = flow.crowded()[0] & (flow.pairs.per_user > 0)
        self._add(np.where(crowded, components(flow.pairs.where(crowded[flow.pairs.user]))[1], -1))
        return flow

    def rounded(self, hired: Floats, budget: int) -> Mask:
        return affordable(np.argsort(-hired, kind="stable"), self._budgets(budget), self._required)

    def best_whole(self, hired: Floats, known: Mask, budget: int, clock: Clock) -> Mask:
        """Return a good choice by the rows so far, changing only where two answers differ."""
        sure = (hired > 1 - 1e-6) & known | self._required
        if not all(each.allows(sure) for each in self._budgets(budget)):
            return known
        free = ((hired > 1e-6) | known) & ~sure
        program, size = Program(), self.network.size
        chosen = program.add_variables(free | sure, integer=True)
        shares = program.add_variables(np.ones(len(size)), integer=False)
        rows = vstack(self._rows).tocoo()
        program.add_rows(rows.shape[0], (rows.row, rows.col, rows.data), at_most=0)
        for each in self._budgets(budget):
            program.add_limit(Limit(chosen, each.weights, each.most))
        program.add_rows(int(sure.sum()), (np.arange(sure.sum()), chosen[sure], 1), at_least=1)
        found = [known.astype(float)]
        objective, listener = NearObjective(shares, -size), Listener(found.append)
        program.minimise(objective, clock, listener, below=0, mip_max_nodes=_WHOLE_CHOICE_NODES)
        return found[-1][: len(known)] > 0.5

    def _add(self, region: Ints) -> bool:
        """Add the row of each region that has none yet, and say if there were any."""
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
