"""The paper's greedy baseline: the covering server with the most remaining capacity."""

from eua.solvers.heuristics.one_by_one import as_listed, place_one_by_one
from eua.solvers.search import Search

order = as_listed  # which a replay follows too


def solve(search: Search) -> None:
    place_one_by_one(search, order(search.problem), _roomiest)


def _roomiest(candidates: list[int], spare: list[float], hired: list[bool]) -> int:
    return max(candidates, key=spare.__getitem__)
