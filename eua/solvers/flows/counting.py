"""Bounds that count capacity and ignore geometry."""

from operator import mul

import numpy as np

from eua.arrays import Ints
from eua.model.amounts import copies_that_fit
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.words import count


def best_value_first(amounts: Ints, cost: Ints) -> Ints:
    """Return the servers that offer anything, in order of cost per unit offered."""
    useful = np.flatnonzero(amounts)
    return useful[np.argsort(cost[useful] / amounts[useful], kind="stable")]


def least_cost(amounts: Ints, cost: Ints, needed: int) -> tuple[int, Ints]:
    """Return a lower bound on the cost of servers that add up to `needed`, and a good choice."""
    order = best_value_first(amounts, cost)
    if needed <= 0 or not len(order):
        return 0, order[:0]
    totals = np.cumsum(amounts[order].astype(object))
    chosen = order[: np.searchsorted(totals, needed) + 1]
    last = chosen[-1]
    surplus = max(int(totals[len(chosen) - 1]) - needed, 0)
    refund = surplus * int(cost[last]) // int(amounts[last])
    return int(cost[chosen].sum()) - refund, chosen


def bound_cost(search: Search) -> None:
    """Bound the cost by the slots, and each resource, that the users served must take."""
    problem, served = search.problem, search.least_served
    bound, chosen = least_cost(problem.slots, problem.cost, served)
    search.bound_cost(bound, _in_words(problem, chosen))
    if not problem.uniform:
        for demand, capacity in zip(problem.demand.T, problem.capacity.T, strict=True):
            order = np.argsort(demand)
            people = np.diff(np.minimum(np.cumsum(problem.counts[order]), served), prepend=0)
            needed = sum(map(mul, demand[order].tolist(), people.tolist()))
            search.bound_cost(least_cost(capacity, problem.cost, needed)[0])


def bound_users(search: Search) -> None:
    """Bound the users by the room on the servers that the budgets allow."""
    problem = search.problem
    search.bound_users(_most_offered(problem, problem.slots))
    if not problem.uniform:
        for demand, capacity in zip(problem.demand.T, problem.capacity.T, strict=True):
            offered = _most_offered(problem, capacity) * (1 + 1e-9)
            order = np.argsort(demand)
            sizes, counts = demand[order], problem.counts[order]
            needs = sizes * counts.astype(float)
            left = offered - (np.cumsum(needs) - needs)
            fitting = np.clip(np.floor(left / np.maximum(sizes, 1) + 1e-6), 0, counts)
            search.bound_users(int(np.where(sizes > 0, fitting, counts).sum()))


def _most_offered(problem: Problem, amounts: Ints) -> int:
    """Return the most of these amounts that the budgets could buy, with fractions of servers."""
    most = sum(amounts.tolist())
    for budget in problem.budgets:
        order = best_value_first(amounts, budget.weights)
        whole = order[np.cumsum(budget.weights[order]) <= budget.most]
        if len(whole) < len(order):
            last, left = order[len(whole)], budget.most - int(budget.weights[whole].sum())
            fraction = left * int(amounts[last]) // int(budget.weights[last])
            most = min(most, sum(amounts[whole].tolist()) + fraction)
    return most


def _in_words(problem: Problem, chosen: Ints) -> str:
    """Say why one server fewer than those chosen is too few, or "" if that is not the reason."""
    fewer = len(chosen) - 1
    if fewer < 1 or (problem.cost != 1).any():
        return ""
    held = int(problem.slots[chosen[:-1]].sum())
    if problem.uniform:
        room = np.sort(copies_that_fit(problem.demand[0], problem.capacity))
        if sum(room[-fewer:].tolist()) == held:  # else it is range that limits them, and not room
            subject = "largest server holds" if fewer == 1 else f"{fewer:,} largest servers hold"
            return f"the {subject} only {count(held, 'user')}"
    subject = "no server has" if fewer == 1 else f"no {fewer:,} servers have"
    return f"{subject} both the range and the room for more than {count(held, 'user')}"
