"""Servers that serve as many as all the remaining sites could, whichever one of them fails."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from eua.arrays import Ints, Mask, members, positions_in
from eua.model.plan import Plan
from eua.model.results.findings import FailurePlans
from eua.solvers import optimal, tuning
from eua.solvers.fleets.first_safe import SafeFleet, first_safe_fleet
from eua.solvers.fleets.fleet import Fleet, FleetPool
from eua.solvers.fleets.must_serve import (
    keeping_must,
    must_served,
    part_of,
    settle_users,
)
from eua.solvers.fleets.situations import MixedSituation, Situation, UniformSituation
from eua.solvers.flows.flow import Network, components
from eua.solvers.links.assign import reassign
from eua.solvers.links.stage import LinkStage, shortened_on
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.signals import Signal
from eua.solvers.steps import Step

_PLAIN_SHARE = 0.25  # of the time, for the plan with no failures, which is only a start
_ONE_PART_SHARE = 0.7  # of the time left, so that a hard one leaves time for the others
_FINISHING_SHARE = 0.5  # of the time left, for each finishing touch, as another follows it
_FLEETS_TRIED = 3  # for shorter links; each needs a flow for every failure


class _Failure(NamedTuple):
    """The failure of one hired server. People are counted within its part of the problem."""

    moves: Plan  # from the usual plan
    served: int  # after those moves
    needed: int  # the most that all the other sites could serve, or else the target
    most: int  # that the other hired servers could serve
    must_needed: int  # of those who must be served, the most that all the other sites could serve


class Survival:
    """Searches for the cheapest safe fleet, in each connected part of the problem on its own.

    `plain` is the search for the same problem with no failures, which gives the first bounds.
    """

    def __init__(self, plain: Search) -> None:
        self._plain, self.changed = plain, Signal()
        problem = plain.problem
        self.hired = (problem.slots > 0) | problem.required
        # Whoever has two servers or fewer is lost when one is down, unless the other is hired.
        self._essential = problem.relied_on(2 if problem.target is None else 0)
        self._unpooled_cost = int(problem.cost @ self._essential)  # in the parts not yet come to
        self._n_parts = 1
        self._pools: list[FleetPool] = []
        self._servers: list[Ints] = []  # of each part
        self._usual_plans = [Plan.empty()]  # for each part, with all servers up
        self._failures: dict[int, dict[int, _Failure]] = {}  # by part, and then by server
        self._finished_plan: Plan | None = None

    @property
    def plan(self) -> Plan:
        """The best plan with all servers up."""
        return self._finished_plan or self._usual_plan

    @property
    def _usual_plan(self) -> Plan:
        """The parts' plans with all servers up, which the moves after each failure start from."""
        return Plan.joined([Plan.empty(), *self._usual_plans])

    @property
    def cost_bound(self) -> int:
        """No safe fleet costs less than this."""
        parts = self._unpooled_cost + sum(each.fleet.cost_bound for each in self._pools)
        return max(self._plain.cost_bound, parts)

    def failure_plans(self, plan: Plan) -> FailurePlans:
        """Return the plans for the failures, with the bounds on what they lose against `plan`."""
        usual, held = self._usual_plan, plan.per_server(len(self.hired))
        needed, unavoidable, worst_loss_bound = np.zeros_like(held), np.zeros_like(held), 0
        problem, must_needed, moves = self._plain.problem, np.zeros_like(held), {}
        must_in_parts = [must_served(problem, each) for each in self._usual_plans]
        must_in_all = sum(must_in_parts)
        for part, failures in self._failures.items():
            before = int(held[self._servers[part]].sum())
            elsewhere = usual.total - self._usual_plans[part].total
            for server, failure in failures.items():
                moves[server], needed[server] = failure.moves, elsewhere + failure.needed
                must_needed[server] = must_in_all - must_in_parts[part] + failure.must_needed
                worst_loss_bound = max(worst_loss_bound, before - failure.most)
                if failure.needed != problem.target:  # else more might be saved
                    unavoidable[server] = max(before - failure.needed, 0)
        is_complete = len(self._failures) == self._n_parts
        return FailurePlans(
            usual, moves, needed, is_complete, worst_loss_bound, unavoidable, must_needed
        )

    def pursue(self, method: Step) -> None:
        """Prove the cheapest safe fleet, or raise `OutOfTime`. `method` is for no failures."""
        plain, problem = self._plain, self._plain.problem
        only_the_users_matter = problem.uniform and problem.target is None
        try:
            with plain.clock.share(_PLAIN_SHARE):
                (optimal.most_users if only_the_users_matter else method)(plain)
        finally:
            self._usual_plans = [plain.plan]
        self.changed.notify()
        count, user_label, server_label = components(problem.pairs)
        if problem.target is not None:  # users in one part can then make up for those in another
            count, user_label, server_label = 1, 0 * user_label, 0 * server_label
        parts = zip(members(user_label, count), members(server_label, count), strict=True)
        linked = [part for part in parts if all(map(len, part))]
        linked.sort(key=lambda part: -np.count_nonzero(~self._essential[part[1]]))
        self._n_parts, pools = len(linked), self._pools
        self._servers = [servers for _, servers in linked]

        def by_part(plan: Plan) -> list[Plan]:
            in_part = members(user_label[plan.user], count)
            return [plan.where(in_part[user_label[users[0]]]) for users, _ in linked]

        self._usual_plans = by_part(plain.plan)
        if only_the_users_matter and problem.n_servers > tuning.MANY_SERVERS:
            safe = first_safe_fleet(problem, self._essential, plain.clock)
            self._begin_with(safe, by_part(safe.plan))
        for users, servers in linked:  # those with most to decide first
            plain.clock.tick()
            pools.append(pool := self._pool(users, servers))
            self._unpooled_cost -= int(pool.cost @ pool.fleet.essential)
            share = 1 if len(pools) == len(linked) else _ONE_PART_SHARE
            with plain.clock.share(share):
                if problem.target is not None and problem.uniform:
                    pool.repair(plain.hired)
                pool.solve()
        for pool in pools:
            if not pool.fleet.proven:
                pool.solve()
        settle_users(plain, self.plan)

    def _begin_with(self, safe: SafeFleet, usual_plans: list[Plan]) -> None:
        """Take a fleet that is known to be safe as the best so far."""
        problem = self._plain.problem
        failures: dict[int, dict[int, _Failure]] = {}
        for part, (servers, usual) in enumerate(zip(self._servers, usual_plans, strict=True)):
            failures[part], must_in_part = {}, must_served(problem, usual)
            for server in servers[safe.hired[servers]].tolist():
                moves = safe.moves.get(server, Plan.empty())
                served = usual.total + moves.total
                must = must_in_part + must_served(problem, moves)
                failures[part][server] = _Failure(moves, served, served, served, must)
        self.hired, self._usual_plans, self._failures = safe.hired, usual_plans, failures
        self.changed.notify()

    def finish(self, shorten: bool) -> None:
        """Let the whole fleet serve while all of it is up, as that gives the shortest links."""
        clock = self._plain.clock
        if shorten:
            with clock.share(_FINISHING_SHARE):
                for pool in self._pools:
                    clock.tick()
                    _choose_for_short_links(pool)
        search = Search(self._plain.problem.without_target().on(self.hired), clock)
        search.offer(self.plan)
        with clock.share(_FINISHING_SHARE):
            optimal.most_users(search)
        self._finished_plan = search.plan
        if self._plain.problem.target is not None and self._failures:
            with clock.share(_FINISHING_SHARE), clock.for_a_side_figure():
                self._prove_the_worst_failure()
        if shorten:
            self._finished_plan = keeping_must(
                search.problem, search.plan, self.hired, self._shortened
            )

    def _shortened(self, problem: Problem, plan: Plan) -> Plan:
        search = Search(problem, self._plain.clock)
        search.offer(plan)
        return shortened_on(search, self.hired)

    def _prove_the_worst_failure(self) -> None:
        """Serve all who can be after the worst failure, as its plan may have stopped at the target.

        Under a target the problem is a single part.
        """
        problem, clock = self._plain.problem.without_target(), self._plain.clock
        failures, usual, before = self._failures[0], self._usual_plans[0], self.plan.total
        while failures:
            server, worst = min(failures.items(), key=lambda item: item[1].served)
            if worst.served >= min(before, *(each.most for each in failures.values())):
                return
            others = self.hired & (np.arange(problem.n_servers) != server)
            search = Search(problem.on(others), clock)
            search.offer(usual.where(others[usual.server]) + worst.moves)
            try:
                optimal.most_users(search)
            finally:
                moves = usual.moves_to(search.plan)
                failures[server] = worst._replace(
                    moves=moves, served=search.served, most=search.most_served
                )
            if not search.users_proven:  # among vast numbers, a method may end without a proof
                return
            clock.tick()

    def _pool(self, users: Ints, servers: Ints) -> FleetPool:
        """Return the pool of one part, with a situation for all up and one for each failure."""
        whole, clock = self._plain.problem, self._plain.clock
        problem = replace(part_of(whole, users, servers), target=whole.target)
        situations: list[Situation]
        if problem.uniform:
            all_up = UniformSituation(problem, Network.merged(problem.pairs, problem.counts))
            situations = [all_up, *all_up.failures(clock)]
        else:
            mixed = [MixedSituation(problem, clock, down) for down in (None, *range(len(servers)))]
            situations, first = [*mixed], mixed[0]
            for each in mixed:
                each.start = lambda: first.best.plan
            local = positions_in(users, whole.n_users), positions_in(servers, whole.n_servers)
            first.best.offer(start := self._plain.plan.renumbered(*local))
            if self._plain.users_proven and self._plain.met(self._plain.goals[0]):
                settle_users(first.best, start)
        fleet = Fleet(problem, self.hired[servers] & (problem.slots > 0), clock)
        fleet.settled = len(self._pools) in self._failures
        fleet.essential = self._essential[servers]
        fleet.bound_cost(int(problem.cost @ fleet.essential))
        if whole.target is not None:
            fleet.bound_cost(self._plain.cost_bound)
        fleet.changed.subscribe(self.changed.notify)
        adopt = partial(self._adopt, len(self._pools), users, servers)
        return FleetPool(fleet, situations, adopt)

    def _adopt(
        self,
        part: int,
        users: Ints,
        servers: Ints,
        chosen: Mask,
        plans: Iterator[tuple[Situation, Plan]],
    ) -> None:
        """Take a part's fleet and its plans, of which the first is with all servers up."""
        problem = self._plain.problem
        usual = next(plans)[1].renumbered(users, servers)
        held, failures = usual.per_server(problem.n_servers), {}
        musts = Plan.empty() if problem.must is None else usual.where(problem.must[usual.user])
        must_in_part, must_held = musts.total, musts.per_server(problem.n_servers)
        for situation, own in plans:
            self._plain.clock.tick()
            server, plan = int(servers[situation.down]), own.renumbered(users, servers)
            must = must_served(problem, plan)
            nobody_moves = (
                plan.total == usual.total - held[server]
                and must <= must_in_part - must_held[server]
            )
            moves = Plan.empty() if nobody_moves else usual.moves_to(plan)
            most = problem.reachable if situation.most == problem.target else situation.most
            failures[server] = _Failure(
                moves, plan.total, situation.most, most, situation.most_must
            )
        hired = self.hired.copy()
        hired[servers] = chosen
        self.hired, self._usual_plans[part], self._failures[part] = hired, usual, failures


def _choose_for_short_links(pool: FleetPool) -> None:
    """Of equally cheap fleets, try those that suit the users and could lose their largest."""
    fleet, all_up = pool.fleet, pool.situations[0]
    has_a_choice = fleet.settled and not fleet.hired.all()
    if not (has_a_choice and isinstance(all_up, UniformSituation) and all_up.most):
        return
    problem = all_up.problem.without_target().plain()
    present = Search(problem, fleet.clock)
    present.offer(all_up.plan_on(fleet.hired))

    def length(chosen: Mask) -> int:
        plan = reassign(problem, all_up.plan_on(chosen), chosen, fleet.clock)
        return int(problem.lengths_in(plan) @ plan.count)

    slots = problem.slots[fleet.hired]
    room = min(all_up.most + slots.max(), slots.sum())
    choices = LinkStage(present, fleet.cost - present.cost, fleet.clock).fleets_with_room(room)
    fleets = (chosen | fleet.required for chosen in choices)
    safe = (each for each in fleets if pool.cost @ each <= fleet.cost and pool.allows(each))
    best = min([fleet.hired, *islice(safe, _FLEETS_TRIED)], key=length)
    if best is not fleet.hired:
        pool.take(best, settled=True)
