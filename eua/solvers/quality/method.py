"""The exact method for quality levels. See docs/methods.md."""

from functools import cache

import numpy as np

from eua.arrays import Ints
from eua.model.amounts import copies_that_fit
from eua.solvers import measures
from eua.solvers.flows.flow import Network
from eua.solvers.heuristics.baselines import offer_baselines
from eua.solvers.measures import Measure
from eua.solvers.problem import Problem, affordable
from eua.solvers.quality.districts import split
from eua.solvers.quality.mixes import tables_of
from eua.solvers.quality.program import LevelProgram, offer_filled
from eua.solvers.search import Search
from eua.solvers.steps import Step, run

FEATURES = frozenset({"levels", "must", "target", "max_servers", "max_cost"})


def solve(search: Search) -> None:
    """Prove the head counts and then the quality, or raise `OutOfTime`."""
    most_users(search)
    prove(search, measures.lost_quality)


def most_users(search: Search) -> None:
    """Prove how many can be served at any levels, where that is a goal."""
    _start(search)
    for goal in search.goals:
        if goal in measures.HEAD_COUNTS:
            prove(search, goal)
    search.bound_users(search.problem.wanted - search.bounds[measures.unserved])


def _start(search: Search) -> None:
    """Offer quick plans, and bound the goals by what each server could do alone."""
    problem, levels = search.problem, search.problem.levels
    assert levels is not None
    offer_baselines(search)
    tables = tables_of(problem)
    for worth in (levels.score, np.ones_like(levels.score)):  # for quality, and for heads
        mixes = _best_alone(problem, tables, worth)
        if problem.budgets:
            each = mixes @ worth / np.maximum(problem.budgets[0].weights, 1e-9)
            mixes[~affordable(np.argsort(-each), problem.budgets, problem.required)] = 0
        offer_filled(search, mixes, tables)
    most = Network.merged(problem.pairs, problem.counts).flow(problem.slots).served
    search.bound_users(most)
    search.bound(measures.lost_quality, (problem.reachable - most) * levels.top_score)


def _best_alone(problem: Problem, tables: list[Ints | None], worth: Ints) -> Ints:
    """Return each server's mix of the highest worth, or without a table its best single level."""
    assert problem.levels is not None
    fitting = [copies_that_fit(each, problem.capacity) for each in problem.levels.demand]
    single = np.minimum(np.column_stack(fitting), problem.slots[:, None])
    choices = (
        np.diag(own) if table is None else table for own, table in zip(single, tables, strict=True)
    )
    best = [each[(each @ worth.astype(float)).argmax()] for each in choices]
    return np.array(best, dtype=np.int64).reshape(single.shape)


def prove(search: Search, goal: Measure) -> None:
    """Relax each district's program, which soon gives a close answer, and then solve each."""
    if not search.met(goal):
        program = cache(lambda part: LevelProgram(part, goal))
        steps: list[Step] = [lambda part: program(part).relax(), lambda part: program(part).prove()]
        run(split(search, goal), steps, goal)
