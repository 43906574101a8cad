"""Local search for mixed workloads: place a waiting user by pushing others out."""

import math
import random

import numpy as np

from eua.arrays import CLOUD
from eua.solvers.search import Search

_STEPS_PER_TICK = 64
_STEPS_PER_SWAP = 20
_MOST_SERVERS_TRIED = 24
_MOST_USERS_TRIED = 16


class _Packing:
    """A changeable allocation. A resource vector is one integer with a field for each resource.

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
        self.room = [
            self.guards + pack(row) for row in problem.room_left(search.assignment).tolist()
        ]
        self.server_of: list[int] = search.assignment.tolist()
        self.users_on: list[list[int]] = [[] for _ in range(problem.n_servers)]
        for user, server in enumerate(self.server_of):
            if server != CLOUD:
                self.users_on[server].append(user)
        free = (problem.cost == 0) & (problem.max_servers is None)
        self.open: list[bool] = (search.hired | free).tolist()

    def open_servers(self, user: int) -> list[int]:
        servers = [each for each in self.problem.pairs.servers_of(user).tolist() if self.open[each]]
        return self.some(servers, _MOST_SERVERS_TRIED)

    def some(self, items: list[int], most: int) -> list[int]:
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
            others = self.some(self.users_on[server], _MOST_USERS_TRIED)
            others = sorted(others, key=weight.__getitem__)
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


def serve_more(search: Search, patience: int, seed: int = 0) -> None:
    """Trade cloud users for served ones, one for one, until somebody else fits in."""
    packing = _Packing(search, seed)
    if search.problem.max_servers is None:
        packing.open = [True] * len(packing.open)
    guards, demand, rng = packing.guards, packing.demand, packing.rng
    size = search.problem.user_size.tolist()
    waiting = np.flatnonzero((search.assignment == CLOUD) & (search.problem.pairs.per_user > 0))
    cloud: list[int] = waiting.tolist()
    step = last_success = 0
    try:
        while step - last_success < patience and cloud:
            step += 1
            if not step % _STEPS_PER_TICK:
                search.clock.tick()
            index = rng.randrange(len(cloud))
            user, leaving, most = cloud[index], CLOUD, 0.0
            for server in packing.open_servers(user):
                room = packing.room[server] - demand[user]
                if room & guards == guards:
                    packing.place(user, server)
                    cloud[index] = cloud[-1]
                    cloud.pop()
                    leaving, last_success = CLOUD, step
                    break
                for other in packing.some(packing.users_on[server], _MOST_USERS_TRIED):
                    if (room + demand[other]) & guards == guards:
                        merit = (size[other] + 1e-9) * rng.random()
                        if merit > most:
                            leaving, most = other, merit
            if leaving != CLOUD:
                server = packing.server_of[leaving]
                packing.remove(leaving)
                packing.place(user, server)
                cloud[index] = leaving
    finally:
        search.offer(np.array(packing.server_of))


def hire_fewer(search: Search, patience: int, seed: int = 0) -> None:
    """Close a server and find room for its users; a user gains weight each time it must wait."""
    packing = _Packing(search, seed)
    problem, rng = search.problem, packing.rng
    cost = problem.cost.tolist()
    weight: list[float] = (problem.user_size + 1e-3).tolist()
    gain = weight.copy()
    changed_at = [-math.inf] * problem.n_servers
    waiting: list[int] = []
    step = last_success = 0
    spent = search.cost

    def close_lightest() -> bool:
        nonlocal spent

        def burden(server: int) -> tuple[bool, float]:
            recent = step - changed_at[server] < 3 * _STEPS_PER_SWAP
            return recent, sum(map(weight.__getitem__, packing.users_on[server])) / cost[server]

        paid = [server for server, is_open in enumerate(packing.open) if is_open and cost[server]]
        if not paid:
            return False
        server = min(paid, key=burden)
        packing.open[server], changed_at[server] = False, step
        spent -= cost[server]
        for user in packing.users_on[server].copy():
            packing.remove(user)
            waiting.append(user)
        return True

    def open_for(user: int) -> None:
        nonlocal spent
        closed = [
            each for each in problem.pairs.servers_of(user).tolist() if not packing.open[each]
        ]
        if closed:
            server = max(
                closed,
                key=lambda s: (
                    step - changed_at[s] > _STEPS_PER_SWAP,
                    problem.server_size[s] * rng.random() / (cost[s] + 1e-9),
                ),
            )
            packing.open[server], changed_at[server] = True, step
            spent += cost[server]
            packing.place(user, server)
            waiting.remove(user)

    while step - last_success < patience and search.cost > search.cost_bound:
        step += 1
        if not step % _STEPS_PER_TICK:
            search.clock.tick()
        if not waiting:
            if search.offer(np.array(packing.server_of)):
                last_success = step
            if not close_lightest():
                return
            continue
        user = waiting[rng.randrange(len(waiting))]
        weight[user] += gain[user] * rng.random()
        server, leaving = packing.cheapest_move(user, weight)
        if server != CLOUD:
            for other in leaving:
                packing.remove(other)
            packing.place(user, server)
            waiting.remove(user)
            waiting.extend(leaving)
        if waiting and not (step - last_success) % _STEPS_PER_SWAP:
            open_for(max(waiting, key=weight.__getitem__))
            while spent >= search.cost and close_lightest():
                pass
