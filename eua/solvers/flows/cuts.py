"""One workload, everyone to be served: choose servers against a growing pool of cuts.

A cut says that the servers around a set of users `T` must be able to hold it:
`sum_i min(slots[i], |T covered by i|) * y[i] >= |T|`. See docs/methods.md.
"""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, vstack

from eua.arrays import Floats, Ints, Mask, spans, starts_of, sum_by
from eua.solvers.flows.flow import Network, components
from eua.solvers.highs.exact import Listener, Objective
from eua.solvers.highs.program import Program
from eua.solvers.search import Search

_SHORT_ROW = 6
_LARGEST_NEED = 10_000
_RELAXED_ROUNDS = 6
# Masters are small and solved many times, and the swap search is the better heuristic.
_MASTER_OPTIONS: dict[str, float | str] = {
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")},
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 50,
}


def hall_rows(network: Network, slots: Ints, region: Ints) -> tuple[csr_array, Ints]:
    """For each region but -1, the most of it that each server could take, and its size."""
    pairs, size = network.pairs, network.size
    marked = np.flatnonzero(region >= 0)
    labels, row = np.unique(region[marked], return_inverse=True)
    own = pairs.per_user[marked]
    keys = np.repeat(row, own) * pairs.n_servers + pairs.server[spans(pairs.starts[marked], own)]
    keys, entry = np.unique(keys, return_inverse=True)
    rows, servers = np.divmod(keys, pairs.n_servers)
    taken = np.minimum(sum_by(entry, np.repeat(size[marked], own), len(keys)), slots[servers])
    matrix = csr_array(
        (taken, servers, starts_of(rows, len(labels))), (len(labels), pairs.n_servers)
    )
    return matrix, sum_by(row, size[marked], len(labels))


class CutPool:
    """The rows `matrix @ y >= need` that every feasible choice of servers satisfies."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.slots = search.problem.slots
        self.network = Network.merged(search.problem.pairs, search.problem.counts)
        self.matrix = csr_array((0, len(self.slots)), dtype=np.int64)
        self.need: Ints = np.zeros(0, dtype=np.int64)
        self._seen: set[bytes] = set()
        choices = self.network.pairs.per_user
        self.add(np.zeros_like(choices))
        self.add(np.where(choices <= _SHORT_ROW, np.arange(len(choices)), -1))

    def test(self, chosen: Mask) -> csr_array | None:
        """Offer the servers if they serve everyone. Else add and return cuts that they break."""
        flow = self.network.flow(self.slots * chosen)
        if not flow.unserved.any():
            self.search.offer(flow.plan())
            return None
        groups, _ = flow.crowded()
        _, region, _ = components(flow.pairs.where(groups[flow.pairs.user]))
        return self.add(np.where(groups, region, -1))

    def repair(self, chosen: Mask) -> None:
        """Hire the best server for each short region until all are served, collecting cuts."""
        chosen = chosen.copy()
        cost = self.search.problem.cost + 1e-9
        while (cuts := self.test(chosen)) is not None:
            self.search.clock.tick()
            merit = cuts.data * (~chosen / cost)[cuts.indices]
            for start, end in pairwise(cuts.indptr.tolist()):
                chosen[cuts.indices[start + merit[start:end].argmax()]] = True

    def master(self) -> tuple[Program, Ints]:
        program = Program()
        hired = program.add_variables(np.ones(len(self.slots)), integer=True)
        rows = self.matrix.tocoo()
        scale = np.maximum(self.need / _LARGEST_NEED, 1)
        entries = rows.row, rows.col, rows.data / scale[rows.row]
        program.add_rows(len(self.need), entries, at_least=self.need / scale)
        return program, hired

    def add(self, region: Ints) -> csr_array:
        """One cut for each region of groups. Returns them all, even those already known."""
        return self._add(*hall_rows(self.network, self.slots, region))

    def rule_out(self, chosen: Mask) -> None:
        """HiGHS may pass a choice that is a few people in a million short. This it cannot pass."""
        broken = self.matrix[self.matrix @ chosen < self.need]
        others = csr_array(broken.multiply(~chosen) > 0).astype(np.int64)
        self._add(others, np.ones(others.shape[0], dtype=np.int64))

    def _add(self, cuts: csr_array, need: Ints) -> csr_array:
        if len(need):
            common = np.gcd(np.gcd.reduceat(cuts.data, cuts.indptr[:-1]), need)
            cuts.data, need = cuts.data // np.repeat(common, np.diff(cuts.indptr)), need // common
        fresh = np.zeros(len(need), dtype=bool)
        for index, (start, end) in enumerate(pairwise(cuts.indptr.tolist())):
            key = b"".join(
                each.tobytes()
                for each in (cuts.indices[start:end], cuts.data[start:end], need[index])
            )
            fresh[index] = key not in self._seen
            self._seen.add(key)
        if fresh.any():
            self.matrix = vstack([self.matrix, cuts if fresh.all() else cuts[fresh]], format="csr")
            self.need = np.append(self.need, need[fresh])
        return cuts


def round_relaxation(pool: CutPool) -> None:
    """Bound the cost by the master's linear relaxation, and repair its rounded solution."""
    search, hired = pool.search, None
    for _ in range(_RELAXED_ROUNDS):
        program, variables = pool.master()
        solved = program.relax(Objective(variables, search.problem.cost), search.clock)
        if solved is None:
            break
        search.bound_cost(solved[0])
        known, hired = len(pool.need), solved[1]
        if search.proven:
            return
        pool.add(pool.network.short_of(pool.slots, hired))
        if len(pool.need) == known:
            break
    if hired is not None:
        pool.repair(hired > 0.5)


def solve_master(pool: CutPool, **options: float) -> Mask:
    """Raise the bound by the cuts so far, and test each choice met. Returns the last of them."""
    search = pool.search
    choices, given = [search.hired], len(pool.need)

    def test(values: Floats) -> None:
        if not np.array_equal(values > 0.5, choices[-1]):
            choices.append(values > 0.5)
            if (pool.matrix @ choices[-1] < pool.need)[:given].any():
                pool.rule_out(choices[-1])
            pool.repair(choices[-1])

    program, hired = pool.master()
    # A choice this cheap is the master's optimum, with no need to prove it.
    known = search.cost_bound
    cost = search.problem.cost
    listener = Listener(
        test, search.bound_cost, lambda: search.proven or int(cost @ choices[-1]) <= known
    )
    program.minimise(
        Objective(hired, cost),
        search.clock,
        listener,
        below=search.cost,
        **_MASTER_OPTIONS | options,
    )
    return choices[-1]
