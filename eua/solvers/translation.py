"""Between a request on an instance, and the arrays and whole numbers that solvers work with."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from eua.arrays import CLOUD, Ints
from eua.model import goals
from eua.model.goals import Goal
from eua.model.instance import Instance
from eua.model.request import Request
from eua.model.result import Result, total_price
from eua.solvers import measures
from eua.solvers.links.stage import LinkStage
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.units import whole_prices


class Translation:
    def __init__(self, instance: Instance, request: Request) -> None:
        self._instance, self._request = instance, request
        self._price_unit, self._forced_moves = 1.0, 0
        problem = Problem.of(instance)
        if request.max_servers is not None:
            problem = replace(problem, max_servers=min(request.max_servers, instance.n_servers))
        if request.objective == "cost" and instance.price is not None:
            cost, self._price_unit = whole_prices(instance.price)
            problem = replace(problem, cost=cost)
        if request.previous is not None:
            stay, self._forced_moves = _where_users_can_stay(instance, problem, request.previous)
            problem = replace(problem, previous=stay)
        self.problem = problem

    def bounds(self, search: Search, links: LinkStage | None) -> dict[str, Any]:
        """What has been proven, as keywords for a `Result`."""
        of_plan = [goal for goal in self._request.goals if goal is not goals.LINKS]
        found: dict[str, Any] = {goal.bound_key: self._bound(goal, search) for goal in of_plan}
        if self._request.extra_servers is not None:
            found["fewest_servers"] = search.cost
        if links is not None and (links.bounded or links.proven) and links.served:
            # Each link was rounded by up to half a unit.
            units = max(links.search.bounds[measures.length] / links.served - 0.5, 0)
            mean = units * self.problem.length_unit
            found[goals.LINKS.bound_key] = math.inf if links.proven else mean
        return found

    def restore(self, search: Search, earlier: Result) -> None:
        """Give a search the answer and bounds of an earlier one for the same request."""
        search.offer(earlier.assignment)
        for standing in earlier.standings:
            if standing.bound is not None and standing.goal is not goals.LINKS:
                measure, offset, unit = self._scales()[standing.goal]
                least = (standing.bound - offset) / unit
                search.bound(measure, math.ceil(least * (1 - 1e-11)))
        search.proof = earlier.proof

    def _bound(self, goal: Goal, search: Search) -> float | None:
        if goal is goals.PRICE and search.met(measures.cost):
            return total_price(self._instance, search.hired)
        measure, offset, unit = self._scales()[goal]
        bound = offset + unit * search.bounds[measure]
        return bound if isinstance(bound, int) else float(f"{bound:.12g}")

    def _scales(self) -> dict[Goal, tuple[measures.Measure, int, float]]:
        """Each goal's value is an offset, plus a unit times a measure."""
        return {
            goals.USERS: (measures.unserved, self.problem.n_users, -1),
            goals.MOVES: (measures.moved, self._forced_moves, 1),
            goals.SERVERS: (measures.cost, 0, 1),
            goals.FEWEST: (measures.cost, 0, 1),
            goals.PRICE: (measures.cost, 0, self._price_unit),
        }


def _where_users_can_stay(
    instance: Instance, problem: Problem, plan: Mapping[str, str]
) -> tuple[Ints, int]:
    """Each user's previous server if it can still serve them, and how many must move regardless."""
    index = {server: position for position, server in enumerate(instance.server_ids)}
    had = [plan.get(user, "") for user in instance.user_ids]
    wanted = np.array([index.get(server, CLOUD) for server in had], dtype=np.int64)
    stay = np.full(instance.n_users, CLOUD)
    able = problem.pairs.user[problem.pairs.server == wanted[problem.pairs.user]]
    stay[able] = wanted[able]
    return stay, sum(map(bool, had)) - len(able)
