"""An allocation that local search can change one user at a time."""

import math
import random

import numpy as np

from eua.arrays import CLOUD
from eua.model.plan import Plan
from eua.solvers.search import Search

_MOST_SERVERS_TRIED = 24
_MOST_USERS_TRIED = 16


class Packing:
    """A resource vector is one integer with a field for each resource.

    Each field of `room` carries a guard bit on top, which a subtraction clears only by going
    below zero, so one subtraction tests every resource.
    """

    def __init__(self, search: Search, seed: int) -> None:
        problem = search.problem
        self.problem = problem
        self.rng = random.Random(seed)
        width = int(max(problem.capacity.max(initial=0), problem.demand.max(initial=0)))
        shifts = [(width.bit_length() + 2) * k for k in range(problem.demand.shape[1])]

        def pack(vector: list[int]) -> int:
            return sum(amount << shift for amount, shift in zip(vector, shifts, strict=True))

        workloads, kind = problem.kinds
        packed = [pack(workload) for workload in workloads.tolist()]
        self.guards = pack([1 << width.bit_length()] * len(shifts))
        self.demand = [packed[each] for each in kind.tolist()]
        self.room = [self.guards + pack(row) for row in problem.room_left(search.plan).tolist()]
        self.server_of: list[int] = search.plan.assignment(problem.n_users).tolist()
        self.users_on: list[list[int]] = [[] for _ in range(problem.n_servers)]
        for user, server in enumerate(self.server_of):
            if server != CLOUD:
                self.users_on[server].append(user)
        free = (problem.cost == 0) & (problem.max_servers is None)
        self.open: list[bool] = (search.hired | free).tolist()

    def plan(self) -> Plan:
        return Plan.of(np.array(self.server_of))

    def open_servers(self, user: int) -> list[int]:
        servers = [each for each in self.problem.pairs.servers_of(user).tolist() if self.open[each]]
        return self._some(servers, _MOST_SERVERS_TRIED)

    def some_users(self, server: int) -> list[int]:
        return self._some(self.users_on[server], _MOST_USERS_TRIED)

    def _some(self, items: list[int], most: int) -> list[int]:
        return items if len(items) <= most else self.rng.sample(items, most)

    def place(self, user: int, server: int) -> None:
        self.room[server] -= self.demand[user]
        self.users_on[server].append(user)
        self.server_of[user] = server

    def remove(self, user: int) -> None:
        server = self.server_of[user]
        self.room[server] += self.demand[user]
        self.users_on[server].remove(user)
        self.server_of[user] = CLOUD

    def cheapest_move(self, user: int, weight: list[float]) -> tuple[int, tuple[int, ...]]:
        """The server to take, and the lightest one to three users who must leave it."""
        guards, demand = self.guards, self.demand
        best: tuple[int, tuple[int, ...]] = CLOUD, ()
        least = math.inf
        servers = self.open_servers(user)
        self.rng.shuffle(servers)
        for server in servers:
            room = self.room[server] - demand[user]
            if room & guards == guards:
                return server, ()
            others = sorted(self.some_users(server), key=weight.__getitem__)
            # Each subset is met once, from its heaviest member down.
            for i, first in enumerate(others):
                weight1, room1 = weight[first], room + demand[first]
                if weight1 >= least:
                    break
                if room1 & guards == guards:
                    best, least = (server, (first,)), weight1
                    break
                for j, second in enumerate(others[:i]):
                    weight2, room2 = weight1 + weight[second], room1 + demand[second]
                    if weight2 >= least:
                        break
                    if room2 & guards == guards:
                        best, least = (server, (first, second)), weight2
                        break
                    for third in others[:j]:
                        if weight2 + weight[third] >= least:
                            break
                        if (room2 + demand[third]) & guards == guards:
                            best, least = (server, (first, second, third)), weight2 + weight[third]
                            break
        return best
