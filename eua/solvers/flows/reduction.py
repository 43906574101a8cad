"""Split a problem into parts that can be solved alone, and keep their sum up to date."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from eua.arrays import Ints, Mask, members
from eua.model.plan import Plan
from eua.solvers.flows.flow import components
from eua.solvers.search import Search

_ALL_FULL = "every server in use is full in any allocation that serves this many"


def split(search: Search, users: Mask | None = None, servers: Mask | None = None) -> list[Search]:
    """Return a search for each connected component of these users and servers, smallest first.

    The best answer so far must keep those users and servers to themselves, and be optimal outside
    them, where it stays as it is. Whatever a part finds or proves is passed up to `search`.
    """
    problem, start = search.problem, search.plan
    users = np.ones(problem.n_users, dtype=bool) if users is None else users
    servers = np.ones(problem.n_servers, dtype=bool) if servers is None else servers
    pairs = problem.pairs.where(users[problem.pairs.user] & servers[problem.pairs.server])
    count, user_label, server_label = components(pairs)
    outside = start.where(~users[start.user])
    settled_cost = int(problem.cost[np.unique(outside.server)].sum())
    parts: list[Search] = []
    own_plans: list[Plan] = []
    lifted: list[Plan] = []

    added: dict[int, tuple[int, int, int]] = {}
    totals = [0, 0, 0]  # kept running, as there may be many thousands of parts

    def add_bounds(index: int) -> None:
        part, before = parts[index], added.get(index, (0, 0, 0))
        added[index] = part.most_served, part.moved_bound, part.cost_bound
        for at in range(len(totals)):
            totals[at] += added[index][at] - before[at]

    def pass_up(index: int, part_users: Ints, part_servers: Ints) -> None:
        if (plan := parts[index].plan) is not own_plans[index]:
            own_plans[index], lifted[index] = plan, plan.renumbered(part_users, part_servers)
            search.offer(Plan.joined([outside, *lifted]))
        add_bounds(index)
        search.bound_users(outside.total + totals[0])
        search.bound_moves(totals[1])
        search.bound_cost(settled_cost + totals[2])

    linked = np.unique(server_label[pairs.per_server > 0])
    users_in, servers_in = members(user_label, count), members(server_label, count)
    local = np.zeros(problem.n_users, dtype=np.int64), np.zeros(problem.n_servers, dtype=np.int64)
    plans = _by_label(start, user_label, count)
    earlier = None if problem.previous is None else _by_label(problem.previous, user_label, count)
    for label in sorted(linked, key=lambda label: len(servers_in[label])):
        search.clock.tick()
        part_users, part_servers = users_in[label], servers_in[label]
        local[0][part_users] = np.arange(len(part_users))
        local[1][part_servers] = np.arange(len(part_servers))
        piece = problem.among(part_users, part_servers)
        if earlier is not None:
            piece = replace(piece, previous=earlier(label).renumbered(*local))
        part = Search(piece, search.clock)
        part.offer(plans(label).renumbered(*local))
        part.changed.subscribe(partial(pass_up, len(parts), part_users, part_servers))
        parts.append(part)
        add_bounds(len(parts) - 1)
        own_plans.append(part.plan)
        lifted.append(plans(label))
    search.bound_cost(settled_cost, "" if parts or problem.required.any() else _ALL_FULL)
    return parts


def _by_label(plan: Plan, user_label: Ints, count: int) -> Callable[[int], Plan]:
    own = members(user_label[plan.user], count)
    return lambda label: plan.where(own[label])
