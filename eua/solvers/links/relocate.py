"""Cheap moves that keep any plan feasible: move a server's users as one, or add servers."""

import heapq

import numpy as np

from eua.arrays import Mask, members
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.solvers.clock import Clock
from eua.solvers.problem import Problem, affordable

_MOST_PAIRS = 1_500_000  # to idle servers; sorting more would take longer than the gain is worth


def relocate(problem: Problem, plan: Plan) -> Plan:
    """Hand all of a server's users to an idle one that is nearer to them, and no dearer."""
    n_servers = problem.n_servers
    held = np.bincount(plan.server, minlength=n_servers)
    total = np.bincount(plan.server, problem.lengths_in(plan) * plan.count, n_servers)
    to_idle = problem.pairs.where((held == 0)[problem.pairs.server])
    if len(to_idle) > _MOST_PAIRS:
        return plan
    pairs = to_idle.among(plan.user, np.arange(n_servers))  # with a "user" for each part
    routes, route, reached = np.unique(
        plan.server[pairs.user].astype(np.int64) * n_servers + pairs.server,
        return_inverse=True,
        return_counts=True,
    )
    old, new = np.divmod(routes, n_servers)
    lengths = problem.whole_lengths(pairs) * plan.count[pairs.user]
    gain = total[old] - np.bincount(route, lengths, len(routes))
    load = problem.capacity - problem.room_left(plan)
    able = (reached == held[old]) & (gain > 0) & (problem.cost[new] <= problem.cost[old])
    able &= (load[old] <= problem.capacity[new]).all(axis=1)
    able &= ~np.isin(old, problem.staying(plan).server) & (
        problem.required[new] | ~problem.required[old]
    )
    target, taken = np.arange(n_servers), set[int]()
    best_first = np.flatnonzero(able)[np.argsort(-gain[able], kind="stable")]
    for source, goal in zip(old[best_first].tolist(), new[best_first].tolist(), strict=True):
        if taken.isdisjoint((source, goal)):
            target[source] = goal
            taken |= {source, goal}
    return Plan(plan.user, target[plan.server], plan.count)


def with_more_servers(problem: Problem, plan: Plan, near: Pairs, clock: Clock) -> Mask:
    """Return the servers in use, and one by one those that would save most for their cost.

    `near` has whole lengths. Once time is out, the rest are taken by what they last promised.
    """
    chosen = problem.hired_by(plan)
    plan -= problem.staying(plan)
    pairs = near.among(plan.user, np.arange(problem.n_servers))  # with a "user" for each part
    present, price = problem.lengths_in(plan), problem.cost + 1e-9
    saved = np.maximum(present[pairs.user] - pairs.length, 0) * plan.count[pairs.user]
    promise = np.bincount(pairs.server, saved, problem.n_servers) / price
    own = members(pairs.server, problem.n_servers)
    queue = sorted((-promise[server], server) for server in np.flatnonzero(~chosen).tolist())
    left = np.array([budget.most - budget.weights @ chosen for budget in problem.budgets])
    weights = np.array([budget.weights for budget in problem.budgets]).T
    cheapest = weights[~chosen].min(axis=0, initial=2**62)
    while queue and clock.remaining and (left >= cheapest).all():
        server = heapq.heappop(queue)[1]
        if (weights[server] > left).any():
            continue
        parts = pairs.user[own[server]]
        saved = np.maximum(present[parts] - pairs.length[own[server]], 0)
        keenest = np.argsort(-saved, kind="stable")
        parts, saved = parts[keenest], saved[keenest]
        taken = np.diff(np.minimum(np.cumsum(plan.count[parts]), problem.slots[server]), prepend=0)
        gain = saved @ taken / price[server]
        if gain and queue and -gain > queue[0][0]:
            heapq.heappush(queue, (-gain, server))
        elif gain:
            present[parts] -= saved * (taken > 0)
            chosen[server], left = True, left - weights[server]
    if clock.remaining:
        return chosen
    # What they promise overlaps, so a sample in proportion to it spreads better than the best.
    luck = np.random.default_rng(0).exponential(size=len(promise)) / (promise + 1e-30)
    return affordable(np.argsort(luck)[: np.count_nonzero(promise)], problem.budgets, chosen)
