"""The paper's random baseline: any covering server with room, uniformly."""

import numpy as np

from eua.solvers.heuristics.one_by_one import place_one_by_one
from eua.solvers.search import Search


def solve(search: Search) -> None:
    n_users = search.problem.n_users
    draws = iter(np.random.default_rng(search.seed).random(n_users).tolist())

    def any_server(candidates: list[int], spare: list[float], hired: list[bool]) -> int:
        return candidates[int(next(draws) * len(candidates))]

    place_one_by_one(search, np.arange(n_users), any_server)
