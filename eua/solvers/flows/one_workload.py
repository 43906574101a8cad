"""The exact method when all users share one workload. See docs/methods.md."""

from eua.solvers import measures
from eua.solvers.alongside import race
from eua.solvers.flows import counting, cuts, tree, windows
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.flows.reduction import split
from eua.solvers.flows.swaps import Swaps, swap_search
from eua.solvers.heuristics import greedy, mcf
from eua.solvers.search import Search, SolverFailure

_SWAPS_PER_SERVER = 100  # patience of a part's first swaps, which find most answers and rows
_SWAPS_PER_ROUND = 5000  # patience after each master; more find more rows, but delay the next one
_FIRST_TREE_NODES = 3000  # in the tree's first turn; turns double, so a poor tree wastes little
_MERGE_ABOVE_PAIRS = 100_000  # below this, merging users costs more than it saves in flows


def network_of(search: Search) -> Network:
    pairs, counts = search.problem.pairs, search.problem.counts
    return (Network.merged if len(pairs) > _MERGE_ABOVE_PAIRS else Network.unmerged)(pairs, counts)


def most_users(search: Search, network: Network | None = None) -> Flow:
    """Prove how many users can be served, and return the maximum flow that shows it."""
    flow = (network or network_of(search)).flow(search.problem.slots)
    search.offer(flow.plan())
    search.bound_users(flow.served)
    return flow


def try_largest_servers(search: Search, network: Network, users: int) -> None:
    """Offer a flow over the servers that the counting bound picks for this many users."""
    problem = search.problem
    slots = problem.slots * problem.required
    chosen = counting.least_cost(problem.slots, problem.cost, users)[1]
    slots[chosen] = problem.slots[chosen]
    search.offer(network.flow(slots).plan())


def solve(search: Search, *, heuristics: bool = True) -> None:
    """Prove every goal. With `heuristics`, an early stop is no worse than theirs."""
    large = len(search.problem.pairs) > _MERGE_ABOVE_PAIRS
    if heuristics and large:
        mcf.solve(search)
    network = network_of(search)
    counting.bound_users(search)
    try_largest_servers(search, network, search.most_served)
    counting.bound_cost(search)
    if search.finished:
        return
    if heuristics and not large:
        mcf.solve(search)
    flow = most_users(search, network)
    counting.bound_cost(search)
    if search.finished:
        return
    if heuristics:
        greedy.solve(search)
    crowded_groups, crowded_servers = flow.crowded()
    parts = split(search, ~crowded_groups[network.group_of], ~crowded_servers)
    _serve_everyone_cheaply(parts)


def _serve_everyone_cheaply(parts: list[Search]) -> None:
    """Prove the least cost of each part. All get the quick steps before any gets the slow ones."""
    for part in parts:
        part.clock.tick()
        counting.bound_cost(part)
        if not part.proven:
            try_largest_servers(part, network_of(part), part.served)
    pools = [cuts.CutPool(part) for part in parts if not part.proven]
    for pool in pools:
        cuts.round_relaxation(pool)
    for pool in pools:
        patience = _SWAPS_PER_SERVER * len(pool.cost)
        swap_search(pool, pool.search.hired, patience)
    for pool in pools:
        if pool.part.problem.n_servers > 2 * windows.SERVERS and _far_from_proven(pool.part):
            swap_search(pool, cuts.solve_master(pool, mip_max_nodes=1), _SWAPS_PER_ROUND)
            for masters in (0, 2):
                if _far_from_proven(pool.part):
                    windows.improve(pool, masters)
    for pool in pools:
        if pool.part.problem.roomy and not tree.suits(pool) and not pool.part.proven:
            _prove_beside_swaps(pool)
        prove(pool)


def _prove_beside_swaps(pool: cuts.CutPool) -> None:
    """Race the proof against swaps. Where capacity binds, both would only wait for flows."""
    rows = pool.matrix, pool.need

    def pool_for(search: Search) -> cuts.CutPool:
        own = cuts.CutPool(search)
        own.add(*rows)
        return own

    def swaps_for(search: Search) -> Swaps:
        return Swaps(pool_for(search), search.hired)

    race(pool.part, measures.cost, lambda search: prove(pool_for(search)), swaps_for, patience=0)


def _far_from_proven(search: Search) -> bool:
    return search.cost - search.cost_bound > 2 * search.problem.cost.mean()


def prove(pool: cuts.Pool) -> None:
    """Prove the cost by a tree and masters in turn, as each is far quicker on some parts."""
    search, branching, nodes = pool.search, None, _FIRST_TREE_NODES
    while not search.proven:
        if tree.suits(pool):
            branching = branching or tree.Tree(pool)
            branching.grow(nodes)
            nodes *= 2
            if search.proven:
                return
        state = len(pool.need), search.cost, search.cost_bound
        # The master's choice is nearly feasible, so swaps from it find the cuts it would need next.
        swap_search(pool, cuts.solve_master(pool), _SWAPS_PER_ROUND)
        if state == (len(pool.need), search.cost, search.cost_bound):
            raise SolverFailure("HiGHS failed: a round brought no cut, cheaper answer or bound")
