"""The paper's greedy baseline: the covering server with the most remaining capacity."""

import numpy as np

from eua.solvers.heuristics.one_by_one import place_one_by_one
from eua.solvers.search import Search


def solve(search: Search) -> None:
    place_one_by_one(search, np.arange(search.problem.n_users), _roomiest)


def _roomiest(candidates: list[int], spare: list[float], hired: list[bool]) -> int:
    return max(candidates, key=spare.__getitem__)
