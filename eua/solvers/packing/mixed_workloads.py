"""The exact method when workloads differ. See docs/methods.md.

Each step is bounded by work, so a run that finishes in good time is repeatable.
"""

import math
from contextlib import nullcontext
from functools import partial

from eua.solvers import measures
from eua.solvers.alongside import race
from eua.solvers.compiled import loading
from eua.solvers.flows import counting
from eua.solvers.flows.flow import Network
from eua.solvers.flows.reduction import split
from eua.solvers.heuristics.baselines import offer_baselines
from eua.solvers.measures import Measure
from eua.solvers.packing import ejection
from eua.solvers.packing.compact import FEW_SERVERS, Compact
from eua.solvers.search import Search
from eua.solvers.steps import Step, run

_MOST_COMPACT_PAIRS = 1_000_000  # within a time limit, a larger program would not get far
_SMALL_PART_PAIRS = 6000  # up to here, a dive or a short program is quick enough to try first
_MANY_USERS = 2000  # with more, stage 1 may use up the time
_USERS_SHARE = 0.85  # of the time, after which servers are thinned out even if users are unproven
_LOADING_SHARE = 0.25  # of the time, for a search that has to wait for its compiled code
_QUICK_NODES = 200  # for a program that is tried before the proof, and must not hold it up
_LONGER_IN_A_RACE = 4  # times the patience, once a proof runs beside the search
_SHORTER_FOR_USERS = 8  # divides the patience in stage 1, where programs follow in any case
_SHORTER_IF_WIDE = 16  # and with wide coverage, where the pooled program does better


def solve(search: Search) -> None:
    parts = _started(search)
    with search.clock.share(_USERS_SHARE) as share:
        run(parts, USER_STEPS, measures.unserved)
    if not share.completed:  # the search for users hires every server, and must not end so
        least_cost(parts, steps=1)
        run(parts, USER_PROGRAMS, measures.unserved)
    least_cost(parts)


def least_cost(parts: list[Search], steps: int | None = None) -> None:
    """Prove the least cost of each part, or take only the first few steps towards that."""
    run(parts, COST_STEPS[:steps], measures.cost)


def most_users(search: Search) -> list[Search]:
    """Prove how many users can be served, and return the parts that the problem splits into."""
    run(parts := _started(search), USER_STEPS, measures.unserved)
    return parts


def _started(search: Search) -> list[Search]:
    """Offer first plans and bounds, and return the parts."""
    offer_baselines(search)
    counting.bound_cost(search)
    parts = split(search)
    for part in parts:
        search.clock.tick()
        counting.bound_cost(part)
    return parts


def _wide(search: Search) -> bool:
    """True if users have so many servers that the pooled program is worth trying."""
    pairs = search.problem.pairs
    return len(pairs) > FEW_SERVERS * pairs.n_users and _fits_a_program(search)


def _fits_a_program(search: Search) -> bool:
    return len(search.problem.pairs) <= _MOST_COMPACT_PAIRS


def _is_small(search: Search) -> bool:
    return len(search.problem.pairs) <= _SMALL_PART_PAIRS


def _bound_users(search: Search) -> None:
    problem = search.problem
    counting.bound_users(search)
    search.bound_users(Network.merged(problem.pairs, problem.counts).flow(problem.slots).served)


def _eject(search: Search, goal: Measure, patience: int) -> None:
    """Run the ejection search, but let loading it not use up a short time limit."""
    with nullcontext() if loading.has_ended() else search.clock.share(_LOADING_SHARE):
        ejection.improve(search, goal, patience)


def _eject_for_users(search: Search) -> None:
    patience = ejection.patience_for(search.problem) // _SHORTER_FOR_USERS
    _eject(search, measures.unserved, patience + 1)


def _eject_early_for_cost(search: Search) -> None:
    """Thin out a large part's servers first, as proving its users may use up the time."""
    if search.problem.n_users > _MANY_USERS:
        _eject_for_cost(search)


def _pooled_users(search: Search) -> None:
    if _wide(search):
        Compact(search, pooled=True, nodes=_QUICK_NODES).most_users()


def _quick_users(search: Search) -> None:
    if _is_small(search):
        Compact(search, nodes=_QUICK_NODES).most_users()


def _eject_for_cost(search: Search) -> None:
    counting.bound_cost(search)
    patience = ejection.patience_for(search.problem) // (_SHORTER_IF_WIDE if _wide(search) else 1)
    _eject(search, measures.cost, patience + 1)


def _dive(search: Search) -> None:
    if _is_small(search):
        Compact(search).dive()


def _pooled_cost(search: Search) -> None:
    if _wide(search):
        Compact(search, pooled=True, nodes=_QUICK_NODES).least_cost()


def _prove_users(search: Search) -> None:
    _prove(search, measures.unserved, lambda own: Compact(own).most_users())


def _prove_cost(search: Search) -> None:
    _prove(search, measures.cost, lambda own: Compact(own).least_cost())


def _prove(search: Search, goal: Measure, program: Step) -> None:
    """Race the program against the ejection search until the goal meets its bound."""
    if not _fits_a_program(search) and math.isfinite(search.clock.deadline):
        ejection.improve(search, goal, patience=2**62)  # a better use of the time
    if not search.met(goal):
        patience = _LONGER_IN_A_RACE * ejection.patience_for(search.problem)
        walk = partial(ejection.EjectionSearch, goal=goal, seed=1000, a_round=patience)
        race(search, goal, program, walk, patience)


USER_PROGRAMS: list[Step] = [_pooled_users, _prove_users]
SEARCH_FOR_USERS: list[Step] = [_bound_users, _eject_for_users]
USER_STEPS: list[Step] = [*SEARCH_FOR_USERS, _eject_early_for_cost, *USER_PROGRAMS]
QUICK_USER_STEPS: list[Step] = [*SEARCH_FOR_USERS, _pooled_users, _quick_users]
COST_STEPS: list[Step] = [_eject_for_cost, _dive, _pooled_cost, _prove_cost]
