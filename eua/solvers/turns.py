"""The order in which a heuristic takes the users, which a replay of its plan follows.

A solver takes turns if its module has `order(problem)` beside `solve(search)`.
"""

from importlib import import_module
from types import ModuleType

from eua.arrays import Ints
from eua.model.instance import Instance
from eua.model.request import Request
from eua.solvers import SOLVERS
from eua.solvers.heuristics.one_by_one import by_rank
from eua.solvers.translation import Translation


def takes_turns(solver: str) -> bool:
    """True if this solver places the users one by one."""
    return solver in SOLVERS and not SOLVERS[solver].exact and hasattr(_module(solver), "order")


def turns(instance: Instance, request: Request, solver: str) -> Ints:
    """Return the rows of users in the order in which this heuristic places them."""
    problem = Translation(instance, request).problem.for_heuristics()
    return by_rank(problem, _module(solver).order(problem))


def _module(solver: str) -> ModuleType:
    return import_module(f"eua.solvers.{SOLVERS[solver].module}")
