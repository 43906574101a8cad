"""What a solver is given: arrays only, in whole units."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eua.arrays import CLOUD, Floats, Ints
from eua.model.amounts import room_left
from eua.model.instance import Instance
from eua.model.pairs import Pairs


@dataclass(frozen=True, eq=False)
class Problem:
    """Serve the most users, then move the fewest from `previous`, then pay the least `cost`."""

    pairs: Pairs  # covering pairs in which the user fits on the empty server
    demand: Ints  # users x resources
    capacity: Ints  # servers x resources
    user_size: Floats  # resources summed, each as a multiple of the mean workload
    server_size: Floats
    cost: Ints  # all ones when the goal is the fewest servers
    max_servers: int | None = None
    max_cost: int | None = None
    previous: Ints | None = None  # the server each user should stay on, or CLOUD for none

    def __post_init__(self) -> None:
        if self.previous is not None and (self.previous == CLOUD).all():
            object.__setattr__(self, "previous", None)  # so that methods need to ask only this

    @classmethod
    def of(cls, instance: Instance) -> Problem:
        workload, capacity = instance.workload, instance.capacity
        needed = workload.any(axis=0)
        demand, room = instance.amounts.demand[:, needed], instance.amounts.capacity[:, needed]
        mean = workload.sum(axis=0) / max(len(workload), 1)
        weight = np.divide(1, mean, out=np.zeros_like(mean), where=mean > 0)
        sizes = (workload * weight).sum(axis=1), (capacity * weight).sum(axis=1)
        cost = np.ones(len(capacity), dtype=np.int64)
        return cls(_fitting(instance.coverage, demand, room), demand, room, *sizes, cost)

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
        return len(self.kinds[0]) <= 1

    @cached_property
    def slots(self) -> Ints:
        """The most users each server could hold; exact when all share one workload."""
        if not self.n_users:
            return np.zeros(self.n_servers, dtype=np.int64)
        if self.uniform:
            return np.minimum(copies_that_fit(self.demand[0], self.capacity), self.pairs.per_server)
        slots, n_users = self.pairs.per_server.copy(), self.n_users
        first = np.cumsum(slots) - slots
        server = np.repeat(np.arange(self.n_servers), slots)
        for demand, capacity in zip(self.demand.T, self.capacity.T, strict=True):
            by_size = np.argsort(demand)
            rank = np.argsort(by_size)
            keys = np.sort(self.pairs.server.astype(np.int64) * n_users + rank[self.pairs.user])
            # Each server's users, smallest first. Totals may wrap, but only past the first misfit.
            total = np.concatenate([[0], np.cumsum(demand[by_size][keys - server * n_users])])
            misfits = np.flatnonzero(total[1:] - total[first[server]] > capacity[server])
            np.minimum.at(slots, server[misfits], misfits - first[server[misfits]])
        return slots

    @cached_property
    def length_unit(self) -> float:
        """Links are compared to six digits of the longest."""
        longest = self.pairs.metres.max(initial=0)
        return 10.0 ** (math.floor(math.log10(longest)) - 5) if longest > 1e-9 else 1.0

    def whole_lengths(self, pairs: Pairs) -> Ints:
        return np.rint(pairs.metres / self.length_unit).astype(np.int64)

    @cached_property
    def lengths(self) -> Ints:
        return self.whole_lengths(self.pairs)

    def room_left(self, assignment: Ints) -> Ints:
        placed = assignment != CLOUD
        return room_left(self.capacity, assignment[placed], self.demand[placed])

    def trimmed(self, assignment: Ints) -> Ints:
        """The assignment, less the largest users of each server that is over capacity."""
        kept = assignment.copy()
        for server in np.flatnonzero((self.room_left(assignment) < 0).any(axis=1)):
            users = np.flatnonzero(assignment == server)
            users = users[np.argsort(self.user_size[users], kind="stable")]
            over = (np.cumsum(self.demand[users], axis=0) > self.capacity[server]).any(axis=1)
            kept[users[np.argmax(over) :]] = CLOUD
        return kept

    def among(self, users: Ints, servers: Ints, capacity: Ints | None = None) -> Problem:
        """The problem on some users and servers, with no budget and no previous plan.

        `capacity`, given for all servers, replaces theirs.
        """
        pairs, demand = self.pairs.among(users, servers), self.demand[users]
        room = (self.capacity if capacity is None else capacity)[servers]
        if capacity is not None:
            pairs = _fitting(pairs, demand, room)
        sizes = self.user_size[users], self.server_size[servers]
        return Problem(pairs, demand, room, *sizes, self.cost[servers])


def copies_that_fit(workload: Ints, room: Ints) -> Ints:
    """How many users of one workload fit in each row of `room`."""
    needed = workload > 0
    fits: Ints = (room[:, needed] // workload[needed]).min(axis=1, initial=np.iinfo(np.int32).max)
    return fits


def _fitting(pairs: Pairs, demand: Ints, capacity: Ints) -> Pairs:
    keep = np.ones(len(pairs), dtype=bool)
    for asked, offered in zip(demand.T, capacity.T, strict=True):
        if len(pairs) and asked.max() > offered.min():
            keep &= asked[pairs.user] <= offered[pairs.server]
    return pairs.where(keep)
