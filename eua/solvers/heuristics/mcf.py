"""Most capacity first: smallest workloads first; as greedy, but hired servers come first."""

import numpy as np

from eua.arrays import Ints
from eua.solvers.heuristics.one_by_one import place_one_by_one
from eua.solvers.problem import Problem
from eua.solvers.search import Search


def order(problem: Problem) -> Ints:
    return np.argsort(problem.user_size, kind="stable")


def solve(search: Search) -> None:
    place_one_by_one(search, order(search.problem), _roomiest_hired)


def _roomiest_hired(candidates: list[int], spare: list[float], hired: list[bool]) -> int:
    in_use = [server for server in candidates if hired[server]]
    return max(in_use or candidates, key=spare.__getitem__)
