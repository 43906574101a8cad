"""Servers that serve as many as all the remaining sites could, whichever one of them fails."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from eua.arrays import Ints, Mask, members, positions_in
from eua.model.plan import Plan
from eua.solvers import optimal
from eua.solvers.fleets.first_safe import Check, first_safe_fleet
from eua.solvers.fleets.fleet import Fleet, FleetPool
from eua.solvers.fleets.situations import MixedSituation, Situation, UniformSituation
from eua.solvers.flows.flow import Network, components
from eua.solvers.links.assign import reassign
from eua.solvers.links.stage import LinkStage, shortened_on
from eua.solvers.search import Search
from eua.solvers.signals import Signal
from eua.solvers.steps import Step

_PLAIN_SHARE = 0.25  # of the time, for the plan with no failures, which is only a start
_FIRST_SHARE = 0.7  # of the time left, for one part, so that a hard one leaves time for the others
_FINISHING_SHARE = 0.5  # of the time left, for each finishing touch, as another follows it
_FLEETS_TRIED = 3  # for shorter links; each needs a flow for every failure
_MANY_SERVERS = 300


class _Failure(NamedTuple):
    """Of one hired server, within its part."""

    server: int
    served: int  # in its checked plan
    most: int  # that all the other sites could serve, or else the target


class Survival:
    """`plain` is the search for the same problem with no failures, which gives the first bounds."""

    def __init__(self, plain: Search, check: Check) -> None:
        self._plain, self._check, self.changed = plain, check, Signal()
        problem = plain.problem
        self.hired = (problem.slots > 0) | problem.required
        # Whoever has two servers or fewer is lost when one is down, unless the other is hired.
        self._essential = problem.relied_on(2 if problem.target is None else 0)
        self._unpooled_cost = int(problem.cost @ self._essential)  # in the parts not yet come to
        self._plan: Plan | None = Plan.empty()
        self._n_parts = 1
        self._pools: list[FleetPool] = []
        self._plans: list[Plan] = []  # for each part
        self._servers: list[Ints] = []  # of each part
        self._failures: dict[int, list[_Failure]] = {}  # for each part whose fleet is checked

    @property
    def plan(self) -> Plan:
        """With all servers up."""
        if self._plan is None:
            self._plan = Plan.joined(self._plans)
        return self._plan

    @property
    def cost_bound(self) -> int:
        parts = self._unpooled_cost + sum(each.fleet.cost_bound for each in self._pools)
        return max(self._plain.cost_bound, parts)

    @property
    def avoidable_loss(self) -> int:
        """The most users that other sites might serve after one failure, and the fleet does not."""
        doubts = [each.most - each.served for part in self._failures.values() for each in part]
        return max([0, *doubts])

    def worst_loss(self, plan: Plan) -> int | None:
        """Against this plan with all servers up. None until every part's fleet is checked."""
        if len(self._failures) < self._n_parts:
            return None
        return max([0, *(usual - each.served for each, usual in self._against(plan))])

    def unavoidable_losses(self, plan: Plan) -> Ints:
        """For each server, as far as its failure has been checked."""
        losses = np.zeros(len(self.hired), dtype=np.int64)
        for each, usual in self._against(plan):
            if each.most != self._plain.problem.target:  # else more might be saved, but need not be
                losses[each.server] = max(usual - each.most, 0)
        return losses

    def _against(self, plan: Plan) -> Iterator[tuple[_Failure, int]]:
        """Each failure, and the users in its part before it."""
        held = plan.per_server(len(self.hired))
        for part, failures in self._failures.items():
            usual = int(held[self._servers[part]].sum())
            yield from ((each, usual) for each in failures)

    def pursue(self, method: Step) -> None:
        plain, problem = self._plain, self._plain.problem
        optimal_users = optimal.most_users if problem.uniform and problem.target is None else method
        try:
            with plain.clock.share(_PLAIN_SHARE):
                optimal_users(plain)
        finally:
            self._plan = plain.plan
        self.changed.notify()
        count, user_label, server_label = components(problem.pairs)
        if problem.target is not None:  # users in one part can then make up for those in another
            count, user_label, server_label = 1, 0 * user_label, 0 * server_label
        parts = zip(members(user_label, count), members(server_label, count), strict=True)
        linked = [part for part in parts if all(map(len, part))]
        linked.sort(key=lambda part: -np.count_nonzero(~self._essential[part[1]]))
        self._n_parts, pools = len(linked), self._pools
        self._servers = [servers for _, servers in linked]
        if problem.uniform and problem.target is None and problem.n_servers > _MANY_SERVERS:
            self._begin_with_a_safe_fleet()
            self.changed.notify()
        in_part = members(user_label[self.plan.user], count)
        self._plans = [self.plan.where(in_part[user_label[users[0]]]) for users, _ in linked]
        for users, servers in linked:  # those with most to decide first
            plain.clock.tick()
            pools.append(pool := self._pool(users, servers))
            self._unpooled_cost -= int(pool.cost @ pool.fleet.essential)
            share = 1 if len(pools) == len(linked) else _FIRST_SHARE
            with plain.clock.share(share):
                if problem.target is not None and problem.uniform:
                    pool.repair(plain.hired)
                pool.solve()
        for pool in pools:
            if not pool.fleet.proven:
                pool.solve()
        plain.bound_users(self.plan.total)

    def _begin_with_a_safe_fleet(self) -> None:
        plain = self._plain
        safe = first_safe_fleet(plain.problem, self._essential, self._check, plain.clock)
        self.hired, self._plan = safe.hired, safe.plan
        held = safe.plan.per_server(len(safe.hired))
        for part, servers in enumerate(self._servers):
            served = (held[servers].sum() - safe.lost[servers]).tolist()
            failures = map(_Failure, servers.tolist(), served, served)
            self._failures[part] = [each for each in failures if safe.hired[each.server]]

    def finish(self, shorten: bool) -> None:
        """With all up, the whole fleet serves: that gives the shortest links."""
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
        self._plan = shortened_on(search, self.hired) if shorten else search.plan

    def _pool(self, users: Ints, servers: Ints) -> FleetPool:
        whole, clock = self._plain.problem, self._plain.clock
        problem = replace(whole.among(users, servers), target=whole.target)
        situations: list[Situation]
        if problem.uniform:
            all_up = UniformSituation(problem, Network.merged(problem.pairs, problem.counts))
            situations = [all_up, *all_up.failures(clock)]
        else:
            packed = [MixedSituation(problem, clock, down) for down in (None, *range(len(servers)))]
            situations, first = [*packed], packed[0]
            for each in packed:
                each.start = lambda: first.best.plan
            local = positions_in(users, whole.n_users), positions_in(servers, whole.n_servers)
            first.best.offer(start := self._plain.plan.renumbered(*local))
            if self._plain.users_proven:
                first.best.bound_users(start.total)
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
        failures, usual = [], Plan.empty()
        for situation, plan in plans:
            self._plain.clock.tick()
            usable = np.zeros(len(self.hired), dtype=bool)
            usable[servers] = chosen & situation.up
            self._check(lifted := plan.renumbered(users, servers), usable)
            if situation.down is None:
                usual = lifted
            else:
                failures.append(_Failure(int(servers[situation.down]), plan.total, situation.most))
        self.hired = self.hired.copy()
        self.hired[servers], self._plans[part], self._failures[part] = chosen, usual, failures
        self._plan = None  # a city has hundreds of parts, so they are joined only when asked


def _choose_for_short_links(pool: FleetPool) -> None:
    """Of equally cheap fleets, try those that suit the users and could lose their largest."""
    fleet, all_up = pool.fleet, pool.situations[0]
    if (
        not (fleet.settled and isinstance(all_up, UniformSituation) and all_up.most)
        or fleet.hired.all()
    ):
        return
    problem = all_up.problem.without_target()
    present = Search(problem, fleet.clock)
    present.offer(all_up.plan_on(fleet.hired))

    def length(chosen: Mask) -> int:
        plan = reassign(problem, all_up.plan_on(chosen), chosen, fleet.clock)
        return int(problem.lengths_in(plan) @ plan.count)

    slots = problem.slots[fleet.hired]
    room = min(all_up.most + slots.max(), slots.sum())
    choices = LinkStage(present, fleet.cost - present.cost, fleet.clock).choices_with(room)
    fleets = (chosen | fleet.required for chosen in choices)
    safe = (each for each in fleets if pool.cost @ each <= fleet.cost and pool.allows(each))
    best = min([fleet.hired, *islice(safe, _FLEETS_TRIED)], key=length)
    if best is not fleet.hired:
        pool.take(best, settled=True)
