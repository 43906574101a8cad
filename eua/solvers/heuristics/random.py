"""The paper's random baseline: any covering server with room, uniformly."""

from itertools import count

import numpy as np

from eua.solvers.heuristics.one_by_one import as_listed, place_one_by_one
from eua.solvers.search import Search

order = as_listed  # which a replay follows too


def solve(search: Search) -> None:
    rng = np.random.default_rng(search.seed)
    draws = (draw for _ in count() for draw in rng.random(1024).tolist())

    def any_server(candidates: list[int], spare: list[float], hired: list[bool]) -> int:
        return candidates[int(next(draws) * len(candidates))]

    place_one_by_one(search, order(search.problem), any_server)
