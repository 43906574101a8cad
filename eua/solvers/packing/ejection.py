"""Local search for mixed workloads: place a waiting user by pushing others out."""

import math

import numpy as np

from eua.arrays import CLOUD
from eua.solvers.packing.people import on_people
from eua.solvers.packing.placement import Packing
from eua.solvers.search import Search

_STEPS_PER_TICK = 64
_STEPS_PER_SWAP = 20
_STEPS_PER_RESTART = 600


@on_people
def serve_more(search: Search, patience: int, seed: int) -> None:
    """Trade cloud users for served ones, one for one, until somebody else fits in."""
    packing = Packing(search, seed)
    if not search.problem.budgets:
        packing.open = [True] * len(packing.open)
    guards, demand, rng = packing.guards, packing.demand, packing.rng
    size = search.problem.user_size.tolist()
    waiting = np.flatnonzero(
        (np.array(packing.server_of) == CLOUD) & (search.problem.pairs.per_user > 0)
    )
    cloud: list[int] = waiting.tolist()
    missing = search.problem.wanted - search.allocated
    step = last_success = 0
    try:
        while step - last_success < patience and cloud and missing:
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
                    missing -= 1
                    break
                for other in packing.some_users(server):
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
        search.offer(packing.plan())


@on_people
def hire_fewer(search: Search, patience: int, seed: int) -> None:
    """Close a server and find room for its users; a user gains weight each time it must wait."""
    packing = Packing(search, seed)
    problem, rng = search.problem, packing.rng
    cost = problem.cost.tolist()
    weight: list[float] = (problem.user_size + 1e-3).tolist()
    gain = weight.copy()
    changed_at = [-math.inf] * problem.n_servers
    waiting: list[int] = []
    step = last_success = 0
    spent = search.cost
    restart_after = max(_STEPS_PER_RESTART, problem.n_users // 4)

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
        if not (step - last_success) % restart_after:
            # A tight packing, once disturbed, may never be found again. The weights remember it.
            packing, spent = Packing(search, seed + step), search.cost
            waiting.clear()
        if not waiting:
            if search.offer(packing.plan()):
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
