"""The exact method for the total cost, for machines, and for users who are served first.

Bids bound the cost, annealing finds good plans, and the program proves what it can beside them.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.alongside import race
from eua.solvers.costs import program
from eua.solvers.costs.annealing import SizeAnnealing
from eua.solvers.costs.bids import Auction
from eua.solvers.costs.pricing import has_long_prices, on_sites_that_pay
from eua.solvers.costs.sizes import Scale, most_people_within, site_sizes
from eua.solvers.flows.priority import served_first
from eua.solvers.heuristics import mcf
from eua.solvers.highs.statement import NEAR
from eua.solvers.measures import Measure
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.steps import Step

FEATURES = frozenset({"must", "cloudless", "tariff", "machines"})

_PLAIN_SHARE = 0.4  # of the time, for the method that ignores who must be served
_PEOPLE_SHARE = 0.5  # of the time left, as the cost needs the rest even if they stay unproven
_COST_SHARE = 0.6  # of what is then left, while they are unproven
_FEW_PAIRS = 100  # the program proves fewer before the kernels have started
_LARGEST_PROGRAM_PAIRS = 40_000  # a larger program would not get past its first bound in time
_FIRST_STRIDE = 0.4  # of the first auction; later ones are longer and finer
_FIRST_ADVANCES = 3  # of annealing, which give the program a good plan to beat
_PATIENCE_A_SITE = 1000  # fruitless steps, after which the program's plans count


def solve(search: Search, plain_method: Step) -> None:
    """Prove every goal, or raise `OutOfTime`. `plain_method` is for a problem with none of this."""
    if not len(search.problem.pairs):  # there is only the plan that serves nobody
        search.bound_cost(search.cost)
    _accept_a_near_bound(search)
    _begin(search)
    _follow_the_plain_problem(search, plain_method)
    method, clock = _Method(search), search.clock
    while not search.proven:
        with clock.share(_PEOPLE_SHARE) as people:
            method.prove_people()
            program.prove(search, measures.moved)
        with clock.share(1 if people.completed else _COST_SHARE):
            method.prove_cost()
        clock.tick()
        if people.completed:
            return


def most_users(search: Search, plain_method: Step) -> None:
    """Prove how many of each rank can be served, or raise `OutOfTime`."""
    _begin(search)
    _follow_the_plain_problem(search, plain_method)
    _Method(search).prove_people()


def _people_goals(search: Search) -> list[Measure]:
    return [goal for goal in search.goals if goal in measures.HEAD_COUNTS]


def _accept_a_near_bound(search: Search) -> None:
    """Where prices have many digits, take a total that is within `NEAR` of its bound as proven."""
    if not has_long_prices(search.problem):
        return

    def close_the_gap() -> None:
        people_are_proven = all(map(search.met, _people_goals(search)))
        if people_are_proven and search.cost <= search.cost_bound * (1 + NEAR):
            search.bound_cost(search.cost)

    search.changed.subscribe(close_the_gap)


def _begin(search: Search) -> None:
    """Bound the people by a flow on every site, and offer that flow's plan and MCF's."""
    problem, goals = search.problem, _people_goals(search)
    is_exact = problem.uniform and (problem.machines is None or problem.machines.is_exact)
    if not all(map(search.met, goals)) or (problem.wanted and not search.plan.total):
        fullest = served_first(problem, problem.slots)
        search.bound_users(fullest.total)
        unserved = {goal: goal(problem, fullest, problem.slots) for goal in goals}
        if goals[0] is not measures.unserved:
            search.bound(goals[0], unserved[goals[0]])
        if is_exact:
            search.offer(fullest)
        if is_exact and not problem.budgets and measures.unserved_cloudless in unserved:
            search.bound(measures.unserved_cloudless, unserved[measures.unserved_cloudless])
    if problem.n_users:
        _offer_mcf(search, problem.for_heuristics())
    if problem.rank.any():  # it may pay to serve nobody else, or a budget may allow no more
        first = problem.rank > 0
        pairs = problem.pairs.where(first[problem.pairs.user])
        _offer_mcf(search, replace(problem, pairs=pairs).for_heuristics())


def _offer_mcf(search: Search, problem: Problem) -> None:
    quick = Search(problem, search.clock)
    try:
        mcf.solve(quick)
    finally:
        search.offer(quick.plan)
    if search.problem.tariff is not None:
        search.offer(on_sites_that_pay(search.problem, quick.plan))


def _follow_the_plain_problem(search: Search, plain_method: Step) -> None:
    """Solve as if nobody came first, which is often enough, and always gives bounds."""
    problem = search.problem
    if problem.tariff is not None or problem.machines is not None or search.proven:
        return
    relaxed = Search(problem.plain(), search.clock)
    relaxed.offer(search.plan)

    def pass_up(plan: Plan) -> None:
        search.offer(plan)
        search.bound_users(relaxed.most_served)
        if search.served >= relaxed.most_served and search.met(measures.unserved_must):
            search.bound_moves(relaxed.moved_bound)
            if search.moved <= relaxed.moved_bound:
                search.bound_cost(relaxed.cost_bound, relaxed.proof)

    relaxed.changed.subscribe(lambda: pass_up(relaxed.plan))
    is_moot = problem.target is None and not problem.budgets and search.served == problem.reachable
    try:
        with search.clock.share(1 if is_moot else _PLAIN_SHARE):
            plain_method(relaxed)
    finally:
        on_its_servers = problem.slots * relaxed.hired
        pass_up(served_first(problem, on_its_servers) if problem.uniform else relaxed.plan)
    search.clock.tick()


class _Method:
    """The kernels of one search, where they can help, and the races that they run in."""

    def __init__(self, search: Search) -> None:
        problem, self._search = search.problem, search
        self._scale = Scale.of(problem)
        can_anneal = len(problem.pairs) > _FEW_PAIRS and problem.previous is None
        self._sizes = site_sizes(problem, self._scale) if can_anneal else None
        is_large = len(problem.pairs) > _LARGEST_PROGRAM_PAIRS
        self._tries_the_program = not (is_large and math.isfinite(search.clock.deadline))

    def prove_people(self) -> None:
        search, problem = self._search, self._search.problem
        if self._sizes is not None and problem.uniform and problem.max_cost is not None:
            search.bound_users(most_people_within(problem, self._sizes, problem.max_cost))
        for goal in _people_goals(search):
            if search.met(goal):
                continue
            if self._sizes is None:
                program.prove(search, goal)
                continue
            try:
                self._race(goal, self._annealing(None), None)
            finally:
                if goal is measures.unserved:
                    search.bound_users(search.problem.wanted - search.bounds[goal])

    def prove_cost(self) -> None:
        search = self._search
        if search.met(measures.cost):
            return
        if self._sizes is None:
            program.prove(search, measures.cost)
            return
        auction = Auction(search, self._scale, self._sizes, self._typical)
        auction.run(search, auction.quick_rounds, _FIRST_STRIDE)
        if search.met(measures.cost):
            return

        def bid_on(own: Search) -> None:
            for cycle in range(1, 2 if self._tries_the_program else 6):
                auction.run(own, auction.quick_rounds * 2**cycle, _FIRST_STRIDE / 3**cycle)

        has_tight_budget = search.problem.budgets and search.problem.tariff is None
        annealing = self._annealing(None if has_tight_budget else auction)
        self._race(measures.cost, annealing, bid_on)

    def _annealing(self, auction: Auction | None) -> SizeAnnealing:
        assert self._sizes is not None
        use = None if auction is None else auction.use.copy()
        return SizeAnnealing(self._search, self._scale, self._sizes, self._typical, use)

    def _race(
        self, goal: Measure, annealing: SizeAnnealing, bound: Callable[[Search], None] | None
    ) -> None:
        search = self._search
        for _ in range(_FIRST_ADVANCES):
            if not search.met(goal):
                annealing.advance()

        def prove(own: Search) -> None:
            if bound is not None:
                bound(own)
            if self._tries_the_program:
                program.prove(own, goal)

        patience = (
            _PATIENCE_A_SITE * search.problem.n_servers if self._tries_the_program else math.inf
        )
        if not search.met(goal):
            race(search, goal, prove, annealing.use_search, patience, restart=False)

    @property
    def _typical(self) -> float:
        """What serving one person typically costs, which sets the scale of heats and bids."""
        problem, sizes = self._search.problem, self._sizes
        assert sizes is not None
        site = np.repeat(np.arange(problem.n_servers), np.diff(sizes.start))
        room = np.minimum(sizes.capacity @ self._scale.weights, problem.covered[site])
        paid = (room >= 1) & (sizes.price > 0)
        each = np.full(problem.n_servers, np.inf)
        np.minimum.at(each, site[paid], sizes.price[paid] / room[paid])
        typical = float(np.median(each[np.isfinite(each)])) if paid.any() else 0.0
        if problem.pairs.cost is not None:
            firsts = problem.pairs.starts[:-1][problem.pairs.per_user > 0]
            typical += float(np.minimum.reduceat(problem.pairs.cost, firsts).mean())
        return typical or float(problem.prices.cloud.max(initial=1)) or 1.0
