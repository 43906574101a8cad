"""One workload, everyone to be served: choose servers against a growing pool of cuts.

A cut says that the servers around a set of users `T` must be able to hold it:
`sum_i min(slots[i], |T covered by i|) * y[i] >= |T|`. See docs/methods.md.
"""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array, vstack

from eua.arrays import Floats, Ints, Mask, spans, starts_of, sum_by
from eua.solvers.clock import Clock
from eua.solvers.flows.flow import Flow, Network, components
from eua.solvers.highs.program import Program
from eua.solvers.highs.safety import rounded_up
from eua.solvers.highs.statement import LinearObjective, Listener
from eua.solvers.search import Search

_SHORT_ROW = 6  # a group with no more servers gets a row at once; longer rows seldom bind
_LARGEST_NEED = 10_000  # a row that needs more is scaled down, for HiGHS's tolerances
_MASTER_RELAXATIONS = 6  # each adds rows and may raise the bound, but delays the first answer
# Masters are small and solved many times, and the swap search is the better heuristic.
MASTER_OPTIONS: dict[str, float | str] = {
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")},
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 50,
}


Rows = tuple[csr_array, Ints]


def hall_rows(network: Network, slots: Ints, region: Ints) -> Rows:
    """Return the cut of each region but -1: the most of it each server could take, and its size."""
    pairs, size = network.pairs, network.size
    marked = np.flatnonzero(region >= 0)
    labels, row = np.unique(region[marked], return_inverse=True)
    own = pairs.per_user[marked]
    keys = np.repeat(row, own) * pairs.n_servers + pairs.server[spans(pairs.starts[marked], own)]
    keys, entry = np.unique(keys, return_inverse=True)
    rows, servers = np.divmod(keys, pairs.n_servers)
    taken = np.minimum(sum_by(entry, np.repeat(size[marked], own), len(keys)), slots[servers])
    shape = len(labels), pairs.n_servers
    matrix = csr_array((taken, servers, starts_of(rows, len(labels))), shape)
    matrix.eliminate_zeros()
    return matrix, sum_by(row, size[marked], len(labels))


def row_allowing_losses(network: Network, slots: Ints, groups: Mask, may_lose: int) -> Rows:
    """Return one cut for these groups together, when so many users in all may go unserved."""
    matrix, size = hall_rows(network, slots, np.where(groups, 0, -1))
    binding = size > may_lose
    matrix, need = matrix[binding], size[binding] - may_lose
    matrix.data = np.minimum(matrix.data, need.max(initial=0))
    return matrix, need


class Hiring(Protocol):
    """The best choice of servers so far, and the bound on its cost. A `Search` is one."""

    clock: Clock
    hired: Mask

    @property
    def cost(self) -> int: ...
    @property
    def cost_bound(self) -> int: ...
    @property
    def proven(self) -> bool: ...
    def bound_cost(self, least: int) -> None: ...


def seed_rows(network: Network, slots: Ints, groups: Mask) -> list[Rows]:
    """Return the marked groups' first cuts: one for them all, and one for each with few servers."""
    alone = groups & (network.pairs.per_user <= _SHORT_ROW)
    regions = np.where(groups, 0, -1), np.where(alone, np.arange(len(groups)), -1)
    return [hall_rows(network, slots, region) for region in regions]


def short_regions(flow: Flow) -> Ints:
    """Number the connected regions of groups that a flow leaves short of room. Others get -1."""
    groups, _ = flow.crowded()
    return np.where(groups, components(flow.pairs.where(groups[flow.pairs.user]))[1], -1)


class Pool(ABC):
    """The rows `matrix @ y >= need` found so far, which every feasible choice of servers meets."""

    def __init__(self, search: Hiring, cost: Ints) -> None:
        self.search, self.cost = search, cost
        self.matrix = csr_array((0, len(cost)), dtype=np.int64)
        self.need: Ints = np.zeros(0, dtype=np.int64)
        self._seen: set[bytes] = set()

    @abstractmethod
    def broken_by(self, chosen: Mask, thorough: bool) -> csr_array | None:
        """Add and return some cuts that the servers break (all, if `thorough`), or None."""

    @abstractmethod
    def accept(self, chosen: Mask) -> None:
        """Offer servers that have just been found to break no cut."""

    @abstractmethod
    def separate(self, hired: Floats) -> None:
        """Add cuts that a fractional choice breaks."""

    def test(self, chosen: Mask, *, thorough: bool = False) -> csr_array | None:
        """Accept these servers if they break no cut, and otherwise return cuts that they break."""
        if (cuts := self.broken_by(chosen, thorough)) is None:
            self.accept(chosen)
        return cuts

    def repair(self, chosen: Mask) -> None:
        """Hire the best server for each short region until all are served, collecting cuts."""
        chosen = chosen.copy()
        cost = self.cost + 1e-9
        while (cuts := self.test(chosen, thorough=True)) is not None:
            self.search.clock.tick()
            merit = cuts.data * (~chosen / cost)[cuts.indices]
            added = np.zeros_like(chosen)
            for start, end in pairwise(cuts.indptr.tolist()):
                if not added[cuts.indices[start:end]].any():  # else it may be mended already
                    added[cuts.indices[start + merit[start:end].argmax()]] = True
            chosen |= added

    def master(self) -> tuple[Program, Ints]:
        """Return the master program, which chooses servers under the rows so far, and its `y`."""
        program = Program()
        hired = program.add_variables(np.ones(len(self.cost)), integer=True)
        matrix, need = rounded_up(self.matrix, self.need)
        rows, scale = matrix.tocoo(), np.maximum(need / _LARGEST_NEED, 1)
        entries = rows.row, rows.col, rows.data / scale[rows.row]
        program.add_rows(len(need), entries, at_least=need / scale)
        return program, hired

    def rule_out(self, chosen: Mask) -> None:
        """Add rows that exclude this choice, which rounded rows may pass a few people short."""
        broken = self.matrix[self.matrix @ chosen < self.need]
        others = csr_array(broken.multiply(~chosen) > 0).astype(np.int64)
        self.add(others, np.ones(others.shape[0], dtype=np.int64))

    def add(self, cuts: csr_array, need: Ints) -> csr_array:
        """Keep those of these cuts that are new, and return them all in lowest terms."""
        if len(need):
            common = np.gcd(np.gcd.reduceat(cuts.data, cuts.indptr[:-1]), need)
            amounts, need = cuts.data // np.repeat(common, np.diff(cuts.indptr)), need // common
            cuts = csr_array((amounts, cuts.indices, cuts.indptr), cuts.shape)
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


class CutPool(Pool):
    """The cuts of one problem, in which everyone must be served."""

    def __init__(self, search: Search) -> None:
        super().__init__(search, search.problem.cost)
        self.part, self._slots = search, search.problem.slots
        self.network = Network.merged(search.problem.pairs, search.problem.counts)
        self._flow: Flow | None = None
        for rows in seed_rows(self.network, self._slots, self.network.size > 0):
            self.add(*rows)

    def broken_by(self, chosen: Mask, thorough: bool) -> csr_array | None:
        flow = self._flow = self.network.flow(self._slots * chosen)
        if not flow.unserved.any():
            return None
        return self.add(*hall_rows(self.network, self._slots, short_regions(flow)))

    def accept(self, chosen: Mask) -> None:
        assert self._flow is not None
        self.part.offer(self._flow.plan())

    def separate(self, hired: Floats) -> None:
        self.add(*hall_rows(self.network, self._slots, self.network.short_of(self._slots, hired)))


def round_relaxation(pool: Pool) -> None:
    """Bound the cost by the master's linear relaxation, and round its solution to an answer."""
    if (hired := relax(pool)) is not None and not pool.search.proven:
        pool.repair(hired > 0.5)


def relax(pool: Pool) -> Floats | None:
    """Bound the cost by the master's linear relaxation, and return its solution."""
    search, hired = pool.search, None
    for _ in range(_MASTER_RELAXATIONS):
        program, variables = pool.master()
        solved = program.relax(LinearObjective(variables, pool.cost), search.clock)
        if solved is None:
            break
        search.bound_cost(solved[0])
        known, hired = len(pool.need), solved[1]
        if search.proven:
            break
        pool.separate(hired)
        if len(pool.need) == known:
            break
    return hired


def solve_master(pool: Pool, **options: float) -> Mask:
    """Raise the bound by the cuts so far, test each choice met, and return the last of them."""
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
    cost = pool.cost
    listener = Listener(
        test, search.bound_cost, lambda: search.proven or int(cost @ choices[-1]) <= known
    )
    program.minimise(
        LinearObjective(hired, cost),
        search.clock,
        listener,
        below=search.cost,
        **MASTER_OPTIONS | options,
    )
    return choices[-1]
