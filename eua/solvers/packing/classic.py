"""Classic vector packing rules, as a start where workloads all differ."""

from collections.abc import Callable

import numpy as np

from eua.arrays import CLOUD, Floats, members
from eua.model.plan import Plan
from eua.solvers.search import Search

_MOST_PAIRS = 1_000_000
_FEW_KINDS = 8

Rule = Callable[[Floats, Floats], Floats]
"""Scores users' needs against a server's room, both as shares of the mean capacity."""

_RULES: list[Rule] = [
    lambda needs, room: needs @ room,
    lambda needs, room: -((needs - room) ** 2).sum(axis=1),
    lambda needs, room: needs.sum(axis=1),
    lambda needs, room: needs @ room / np.sqrt((needs**2).sum(axis=1) + 1e-18) ** 0.5,
]


def pack(search: Search) -> None:
    problem = search.problem
    if problem.crowds or len(problem.kinds[0]) <= _FEW_KINDS or len(problem.pairs) > _MOST_PAIRS:
        return
    for rule in _RULES:
        _fill_in_turn(search, rule)


def _fill_in_turn(search: Search, rule: Rule) -> None:
    """One server at a time takes the user that suits its room best, until none fits."""
    problem, pairs = search.problem, search.problem.pairs
    unit = np.maximum(problem.capacity.mean(axis=0), 1)
    own, assignment = members(pairs.server, problem.n_servers), np.full(problem.n_users, CLOUD)
    worth = problem.server_size * (problem.slots > 0) / (problem.cost + 1e-9)
    for server in np.argsort(-worth, kind="stable").tolist():
        search.clock.tick()
        users, room = pairs.user[own[server]], problem.capacity[server].copy()
        users = users[assignment[users] == CLOUD]
        while len(users):
            best = users[rule(problem.demand[users] / unit, room / unit).argmax()]
            assignment[best] = server
            room -= problem.demand[best]
            users = users[(problem.demand[users] <= room).all(axis=1) & (users != best)]
    search.offer(Plan.of(assignment))
