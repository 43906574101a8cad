"""The goals as solvers see them: whole numbers to minimise."""

from collections.abc import Callable

from eua.arrays import Ints
from eua.model.plan import Plan
from eua.solvers.problem import Problem

Measure = Callable[[Problem, Plan, Ints], int]
"""Gives the value of a goal from a problem, a plan and the people that it puts on each server."""


def unserved(problem: Problem, plan: Plan, load: Ints) -> int:
    return max(problem.wanted - plan.total, 0)


def moved(problem: Problem, plan: Plan, load: Ints) -> int:
    return 0 if problem.previous is None else problem.could_stay - problem.staying(plan).total


def cost(problem: Problem, plan: Plan, load: Ints) -> int:
    return int(problem.cost[load > 0].sum())


def length(problem: Problem, plan: Plan, load: Ints) -> int:
    return int(problem.lengths_in(plan) @ plan.count)


USUAL: tuple[Measure, ...] = (unserved, moved, cost)
