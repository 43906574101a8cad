"""The default solver: picks the exact method that suits the problem."""

from eua.solvers.flows import counting, one_workload
from eua.solvers.packing import mixed_workloads
from eua.solvers.search import OutOfTime, Search
from eua.solvers.variants import budget, replan, target


def solve(search: Search) -> None:
    problem = search.problem
    try:
        if problem.previous is not None:
            replan.solve(search, problem.previous, most_users, solve)
        elif search.proven:
            pass
        elif problem.target is not None:
            target.solve(search, solve)
        elif problem.budgets:
            budget.solve(search)
        elif problem.uniform:
            one_workload.solve(search)
        else:
            mixed_workloads.solve(search)
    except OutOfTime:
        counting.bound_cost(search)  # more users may have been placed since it was last counted
        raise
    search.on_change()  # a parent search may have learnt enough meanwhile to use these bounds


def most_users(search: Search) -> None:
    """Stage 1 alone."""
    if search.users_proven:
        return
    if search.problem.target is not None:
        target.reach(search, most_users)
    elif search.problem.budgets:
        budget.most_users(search)
    elif search.problem.uniform:
        one_workload.most_users(search, one_workload.network_of(search))
    else:
        mixed_workloads.most_users(search)
