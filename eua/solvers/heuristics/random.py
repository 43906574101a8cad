"""The paper's random baseline: any covering server with room, uniformly."""

from itertools import count

import numpy as np

from eua.solvers.heuristics.one_by_one import place_one_by_one
from eua.solvers.search import Search


def solve(search: Search) -> None:
    n_users = search.problem.n_users
    rng = np.random.default_rng(search.seed)
    draws = (draw for _ in count() for draw in rng.random(1024).tolist())

    def any_server(candidates: list[int], spare: list[float], hired: list[bool]) -> int:
        return candidates[int(next(draws) * len(candidates))]

    place_one_by_one(search, np.arange(n_users), any_server)
