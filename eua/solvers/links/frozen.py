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
        previous = None if problem.previous is None else problem.staying(plan)
        plain = replace(problem.only_those_in(plan), previous=previous)
    if problem.machines is not None:
        catalogue = problem.machines.catalogue
        rented = np.asarray(catalogue.cheapest(plan)) @ catalogue.usable
        plain = plain.on(plan.per_server(problem.n_servers) > 0).with_amounts(plain.demand, rented)
    other = Search(plain, search.clock)
    other.offer(plan)
    return other


def is_free_to_change(search: Search) -> bool:
    """True if any plan for as many users at the same rent is as good, so link bounds hold."""
    problem = search.problem
    is_everyone_served = search.plan.total == problem.reachable and problem.target is None
    return problem.is_plain or (problem.machines is None and is_everyone_served)
