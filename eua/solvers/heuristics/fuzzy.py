"""The later papers' fuzzy baseline, which weighs hiring a server against evening out the load.

The mean and the standard deviation of all servers' utilisation decide the weight for each user.
"""

import math
from bisect import bisect_left
from operator import mul

import numpy as np

from eua.solvers.heuristics.one_by_one import as_listed, place_one_by_one
from eua.solvers.problem import Problem
from eua.solvers.search import Search

order = as_listed  # which a replay follows too

_MEANS, _DEVIATIONS = (0.09, 0.22), (0.03, 0.12)  # where "low" and "middling" end
# The weight on not hiring, with a row for each class of mean and a column for each of deviation.
_WEIGHTS = ((0, 1 / 6, 1 / 6), (3 / 6, 2 / 6, 1 / 6), (1, 5 / 6, 4 / 6))


def solve(search: Search) -> None:
    loads = _Utilisation(search.problem)
    place_one_by_one(search, order(search.problem), loads.choose, on_placed=loads.add)


class _Utilisation:
    """Each server's mean share of its resources in use, with running sums over all servers."""

    def __init__(self, problem: Problem) -> None:
        capacity = np.where(problem.real_capacity > 0, problem.real_capacity, np.inf)
        self._share_of_a_unit: list[list[float]] = (1 / capacity / capacity.shape[1]).tolist()
        self._used = [0.0] * problem.n_servers
        self._sum = self._sum_of_squares = 0.0

    def add(self, server: int, demand: list[int], people: int) -> None:
        before = self._used[server]
        self._used[server] += people * sum(map(mul, demand, self._share_of_a_unit[server]))
        self._sum += self._used[server] - before
        self._sum_of_squares += self._used[server] ** 2 - before**2

    def choose(self, candidates: list[int], spare: list[float], hired: list[bool]) -> int:
        mean = self._sum / len(self._used)
        deviation = math.sqrt(max(self._sum_of_squares / len(self._used) - mean**2, 0))
        weight = _WEIGHTS[bisect_left(_MEANS, mean)][bisect_left(_DEVIATIONS, deviation)]
        used = [self._used[server] for server in candidates]
        least, span = min(used), (max(used) - min(used)) or 1
        costs = [
            weight * (not hired[server]) + (1 - weight) * (own - least) / span
            for server, own in zip(candidates, used, strict=True)
        ]
        return candidates[costs.index(min(costs))]
