"""On a part too large for one master: choose again within a window of servers at a time."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from eua.arrays import Mask, positions_in
from eua.solvers.flows import cuts
from eua.solvers.flows.swaps import swap_search
from eua.solvers.search import Search

SERVERS = 70  # in a window; a larger one can find more, but its master takes far longer
_WINDOW_SWAPS = 4000  # patience in one window, of which a sweep has many


def improve(pool: cuts.CutPool, masters: int) -> None:
    """Sweep the servers until a sweep brings nothing, solving each window's master this often."""
    search, pairs = pool.part, pool.network.pairs
    shape = pairs.n_users, pairs.n_servers
    covers = csr_array((np.ones(len(pairs)), pairs.server, pairs.starts), shape)
    apart = csr_array(covers.T @ covers)
    apart.data = 1 / np.sqrt(apart.data)
    rng = np.random.default_rng(masters)
    waiting, tried = rng.random(pairs.n_servers), set[bytes]()
    while waiting.any() and not search.proven:
        nearest = np.argsort(dijkstra(apart, indices=int(np.argmax(waiting))), kind="stable")
        waiting[nearest[: SERVERS // 3 + 1]] = 0
        window = np.zeros(pairs.n_servers, dtype=bool)
        window[nearest[:SERVERS]] = True
        if (key := (window * (1 + search.hired)).tobytes()) not in tried:
            tried.add(key)
            if _resolve(search, window, masters):
                waiting[window] = rng.random(SERVERS)


def _resolve(search: Search, window: Mask, masters: int) -> bool:
    """Choose again within a window, and say if that saved. The servers round it stay hired."""
    problem, pairs = search.problem, search.problem.pairs
    touched = pairs.where(window[pairs.server]).per_user > 0
    inside = window | ((pairs.where(touched[pairs.user]).per_server > 0) & search.hired)
    elsewhere = search.plan.where(~inside[search.plan.server])
    users = np.flatnonzero(elsewhere.per_user(problem.n_users) < problem.counts)
    servers = np.flatnonzero(inside)
    piece = problem.among(users, servers, elsewhere)
    part = Search(replace(piece, cost=piece.cost * window[servers]), search.clock)
    local = positions_in(users, problem.n_users), positions_in(servers, problem.n_servers)
    part.offer(search.plan.renumbered(*local))
    if part.proven:
        return False
    before, pool = search.cost, cuts.CutPool(part)
    part.changed.subscribe(lambda: search.offer(elsewhere + part.plan.renumbered(users, servers)))
    cuts.round_relaxation(pool)
    swap_search(pool, part.hired, _WINDOW_SWAPS)
    for _ in range(masters):
        if not part.proven:
            swap_search(pool, cuts.solve_master(pool), _WINDOW_SWAPS)
    return search.cost < before
