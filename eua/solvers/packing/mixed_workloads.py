"""The exact method when workloads differ. See docs/methods.md.

Each step is bounded by work, never by time, so a run that finishes is repeatable.
"""

import math
from functools import partial
from itertools import count

from eua.solvers import measures
from eua.solvers.flows import counting
from eua.solvers.flows.flow import Network
from eua.solvers.flows.reduction import split
from eua.solvers.heuristics import greedy, mcf
from eua.solvers.packing import classic, ejection, neighbourhoods
from eua.solvers.packing.alongside import bounding_cost
from eua.solvers.packing.compact import FEW_SERVERS, Compact
from eua.solvers.packing.people import can_move_people
from eua.solvers.search import Search
from eua.solvers.steps import Step, run

LARGEST_PROGRAM_PAIRS = 1_000_000
_QUICK_PAIRS = 6000
_MANY_USERS = 2000
_QUICK_NODES = 200
_ANCHORED_NODES = 2000


def solve(search: Search) -> None:
    least_cost(most_users(search))


def least_cost(parts: list[Search], steps: int | None = None) -> None:
    """Stage 2, or only its first few steps."""
    run(parts, COST_STEPS[:steps], measures.cost)


def most_users(search: Search) -> list[Search]:
    """Stage 1. Returns the parts into which the problem was split."""
    mcf.solve(search)
    greedy.solve(search)
    counting.bound_cost(search)
    parts = split(search)
    for part in parts:
        counting.bound_cost(part)
        if not part.proven:
            classic.pack(part)
    run(parts, USER_STEPS, measures.unserved)
    return parts


def _wide(search: Search) -> bool:
    pairs = search.problem.pairs
    return len(pairs) > FEW_SERVERS * pairs.n_users and _fits_a_program(search)


def _fits_a_program(search: Search) -> bool:
    return len(search.problem.pairs) <= LARGEST_PROGRAM_PAIRS


def _too_large_to_prove(search: Search) -> bool:
    """Local search then makes better use of a limited time than a program would."""
    too_large = not _fits_a_program(search) and can_move_people(search.problem)
    return too_large and math.isfinite(search.clock.deadline)


def _patience_for_users(search: Search) -> int:
    return 2 * search.problem.n_people


def _patience_for_cost(search: Search) -> int:
    # With wide coverage the pooled program does better, so the search only gives it a start.
    return (20 if _wide(search) else 160) * min(search.problem.n_servers, 500)


def _quick(search: Search) -> bool:
    return len(search.problem.pairs) <= _QUICK_PAIRS


def _bound_users(search: Search) -> None:
    problem = search.problem
    counting.bound_users(search)
    search.bound_users(Network.merged(problem.pairs, problem.counts).flow(problem.slots).served)


def _eject_for_users(search: Search) -> None:
    ejection.serve_more(search, _patience_for_users(search), 0)


def _eject_early_for_cost(search: Search) -> None:
    """Stage 1 may use up the time on a large part, so its servers are thinned out first."""
    if search.problem.n_users > _MANY_USERS:
        _eject_for_cost(search)


def _pooled_users(search: Search) -> None:
    if _wide(search):
        Compact(search, pooled=True, nodes=_QUICK_NODES).most_users()


def _quick_users(search: Search) -> None:
    if _quick(search):
        Compact(search, nodes=_QUICK_NODES).most_users()


def _neighbourhood_users(search: Search) -> None:
    neighbourhoods.improve(search, Compact.most_users, lambda: search.users_proven)


def _prove_users(search: Search) -> None:
    seeds = count(1)
    while _too_large_to_prove(search) and not search.users_proven:
        seed = next(seeds)
        ejection.serve_more(search, _patience_for_users(search), seed)
        ejection.hire_fewer(search, _patience_for_cost(search), seed)
        search.clock.tick()
    if not search.users_proven:
        Compact(search).most_users()


def _eject_for_cost(search: Search) -> None:
    counting.bound_cost(search)
    ejection.hire_fewer(search, _patience_for_cost(search), 0)


def _dive(search: Search) -> None:
    if _quick(search):
        Compact(search).dive()


def _pooled_cost(search: Search) -> None:
    if _wide(search):
        Compact(search, pooled=True, nodes=_QUICK_NODES).least_cost()


def _neighbourhood_cost(search: Search) -> None:
    goal = partial(Compact.least_cost, anchored=True)
    neighbourhoods.improve(search, goal, lambda: search.cost <= search.cost_bound)


def _anchored_cost(search: Search) -> None:
    if _quick(search) and search.allocated < search.problem.reachable:
        with bounding_cost(search):  # an anchored program proves nothing itself
            Compact(search, nodes=_ANCHORED_NODES).least_cost(anchored=True)


def _prove_cost(search: Search) -> None:
    seeds = count(1)
    while _too_large_to_prove(search) and not search.met(measures.cost):
        ejection.hire_fewer(search, _patience_for_cost(search), next(seeds))
        search.clock.tick()
    if not search.met(measures.cost):
        Compact(search).least_cost()


USER_PROGRAMS: list[Step] = [_pooled_users, _quick_users, _neighbourhood_users, _prove_users]
USER_STEPS: list[Step] = [_bound_users, _eject_for_users, _eject_early_for_cost, *USER_PROGRAMS]
QUICK_USER_STEPS: list[Step] = [_bound_users, _eject_for_users, _pooled_users, _quick_users]
COST_STEPS: list[Step] = [
    _eject_for_cost,
    _dive,
    _pooled_cost,
    _neighbourhood_cost,
    _anchored_cost,
    _prove_cost,
]
