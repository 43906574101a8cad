"""One workload, everyone to be served: choose servers against a growing pool of cuts.

A cut says that the servers around a set of users `T` must be able to hold it:
`sum_i min(slots[i], |T covered by i|) * y[i] >= |T|`. See docs/methods.md.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from eua.arrays import Floats, Ints, Mask, sum_by
from eua.solvers.flows.flow import Flow, Network, components
from eua.solvers.highs.exact import Listener
from eua.solvers.highs.program import Program
from eua.solvers.search import Search

_SHORT_ROW = 6


class CutPool:
    """The rows `matrix @ y >= need` that every feasible choice of servers satisfies."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.slots = search.problem.slots
        self.network = Network.merged(search.problem.pairs)
        self.matrix = csr_array((0, len(self.slots)), dtype=np.int64)
        self.need: Ints = np.zeros(0, dtype=np.int64)
        self._seen: set[bytes] = set()
        pairs, groups = self.network.pairs, len(self.network.size)
        ones = np.ones(len(pairs), dtype=np.int64)
        self._covers = csr_array((ones, pairs.server, pairs.starts), (groups, pairs.n_servers))
        self._add(np.zeros(groups, dtype=np.int64), np.ones(groups, dtype=bool))
        self._add(np.arange(groups), pairs.per_user <= _SHORT_ROW)

    def test(self, chosen: Mask) -> csr_array | None:
        """Offer the servers if they serve everyone. Else add and return cuts that they break."""
        flow = self.network.flow(self.slots * chosen)
        if not flow.unserved.any():
            self.search.offer(flow.assignment())
            return None
        return self._add_short_regions(flow)

    def repair(self, chosen: Mask) -> None:
        """Hire the best server for each short region until all are served, collecting cuts."""
        chosen = chosen.copy()
        cost = self.search.problem.cost + 1e-9
        while (cuts := self.test(chosen)) is not None:
            self.search.clock.tick()
            chosen[csr_array(cuts.multiply(~chosen / cost)).argmax(axis=1)] = True

    def master(self) -> tuple[Program, Ints]:
        program = Program()
        hired = program.add_variables(np.ones(len(self.slots)), integer=True)
        rows = self.matrix.tocoo()
        program.add_rows(len(self.need), (rows.row, rows.col, rows.data), at_least=self.need)
        return program, hired

    def _add_short_regions(self, flow: Flow) -> csr_array:
        groups, _ = flow.crowded()
        _, region, _ = components(flow.pairs.where(groups[flow.pairs.user]))
        return self._add(region, groups)

    def _add(self, region: Ints, groups: Mask) -> csr_array:
        """One cut for each region, made of the marked groups."""
        marked, size = np.flatnonzero(groups), self.network.size
        labels, row = np.unique(region[marked], return_inverse=True)
        need = sum_by(row, size[marked], len(labels))
        cuts = csr_array((size[marked], (row, marked)), (len(labels), len(size))) @ self._covers
        cuts.sort_indices()
        cuts.data = np.minimum(cuts.data, self.slots[cuts.indices])
        fresh = []
        for index, (start, end) in enumerate(zip(cuts.indptr[:-1], cuts.indptr[1:], strict=True)):
            key = np.concatenate([cuts.indices[start:end], cuts.data[start:end], need[[index]]])
            if key.tobytes() not in self._seen:
                self._seen.add(key.tobytes())
                fresh.append(index)
        if fresh:
            self.matrix = csr_array(vstack([self.matrix, cuts[fresh]]))
            self.need = np.append(self.need, need[fresh])
        return cuts


def round_relaxation(pool: CutPool) -> None:
    """Bound the cost by the master's linear relaxation, and repair its rounded solution."""
    search = pool.search
    program, hired = pool.master()
    if solved := program.relax(hired, search.problem.cost, search.clock):
        search.bound_cost(solved[0])
        pool.repair(solved[1] > 0.5)


def solve_master(pool: CutPool) -> Mask:
    """Raise the bound by the cuts so far, and test each choice met. Returns the last of them."""
    search = pool.search
    choices = [search.hired]

    def test(values: Floats) -> None:
        if not np.array_equal(values > 0.5, choices[-1]):
            choices.append(values > 0.5)
            pool.repair(choices[-1])

    program, hired = pool.master()
    # A choice this cheap is the master's optimum, with no need to prove it.
    known = search.cost_bound
    cost = search.problem.cost
    listener = Listener(
        test, search.bound_cost, lambda: search.proven or int(cost @ choices[-1]) <= known
    )
    program.minimise(hired, cost, search.clock, listener, below=search.cost)
    return choices[-1]
