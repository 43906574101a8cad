"""From a previous plan: the most users, then the fewest moved, then the least cost."""

from dataclasses import replace

import numpy as np

from eua.model.plan import Plan
from eua.solvers import measures, steps
from eua.solvers.flows import counting
from eua.solvers.flows.reduction import split
from eua.solvers.packing import compact
from eua.solvers.search import Search
from eua.solvers.steps import Step


def solve(search: Search, most_users: Step, solve_afresh: Step) -> None:
    """Prove every goal, with the help of two methods for problems that have no previous plan."""
    problem = search.problem
    assert problem.previous is not None
    staying = problem.trimmed(problem.previous)
    search.offer(staying)
    rest = _the_rest(search, staying)
    if not problem.budgets:
        most_users(rest)
    afresh = Search(replace(problem, previous=None), search.clock)
    search.follow(afresh)
    if not search.users_proven:
        most_users(afresh)
    counting.bound_cost(search)
    if _everyone_stays(search, staying) and not problem.budgets:
        solve_afresh(rest)
        return
    # A budget, or a target that can be reached, is shared by all the parts.
    shared = problem.budgets or search.served == problem.target
    parts = [search] if shared else split(search)
    for part in parts:
        if search.users_proven:
            part.bound_users(part.served)
        counting.bound_cost(part)
    steps.run(parts, [compact.fewest_moves], measures.moved)
    steps.run(parts, [compact.least_cost], measures.cost)


def _everyone_stays(search: Search, staying: Plan) -> bool:
    """True if the most users are served with all of `previous` kept, as every optimum then is.

    A row that has shrunk can stay in several ways, so it does not count as kept.
    """
    previous = search.problem.previous
    whole = previous is not None and staying.total == previous.total
    return search.users_proven and not search.moved and whole


def _the_rest(search: Search, staying: Plan) -> Search:
    """Return a search that places everyone else in the room left, where used servers are free."""
    problem = search.problem
    others = np.flatnonzero(staying.per_user(problem.n_users) < problem.counts)
    in_use, servers = staying.per_server(problem.n_servers) > 0, np.arange(problem.n_servers)
    piece = problem.among(others, servers, staying)
    if problem.target is not None:
        piece = replace(piece, target=max(problem.target - staying.total, 0))
    rest = Search(replace(piece, cost=problem.cost * ~in_use), search.clock)

    def pass_up() -> None:
        search.offer(staying + rest.plan.renumbered(others, servers))
        if _everyone_stays(search, staying):
            search.bound_cost(int(problem.cost[in_use].sum()) + rest.cost_bound)

    rest.changed.subscribe(pass_up)
    return rest
