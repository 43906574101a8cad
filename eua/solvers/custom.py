"""Run a solver of the caller's own, and check what it gives."""

import inspect
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from eua import limits
from eua.errors import InfeasibleError, InputError
from eua.model import feasibility
from eua.model.instance import Instance, repeated_rows
from eua.model.levels import Level, in_resources_of
from eua.model.plan import Plan
from eua.model.request import Request
from eua.model.results.findings import NotBuiltIn
from eua.model.results.result import Result, answer

CustomSolver = Callable[..., ArrayLike]
"""Takes an `Instance` and a seeded generator, and the keyword `levels` if it can seek quality."""


def solver_name(solver: str | CustomSolver) -> str:
    return solver if isinstance(solver, str) else getattr(solver, "__name__", "custom")


def takes_levels(solver: CustomSolver) -> bool:
    try:
        return "levels" in inspect.signature(solver).parameters
    except (TypeError, ValueError):  # as for some compiled functions
        return False


def solve_custom(instance: Instance, solver: CustomSolver, seed: int, request: Request) -> Result:
    """Run a function on one row for each person, and check its answer."""
    name, started = solver_name(solver), time.perf_counter()
    if instance.n_people > max(limits.MAX_USERS, instance.n_users):
        raise InputError(
            f"a solver of your own gets one row a person, and {instance.n_people:,} is over the "
            f"limit of {limits.MAX_USERS:,}; sample fewer users, or choose a built-in solver"
        )
    people = instance if instance.counts is None else repeated_rows(instance)
    levels = request.objective.levels
    told = {} if levels is None else {"levels": in_resources_of(levels, instance)}
    assignment = solver(people, np.random.default_rng(seed), **told)
    try:
        plan = plan_of(people, assignment, levels)
        return Result(
            instance=instance,
            solver=name,
            seconds=time.perf_counter() - started,
            findings=(NotBuiltIn(_spelling(solver)),),
            **answer(instance, plan if instance.counts is None else plan.folded(instance.counts)),
            **request.fields,
        )
    except InfeasibleError as error:
        raise InfeasibleError(f"solver {name!r} gave an infeasible allocation: {error}") from None


def plan_of(instance: Instance, assignment: ArrayLike, levels: tuple[Level, ...] | None) -> Plan:
    """Return the plan for each row's server index, or with levels for pairs of server and level."""
    level = np.zeros(instance.n_users, dtype=np.int64)
    if levels is not None:
        assignment, level = feasibility.checked_pairs(instance, assignment, len(levels))
    plan = Plan.of(feasibility.checked_assignment(instance, assignment))
    parts = plan.user, plan.server, instance.people[plan.user]
    if levels is None:
        return Plan(*parts).where(parts[2] > 0)
    return Plan.at_levels(*parts, level[plan.user], len(levels))


def _spelling(solver: CustomSolver) -> str:
    """Return FILE.py:FUNCTION if that names the function, and otherwise ""."""
    solver = inspect.unwrap(solver)
    name, module = solver_name(solver), inspect.getmodule(solver)
    file = Path(getattr(module, "__file__", None) or "")
    is_named = file.suffix == ".py" and getattr(module, name, None) is solver
    return f"{file.name}:{name}" if is_named else ""
