"""What a solver is given: arrays only, in whole units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from operator import le, sub
from typing import Any

import numpy as np

from eua.arrays import Floats, Ints, Mask, spans, starts_of, sum_by
from eua.model.amounts import copies_that_fit, in_units_of, room_left
from eua.model.columns import column, rows_of
from eua.model.instance import Instance
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.solvers.levels import LevelOffer
from eua.solvers.money import MachineOffer, Tariff, total_of

_PAIRS_SCANNED_AT_ONCE = 2_000_000  # more save calls, but a city's would fill memory


@dataclass(frozen=True, eq=False)
class Budget:
    """A limit of `most` on the sum of the hired servers' `weights`."""

    weights: Ints
    most: int

    def allows(self, hired: Mask) -> bool:
        return bool(self.weights @ hired <= self.most)


def affordable(order: Ints, budgets: Sequence[Budget], hired: Mask) -> Mask:
    """Mark the `hired` servers, and each of the others in turn that the budgets still allow."""
    chosen = hired.copy()
    order = order[~hired[order]]
    left = [budget.most - int(budget.weights @ hired) for budget in budgets]
    weights = [budget.weights[order].tolist() for budget in budgets]
    for server, *own in zip(order.tolist(), *weights, strict=True):
        if all(map(le, own, left)):
            chosen[server], left = True, list(map(sub, left, own))
    return chosen


MUST, CLOUDLESS = 2, 1  # the bits of a rank


@dataclass(frozen=True, eq=False)
class Problem:
    """Serve the most users up to `target`, then move the fewest, then pay the least `cost`.

    A field with a default is a feature, which only a method that honours it is given.
    """

    pairs: Pairs  # covering pairs in which the user fits on the empty server
    demand: Ints = field(metadata=column("users"))  # of each resource
    capacity: Ints = field(metadata=column("servers"))
    # Sizes are the resources summed, each as a multiple of the mean workload.
    user_size: Floats = field(metadata=column("users"))
    server_size: Floats = field(metadata=column("servers"))
    # The capacity before it was rounded and cut to what can be used, for working out utilisation.
    real_capacity: Floats = field(metadata=column("servers"))
    # The cost of hiring is one each when the goal is the fewest servers, and nothing if required.
    cost: Ints = field(metadata=column("servers"))
    counts: Ints = field(metadata=column("users"))  # the people in each row
    # Required servers are hired in any case, and are left out of the two budgets.
    required: Mask = field(metadata=column("servers"))
    max_servers: int | None = None
    max_cost: int | None = None
    target: int | None = None  # the people who are enough: 0 if the cloud may take everyone
    previous: Plan | None = None  # where people were, if they could stay there
    # The rows that must be served come before all others, and then those with no cloud cost.
    must: Mask | None = None
    cloudless: Mask | None = None
    tariff: Tariff | None = None  # with which `cost` is only what counts against `max_cost`
    machines: MachineOffer | None = None
    levels: LevelOffer | None = None  # with which `demand` is the least that any level needs

    def __post_init__(self) -> None:
        if self.previous is not None and not self.previous.total:
            object.__setattr__(self, "previous", None)  # so that methods need to ask only this

    @classmethod
    def of(cls, instance: Instance) -> Problem:
        """Return the plain problem of an instance: the most users on the fewest servers."""
        workload, capacity, counts = instance.workload, instance.capacity, instance.people
        needed = workload.any(axis=0)
        demand, room = instance.amounts.demand[:, needed], instance.amounts.capacity[:, needed]
        total = workload.sum(axis=0) if instance.counts is None else counts @ workload
        mean = total / max(instance.n_people, 1)
        weight = np.divide(1, mean, out=np.zeros_like(mean), where=mean > 0)
        real = in_units_of(demand, workload[:, needed], capacity[:, needed])
        roomiest = capacity.max(axis=0, initial=0, where=np.isfinite(capacity)) + total
        capacity = np.where(np.isinf(capacity), roomiest, capacity)  # so that use still lowers it
        sizes = (workload * weight).sum(axis=1), (capacity * weight).sum(axis=1)
        pairs = _pairs_that_fit(instance.coverage, demand, room, counts)
        pairs = pairs if pairs.cost is None else replace(pairs, cost=None)  # it is in a tariff only
        cost = (~instance.is_required).astype(np.int64)
        return cls(pairs, demand, room, *sizes, real, cost, counts, instance.is_required)

    @property
    def features(self) -> frozenset[str]:
        """The names of the optional fields that are set, and "mixed_workloads" if they differ."""
        optional = (each for each in fields(self) if each.default is not MISSING)
        features = {each.name for each in optional if getattr(self, each.name) is not each.default}
        return frozenset(features if self.uniform else {*features, "mixed_workloads"})

    @cached_property
    def n_people(self) -> int:
        return int(self.counts.sum())

    @property
    def wanted(self) -> int:
        """The people who are enough: the target, or else everyone."""
        return self.n_people if self.target is None else self.target

    @cached_property
    def budgets(self) -> list[Budget]:
        """The budgets that are set, with the one in money first."""
        budgets = []
        if self.max_cost is not None:
            budgets.append(Budget(self.cost, self.max_cost))
        if self.max_servers is not None:
            budgets.append(Budget((~self.required).astype(np.int64), self.max_servers))
        return budgets

    @cached_property
    def prices(self) -> Tariff:
        """The prices in the last goal: the tariff, or else those of the servers and machines."""
        machine = np.zeros(0, dtype=np.int64) if self.machines is None else self.machines.cost
        return self.tariff or Tariff(self.cost, machine, np.zeros(self.n_users, dtype=np.int64))

    @cached_property
    def rank(self) -> Ints:
        """For each row, `MUST` if it must be served, plus `CLOUDLESS` if it has no cloud cost."""
        rank = np.zeros(self.n_users, dtype=np.int64)
        rank += 0 if self.must is None else MUST * self.must
        return rank + (0 if self.cloudless is None else CLOUDLESS * self.cloudless)

    @cached_property
    def labels(self) -> Ints:
        """For each row, a number that only those share who are alike in workload, rank and cost."""
        if self.pairs.cost is not None:
            return np.arange(self.n_users)
        traits = np.column_stack([self.kinds[1], self.rank, self.prices.cloud])
        return np.unique(traits, axis=0, return_inverse=True)[1].ravel()

    @property
    def is_plain(self) -> bool:
        """True if nobody comes first, only the servers have a price, and there are no levels."""
        others = self.must, self.cloudless, self.tariff, self.machines, self.levels
        return all(each is None for each in others)

    @cached_property
    def has_counts(self) -> bool:
        """True if any row is more than one person."""
        return bool((self.counts > 1).any())

    @cached_property
    def reachable(self) -> int:
        """The people who have at least one server that could take them."""
        return int(self.counts @ (self.pairs.per_user > 0))

    @cached_property
    def covered(self) -> Ints:
        """For each server, the people whom it could take one at a time."""
        return self.pairs.totals(self.counts) if self.has_counts else self.pairs.per_server

    @cached_property
    def could_stay(self) -> int:
        """The people who could be on the server that `previous` gave them."""
        if self.previous is None:
            return 0
        return int(np.minimum(self.previous.per_user(self.n_users), self.counts).sum())

    @property
    def costs_one_each(self) -> bool:
        """True if the cost is just the number of servers that are not required."""
        return bool((self.cost == ~self.required).all())

    @property
    def n_users(self) -> int:
        return self.pairs.n_users

    @property
    def n_servers(self) -> int:
        return self.pairs.n_servers

    @cached_property
    def kinds(self) -> tuple[Ints, Ints]:
        """The distinct workloads, and which of them each user has."""
        if (self.demand == self.demand[:1]).all():
            return self.demand[:1], np.zeros(self.n_users, dtype=np.int64)
        workloads, kind = np.unique(self.demand, axis=0, return_inverse=True)
        return workloads, kind.ravel()

    @property
    def uniform(self) -> bool:
        """True if all users have the same workload."""
        return len(self.kinds[0]) <= 1

    @cached_property
    def slots(self) -> Ints:
        """The most users each server could hold; exact when all share one workload."""
        if not self.n_users:
            return np.zeros(self.n_servers, dtype=np.int64)
        if self.uniform:
            return np.minimum(copies_that_fit(self.demand[0], self.capacity), self.covered)
        slots = self.covered
        for demand, capacity in zip(self.demand.T, self.capacity.T, strict=True):
            by_size, n_users = np.argsort(demand), self.n_users
            keys = (
                self.pairs.server.astype(np.int64) * n_users + np.argsort(by_size)[self.pairs.user]
            )
            server, rank = np.divmod(np.sort(keys), n_users)
            users = by_size[rank]  # each server's, smallest first
            fitting = fitting_prefix(server, demand[users], self.counts[users], capacity)
            slots = np.minimum(slots, sum_by(server, fitting, self.n_servers))
        return slots

    @cached_property
    def roomy(self) -> bool:
        """True if every server could hold all whom it reaches, at once."""
        return bool((self.slots == self.covered).all())

    @cached_property
    def length_unit(self) -> float:
        """The unit in which links are whole numbers, with six digits for the longest."""
        longest = self.pairs.length.max(initial=0)
        return 10.0 ** (math.floor(math.log10(longest)) - 5) if longest > 1e-9 else 1.0

    def whole_lengths(self, pairs: Pairs) -> Ints:
        return self._whole(pairs.length)

    def _whole(self, lengths: Floats) -> Ints:
        return np.rint(lengths / self.length_unit).astype(np.int64)

    @cached_property
    def lengths(self) -> Ints:
        return self.whole_lengths(self.pairs)

    def lengths_in(self, plan: Plan) -> Ints:
        """Return the length of each of a plan's links, in whole units."""
        return self._whole(self.pairs.length[self.places_of(plan)])

    def places_of(self, plan: Plan) -> Ints:
        """Return the position among the pairs of each of a plan's parts."""
        # A search among each user's own few pairs needs no index, which on a city would be large.
        pairs, places = self.pairs, np.zeros(len(plan.user), dtype=np.int64)
        at_once = max(_PAIRS_SCANNED_AT_ONCE // int(pairs.per_user.max(initial=1)), 1)
        for first in range(0, len(places), at_once):
            some = slice(first, first + at_once)
            own = pairs.per_user[plan.user[some]]
            tried = spans(pairs.starts[plan.user[some]], own)
            places[some] = tried[pairs.server[tried] == np.repeat(plan.server[some], own)]
        return places

    def hired_by(self, plan: Plan) -> Mask:
        """Mark the servers that a plan uses, and those that are hired in any case."""
        return self.required | (plan.per_server(self.n_servers) > 0)

    def allows(self, hired: Mask) -> bool:
        """Return whether a plan on these servers keeps the terms."""
        return all(budget.allows(hired) for budget in self.budgets)

    def can_rent_for(self, plan: Plan, hired: Mask) -> bool:
        """Return whether the machines that a plan needs, if any, exist and keep the budget."""
        if self.machines is None:
            return True
        if (totals := self.machines.totals(plan)) is None:
            return False
        rent = total_of(self.cost, hired) + total_of(self.machines.cost, totals)
        return self.max_cost is None or rent <= self.max_cost

    def plain(self) -> Problem:
        """Return the problem in which nobody comes first, and only the servers have a price."""
        pairs = self.pairs if self.pairs.cost is None else replace(self.pairs, cost=None)
        unset = dict.fromkeys(("must", "cloudless", "tariff", "machines", "levels"))
        return replace(self, pairs=pairs, **unset)  # type: ignore[arg-type]

    def only_those_in(self, plan: Plan) -> Problem:
        """Return the plain problem of serving all of a plan's people, and nobody else."""
        plain, served = self.plain(), plan.per_user(self.n_users)
        pairs = plain.pairs.where((served > 0)[plain.pairs.user])
        return replace(plain, pairs=pairs, counts=served, target=None)

    def for_heuristics(self) -> Problem:
        """Return the problem for a rule that serves whom it can, and knows nothing of machines.

        Each site has the capacity of its largest mix, and that mix's cost.
        """
        if self.levels is not None:  # a target is then no reason to stop
            return self.without_target()
        is_left_to_choose = self.tariff is not None and self.target == 0
        problem = replace(self.plain(), must=self.must, cloudless=self.cloudless)
        problem = problem.without_target() if is_left_to_choose else problem
        if (offer := self.machines) is None:
            return problem
        cost = np.minimum(self.cost + offer.largest @ offer.cost.astype(float), 2**60).astype(
            np.int64
        )
        return problem.with_amounts(self.demand, offer.largest @ offer.catalogue.usable, cost=cost)

    def with_amounts(self, demand: Ints, capacity: Ints, **more: Any) -> Problem:
        """Return the problem with these amounts, and only the pairs that still fit."""
        pairs = _pairs_that_fit(self.pairs, demand, capacity, self.counts)
        more.setdefault("real_capacity", capacity.astype(float))
        return replace(self, pairs=pairs, demand=demand, capacity=capacity, **more)

    def room_left(self, plan: Plan) -> Ints:
        return room_left(self.capacity, self.demand, plan)

    def relied_on(self, choices: int) -> Mask:
        """Mark the servers of the users who have at most this many to choose from."""
        return self.pairs.where((self.pairs.per_user <= choices)[self.pairs.user]).per_server > 0

    def in_range(self, plan: Plan) -> Plan:
        """Return the parts of a plan that are on this problem's pairs."""
        usable = Plan(self.pairs.user, self.pairs.server, np.ones(len(self.pairs), np.int64))
        return plan.where(usable.at(plan.user, plan.server) > 0)

    def trimmed(self, plan: Plan) -> Plan:
        """Return the plan less whoever a row no longer has, and overfull servers' largest users."""
        if (plan.per_user(self.n_users) > self.counts).any():
            plan = plan.where(np.argsort(plan.user, kind="stable"))
            left = fitting_prefix(plan.user, np.ones_like(plan.count), plan.count, self.counts)
            plan = replace(plan, count=left)
        if (self.room_left(plan) < 0).any():
            plan = plan.where(np.lexsort((self.user_size[plan.user], plan.server)))
            for demand, capacity in zip(self.demand[plan.user].T, self.capacity.T, strict=True):
                left = fitting_prefix(plan.server, demand, plan.count, capacity)
                plan = replace(plan, count=left)
        return plan.where(plan.count > 0)

    def staying(self, plan: Plan) -> Plan:
        """Return the part of a plan in which people are where `previous` had them."""
        return Plan.empty() if self.previous is None else plan & self.previous

    def on(self, usable: Mask) -> Problem:
        """Return the problem with only these servers in reach, and the same numbering."""
        return replace(self, pairs=self.pairs.where(usable[self.pairs.server]))

    def within_cost(self, most: int) -> Problem:
        """Return the problem under this budget, keeping all that is cached about its pairs."""
        other = replace(self, max_cost=most)
        known = vars(self).keys() - vars(other).keys() - {"budgets"}
        vars(other).update({name: vars(self)[name] for name in known})
        return other

    def without_budgets(self) -> Problem:
        return replace(self, max_servers=None, max_cost=None)

    def without_target(self) -> Problem:
        return self if self.target is None else replace(self, target=None)

    def among(self, users: Ints, servers: Ints, placed: Plan | None = None) -> Problem:
        """Return the problem on some users and servers: every column, but no terms or plan.

        Who must be served is a term, which `fleets.must_serve.part_of` keeps.
        Those who are `placed` already are taken out, along with the room that they use.
        """
        pairs = self.pairs.among(users, servers)
        columns = rows_of(self, "users", users) | rows_of(self, "servers", servers)
        if placed is not None:
            room = columns["capacity"] = self.room_left(placed)[servers]
            counts = columns["counts"] = (self.counts - placed.per_user(self.n_users))[users]
            pairs = _pairs_that_fit(pairs, columns["demand"], room, counts)
        return type(self)(pairs, **columns)


def fitting_prefix(group: Ints, size: Ints, count: Ints, room: Ints) -> Ints:
    """Return how many of each entry fit, if each sorted group is filled until one does not."""
    first = starts_of(group, len(room))[group]
    bounded = np.minimum(count, room[group] // np.maximum(size, 1) + 1) * size
    before = np.cumsum(bounded) - bounded  # it may wrap, but only past a group's first misfit
    left = room[group] - (before - before[first])
    misfits = np.cumsum(bounded > left) - (bounded > left)
    fitting = np.where(bounded > left, left // np.maximum(size, 1), count)
    return np.where(misfits > misfits[first], 0, fitting)


def _pairs_that_fit(pairs: Pairs, demand: Ints, capacity: Ints, counts: Ints) -> Pairs:
    keep = np.ones(len(pairs), dtype=bool) if counts.all() else (counts > 0)[pairs.user]
    for asked, offered in zip(demand.T, capacity.T, strict=True):
        if len(pairs) and asked.max() > offered.min():
            keep &= asked[pairs.user] <= offered[pairs.server]
    return pairs.where(keep)
