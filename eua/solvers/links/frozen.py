"""Shorten links without changing who is served, or which machines are rented."""

from dataclasses import replace

import numpy as np

from eua.solvers.search import Search


def frozen(search: Search) -> Search:
    """Return a plain search whose plans are all as good as this one's, but for their links.

    It has only the people who are served, and no more capacity than is rented.
    """
    problem, plan = search.problem, search.plan
    plain = problem.plain()
    if not is_free_to_change(search):
        counts = plan.per_user(problem.n_users)
        usable, capacity = (counts > 0)[problem.pairs.user], problem.capacity
        if problem.machines is not None:
            catalogue = problem.machines.catalogue
            capacity = np.asarray(catalogue.cheapest(plan)) @ catalogue.usable
            usable &= (plan.per_server(problem.n_servers) > 0)[problem.pairs.server]
            usable &= (problem.demand[problem.pairs.user] <= capacity[problem.pairs.server]).all(
                axis=1
            )
        previous = None if problem.previous is None else problem.staying(plan)
        pairs = problem.pairs.where(usable)
        plain = replace(
            plain, pairs=pairs, counts=counts, capacity=capacity, target=None, previous=previous
        )
    other = Search(plain, search.clock)
    other.offer(plan)
    return other


def is_free_to_change(search: Search) -> bool:
    """True if any plan for as many users at the same rent is as good, so link bounds hold."""
    problem = search.problem
    is_everyone_served = search.plan.total == problem.reachable and problem.target is None
    return not problem.is_weighted or (problem.machines is None and is_everyone_served)
