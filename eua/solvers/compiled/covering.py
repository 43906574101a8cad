"""Row weighting: find servers `y` with `rows @ y >= need` that cost at most a limit.

Each step hires the best server for a random unmet row, and drops the least missed ones until the
cost is within the limit. A row gains weight while it is unmet, which leads out of dead ends.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from eua.arrays import Floats, Ints, Mask
from eua.solvers.compiled.kernel import Kernel, below, generator_state, helper, scalars, whole


class SparseLines(NamedTuple):
    """Line `i` of a matrix has `amount[e]` at `other[e]`, for `e` from `start[i]` on."""

    start: Ints
    other: Ints
    amount: Floats


class CoveringState(NamedTuple):
    rows: SparseLines
    columns: SparseLines
    surplus: Floats  # of each row, over its need
    largest: Floats  # of each row's amounts
    weight: Floats
    unmet: Ints  # the first `now.n_unmet` are the rows with a negative surplus
    place: Ints  # of each row in `unmet`
    cost: Ints
    chosen: Mask
    paid: Ints  # the first `now.n_paid` are the chosen servers that cost anything
    score: Floats  # the weighted shortfall that a chosen server prevents, or an idle one would
    changed_at: Ints
    now: Any


def start(
    rows: csr_array,
    need: Ints,
    cost: Ints,
    chosen: Mask,
    limit: int,
    earlier: CoveringState | None = None,
) -> CoveringState:
    """Return a state that goes on from `earlier`, which was for the first few of these rows."""
    n_rows = len(need)
    weight, changed_at = np.ones(n_rows), np.full(len(cost), -9)
    now = scalars(
        random=generator_state(n_rows), step=0, limit=0, spent=0, n_paid=0, n_unmet=0, fresh=0
    )
    if earlier is not None:
        changed_at, now = earlier.changed_at, earlier.now
        weight[:] = np.round(earlier.weight.mean())
        weight[: len(earlier.weight)] = earlier.weight
    paid = chosen & (cost > 0)
    now.limit, now.spent, now.n_paid, now.fresh = limit, cost @ chosen, paid.sum(), 1
    return CoveringState(
        rows=_sparse(rows),
        columns=_sparse(rows.tocsc()),
        surplus=(rows @ chosen - need).astype(float),
        largest=np.maximum.reduceat(rows.data, rows.indptr[:-1]).astype(float),
        weight=weight,
        unmet=np.zeros(n_rows, dtype=np.int64),
        place=np.zeros(n_rows, dtype=np.int64),
        cost=whole(cost),
        chosen=chosen.copy(),
        paid=whole(np.argsort(~paid, kind="stable")),
        score=np.zeros(len(cost)),
        changed_at=changed_at,
        now=now,
    )


def _sparse(matrix: csr_array) -> SparseLines:
    return SparseLines(whole(matrix.indptr), whole(matrix.indices), matrix.data.astype(float))


def example() -> CoveringState:
    one = np.ones(1, dtype=np.int64)
    return start(csr_array(one[None, :]), one, one, one > 0, 0)


@Kernel
def walk(state: CoveringState, steps: int) -> int:
    """Take steps until the chosen servers meet every row within the limit."""
    now = state.now
    if now.fresh:
        _score_afresh(state)
    for done in range(steps):
        _drop_to_the_limit(state)
        if not now.n_unmet:
            return done
        now.step += 1
        _flip(state, _most_helpful(state, state.unmet[below(now, now.n_unmet)]))
        _drop_to_the_limit(state)
        for at in range(now.n_unmet):
            row = state.unmet[at]
            state.weight[row] += 1
            _add_to_scores(state, row, 1.0)
    return steps


@helper
def _score_afresh(state: CoveringState) -> None:
    state.now.fresh = state.now.n_unmet = 0
    for row in range(len(state.surplus)):
        _add_to_scores(state, row, state.weight[row])
        if state.surplus[row] < 0:
            _list_as_unmet(state, row)


@helper
def _add_to_scores(state: CoveringState, row: int, weight: float) -> None:
    """Add this row's part, at this weight, to the scores of its servers."""
    rows, surplus = state.rows, state.surplus[row]
    if surplus >= state.largest[row]:
        return
    spare, short, scale = max(surplus, 0.0), max(-surplus, 0.0), weight / state.largest[row]
    for entry in range(rows.start[row], rows.start[row + 1]):
        server, amount = rows.other[entry], rows.amount[entry]
        effect = max(amount - spare, 0.0) if state.chosen[server] else min(amount, short)
        state.score[server] += scale * effect


@helper
def _flip(state: CoveringState, server: int) -> None:
    columns, now = state.columns, state.now
    own = range(columns.start[server], columns.start[server + 1])
    for entry in own:
        _add_to_scores(state, columns.other[entry], -state.weight[columns.other[entry]])
    sign = -1 if state.chosen[server] else 1
    state.chosen[server], state.changed_at[server] = sign > 0, now.step
    now.spent += sign * state.cost[server]
    at = 0 if sign < 0 else now.n_paid
    while sign < 0 and state.paid[at] != server:
        at += 1
    now.n_paid += sign
    state.paid[at] = server if sign > 0 else state.paid[now.n_paid]
    for entry in own:
        row = columns.other[entry]
        was_unmet = state.surplus[row] < 0
        state.surplus[row] += sign * columns.amount[entry]
        _add_to_scores(state, row, state.weight[row])
        if was_unmet and state.surplus[row] >= 0:
            now.n_unmet -= 1
            last = state.unmet[now.n_unmet]
            state.unmet[state.place[row]], state.place[last] = last, state.place[row]
        elif not was_unmet and state.surplus[row] < 0:
            _list_as_unmet(state, row)


@helper
def _list_as_unmet(state: CoveringState, row: int) -> None:
    state.unmet[state.now.n_unmet], state.place[row] = row, state.now.n_unmet
    state.now.n_unmet += 1


@helper
def _drop_to_the_limit(state: CoveringState) -> None:
    while state.now.spent > state.now.limit:
        _flip(state, _least_missed(state))


@helper
def _least_missed(state: CoveringState) -> int:
    best, least = -1, np.inf
    for server in state.paid[: state.now.n_paid]:
        loss = state.score[server] / state.cost[server] + _reluctance(state, server, 1)
        if loss < least:
            best, least = server, loss
    return best


@helper
def _most_helpful(state: CoveringState, row: int) -> int:
    best, most, rest = -1, -np.inf, 1 + below(state.now, 3)
    for entry in range(state.rows.start[row], state.rows.start[row + 1]):
        server = state.rows.other[entry]
        if not state.chosen[server]:
            gain = state.score[server] / state.cost[server] - _reluctance(state, server, rest)
            if gain > most:
                best, most = server, gain
    return best


@helper
def _reluctance(state: CoveringState, server: int, rest: int) -> float:
    """Return a penalty that bars a server for `rest` steps, and breaks ties by the last change."""
    age = state.now.step - state.changed_at[server]
    return 1e18 if age <= rest else 1e-3 / age / state.cost[server]
