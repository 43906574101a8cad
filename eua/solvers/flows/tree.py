"""Branch and cut on which servers to hire. See docs/methods.md.

HiGHS takes no new rows while it branches, so a master starts afresh for every few cuts. On a small
part, one tree that gathers its cuts as it goes is several times quicker.
"""

import math
from typing import NamedTuple

import numpy as np

from eua.arrays import Floats, Ints, Mask
from eua.solvers.flows.cuts import Pool
from eua.solvers.highs.covering import CoveringProgram, in_this_thread
from eua.solvers.highs.safety import rounded_up

_MOST_TREE_SERVERS = 200  # the rows are dense, so on larger parts masters do better
_DEAREST = 10**5  # beyond this, HiGHS's tolerances could hide one unit of cost
_MARGIN = 1e-3  # taken off a bound before it is rounded up, for HiGHS's error
_SLACK = 1e-6  # a smaller difference is taken for none
_ROWS_AT_ONCE = 10  # added or dropped; fewer take more solves, and more make each one slower
_IDLE_NODES = 100  # a row that has been slack for this long leaves the program
_ALWAYS_CUT_DEPTH = 4  # nodes this near the root all look for cuts, which help the most nodes
_NODES_PER_CUT = 4  # of the deeper nodes only one in this many does, as it takes a flow
_PROBES = 12  # servers tried out before branching; each takes two solves, for a smaller tree
_USUAL_RISE_WEIGHT = 0.3  # in tries; it stands in for a server's own record while that is short


class _Node(NamedTuple):
    """The choices of servers that one branch of the tree allows, and the bound on their cost."""

    low: Mask  # hired for certain
    high: Mask  # not ruled out
    bound: float
    depth: int = 0
    server: int = -1  # the one branched on
    change: float = 0.0  # of its `y`


def suits(pool: Pool) -> bool:
    """True if the part is small, and within one server of its bound. Else HiGHS does better."""
    dearest, gap = pool.cost.max(initial=0), pool.search.cost - pool.search.cost_bound
    return len(pool.cost) <= _MOST_TREE_SERVERS and gap <= dearest <= _DEAREST


class Tree:
    """A depth-first search for servers that cost less than the best so far."""

    def __init__(self, pool: Pool) -> None:
        servers = len(pool.cost)
        self._pool, self._program = pool, CoveringProgram(pool.cost)
        self._open = [_Node(pool.cost == 0, np.ones(servers, dtype=bool), 0)]
        self._visited = 0
        self._rows: Floats = np.zeros((0, servers))
        self._last_tight: Ints = np.zeros(0, dtype=np.int64)
        self._in_program: Ints = np.zeros(0, dtype=np.int64)
        # By how much the bound has risen for each unit by which a server was pushed down, and up.
        self._rise, self._tries = np.zeros((2, 2, servers))

    def grow(self, nodes: int) -> None:
        """Visit at most this many more nodes, and raise the bound as they close."""
        search = self._pool.search
        with in_this_thread():
            for _ in range(nodes):
                if not self._open or search.proven:
                    return
                search.clock.tick()
                self._visit(self._open.pop())
                least = min((node.bound for node in self._open), default=search.cost)
                search.bound_cost(min(math.ceil(least - _MARGIN), search.cost))

    @property
    def _most(self) -> float:
        return self._pool.search.cost - 1 + _MARGIN

    def _visit(self, node: _Node) -> None:
        """Solve a node, fix the servers whose change would pass the cutoff, and branch."""
        self._visited += 1
        solved = self._solve(node)
        if node.depth:
            self._learn(node, solved and solved[0])
        if solved is None:
            return
        bound, hired, reduced = solved
        free, spare = node.high & ~node.low, self._most - bound
        low, high = node.low | (free & (-reduced > spare)), node.high & ~(free & (reduced > spare))
        self._drop_idle_rows()
        if (high & ~low).any():
            node = _Node(low, high, bound, node.depth)
            self._open += self._children(node, self._branch_on(node, hired), hired)

    def _solve(self, node: _Node) -> tuple[float, Floats, Floats] | None:
        """Return the node's bound, `y` and reduced costs, or None if it holds nothing cheaper."""
        pool = self._pool
        cutting = node.depth < _ALWAYS_CUT_DEPTH or not self._visited % _NODES_PER_CUT
        while (bound := self._program.solve(node.low, node.high, self._most)) is not None:
            hired, reduced = self._program.solution()
            if self._add_broken_rows(hired):
                continue
            is_whole = np.minimum(hired, 1 - hired).max() < _SLACK
            if is_whole and self._test(hired > 0.5):
                continue
            if cutting:
                cutting = False
                pool.separate(hired)
                if self._add_broken_rows(hired):
                    continue
            return bound, hired, reduced
        return None

    def _test(self, chosen: Mask) -> bool:
        """Test a whole choice, and return whether that gave a new row or a cheaper answer."""
        pool, before = self._pool, self._pool.search.cost
        if pool.test(chosen) is None:
            return pool.search.cost < before
        if not self._add_broken_rows(chosen.astype(float)):
            pool.rule_out(chosen)
            return self._add_broken_rows(chosen.astype(float))
        return True

    def _add_broken_rows(self, hired: Floats) -> bool:
        """Give the program some rows of the pool that `hired` breaks, and say if it did."""
        pool, known = self._pool, len(self._rows)
        if len(pool.need) > known:
            matrix, need = rounded_up(pool.matrix[known:], pool.need[known:])
            fresh = matrix.toarray() / need[:, None]
            self._rows = np.vstack([self._rows, fresh])
            self._last_tight = np.append(self._last_tight, np.zeros(len(fresh), dtype=np.int64))
        surplus = self._rows @ hired - 1
        self._last_tight[surplus < _SLACK] = self._visited
        surplus[self._in_program] = 0
        broken = np.flatnonzero(surplus < -_SLACK)
        if not len(broken):
            return False
        if self._visited > 1:
            broken = broken[np.argsort(surplus[broken], kind="stable")[:_ROWS_AT_ONCE]]
        self._program.add_rows(self._rows[broken])
        self._in_program = np.append(self._in_program, broken)
        return True

    def _drop_idle_rows(self) -> None:
        idle = self._last_tight[self._in_program] < self._visited - _IDLE_NODES
        if idle.sum() >= _ROWS_AT_ONCE:
            self._program.drop_rows(idle)
            self._in_program = self._in_program[~idle]

    def _branch_on(self, node: _Node, hired: Floats) -> int:
        """Return the server likely to raise the bound most both ways. New ones are tried out."""
        free = np.flatnonzero(node.high & ~node.low)
        changes = np.array([hired[free], 1 - hired[free]])
        doubt = changes.min(axis=0)
        for index in np.argsort(-doubt, kind="stable")[:_PROBES]:
            if doubt[index] > _SLACK and not self._tries[:, free[index]].all():
                for child in self._children(node, free[index], hired):
                    self._learn(child, self._program.solve(child.low, child.high, self._most))
        usual = (self._rise.sum(axis=1) + _SLACK) / (self._tries.sum(axis=1) + _SLACK)
        rise = self._rise[:, free] + _USUAL_RISE_WEIGHT * usual[:, None]
        rise /= self._tries[:, free] + _USUAL_RISE_WEIGHT
        return int(free[np.argmax((rise * changes).prod(axis=0))])

    def _children(self, node: _Node, server: int, hired: Floats) -> list[_Node]:
        """Return the node without the server, and the one with it, which is visited first."""
        this = np.arange(len(hired)) == server
        shared = node.bound, node.depth + 1, server
        return [
            _Node(node.low, node.high & ~this, *shared, -hired[server]),
            _Node(node.low | this, node.high, *shared, 1 - hired[server]),
        ]

    def _learn(self, child: _Node, bound: float | None) -> None:
        """Record how much branching on a server raised the bound. None is a closed node."""
        if abs(child.change) > _SLACK:
            rise = (self._most + 0.1 if bound is None else bound) - child.bound
            place = int(child.change > 0), child.server
            self._rise[place] += max(rise, 0) / abs(child.change)
            self._tries[place] += 1
