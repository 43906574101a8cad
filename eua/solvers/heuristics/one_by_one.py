"""The loop that the heuristics share: take users in turn, and never move one again."""

from collections.abc import Callable
from operator import le, sub

import numpy as np

from eua.arrays import CLOUD, Ints
from eua.solvers.search import Search

_USERS_PER_TICK = 2048

Choice = Callable[[list[int], list[float], list[bool]], int]
"""Picks from the servers with room, given every server's spare capacity and whether it is hired."""


def place_one_by_one(search: Search, order: Ints, choose: Choice) -> None:
    problem = search.problem
    room = problem.capacity.tolist()
    spare = problem.server_size.tolist()
    hired = [False] * problem.n_servers
    hires_left = problem.n_servers if problem.max_servers is None else problem.max_servers
    largest = problem.demand.max(axis=0, initial=0).tolist()
    fits_anyone = (problem.capacity >= largest).all(axis=1).tolist()
    uniform = problem.uniform
    slots = problem.slots.tolist() if uniform else []
    assignment = np.full(problem.n_users, CLOUD)
    try:
        for first in range(0, len(order), _USERS_PER_TICK):
            users = order[first : first + _USERS_PER_TICK]
            sizes, demands = problem.user_size[users].tolist(), problem.demand[users].tolist()
            for user, size, demand in zip(users.tolist(), sizes, demands, strict=True):
                candidates = [
                    server
                    for server in problem.pairs.servers_of(user).tolist()
                    if fits_anyone[server] or (not uniform and all(map(le, demand, room[server])))
                ]
                if not hires_left:
                    candidates = [server for server in candidates if hired[server]]
                if not candidates:
                    continue
                assignment[user] = server = choose(candidates, spare, hired)
                if uniform:
                    slots[server] -= 1
                    fits_anyone[server] = slots[server] > 0
                else:
                    room[server] = list(map(sub, room[server], demand))
                    fits_anyone[server] = all(map(le, largest, room[server]))
                spare[server] -= size
                hires_left -= not hired[server]
                hired[server] = True
            if search.users_proven and problem.cost @ hired >= search.cost:
                break  # run for `optimal`, and can no longer beat its answer
            if first + _USERS_PER_TICK < len(order):
                search.clock.tick()
    finally:
        search.offer(assignment)
