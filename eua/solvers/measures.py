"""The goals as solvers see them: whole numbers to minimise."""

from collections.abc import Callable

from eua.arrays import CLOUD, Ints
from eua.solvers.problem import Problem

Measure = Callable[[Problem, Ints, Ints], int]
"""Of a problem, an assignment and its users on each server."""


def unserved(problem: Problem, assignment: Ints, load: Ints) -> int:
    return problem.n_users - int(load.sum())


def moved(problem: Problem, assignment: Ints, load: Ints) -> int:
    previous = problem.previous
    return 0 if previous is None else int(((previous != CLOUD) & (previous != assignment)).sum())


def cost(problem: Problem, assignment: Ints, load: Ints) -> int:
    return int(problem.cost[load > 0].sum())


def length(problem: Problem, assignment: Ints, load: Ints) -> int:
    return int(problem.lengths[problem.pairs.server == assignment[problem.pairs.user]].sum())


USUAL: tuple[Measure, ...] = (unserved, moved, cost)
