"""The goals as solvers see them: whole numbers to minimise."""

from collections.abc import Callable

import numpy as np

from eua.arrays import Ints, Mask
from eua.model.plan import Plan
from eua.solvers.money import total_of
from eua.solvers.problem import Problem

Measure = Callable[[Problem, Plan, Ints], int]
"""Gives the value of a goal from a problem, a plan and the people that it puts on each server."""


def unserved(problem: Problem, plan: Plan, load: Ints) -> int:
    return max(problem.wanted - plan.total, 0)


def unserved_must(problem: Problem, plan: Plan, load: Ints) -> int:
    return _unserved_among(rows_of(unserved_must, problem), problem, plan)


def unserved_cloudless(problem: Problem, plan: Plan, load: Ints) -> int:
    return _unserved_among(rows_of(unserved_cloudless, problem), problem, plan)


def _unserved_among(rows: Mask, problem: Problem, plan: Plan) -> int:
    return int(problem.counts @ rows) - plan.people_among(rows)


def rows_of(goal: Measure, problem: Problem) -> Mask:
    """Mark the rows whose people one of the `HEAD_COUNTS` counts."""
    rows = _served_first(problem).get(goal)
    return np.ones(problem.n_users, dtype=bool) if rows is None else rows


def moved(problem: Problem, plan: Plan, load: Ints) -> int:
    return 0 if problem.previous is None else problem.could_stay - problem.staying(plan).total


def cost(problem: Problem, plan: Plan, load: Ints) -> int:
    if problem.tariff is None and problem.machines is None:
        return int(problem.cost[load > 0].sum())
    prices = problem.prices
    total = total_of(prices.fee, load > 0)
    total += total_of(prices.cloud, problem.counts - plan.per_user(problem.n_users))
    if problem.machines is not None and (rented := problem.machines.totals(plan)) is not None:
        total += total_of(prices.machine, rented)
    if problem.pairs.cost is not None:
        links = problem.pairs.cost[problem.places_of(plan)].astype(np.int64)
        total += total_of(links, plan.count)
    return total


def lost_quality(problem: Problem, plan: Plan, load: Ints) -> int:
    assert problem.levels is not None
    return most_quality(problem) - problem.levels.total(plan)


def most_quality(problem: Problem) -> int:
    """Return the total if all who have a server were at the best level. Losses count from this."""
    assert problem.levels is not None
    return problem.reachable * problem.levels.top_score


def servers(problem: Problem, plan: Plan, load: Ints) -> int:
    return int(np.count_nonzero(load[~problem.required]))


def length(problem: Problem, plan: Plan, load: Ints) -> int:
    return int(problem.lengths_in(plan) @ plan.count)


USUAL: tuple[Measure, ...] = (unserved, moved, cost)
WITH_LEVELS: tuple[Measure, ...] = (unserved, lost_quality, servers)
HEAD_COUNTS: tuple[Measure, ...] = (unserved_must, unserved_cloudless, unserved)


def goals_of(problem: Problem) -> tuple[Measure, ...]:
    """Return the usual goals, after those for any users who are served first."""
    return *_served_first(problem), *(USUAL if problem.levels is None else WITH_LEVELS)


def _served_first(problem: Problem) -> dict[Measure, Mask]:
    ranks = (unserved_must, problem.must), (unserved_cloudless, problem.cloudless)
    return {goal: rows for goal, rows in ranks if rows is not None}
