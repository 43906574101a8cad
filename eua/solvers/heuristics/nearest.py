"""The later papers' nearest baseline: the covering server with room that has the shortest link."""

import numpy as np

from eua.arrays import Ints
from eua.solvers.heuristics.one_by_one import as_listed, place_one_by_one
from eua.solvers.search import Search

order = as_listed  # which a replay follows too


def solve(search: Search) -> None:
    pairs = search.problem.pairs

    def nearest_first(user: int) -> Ints:
        return pairs.servers_of(user)[np.argsort(pairs.lengths_of(user), kind="stable")]

    place_one_by_one(search, order(search.problem), _first, servers_of=nearest_first)


def _first(candidates: list[int], spare: list[float], hired: list[bool]) -> int:
    return candidates[0]
