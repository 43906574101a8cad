"""State a request's levels as a feature of a problem."""

from dataclasses import replace

import numpy as np

from eua.model.amounts import in_units_of
from eua.model.instance import Instance, replaced
from eua.model.levels import Level, level_amounts, needs_of
from eua.model.results.fitting import holds_a_level
from eua.solvers.levels import LevelOffer
from eua.solvers.problem import Problem
from eua.solvers.units import whole_prices


def problem_with(levels: tuple[Level, ...], instance: Instance) -> tuple[Problem, float]:
    """Return the problem with levels in place of workloads, and the unit of its scores."""
    needs, amounts = needs_of(levels, instance), level_amounts(levels, instance)
    needed = needs.any(axis=0)
    demand, capacity = amounts.demand[:, needed], amounts.capacity[:, needed]
    typical, rows = needs.mean(axis=0), (instance.n_users, 1)
    problem = Problem.of(replaced(instance, instance.coverage, workload=np.tile(typical, rows)))
    fits_a_level = holds_a_level(demand, capacity)
    problem = replace(problem, pairs=replace(instance.coverage, cost=None)).on(fits_a_level)
    score, unit = whole_prices(np.array([each.quality for each in levels]))
    offer = LevelOffer(demand, (needs[:, needed] / typical[needed]).sum(axis=1), score)
    real = in_units_of(demand, needs[:, needed], instance.capacity[:, needed])
    least = np.tile(demand.min(axis=0), rows)
    return problem.with_amounts(least, capacity, real_capacity=real, levels=offer), unit
