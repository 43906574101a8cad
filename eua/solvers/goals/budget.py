"""At most `max_servers` servers: the most users, then the least cost. See docs/methods.md."""

import heapq
from dataclasses import replace

import numpy as np

from eua.arrays import Mask, members, sum_by
from eua.solvers import measures, steps
from eua.solvers.flows import counting, one_workload
from eua.solvers.flows.flow import Network
from eua.solvers.heuristics import greedy, mcf
from eua.solvers.packing import mixed_workloads
from eua.solvers.search import Search

_TRADES = 30


def solve(search: Search) -> None:
    most_users(search)
    counting.bound_cost(search)
    mixed_workloads.least_cost([search])


def most_users(search: Search) -> None:
    counting.bound_users(search)
    unlimited = Search(replace(search.problem, max_servers=None), search.clock)
    search.adopt(unlimited)
    if search.problem.uniform:
        _one_workload(search, unlimited)
    else:
        _mixed_workloads(search, unlimited)


def _one_workload(search: Search, unlimited: Search) -> None:
    problem, budget = search.problem, search.problem.max_servers or 0
    network = one_workload.network_of(search)
    largest = problem.required.copy()
    fewest = counting.least_cost(problem.slots, 1 - problem.required, search.allocated_bound)
    largest[fewest[1]] = True
    _trade_servers(search, network, largest)
    counting.bound_cost(search)
    if search.proven:
        return
    mcf.solve(search)
    greedy.solve(search)
    one_workload.most_users(unlimited, network)
    _trade_servers(search, network, _best_first(search, budget))
    if problem.slots[largest].sum() >= unlimited.allocated:
        one_workload.solve(unlimited)
    steps.run([search], mixed_workloads.USER_PROGRAMS, measures.unserved)
    if search.allocated_bound < unlimited.allocated and problem.by_count:
        # Flow is submodular: while anyone more could be served, some single server would add one.
        search.bound_cost(budget, "fewer servers would serve fewer users")


def _mixed_workloads(search: Search, unlimited: Search) -> None:
    mcf.solve(search)
    greedy.solve(search)
    # A budget that may not bind is best met by solving without it, as that problem splits up.
    if search.allocated_bound >= unlimited.allocated_bound // 2:
        parts = mixed_workloads.most_users(unlimited)
        mixed_workloads.least_cost(parts, steps=1)
        if search.allocated >= unlimited.allocated:
            mixed_workloads.least_cost(parts)
    steps.run([search], mixed_workloads.USER_STEPS, measures.unserved)


def _best_first(search: Search, budget: int) -> Mask:
    """Hire the server that takes most unserved users, giving it those with fewest other choices."""
    pairs, slots = search.problem.pairs, search.problem.slots
    covered = [pairs.user[each] for each in members(pairs.server, pairs.n_servers)]
    waiting, chosen = search.problem.counts.copy(), search.problem.required.copy()
    queue = sorted(
        (-np.inf if chosen[server] else -size, server) for server, size in enumerate(slots.tolist())
    )
    while queue and (budget or chosen[queue[0][1]]):
        search.clock.tick()
        promised, server = heapq.heappop(queue)
        users = covered[server][np.argsort(pairs.per_user[covered[server]], kind="stable")]
        taken = np.diff(np.minimum(np.cumsum(waiting[users]), slots[server]), prepend=0)
        if taken.sum() < -promised and not chosen[server]:
            heapq.heappush(queue, (-int(taken.sum()), server))
            continue
        waiting[users] -= taken
        budget -= not chosen[server]
        chosen[server] = True
    return chosen


def _trade_servers(search: Search, network: Network, chosen: Mask) -> None:
    """Swap the server that wastes most slots for the one that best reaches the unserved."""
    slots, pairs = search.problem.slots, network.pairs
    chosen, tried = chosen.copy(), chosen.copy()
    for _ in range(_TRADES):
        flow = network.flow(slots * chosen)
        search.offer(flow.plan())
        wasted = slots * chosen - sum_by(flow.server, flow.amount, len(slots))
        wasted[search.problem.required] = 0
        if search.users_proven or not wasted.any():
            return
        search.clock.tick()
        crowded = flow.crowded()[0] * network.size
        reach = sum_by(pairs.server, crowded[pairs.user], len(slots))
        promise = (np.minimum(slots, reach) + reach / (reach.max() + 1)) * ~tried
        if not promise.any():
            return
        added = np.argmax(promise)
        chosen[np.argmax(wasted)] = False
        chosen[added] = tried[added] = True
