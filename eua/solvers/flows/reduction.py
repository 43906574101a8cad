"""Split a problem into parts that can be solved alone, and keep their sum up to date."""

from dataclasses import replace
from functools import partial

import numpy as np

from eua.arrays import CLOUD, Ints, Mask, members, renumber
from eua.solvers.flows.flow import components
from eua.solvers.search import Search

_ALL_FULL = "every server in use is full in any allocation that serves this many"


def split(search: Search, users: Mask | None = None, servers: Mask | None = None) -> list[Search]:
    """One search for each connected component of these users and servers, smallest first.

    The best answer so far must keep those users and servers to themselves, and be optimal outside
    them, where it stays as it is. Whatever a part finds or proves is passed up to `search`.
    """
    problem, start = search.problem, search.assignment
    users = np.ones(problem.n_users, dtype=bool) if users is None else users
    servers = np.ones(problem.n_servers, dtype=bool) if servers is None else servers
    pairs = problem.pairs.where(users[problem.pairs.user] & servers[problem.pairs.server])
    count, user_label, server_label = components(pairs)
    merged = start.copy()
    outside = start[~users & (start != CLOUD)]
    settled_cost = int(problem.cost[np.unique(outside)].sum())
    parts: list[Search] = []

    def pass_up(part: Search, part_users: Ints, part_servers: Ints) -> None:
        assignment = renumber(part.assignment, part_servers)
        if not np.array_equal(merged[part_users], assignment):
            merged[part_users] = assignment
            search.offer(merged)
        search.bound_users(len(outside) + sum(each.allocated_bound for each in parts))
        search.bound_moves(sum(each.moved_bound for each in parts))
        search.bound_cost(settled_cost + sum(each.cost_bound for each in parts))

    linked = np.unique(server_label[pairs.per_server > 0])
    users_in, servers_in = members(user_label, count), members(server_label, count)
    local_index = np.zeros(problem.n_servers, dtype=np.int64)
    for label in sorted(linked, key=lambda label: len(servers_in[label])):
        search.clock.tick()
        part_users, part_servers = users_in[label], servers_in[label]
        local_index[part_servers] = np.arange(len(part_servers))
        piece = problem.among(part_users, part_servers)
        if problem.previous is not None:
            piece = replace(piece, previous=renumber(problem.previous[part_users], local_index))
        part = Search(piece, search.clock)
        part.offer(renumber(start[part_users], local_index))
        part.on_change = partial(pass_up, part, part_users, part_servers)
        parts.append(part)
    search.bound_cost(settled_cost, "" if parts else _ALL_FULL)
    return parts
