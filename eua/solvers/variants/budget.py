"""Within a budget in servers or money: the most users, then the least cost. See docs/methods.md."""

import numpy as np

from eua.arrays import Ints, Mask, sum_by
from eua.model.amounts import copies_that_fit
from eua.solvers import measures, steps, tuning
from eua.solvers.flows import counting, one_workload
from eua.solvers.flows.flow import Network
from eua.solvers.heuristics import greedy, mcf
from eua.solvers.packing import mixed_workloads
from eua.solvers.problem import Problem, affordable
from eua.solvers.search import Search
from eua.solvers.variants.coverage_cuts import Relaxation, best_first

_TRADES = 30  # each takes a flow, and a few often meet the counting bound
_BUDGET_RELAXATIONS = 8  # before each dive; each adds rows for the bound, but delays the dive


def solve(search: Search) -> None:
    """Prove the most users within the budgets, and then the least cost."""
    most_users(search, for_solve=True)
    counting.bound_cost(search)
    mixed_workloads.least_cost([search])


def most_users(search: Search, *, for_solve: bool = False) -> None:
    """Prove the most users. With `for_solve`, go on to the cost if the budget does not bind."""
    counting.bound_users(search)
    unlimited = Search(search.problem.without_budgets(), search.clock)
    search.follow(unlimited)
    if search.problem.uniform:
        _one_workload(search, unlimited, for_solve)
    else:
        _mixed_workloads(search, unlimited)


def _one_workload(search: Search, unlimited: Search, for_solve: bool) -> None:
    """Try ever slower methods. `unlimited` is the search for the same problem with no budget."""
    problem, budgets = search.problem, search.problem.budgets
    best_value = counting.least_cost(problem.slots, budgets[0].weights, search.most_served)[1]
    largest = affordable(best_value, budgets, problem.required)
    if problem.n_servers <= tuning.MANY_SERVERS:
        _trade_servers(search, one_workload.network_of(search), largest)
        counting.bound_cost(search)
        if search.proven:
            return
    network = Network.merged(problem.pairs, problem.counts)
    chosen = _first_answer(search, network, problem.slots)
    _trade_servers(search, network, chosen)
    one_workload.most_users(unlimited, network)
    if search.users_proven and not for_solve:
        return
    mcf.solve(search)
    greedy.solve(search)
    _relax(search, network)
    if search.most_served >= unlimited.served:
        one_workload.solve(unlimited)
    steps.run([search], mixed_workloads.USER_PROGRAMS, measures.unserved)
    if search.most_served < unlimited.served and problem.costs_one_each:
        # Flow is submodular: while anyone more could be served, some single server would add one.
        spent = min(budget.most for budget in budgets)
        search.bound_cost(spent, "fewer servers would serve fewer users")


def _mixed_workloads(search: Search, unlimited: Search) -> None:
    """Try quick answers, then the `unlimited` search with no budget, and then the programs."""
    problem = search.problem
    network = Network.merged(problem.pairs, problem.counts)
    _first_answer(search, network, typical_slots(problem))
    mcf.solve(search)
    greedy.solve(search)
    if problem.n_servers > tuning.MANY_SERVERS:
        _relax(search, network)
    may_not_bind = search.most_served >= unlimited.most_served // 2
    if may_not_bind:  # it is then best to solve without the budget, as that problem splits up
        parts = mixed_workloads.most_users(unlimited)
        mixed_workloads.least_cost(parts, steps=1)
        if search.served >= unlimited.served:
            mixed_workloads.least_cost(parts)
    steps.run([search], mixed_workloads.USER_STEPS, measures.unserved)


def typical_slots(problem: Problem) -> Ints:
    """Return how many users of the mean workload each server holds."""
    if problem.uniform:
        return problem.slots
    mean = np.ceil(problem.counts / problem.n_people @ problem.demand).astype(np.int64)
    return np.minimum(copies_that_fit(mean, problem.capacity), problem.slots)


def _first_answer(search: Search, network: Network, slots: Ints) -> Mask:
    """Offer a greedy choice that uses the whole budget, whatever the time, and return it."""
    problem = search.problem
    order, _ = best_first(network, slots, problem.budgets[0].weights, problem.required)
    chosen = affordable(order, problem.budgets, problem.required)
    search.offer(problem.trimmed(network.flow(slots * chosen).plan()))
    return chosen


def _relax(search: Search, network: Network) -> None:
    """Bound the users by the linear relaxation, and offer the choices that it rounds to.

    With mixed workloads `slots` are upper limits, so the bound holds there too.
    """
    problem, clock = search.problem, search.clock
    if search.users_proven:
        return
    first, *others = problem.budgets
    relaxation = Relaxation(network, problem.slots, problem.required, first.weights, others)
    budget = first.most

    def offer(chosen: Mask) -> None:
        flow = relaxation.flow(chosen)
        if flow.served > search.served:
            search.offer(problem.trimmed(flow.plan()))

    offer(search.hired)
    for _ in range(tuning.DIVES if problem.uniform else 1):
        for _ in range(_BUDGET_RELAXATIONS):
            hired, incomplete = relaxation.solve(budget, clock)
            search.bound_users(relaxation.bound(budget))
            offer(relaxation.rounded(hired, budget))
            if search.users_proven:
                return
            if not incomplete:
                break
        if problem.uniform:
            for chosen in relaxation.dive(hired, budget, clock):
                offer(chosen)
    if problem.uniform and problem.n_servers > tuning.MANY_SERVERS and not search.users_proven:
        offer(relaxation.best_whole(hired, search.hired, budget, clock))


def _trade_servers(search: Search, network: Network, chosen: Mask) -> None:
    """Swap the server that wastes most slots for the one that best reaches the unserved."""
    slots, pairs = search.problem.slots, network.pairs
    chosen, tried = chosen.copy(), chosen.copy()
    for _ in range(_TRADES):
        flow = network.flow(slots * chosen)
        search.offer(flow.plan())
        wasted = slots * chosen - flow.load
        wasted[search.problem.required] = 0
        if search.users_proven or not wasted.any():
            return
        search.clock.tick()
        crowded = flow.crowded()[0] * network.size
        reach = sum_by(pairs.server, crowded[pairs.user], len(slots))
        chosen[np.argmax(wasted)] = False
        allowed = ~tried
        for budget in search.problem.budgets:
            allowed &= budget.weights <= budget.most - budget.weights @ chosen
        promise = (np.minimum(slots, reach) + reach / (reach.max() + 1)) * allowed
        if not promise.any():
            return
        added = np.argmax(promise)
        chosen[added] = tried[added] = True
