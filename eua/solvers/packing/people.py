"""Lets a local search that moves one person at a time work on rows with counts."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from eua.model.plan import Plan
from eua.solvers.problem import Problem
from eua.solvers.search import Search

_MOST_PEOPLE = 20_000  # among more, single people hardly matter, and the programs do well

LocalSearch = Callable[[Search, int, int], None]


def can_move_people(problem: Problem) -> bool:
    return not problem.crowds or problem.n_people <= _MOST_PEOPLE


def on_people(method: LocalSearch) -> LocalSearch:
    def run(search: Search, patience: int, seed: int) -> None:
        problem, counts = search.problem, search.problem.counts
        if not problem.crowds:
            method(search, patience, seed)
        elif can_move_people(problem):
            rows = np.repeat(np.arange(problem.n_users), counts)
            repeated = problem.among(rows, np.arange(problem.n_servers))
            repeated = replace(repeated, counts=np.ones_like(rows)).with_terms_of(problem)
            people = Search(repeated, search.clock)
            people.offer(Plan.of(search.plan.by_person(counts)))
            people.bound_cost(search.cost_bound)
            people.on_change = lambda: search.offer(people.plan.folded(counts))
            method(people, patience, seed)

    return run
