"""Branch and bound for programs whose numbers are not safe. See docs/methods.md.

HiGHS solves each node's linear relaxation, but a node is closed only by a bound that is checked.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import highspy
import numpy as np

from eua.arrays import Floats
from eua.solvers.clock import Clock
from eua.solvers.highs import runner
from eua.solvers.highs.safety import Model
from eua.solvers.highs.statement import Limit, LinearObjective, Listener
from eua.solvers.search import SolverFailure

_NODES_BEFORE_HIGHS = 60  # an easy program ends within these, and needs no search by HiGHS
_NODES_FOR_ANSWERS = 500  # of that search, which is kept short as its proof would not count
_MOST_NODES = 10_000  # whole numbers in the millions could be split almost for ever
_WHOLE = 1e-5  # nearer than this, a solution is worth offering


def minimise(
    load: Callable[[], highspy.Highs],
    objective: LinearObjective,
    limits: Sequence[Limit],
    clock: Clock,
    listener: Listener,
    below: int,
) -> None:
    """Look for values under `below`. HiGHS's own search helps, but only with answers."""
    tree = _CheckedTree(load(), objective, limits, clock, listener, below)
    tree.grow(_NODES_BEFORE_HIGHS)
    if tree.ended:
        return
    highs = load()
    allowed = int(highs.getOptionValue("mip_max_nodes")[1])
    highs.setOptionValue("mip_max_nodes", min(allowed, _NODES_FOR_ANSWERS))
    objective.set_on(highs)
    with suppress(SolverFailure):
        runner.run(highs, clock, listener.on_solution, lambda _: None, listener.satisfied)
    tree.grow(min(allowed, _MOST_NODES))


def checked_bound(highs: highspy.Highs, model: Model, objective: LinearObjective) -> int:
    """Return a bound on the objective, from the multipliers of the program just solved."""
    cost = np.zeros(len(model.upper))
    cost[objective.variables] = objective.weights
    multipliers = np.array(highs.getSolution().row_dual) * objective.scale
    return math.ceil(max(model.least(cost, multipliers), model.least(cost, 0 * multipliers)))


def _is_infeasible(highs: highspy.Highs, model: Model) -> bool:
    """True if some multipliers prove it, by bounding a cost of nothing above zero."""
    _, found, ray = highs.getDualRay()  # type: ignore[attr-defined, unused-ignore]
    nothing = np.zeros(len(model.upper))
    return bool(found) and any(model.least(nothing, side * ray) > 0 for side in (1, -1))


_Range = tuple[int, float, float]  # a variable, and the least and most that it may be


@dataclass(frozen=True, order=True)
class _CheckedNode:
    """The narrowed ranges of one branch. Nodes sort by bound, and then the newest first."""

    bound: float
    age: int
    ranges: tuple[_Range, ...] = field(compare=False)


class _CheckedTree:
    """A best-first search that trusts only the bounds that it has checked."""

    def __init__(
        self,
        highs: highspy.Highs,
        objective: LinearObjective,
        limits: Sequence[Limit],
        clock: Clock,
        listener: Listener,
        below: int,
    ) -> None:
        self._highs, self._objective, self._clock = highs, objective, clock
        self._listener, self._below = listener, below
        for limit in limits:
            scale = float(limit.amounts.max(initial=1))
            columns = limit.variables.astype(np.int32)
            highs.addRow(-np.inf, limit.most / scale, len(columns), columns, limit.amounts / scale)
        self._model = Model.of(highs)
        self._columns = np.arange(len(self._model.upper), dtype=np.int32)
        self._open = [_CheckedNode(-math.inf, 0, ())]
        self._made = 0
        self._undecided = math.inf  # the least bound of nodes that can be neither closed nor split

    @property
    def ended(self) -> bool:
        return not self._open or self._listener.satisfied()

    def grow(self, nodes: int) -> None:
        for _ in range(nodes):
            if self.ended:
                return
            self._visit(heapq.heappop(self._open))
            while self._open and self._closes(self._open[0].bound):
                heapq.heappop(self._open)
            least = min(self._open[0].bound if self._open else math.inf, self._undecided)
            if least > -math.inf:
                self._listener.on_bound(self._below if self._closes(least) else int(least))

    def _closes(self, bound: float) -> bool:
        """True if a node with this bound can hold nothing better than the best answer."""
        self._below = int(min(self._below, self._listener.best()))
        if math.isinf(bound):
            return bound > 0
        return self._objective.proven_by(int(bound), self._below)

    def _visit(self, node: _CheckedNode) -> None:
        """Solve a node's relaxation, offer it if whole, and branch unless its bound closes it."""
        lower, upper = self._model.lower.copy(), self._model.upper.copy()
        for variable, least, most in node.ranges:
            lower[variable], upper[variable] = least, most
        model, highs = replace(self._model, lower=lower, upper=upper), self._highs
        highs.changeColsBounds(len(lower), self._columns, lower, upper)
        solved = self._relax(highs)
        stretches_a_fixed_variable = solved is not None and (solved != lower)[lower == upper].any()
        if stretches_a_fixed_variable:
            solved = self._relax(highs := model.with_fixed_moved_out().loaded())
        if solved is None:
            if not _is_infeasible(highs, model):
                self._split(node, model, np.floor((lower + upper) / 2))
            return
        bound = max(node.bound, checked_bound(highs, model, self._objective))
        values = np.clip(solved, lower, upper)
        if not self._closes(bound) and self._fractions(values).max() < _WHOLE:
            self._listener.on_solution(values)
        if not self._closes(bound):
            self._split(replace(node, bound=bound), model, values)

    def _relax(self, highs: highspy.Highs) -> Floats | None:
        highs.setOptionValue("solve_relaxation", True)
        highs.setOptionValue("presolve", "off")  # which would leave no proof of infeasibility
        self._objective.set_on(highs)
        solved = runner.run_linear(highs, self._clock)
        return None if solved is None else solved[1]

    def _fractions(self, values: Floats) -> Floats:
        return np.where(self._model.is_whole, np.abs(values - np.rint(values)), 0)

    def _split(self, node: _CheckedNode, model: Model, values: Floats) -> None:
        """Branch on one variable, preferring servers to people as they have fewer values to try."""
        width, fractions = model.upper - model.lower, self._fractions(values)
        free = model.is_whole & (width > 0)
        if not free.any():
            self._undecided = min(self._undecided, node.bound)
            return
        is_fraction = free & (fractions > np.where(width > 1, _WHOLE, 0))
        candidates = np.flatnonzero(is_fraction if is_fraction.any() else free)
        variable = int(candidates[np.lexsort((-fractions[candidates], width[candidates]))[0]])
        least, most, near = model.lower[variable], model.upper[variable], np.rint(values[variable])
        if not is_fraction[variable]:  # it looks whole, yet the node is not closed
            ranges = [(least, near - 1), (near + 1, most), (near, near)]
        elif near > values[variable]:
            ranges = [(least, near - 1), (near, most)]
        else:
            ranges = [(near + 1, most), (least, near)]
        for low, high in ranges:
            if low <= high:
                self._made += 1
                child = _CheckedNode(node.bound, -self._made, (*node.ranges, (variable, low, high)))
                heapq.heappush(self._open, child)
