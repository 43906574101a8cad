"""Large-neighbourhood search: re-solve a few neighbouring servers exactly, and repeat."""

from collections.abc import Callable

import numpy as np

from eua.arrays import CLOUD, Ints, positions_in
from eua.model.plan import Plan
from eua.solvers.flows import counting
from eua.solvers.packing.compact import Compact
from eua.solvers.search import Search

SERVERS = 20
_NODES = 20
_MOST_PAIRS = 4000
_FEW_KINDS = 8


def improve(search: Search, goal: Callable[[Compact], None], done: Callable[[], bool]) -> None:
    """Sweep the servers, until a sweep brings nothing."""
    problem = search.problem
    rng = np.random.default_rng(0)
    if problem.n_servers <= SERVERS:
        return
    useful = problem.pairs.per_server > 0
    waiting = useful * rng.random(problem.n_servers)
    while waiting.any() and not done():
        search.clock.tick()
        servers = _around(search, int(np.argmax(waiting)), rng)
        waiting[servers[: max(len(servers) // 4, 1)]] = 0
        if _resolve(search, np.sort(servers), goal):
            waiting[servers] = rng.random(len(servers))


def _around(search: Search, centre: int, rng: np.random.Generator) -> Ints:
    """The centre, then one by one the server that shares most users with those taken."""
    pairs = search.problem.pairs
    taken = [centre]
    inside = np.zeros(pairs.n_users, dtype=bool)
    shared = np.zeros(pairs.n_servers)
    luck = (1 + rng.random(pairs.n_servers)) / np.sqrt(pairs.per_server + 1)
    while len(taken) < SERVERS:
        users = pairs.user[pairs.server == taken[-1]]
        users = users[~inside[users]]
        inside[users] = True
        shared += pairs.among(users, np.arange(pairs.n_servers)).per_server
        shared[taken] = 0
        if not shared.any():
            break
        taken.append(int(np.argmax(shared * luck)))
    return np.array(taken)


def _resolve(search: Search, servers: Ints, goal: Callable[[Compact], None]) -> bool:
    problem, plan = search.problem, search.plan
    local = positions_in(servers, problem.n_servers)
    elsewhere = plan.where(local[plan.server] == CLOUD)
    covered = np.zeros(problem.n_users, dtype=bool)
    covered[problem.pairs.user[local[problem.pairs.server] != CLOUD]] = True
    users = np.flatnonzero(covered & (elsewhere.per_user(problem.n_users) < problem.counts))
    piece = problem.among(users, servers, elsewhere)
    # Users of one workload merge into few variables; users who all differ do not.
    if not len(users) or (len(piece.pairs) > _MOST_PAIRS and len(piece.kinds[0]) > _FEW_KINDS):
        return False
    piece = piece.with_terms_of(problem, search.hired & (local == CLOUD), elsewhere.total)
    part = Search(piece, search.clock)
    part.offer(plan.renumbered(positions_in(users, problem.n_users), local))
    counting.bound_cost(part)
    goal(Compact(part, nodes=_NODES))
    return search.offer(Plan.joined([elsewhere, part.plan.renumbered(users, servers)]))
