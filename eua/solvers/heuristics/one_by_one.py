"""The loop that the heuristics share: take users in turn, and never move one again."""

import math
from collections.abc import Callable
from operator import le

import numpy as np

from eua.arrays import Ints
from eua.model.plan import Plan
from eua.solvers.problem import Problem
from eua.solvers.search import Search

# Either takes a few milliseconds, so a time limit is kept, and reading the clock costs nothing.
_USERS_PER_TICK, _PAIRS_PER_TICK = 2048, 200_000
# People are placed one at a time, as in the paper, unless they are so many that it would be slow.
_MOST_PLACED_SINGLY = 20_000  # in all
_MOST_SINGLY_A_ROW = 500  # on average
_BATCHES = 4  # in which a row then goes, so that it can still spread over servers

Choice = Callable[[list[int], list[float], list[bool]], int]
"""Picks from the servers with room, given every server's spare capacity and whether it is hired."""

OnPlaced = Callable[[int, list[int], int], None]
"""Is told of a server, of what one person needs, and of how many such have just gone there."""


def as_listed(problem: Problem) -> Ints:
    return np.arange(problem.n_users)


def by_rank(problem: Problem, order: Ints) -> Ints:
    """Return the order with those who come first, such as users who must be served, in front."""
    return order if problem.is_plain else order[np.argsort(-problem.rank[order], kind="stable")]


def place_one_by_one(
    search: Search,
    order: Ints,
    choose: Choice,
    *,
    servers_of: Callable[[int], Ints] | None = None,
    on_placed: OnPlaced | None = None,
) -> None:
    """Offer the plan in which each user, in this order, goes to the server that `choose` picks.

    `servers_of` may list a user's servers in another order than the problem's. With quality
    levels, the user takes the best level for which any of those servers has room.
    """
    problem, comes_first = search.problem, search.problem.rank.tolist()
    servers_of, levels = servers_of or problem.pairs.servers_of, _best_first(problem)
    order = by_rank(problem, order)
    room = problem.capacity.tolist()
    spare = problem.server_size.tolist()
    hired = problem.required.tolist()
    hires_left = problem.n_servers if problem.max_servers is None else problem.max_servers
    price = problem.cost.tolist()
    money_left = math.inf if problem.max_cost is None else problem.max_cost
    still_wanted = problem.wanted
    demands = problem.demand if problem.levels is None else problem.levels.demand
    largest = demands.max(axis=0, initial=0).tolist()
    fits_anyone = (problem.capacity >= largest).all(axis=1).tolist()
    uniform = problem.uniform and not levels
    slots = problem.slots.tolist() if uniform else []
    singly = problem.n_people <= min(_MOST_PLACED_SINGLY, _MOST_SINGLY_A_ROW * problem.n_users)
    batches = problem.n_people if singly else _BATCHES
    placed: list[int] = []
    per_tick = min(_USERS_PER_TICK, _PAIRS_PER_TICK * len(order) // (len(problem.pairs) + 1) + 1)
    try:
        for first in range(0, len(order), per_tick):
            users, compared = order[first : first + per_tick], 0
            columns = users, problem.user_size[users], problem.demand[users], problem.counts[users]
            for user, size, demand, waiting in zip(
                *(each.tolist() for each in columns), strict=True
            ):
                servers = in_range = servers_of(user).tolist()
                level, untried = 0, levels[1:]
                if levels:
                    level, size, demand = levels[0]
                batch = -(-waiting // max(batches, 1))
                while waiting:
                    if still_wanted <= 0 and not comes_first[user]:
                        hires_left = 0  # the rest go only where there is room already
                    servers = [
                        server
                        for server in servers
                        if (
                            fits_anyone[server]
                            or (not uniform and all(map(le, demand, room[server])))
                        )
                        and (hired[server] or (hires_left and price[server] <= money_left))
                    ]
                    if not servers:
                        if not untried:
                            break
                        (level, size, demand), servers = untried.pop(0), in_range
                        continue
                    server = choose(servers, spare, hired)
                    if (compared := compared + len(servers)) > _PAIRS_PER_TICK and placed:
                        compared = 0  # one row may be a crowd that fills thousands of servers
                        search.clock.tick()
                    taken = 1 if batch == 1 else min(batch, waiting)
                    if uniform:
                        taken = min(taken, slots[server])
                        slots[server] -= taken
                        fits_anyone[server] = slots[server] > 0
                    else:
                        amounts = list(zip(room[server], demand, strict=True))
                        if taken > 1:
                            taken = min([taken, *(left // need for left, need in amounts if need)])
                        room[server] = [left - taken * need for left, need in amounts]
                        fits_anyone[server] = all(map(le, largest, room[server]))
                    placed += user, server, taken, level
                    if on_placed is not None:
                        on_placed(server, demand, taken)
                    waiting -= taken
                    spare[server] -= size * taken
                    still_wanted -= taken
                    if not hired[server]:
                        hired[server] = True
                        hires_left -= 1
                        money_left -= price[server]
            has_a_maximum_plan = search.plan.total and search.users_proven  # from `optimal`
            if has_a_maximum_plan and problem.is_plain and problem.cost @ hired >= search.cost:
                break  # this plan can no longer beat that one
            if first + per_tick < len(order):
                search.clock.tick()
    finally:
        search.offer(_plan_of(problem, *np.array(placed, dtype=np.int64).reshape(-1, 4).T))


def _best_first(problem: Problem) -> list[tuple[int, float, list[int]]]:
    """Return the number, the size and the demand of each quality level, if there are any."""
    if (levels := problem.levels) is None:
        return []
    order = levels.best_first.tolist()
    return [(each, float(levels.size[each]), levels.demand[each].tolist()) for each in order]


def _plan_of(problem: Problem, user: Ints, server: Ints, count: Ints, level: Ints) -> Plan:
    if problem.levels is not None:
        return Plan.at_levels(user, server, count, level, len(problem.levels.score))
    return Plan.gathered(user, server, count) if problem.has_counts else Plan(user, server, count)
