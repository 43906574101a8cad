"""Start an exact search from the best of the baselines, so that none of them can beat it."""

from eua.solvers.heuristics import fuzzy, greedy, mcf, nearest, random
from eua.solvers.search import Search

_MOST_USERS_FOR_ALL = 2000  # with more, the weaker three would take a noticeable time


def offer_baselines(search: Search) -> None:
    weaker = (fuzzy, nearest, random) if search.problem.n_users <= _MOST_USERS_FOR_ALL else ()
    for baseline in (mcf, greedy, *weaker):
        baseline.solve(search)
