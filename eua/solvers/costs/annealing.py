"""Run the kernel that resizes sites, in ever longer cycles."""

import math
from dataclasses import replace

import numpy as np

from eua.arrays import Floats, Ints, spans
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.compiled import resizing
from eua.solvers.compiled.items import Bundles
from eua.solvers.compiled.resizing import ItemColumns, SiteSizes
from eua.solvers.costs.sizes import Scale
from eua.solvers.problem import CLOUDLESS, MUST, Problem
from eua.solvers.search import Search

_MOST_LINKS = 30  # of an item; a dearer one is seldom used, and each slows every chain
_LEAST_ITEMS = 3000  # people are moved singly up to this many, and beyond it in bundles
_STEPS_A_ROUND = 2000  # between offers: a few hundredths of a second
_ITEMS_A_SITE = 20  # beyond this, a step's work grows as their square, so rounds have fewer steps
_FIRST_STEPS_A_SITE = 20  # in a cycle, which then doubles
_MOST_STEPS_A_SITE = 2000  # as several such cycles find more than one that is longer
_FIRST_HEAT, _HEAT, _LAST_HEAT = 0.5, 1.6, 0.05  # in typical costs of a person
_HEAT_WITH_LINKS = 0.5  # of those, as much of such a cost is the nearest link, which no move saves
_REPACKING = 0.5  # the share of steps, where users differ in size


class SizeAnnealing:
    """Anneals from the search's plan, or else from the room that each site should `use`."""

    def __init__(
        self, search: Search, scale: Scale, sizes: SiteSizes, typical: float, use: Floats | None
    ) -> None:
        problem, self.search, self.idle_steps = search.problem, search, 0
        plan = search.plan if use is None else Plan.empty()
        largest = -(-problem.reachable // max(_LEAST_ITEMS, 2 * problem.n_users))
        self._bundles = bundles = _in_order_of_worth(
            Bundles.of(problem, plan, most=largest), problem, scale
        )
        items = ItemColumns(
            _links(problem, bundles),
            np.minimum(
                scale.demand[bundles.row] * bundles.people[:, None].astype(float), 2**60
            ).astype(np.int64),
            bundles.people,
            problem.prices.cloud[bundles.row] * bundles.people.astype(float),
            problem.rank[bundles.row],
            bundles.server,
        )
        most_rent = math.inf if problem.max_cost is None else float(problem.max_cost)
        most_servers = problem.n_servers if problem.max_servers is None else problem.max_servers
        if use is None:
            size = _sizes_holding(plan, scale, sizes)
        else:
            size = _within(_sizes_near(use, scale, sizes), use, sizes, most_rent, most_servers)
        self._state = resizing.start(
            items, sizes, size, search.seed,
            typical=typical * largest,
            repacking=0.0 if problem.uniform and largest == 1 else _REPACKING,
            are_alike=int(problem.uniform and largest == 1 and problem.pairs.cost is None),
            wanted=min(problem.wanted, problem.reachable),
            least_loss=_least_loss(search),
            most_rent=most_rent,
            most_servers=most_servers,
        )  # fmt: skip
        self._cycles, self._steps_left, self._offered = 0, 0, 0
        crowding = max(len(bundles.row) / problem.n_servers / _ITEMS_A_SITE, 1)
        self._steps_a_round = math.ceil(_STEPS_A_ROUND / crowding**2)

    def advance(self) -> bool:
        """Do one round of steps, and offer the best plan so far. There is always more to try."""
        state, search = self._state, self.search
        if self._steps_left <= 0:
            per_site = min(_FIRST_STEPS_A_SITE * 2**self._cycles, _MOST_STEPS_A_SITE)
            self._steps_left = per_site * search.problem.n_servers
            heat = min(_FIRST_HEAT * 1.5**self._cycles, _HEAT)
            share = 1 if search.problem.pairs.cost is None else _HEAT_WITH_LINKS
            resizing.set_heat(state, share * heat, share * _LAST_HEAT, self._steps_left)
            self._cycles = min(self._cycles + 1, 20)
        steps = min(self._steps_a_round, self._steps_left)
        self._steps_left -= steps
        self.idle_steps += steps
        self._walk(len(self._bundles.row) - int(state.now.swept))
        self._walk(steps)
        return True

    def _walk(self, steps: int) -> None:
        state = self._state
        try:
            resizing.walk.run(state, steps, self.search.clock)
        finally:
            if state.now.improvements > self._offered:
                self._offered = state.now.improvements
                if self.search.offer(self._bundles.plan(resizing.best_servers(state))):
                    self.idle_steps = 0

    def use_search(self, search: Search) -> "SizeAnnealing":
        """Offer to this search from now on, and return the annealing."""
        self.search, self.idle_steps = search, 0
        return self


def _least_loss(search: Search) -> int:
    """Return the kernel's measure of those left out, for a plan that meets the search's bounds."""
    problem, loss = search.problem, 0
    in_reach = problem.pairs.per_user > 0
    for goal, rank in ((measures.unserved_must, MUST), (measures.unserved_cloudless, CLOUDLESS)):
        if goal in search.goals:
            rows = measures.rows_of(goal, problem)
            lost = search.bounds[goal] - int(problem.counts @ (rows & ~in_reach))
            loss += resizing.LOSS_A_RANK * rank * lost
    return loss + max(min(problem.wanted, problem.reachable) - search.most_served, 0)


def _in_order_of_worth(bundles: Bundles, problem: Problem, scale: Scale) -> Bundles:
    """Return the bundles in the order in which the first sweep should place them."""
    row = bundles.row
    order = np.lexsort(
        (-scale.demand[row] @ scale.weights, -problem.prices.cloud[row], -problem.rank[row])
    )
    return Bundles(row[order], bundles.people[order], bundles.server[order])


def _links(problem: Problem, bundles: Bundles) -> Pairs:
    """Return each bundle's cheapest or nearest links in that order, and the one that it uses."""
    pairs = problem.pairs.among(bundles.row, np.arange(problem.n_servers))
    order = np.lexsort((pairs.length if pairs.cost is None else pairs.cost, pairs.user))
    place = spans(np.zeros_like(pairs.per_user), pairs.per_user)
    order = order[(place < _MOST_LINKS) | (pairs.server[order] == bundles.server[pairs.user])]
    cost = None if pairs.cost is None else pairs.cost[order]
    return replace(
        pairs,
        user=pairs.user[order],
        server=pairs.server[order],
        length=pairs.length[order],
        cost=cost,
    )


def _sizes_holding(plan: Plan, scale: Scale, sizes: SiteSizes) -> Ints:
    """Return each site's cheapest size that holds its load in a plan."""
    n_sites = len(sizes.start) - 1
    load = np.zeros((n_sites, scale.demand.shape[1]), dtype=np.int64)
    np.add.at(load, plan.server, scale.demand[plan.user] * plan.count[:, None])
    site, number = np.repeat(np.arange(n_sites), np.diff(sizes.start)), np.arange(len(sizes.price))
    holds = np.asarray((sizes.capacity >= load[site]).all(axis=1))
    holds[sizes.start[:-1]] = plan.per_server(n_sites) == 0
    return np.minimum.reduceat(np.where(holds, number, sizes.start[site + 1] - 1), sizes.start[:-1])


def _sizes_near(use: Floats, scale: Scale, sizes: SiteSizes) -> Ints:
    """Return each site's size whose room is nearest to its `use`."""
    site = np.repeat(np.arange(len(use)), np.diff(sizes.start))
    distance = np.abs(sizes.capacity @ scale.weights - use[site])
    return np.lexsort((distance, site))[sizes.start[:-1]]


def _within(size: Ints, use: Floats, sizes: SiteSizes, most_rent: float, most_servers: int) -> Ints:
    """Close the sites that are least worth their rent until the budgets hold. Return the sizes."""
    order = np.argsort(-use / np.maximum(sizes.rent[size], 1e-9), kind="stable")
    fits = np.cumsum(sizes.rent[size[order]]) <= most_rent
    fits &= np.cumsum(sizes.counted[size[order]]) <= most_servers
    kept = size.copy()
    kept[order[~fits]] = sizes.start[order[~fits]]
    return kept
