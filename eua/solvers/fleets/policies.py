"""Hiring over time: one fixed fleet, or the fewest servers at each step."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import zip_longest

import numpy as np

from eua.arrays import Floats, Mask
from eua.model.plan import Plan
from eua.solvers import measures, optimal, tuning
from eua.solvers.clock import Clock, OutOfTime, fraction_for_next
from eua.solvers.fleets.block_problem import BlockProblem
from eua.solvers.fleets.copies import Copies
from eua.solvers.fleets.fleet import Fleet, FleetPool
from eua.solvers.fleets.handovers import FollowedSteps, can_be_followed, with_short_links
from eua.solvers.fleets.must_serve import (
    for_counting_heads,
    just_enough,
    keeping_must,
    must_first,
    must_served,
    quick_plan,
)
from eua.solvers.fleets.situations import MixedSituation, Situation, UniformSituation, attempt
from eua.solvers.flows import counting, one_workload, quick_fleet
from eua.solvers.flows.flow import Network
from eua.solvers.links.shortener import LinkShortener
from eua.solvers.packing import ejection
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.signals import Signal
from eua.solvers.variants.fill import completed, fullest

# Shares of the time that is left.
_PROOF_SHARE = 0.7  # after which handovers are reduced, in case the proof never comes
_PROOF_SHARE_WITHOUT_HANDOVERS = 0.95  # as links are then only made short, which is quick
_BUSIEST_SHARE = 0.2  # for the busiest step alone, which only gives the fleet a start
_FIRST_PASS_SHARE = 0.2  # for hiring step by step, which is usually proven well within it
_FLEET_SHARE = 0.75  # if it is not, for the fixed fleet that it must not be worse than
_STACK_LINKS_SHARE = 0.3  # for short links in a stack, before its steps are gone through
_SAME_SERVERS_SHARE = 0.6  # for keeping the servers of the step before; users must follow

# Rounds of the search for equally cheap servers with fewer handovers. Each solves a master program.
_FLEET_ROUNDS = 12  # once for a fixed fleet
_STEP_ROUNDS = 3  # at every step of an elastic one

_EJECTIONS_A_USER = 10  # patience in thinning out a step of a city, as every step needs its turn

_LARGEST_WEIGHT = 1000  # whole weights up to this tell sites apart, and are safe for HiGHS
_GROWTH_OF_SHARES = 4  # from round to round, so that work which is done again stays a small part


class Policy(ABC):
    """Holds each block's best plan and its bounds, whenever it is stopped.

    A block is usually one step. One that has several is called a stack.
    `sites` is any problem that has all the sites, for their prices and for which are required.
    `first_plans` serve as many as a quick method can, if such plans are at hand.
    """

    def __init__(
        self,
        blocks: Sequence[BlockProblem],
        sites: Problem,
        clock: Clock,
        first_plans: Sequence[Plan] = (),
    ) -> None:
        self._blocks, self._sites, self._clock = blocks, sites, clock
        self.searches = [Search(self._searched(block.problem), clock) for block in blocks]
        for search, plan in zip_longest(self.searches, first_plans):
            _begin(search, plan)
        self.plans = [search.plan for search in self.searches]
        self._handovers_reduced = False  # since the plans last changed
        self.changed = Signal()

    @property
    @abstractmethod
    def hired(self) -> list[Mask]:
        """The hired servers of each block."""

    @property
    @abstractmethod
    def server_steps(self) -> tuple[int, int]:
        """The server-steps that are not required, and the bound on their cost."""

    @abstractmethod
    def _searched(self, problem: Problem) -> Problem:
        """Return the problem that a block's own search solves."""

    def finish(self) -> None:
        """Put those who must be served first in the plans, wherever the search was stopped."""
        blocks = zip(self._blocks, self.plans, self.hired, strict=True)
        self.plans = [must_first(block.problem, plan, hired) for block, plan, hired in blocks]

    def solve(self) -> None:
        """Prove the users and the cost and reduce the handovers, or raise `OutOfTime`."""
        share = _PROOF_SHARE if can_be_followed(self._blocks) else _PROOF_SHARE_WITHOUT_HANDOVERS
        while True:
            with self._clock.share(share) as proving:
                self.prove()
            if self._clock.remaining and not self._handovers_reduced:
                with suppress(OutOfTime):
                    self._reduce_handovers()
                self._handovers_reduced = True
                self.changed.notify()
            if proving.completed:
                return
            self._clock.tick()

    @abstractmethod
    def prove(self) -> None:
        """Find the most users at every step, on the cheapest servers."""

    @abstractmethod
    def _reduce_handovers(self) -> None:
        """Reduce the handovers, and leave the users and the cost as they are."""

    @cached_property
    def _followed(self) -> FollowedSteps:
        return FollowedSteps(self._blocks, self._clock)

    def _prepared(self, plans: list[Plan], hired: list[Mask]) -> list[Plan]:
        """Return the plans with their servers filled beyond any target, and stacks' links short.

        A stack has too many steps to be sure that the time will allow a pass through them all.
        """
        prepared = []
        for block, plan, servers in zip(self._blocks, plans, hired, strict=True):
            problem = block.problem
            plan = must_first(problem, plan, servers)
            if problem.target is not None:
                fill = partial(fullest, hired=servers, clock=self._clock)
                plan = keeping_must(problem, plan, servers, fill)
            elif block.n_steps > 1:
                plan = with_short_links(problem, plan, servers, self._clock)
            prepared.append(plan)
        return prepared

    def _keep_users_in_place(self) -> list[Plan]:
        """Give the plans few handovers on the servers that are hired, and return them by step."""
        hired = self.hired
        self.plans = self._prepared(self.plans, hired)
        steady = self._followed.with_few_handovers(
            *self._followed.cut(self.plans, hired), self._clock
        )
        self.plans = self._followed.joined(steady)
        return steady


class Fixed(Policy):
    """One fleet for the whole period. Each block is a situation in which it must serve enough."""

    def __init__(
        self,
        blocks: Sequence[BlockProblem],
        sites: Problem,
        clock: Clock,
        first_plans: Sequence[Plan] = (),
    ) -> None:
        blocks = [each.at_prices(sites.cost) for each in blocks]
        # A pool takes one kind of situation.
        self._uniform = all(each.problem.uniform for each in blocks)
        super().__init__(blocks, sites, clock, first_plans)
        self._situations = [self._situation(index) for index in range(len(blocks))]
        self.fleet = Fleet(sites, self._sites_in_use(), clock)
        for block, search in zip(blocks, self.searches, strict=True):
            if block.n_steps == 1:  # a stack pays for a site at every step that uses it
                self.fleet.bound_cost(search.cost_bound)
        self.fleet.changed.subscribe(self.changed.notify)
        self._busiest = busiest = int(np.argmax([each.problem.n_people for each in blocks]))
        outwards = [*range(busiest, len(blocks)), *reversed(range(busiest))]
        self._pool = FleetPool(self.fleet, [self._situations[at] for at in outwards], self._adopt)

    @property
    def hired(self) -> list[Mask]:
        return [self.fleet.hired[block.site] for block in self._blocks]

    def finish(self) -> None:
        """Also stop hiring sites that no step uses, which a search may keep if they are free."""
        super().finish()
        self.fleet.hired = self._sites_in_use()

    def _searched(self, problem: Problem) -> Problem:
        return problem.plain() if self._uniform else problem

    def _sites_in_use(self) -> Mask:
        """Return True for each site that is required, or has users at some step."""
        used = self._sites.required.copy()
        for block, plan in zip(self._blocks, self.plans, strict=True):
            used[block.site[plan.server]] = True
        return used

    @property
    def server_steps(self) -> tuple[int, int]:
        steps = sum(block.n_steps for block in self._blocks)
        bought = int((self.fleet.hired & ~self.fleet.required).sum())
        return steps * bought, steps * self.fleet.cost_bound

    def _situation(self, index: int) -> Situation:
        block, search = self._blocks[index], self.searches[index]
        situation: Situation
        if self._uniform:
            situation = _uniform_situation(block.problem)
        else:
            situation = MixedSituation(block.problem, self._clock)
            situation.best, situation.witness = search, search.plan
            situation.start = partial(self._start, index)
        situation.copies = Copies(block.site, self._sites.n_servers)
        return situation

    def _adopt(self, chosen: Mask, plans: Iterator[tuple[Situation, Plan]]) -> None:
        found = dict(plans)
        self.plans, self._handovers_reduced = [found[each] for each in self._situations], False

    def _start(self, index: int) -> Plan:
        """Return the busiest step's own plan, and for any other that of its neighbour that way."""
        if index == self._busiest:
            return self.searches[index].plan
        neighbour = index + (1 if index < self._busiest else -1)
        source = self._blocks[neighbour]
        plan = self._situations[neighbour].plan_on(self.fleet.hired[source.site])
        return self._blocks[index].carried(plan, source)

    def prove(self) -> None:
        if self.fleet.proven:
            return
        busiest, copies = self.searches[self._busiest], self._situations[self._busiest].copies
        if self._blocks[self._busiest].n_steps > 1:
            if self._uniform and not self.fleet.settled:
                self._pool.repair(self.fleet.required)  # quick, where the first relaxation is not
        elif not self._uniform or busiest.problem.target is not None:
            # The busiest step alone gives a bound, and a good fleet to grow.
            with self._clock.share(_BUSIEST_SHARE):
                optimal.solve(busiest)
            self.fleet.bound_cost(busiest.cost_bound)
            if self._uniform:
                self._pool.repair(copies.sites_of(busiest.hired))
        self._pool.solve()

    def _reduce_handovers(self) -> None:
        """Keep users on their servers, and try equally cheap fleets whose range few users leave."""
        steady = self._keep_users_in_place()
        if not self._uniform or not can_be_followed(self._blocks):
            return
        if handovers := self._followed.handovers(steady):
            slots = np.zeros(self._sites.n_servers, dtype=np.int64)
            for block in self._blocks:
                np.maximum.at(slots, block.site, block.problem.slots)
            turnover = self._followed.turnover(len(slots))
            if not self._try_another_fleet(turnover * slots, handovers):
                self._try_another_fleet(turnover, handovers)

    def _try_another_fleet(self, weights: Floats, handovers: int) -> bool:
        """Take a fleet with less of these weights if it has fewer handovers, and say if it did."""
        whole = np.rint(_LARGEST_WEIGHT * weights / max(weights.max(), 1e-9)).astype(np.int64)
        if (other := self._pool.prefer(whole, _FLEET_ROUNDS)) is None:
            return False
        hired = [other[block.site] for block in self._blocks]
        plans = []
        for situation, own in zip(self._situations, hired, strict=True):
            self._clock.tick()
            plans.append(situation.plan_on(own))
        plans, hired = self._followed.cut(self._prepared(plans, hired), hired)
        steady = self._followed.with_few_handovers(plans, hired, self._clock)
        if is_better := self._followed.handovers(steady) < handovers:
            self.fleet.hired, self.plans = other, self._followed.joined(steady)
        return is_better


class Elastic(Policy):
    """The cheapest servers at each step, whatever is hired at the others."""

    def _searched(self, problem: Problem) -> Problem:
        # With one workload, servers that serve the most can also serve the most who must be.
        return problem.plain() if problem.uniform and problem.target is None else problem

    def solve(self) -> None:
        is_city = self._sites.n_servers > tuning.MANY_SERVERS
        if math.isfinite(self._clock.deadline):
            with self._clock.share(_FIRST_PASS_SHARE) as first_pass:
                (self._thin_out_every_step if is_city else self.prove)()
            if not all(search.proven for search in self.searches):
                self._do_as_well_as_a_fleet()
            if is_city and not first_pass.completed:
                self._thin_out_every_step(from_own_servers=True)
        super().solve()

    def _do_as_well_as_a_fleet(self) -> None:
        """Offer each step the plan of a fixed fleet, until no fleet could be cheaper than these.

        A fleet's search serves all the steps at once, so on a short limit it can get further.
        """
        self._clock.tick()
        fixed = Fixed(self._blocks, self._sites, self._clock, self.plans)
        hired = zip(self._blocks, self.hired, strict=True)
        cost = sum(int(self._sites.cost[block.site] @ own) for block, own in hired)
        with (
            self._clock.until(lambda: cost <= fixed.server_steps[1]),
            self._clock.share(_FLEET_SHARE),
        ):
            self._clock.tick()
            fixed.prove()
        for search, plan in zip(self.searches, fixed.plans, strict=True):
            search.offer(plan)
        self.plans = [search.plan for search in self.searches]
        self.changed.notify()

    @property
    def hired(self) -> list[Mask]:
        problems = (block.problem for block in self._blocks)
        return list(map(Problem.hired_by, problems, self.plans))

    @property
    def server_steps(self) -> tuple[int, int]:
        hired = zip(self.hired, self._blocks, strict=True)
        bought = sum(int((own & ~block.problem.required).sum()) for own, block in hired)
        return bought, sum(search.cost_bound for search in self.searches)

    def prove(self) -> None:
        """Give each block a share of the time, and those that need more get it afterwards."""
        shares = 2  # of an equal one; a step that is cut short must do much of its work again
        while waiting := [at for at, search in enumerate(self.searches) if not search.proven]:
            for done, index in enumerate(waiting):
                self._clock.tick()
                search, block = self.searches[index], self._blocks[index]
                before = search.plan
                if index and not block.problem.has_counts:
                    carried = block.carried(self.plans[index - 1], self._blocks[index - 1])
                    search.offer(completed(search.problem, carried))
                with self._clock.share(fraction_for_next(len(waiting) - done, shares)):
                    _solve_step(search)
                if search.plan is not before:
                    self.plans[index], self._handovers_reduced = search.plan, False
                self.changed.notify()
            shares *= _GROWTH_OF_SHARES

    def _thin_out_every_step(self, *, from_own_servers: bool = False) -> None:
        """On a city, give every step a good plan before any gets the best.

        A step starts from the servers of the step before, unless it has good ones of its own.
        """
        for index, (block, search) in enumerate(zip(self._blocks, self.searches, strict=True)):
            problem, clock = search.problem, self._clock
            if not problem.features:
                network, start = Network.merged(problem.pairs, problem.counts), problem.relied_on(1)
                if from_own_servers:
                    start = search.hired
                elif index:
                    before = self.searches[index - 1].hired
                    start |= block.same_sites(before, self._blocks[index - 1])
                flow, hired = quick_fleet.hire_by_regions(problem, network, start, clock)
                search.offer(quick_fleet.thinned(problem, flow, hired, clock).plan())
            else:
                _thin_out_by_ejection(search)
            self.plans[index] = search.plan
            self.changed.notify()

    def _reduce_handovers(self) -> None:
        """Prefer the servers of the step before, and then keep users on them."""
        followed = self._followed
        for index, search in enumerate(self.searches):
            if self._blocks[index].n_steps > 1:  # its small steps have many equally good servers
                with self._clock.share(_STACK_LINKS_SHARE):
                    self.plans[index] = (
                        LinkShortener(search, None, None).shorten(self._clock).search.plan
                    )
        plans, hired = followed.cut(self.plans, self.hired)
        with self._clock.share(_SAME_SERVERS_SHARE):
            for index in range(1, len(plans)):
                self._clock.tick()
                step, earlier = followed.steps[index], followed.steps[index - 1]
                before = step.same_sites(hired[index - 1], earlier) | step.problem.required
                if step.n_steps == earlier.n_steps == 1 and (hired[index] & ~before).any():
                    plans[index] = self._nearer_to(before, step.problem, plans[index])
                    hired[index] = step.problem.hired_by(plans[index])
        self.plans = followed.joined(plans)
        self._keep_users_in_place()

    def _nearer_to(self, before: Mask, problem: Problem, plan: Plan) -> Plan:
        """Return a plan that is as good, and uses more of the servers hired `before` if it can."""
        now = problem.hired_by(plan)
        if not problem.uniform:
            enough = min(plan.total, problem.wanted)
            other = attempt(problem.plain(), before, plan, enough, self._clock).plan
            is_as_cheap = problem.cost @ problem.hired_by(other) <= problem.cost @ now
            keeps_must = must_served(problem, other) >= must_served(problem, plan)
            return other if is_as_cheap and keeps_must and other.total >= enough else plan
        situation = _uniform_situation(problem)
        pool = FleetPool(Fleet(problem, now, self._clock), [situation], lambda *_: None)
        can_stay = problem.cost @ before <= problem.cost @ now and pool.allows(before)
        chosen = before if can_stay else pool.prefer(~before * 1, _STEP_ROUNDS)
        return plan if chosen is None else situation.plan_on(chosen)


def _begin(search: Search, plan: Plan | None) -> None:
    """Give a search a first answer and quick bounds, whatever the time."""
    problem = search.problem
    if plan is None and not problem.features:
        flow = one_workload.most_users(search)
        search.bound_cost(int(problem.cost @ quick_fleet.needed(problem, flow)))
    else:
        search.offer(plan or quick_plan(problem))
        if problem.uniform:
            search.bound_users(search.served)
    counting.bound_cost(search)


def _thin_out_by_ejection(search: Search) -> None:
    problem, own = search.problem, search
    if problem.must is not None:
        plan = just_enough(problem, search.plan)
        own = Search(for_counting_heads(problem, plan), search.clock)
        own.offer(plan)
        own.changed.subscribe(lambda: search.offer(own.plan))
    ejection.improve(own, measures.cost, _EJECTIONS_A_USER * problem.n_users)


def _uniform_situation(problem: Problem) -> UniformSituation:
    return UniformSituation(problem, Network.unmerged(problem.pairs, problem.counts))


def _solve_step(search: Search) -> None:
    if not search.problem.features:
        # On crowds, the heuristics would take longer than the proof.
        one_workload.solve(search, heuristics=False)
    else:
        optimal.solve(search)


POLICIES: dict[str, type[Policy]] = {"fixed": Fixed, "elastic": Elastic}
