"""What a solver is given: arrays only, in whole units."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eua.arrays import CLOUD, Floats, Ints, sum_by
from eua.model.pairs import Pairs
from eua.solvers.units import whole_resources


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
    previous: Ints | None = None  # the server each user should stay on, or CLOUD for none

    @classmethod
    def from_amounts(cls, coverage: Pairs, workload: Floats, capacity: Floats) -> Problem:
        demand, room = whole_resources(workload, capacity)
        mean = workload.sum(axis=0) / max(len(workload), 1)
        weight = np.divide(1, mean, out=np.zeros_like(mean), where=mean > 0)
        sizes = (workload * weight).sum(axis=1), (capacity * weight).sum(axis=1)
        cost = np.ones(len(capacity), dtype=np.int64)
        return cls(_fitting(coverage, demand, room), demand, room, *sizes, cost)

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
        slots, n_users = self.pairs.per_server, self.n_users
        first = np.cumsum(slots) - slots
        server = np.repeat(np.arange(self.n_servers), slots)
        for demand, capacity in zip(self.demand.T, self.capacity.T, strict=True):
            by_size = np.argsort(demand)
            rank = np.argsort(by_size)
            keys = np.sort(self.pairs.server.astype(np.int64) * n_users + rank[self.pairs.user])
            # Each server's users, smallest first. The total may wrap, but not its differences.
            total = np.concatenate([[0], np.cumsum(demand[by_size][keys - server * n_users])])
            fits = total[1:] - total[first[server]] <= capacity[server]
            slots = np.minimum(slots, np.bincount(server[fits], minlength=self.n_servers))
        return slots

    def room_left(self, assignment: Ints) -> Ints:
        placed = assignment != CLOUD
        return self.capacity - sum_by(assignment[placed], self.demand[placed], self.n_servers)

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
