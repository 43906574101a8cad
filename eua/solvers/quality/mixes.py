"""A server's *mix* is how many people it has at each level. This finds mixes and deals them out."""

from functools import lru_cache

import numpy as np

from eua.arrays import Ints, spans, starts_of
from eua.model.amounts import copies_that_fit
from eua.model.plan import Plan
from eua.solvers.levels import LevelOffer
from eua.solvers.problem import Problem

_MOST_MIXES = 50_000  # that are tried for one table; a larger server has no table


def tables_of(problem: Problem) -> list[Ints | None]:
    """Return for each server its best mix for 0, 1, 2, ... people, or None for too many mixes."""
    assert problem.levels is not None
    servers = zip(problem.capacity.tolist(), problem.slots.tolist(), strict=True)
    return [_table(problem.levels, tuple(room), most) for room, most in servers]


@lru_cache(maxsize=4096)  # servers are often alike, and each goal's program asks again
def _table(levels: LevelOffer, room: tuple[int, ...], most_people: int) -> Ints | None:
    mixes = np.zeros((1, len(levels.score)), dtype=np.int64)
    for level, demand in enumerate(levels.demand):
        fitting = copies_that_fit(demand, np.array(room) - mixes @ levels.demand)
        choices = np.minimum(fitting, most_people - mixes.sum(axis=1)) + 1
        if choices.sum() > _MOST_MIXES:
            return None
        mixes = np.repeat(mixes, choices, axis=0)
        mixes[:, level] = spans(np.zeros_like(choices), choices)
    people = mixes.sum(axis=1)
    order = np.lexsort((mixes @ levels.size, -(mixes @ levels.score), people))
    best: Ints = mixes[order[starts_of(people, people.max() + 1)[:-1]]]
    return best


def dealt(problem: Problem, plan: Plan, mixes: Ints) -> Plan:
    """Return the plan with each server's mix shared among its people, who must not outnumber it.

    The best levels go to those who must be served, and then to the shortest links.
    """
    assert problem.levels is not None
    length = problem.pairs.length[problem.places_of(plan)]
    plan = plan.where(np.lexsort((length, -problem.rank[plan.user], plan.server)))
    before = np.cumsum(plan.count) - plan.count
    before -= before[starts_of(plan.server, problem.n_servers)[plan.server]]
    best_first = problem.levels.best_first
    ends = np.cumsum(mixes[:, best_first], axis=1)[plan.server]
    so_far = np.clip(ends - before[:, None], 0, plan.count[:, None])
    per_level = np.diff(so_far, axis=1, prepend=0)[:, np.argsort(best_first)]
    return Plan.gathered(plan.user, plan.server, plan.count, per_level)
