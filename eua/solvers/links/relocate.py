"""Cheap moves that keep any plan feasible: move a server's users as one, or add servers."""

import heapq

import numpy as np

from eua.arrays import CLOUD, Ints, Mask, members, renumber, users_per_server
from eua.solvers.problem import Problem
from eua.solvers.search import Clock


def relocate(problem: Problem, assignment: Ints) -> Ints:
    """Hand all of a server's users to an idle one that is nearer to them, and no dearer."""
    pairs, n_servers = problem.pairs, problem.n_servers
    held, owner = users_per_server(assignment, n_servers), assignment[pairs.user]
    now = pairs.server == owner
    total = np.bincount(owner[now], problem.lengths[now], n_servers)
    options = (owner != CLOUD) & (held[pairs.server] == 0)
    routes, route, reached = np.unique(
        owner[options] * n_servers + pairs.server[options], return_inverse=True, return_counts=True
    )
    old, new = np.divmod(routes, n_servers)
    gain = total[old] - np.bincount(route, problem.lengths[options], len(routes))
    load = problem.capacity - problem.room_left(assignment)
    able = (reached == held[old]) & (gain > 0) & (problem.cost[new] <= problem.cost[old])
    able &= (load[old] <= problem.capacity[new]).all(axis=1)
    if problem.previous is not None:
        able &= ~np.isin(old, assignment[assignment == problem.previous])
    target, taken = np.arange(n_servers), set[int]()
    best_first = np.flatnonzero(able)[np.argsort(-gain[able], kind="stable")]
    for source, goal in zip(old[best_first].tolist(), new[best_first].tolist(), strict=True):
        if taken.isdisjoint((source, goal)):
            target[source] = goal
            taken |= {source, goal}
    return renumber(assignment, target)


def with_more_servers(problem: Problem, assignment: Ints, more: int, clock: Clock) -> Mask:
    """The servers in use, and one by one those that would save their neighbours most."""
    pairs = problem.pairs
    chosen = users_per_server(assignment, problem.n_servers) > 0
    now = pairs.server == assignment[pairs.user]
    present = np.zeros(problem.n_users, dtype=np.int64)
    present[pairs.user[now]] = problem.lengths[now]
    if problem.previous is not None:
        present[assignment == problem.previous] = 0
    own = members(pairs.server, problem.n_servers)
    queue = [(-np.inf, server) for server in np.flatnonzero(~chosen).tolist()]
    while queue and more and clock.remaining:
        server = heapq.heappop(queue)[1]
        saved = present[pairs.user[own[server]]] - problem.lengths[own[server]]
        keenest = np.argsort(-saved, kind="stable")[: problem.slots[server]]
        keenest = keenest[saved[keenest] > 0]
        gain = int(saved[keenest].sum())
        if gain and queue and -gain > queue[0][0]:
            heapq.heappush(queue, (-gain, server))
        elif gain:
            present[pairs.user[own[server][keenest]]] -= saved[keenest]
            chosen[server], more = True, more - 1
    return chosen
