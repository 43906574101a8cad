"""At least `target` users at the least cost, or else as many as can be. See docs/methods.md."""

import numpy as np

from eua.arrays import Mask
from eua.solvers import measures, tuning
from eua.solvers.flows import counting, one_workload, tree
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.flows.swaps import swap_search
from eua.solvers.heuristics import greedy, mcf
from eua.solvers.packing import ejection, mixed_workloads
from eua.solvers.search import Search
from eua.solvers.steps import Step
from eua.solvers.variants import fill
from eua.solvers.variants.budget import typical_slots
from eua.solvers.variants.coverage_cuts import Relaxation, best_first
from eua.solvers.variants.target_pool import TargetPool

# Each of these methods only tries its luck before the compact program, and must not hold it up.
_TARGET_RELAXATIONS = 12  # before each dive; more than for a budget, as the budget moves too
_TARGET_SWAPS = 15_000  # patience of the swaps, which run only once
_TARGET_TREE_NODES = 10_000  # of the tree, which does too
_FAILED_DROPS = 4  # then thinning ends, as each trial takes a flow or a search
_SHORTER_FOR_A_DROP = 32  # divides the patience of such a search


def solve(search: Search, solve_without_target: Step) -> None:
    """Reach the target or serve the most users, and then prove the least cost."""
    reach(search, solve_without_target)
    counting.bound_cost(search)
    if search.proven or search.served < search.problem.wanted:
        return
    _thin_out(search)
    if search.problem.uniform or search.problem.n_servers > tuning.MANY_SERVERS:
        _relax(search)
    if search.problem.uniform and not search.proven:
        pool = TargetPool(search)
        swap_search(pool, search.hired, _TARGET_SWAPS)
        if not search.proven and tree.suits(pool):
            tree.Tree(pool).grow(_TARGET_TREE_NODES)
    mixed_workloads.least_cost([search])


def reach(search: Search, without_target: Step) -> None:
    """Reach the target. If it asks for all who can be served, run the method to its end."""
    problem = search.problem
    counting.bound_users(search)
    if problem.uniform:
        network = one_workload.network_of(search)
        one_workload.try_largest_servers(search, network, search.most_served)
        counting.bound_cost(search)
        if search.proven:
            return
    network = Network.merged(problem.pairs, problem.counts)
    most = network.flow(problem.slots).served
    plain = Search(problem.without_target(), search.clock)
    plain.bound_users(most)
    if most > problem.wanted:
        _first_answers(search, network)
    search.follow(plain)

    def reached() -> bool:
        return search.served == problem.wanted < plain.most_served

    if not reached():
        with search.clock.until(reached):
            without_target(plain)


def _first_answers(search: Search, network: Network) -> None:
    """Offer a greedy choice of servers, whatever the time, and then the heuristics' plans."""
    problem, slots = search.problem, typical_slots(search.problem)
    order, gains = best_first(network, slots, problem.cost, problem.required)
    chosen = problem.required.copy()
    chosen[order[: np.searchsorted(np.cumsum(gains), problem.wanted) + 1]] = True
    search.offer(problem.trimmed(network.flow(slots * chosen).plan()))
    counting.bound_cost(search)
    mcf.solve(search)
    greedy.solve(search)


def _thin_out(search: Search) -> None:
    """Drop the server that serves fewest for its cost, while the others make up for it."""
    problem, kept = search.problem, search.problem.cost == 0
    failures = 0
    while failures < _FAILED_DROPS and not search.proven and (search.hired & ~kept).any():
        search.clock.tick()
        value = search.plan.per_server(problem.n_servers) / np.maximum(problem.cost, 1)
        dropped = np.argmin(np.where(search.hired & ~kept, value, np.inf))
        fewer = search.hired & (np.arange(problem.n_servers) != dropped)
        trial = Search(problem.on(fewer), search.clock)
        trial.offer(fill.completed(trial.problem, search.plan.where(fewer[search.plan.server])))
        if problem.uniform and not trial.users_proven:
            one_workload.most_users(trial)
        elif not trial.users_proven:
            patience = ejection.patience_for(problem) // _SHORTER_FOR_A_DROP
            ejection.improve(trial, measures.unserved, patience + 1)
        if not search.offer(trial.plan):
            kept[dropped] = True
            failures += 1


def _relax(search: Search) -> None:
    """Solve the budget's relaxation, each time at the least budget that it has not ruled out."""
    problem, clock = search.problem, search.clock
    if search.proven:
        return
    network = Network.merged(problem.pairs, problem.counts)
    relaxation = Relaxation(network, problem.slots, problem.required, problem.cost, problem.budgets)
    relaxation.flow(search.hired)
    for _ in range(tuning.DIVES if problem.uniform else 1):
        for _ in range(_TARGET_RELAXATIONS):
            budget = search.cost_bound
            hired, incomplete = relaxation.solve(budget, clock)
            search.bound_cost(min(relaxation.least_budget(problem.wanted), search.cost))
            _adjust(search, relaxation, relaxation.rounded(hired, budget))
            if search.proven:
                return
            if not incomplete and budget == search.cost_bound:
                break
        if problem.uniform:
            for chosen in relaxation.dive(hired, search.cost_bound, clock):
                _adjust(search, relaxation, chosen)
    while problem.uniform and problem.n_servers > tuning.MANY_SERVERS and not search.proven:
        before = search.cost
        hired, _ = relaxation.solve(before - 1, clock)
        _adjust(search, relaxation, relaxation.best_whole(hired, search.hired, before - 1, clock))
        if search.cost == before:
            return


def _adjust(search: Search, relaxation: Relaxation, chosen: Mask) -> None:
    """Offer these servers, with more while they serve too few, and without any not needed."""
    problem, network = search.problem, relaxation.network
    flow = relaxation.flow(chosen)
    while flow.served < problem.wanted:
        if problem.cost @ chosen >= search.cost + problem.cost.max():
            return
        search.clock.tick()
        chosen = chosen | _most_helpful(search, flow, chosen)
        flow = network.flow(problem.slots * chosen)
    held, surplus = flow.load, flow.served - problem.wanted
    kept = np.ones_like(chosen)
    paid = np.flatnonzero(chosen & (problem.cost > 0))
    for server in paid[np.argsort(held[paid] / problem.cost[paid], kind="stable")].tolist():
        if held[server] <= surplus:
            kept[server], surplus = False, surplus - held[server]
    plan = flow.plan()
    search.offer(problem.trimmed(plan.where(kept[plan.server])))


def _most_helpful(search: Search, flow: Flow, chosen: Mask) -> Mask:
    """Mark the idle servers that best reach crowded users, enough for half the shortfall."""
    problem, pairs = search.problem, flow.network.pairs
    missing = problem.wanted - flow.served
    reach = pairs.totals(flow.crowded()[0] * flow.network.size)
    gain = np.where(chosen, 0, np.minimum(np.minimum(reach, problem.slots), missing))
    order = counting.best_value_first(gain, problem.cost)
    added = np.zeros_like(chosen)
    added[order[: max(np.searchsorted(np.cumsum(gain[order]), missing // 2), 1)]] = True
    return added
