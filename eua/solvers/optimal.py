"""The default solver: it picks the quickest exact method that honours all that is asked."""

from dataclasses import dataclass

from eua.solvers import measures
from eua.solvers.clock import OutOfTime
from eua.solvers.costs import method as costs
from eua.solvers.flows import counting, one_workload
from eua.solvers.packing import compact, mixed_workloads
from eua.solvers.quality import method as quality
from eua.solvers.search import Search, SolverFailure
from eua.solvers.steps import Step
from eua.solvers.variants import budget, replan, target


@dataclass(frozen=True)
class Method:
    """An exact method, which is passed over for a problem with any feature that it does not list.

    The features are those of `Problem.features`, and the names of any unusual goals.
    """

    honours: frozenset[str]
    solve: Step  # proves every goal
    most_users: Step  # proves only how many can be served


def solve(search: Search) -> None:
    """Prove every goal, or raise `OutOfTime`."""
    try:
        if not search.proven:
            _method_for(_features(search)).solve(search)
    except OutOfTime:
        if search.problem.is_plain:
            counting.bound_cost(search)  # more users may have been placed since it last counted
        raise
    search.changed.notify()  # a parent search may have learnt enough meanwhile to use these bounds


def most_users(search: Search) -> None:
    """Prove how many users can be served, or raise `OutOfTime`."""
    if not all(search.met(goal) for goal in search.goals if goal in measures.HEAD_COUNTS):
        # A previous plan only chooses among the plans that serve the most.
        _method_for(_features(search) - {"previous"}).most_users(search)


_MIXED = frozenset({"mixed_workloads"})
_BUDGET = _MIXED | {"max_servers", "max_cost"}

# Quickest first. The later ones have a program behind them, which states every term.
METHODS = (
    Method(frozenset(), one_workload.solve, one_workload.most_users),
    Method(_MIXED, mixed_workloads.solve, mixed_workloads.most_users),
    Method(_BUDGET, budget.solve, budget.most_users),
    Method(
        _BUDGET | {"target"},
        lambda search: target.solve(search, solve),
        lambda search: target.reach(search, most_users),
    ),
    Method(
        _BUDGET | {"target", "previous"},
        lambda search: replan.solve(search, most_users, solve),
        most_users,
    ),
    Method(compact.HONOURS, compact.solve, compact.most_users),
    Method(
        compact.HONOURS | costs.FEATURES,
        lambda search: costs.solve(search, solve),
        lambda search: costs.most_users(search, most_users),
    ),
    Method(quality.FEATURES, quality.solve, quality.most_users),
)


def _features(search: Search) -> frozenset[str]:
    if search.goals == measures.goals_of(search.problem):
        return search.problem.features
    return search.problem.features | {f"the goals {[goal.__name__ for goal in search.goals]}"}


def _method_for(features: frozenset[str]) -> Method:
    for method in METHODS:
        if features <= method.honours:
            return method
    raise SolverFailure(f"no method honours {', '.join(sorted(features - compact.HONOURS))}")
