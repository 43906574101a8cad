"""The solvers on offer: the built-in ones, and any that the dashboard was started with.

Code comes only from the command line. An address can name one of those, and a project none.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import wraps

import numpy as np
from numpy.typing import ArrayLike

from eua.errors import EuaError, InputError
from eua.model.instance import Instance
from eua.projects.setup import Setup
from eua.projects.work import Work
from eua.solvers import CHECKABLE, SOLVERS, Solver, colours_of
from eua.solvers.custom import CustomSolver, solver_name
from eua.solvers.strategies import unhonoured

_own: dict[str, CustomSolver] = {}


def hand_over(functions: Iterable[CustomSolver]) -> None:
    """Take the functions that the command line has loaded."""
    _own.clear()
    for function in functions:
        name = solver_name(function)
        name += " (yours)" if name.lower() in SOLVERS else ""
        if name.lower() in map(str.lower, _own):
            raise InputError(f"two solvers are called {name!r}; rename one of the functions")
        _own[name] = _guarded(function, name)


def _guarded(function: CustomSolver, name: str) -> CustomSolver:
    """Return the function under this name, with any failure of it as an error that a page shows."""

    @wraps(function)
    def guarded(instance: Instance, rng: np.random.Generator, **told: object) -> ArrayLike:
        try:
            return function(instance, rng, **told)
        except (Exception, SystemExit) as error:
            raise EuaError(f"solver {name!r} failed with {error!r}; correct it") from error

    guarded.__name__ = name
    return guarded


def own() -> tuple[str, ...]:
    return tuple(_own)


def offered() -> Mapping[str, Solver]:
    """Return how each solver is shown and what it can be asked, by its name."""
    about = "your own, from the command line"
    colours = colours_of(_own).items()
    return SOLVERS | {name: Solver(name, name, c, about, honours=CHECKABLE) for name, c in colours}


def to_run(name: str) -> str | CustomSolver:
    """Return what `solve` takes for a solver."""
    return _own.get(name, name)


def unable(name: str, features: frozenset[str]) -> frozenset[str]:
    """Return those of a goal's features that a solver does not take into account."""
    return unhonoured(to_run(name), features)


def for_a_project(work: Work) -> Work:
    """Return the work with no solver of one's own in its plans. Their allocations stay."""

    def storable(setup: Setup) -> Setup:
        return replace(setup, solver="optimal") if setup.solver in _own else setup

    pins = tuple(replace(each, setup=storable(each.setup)) for each in work.pins)
    return replace(work, pins=pins).with_plan(storable(work.setup), work.answer)
