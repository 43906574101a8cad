"""Instances with counts up to a billion, and their answers by enumeration in whole numbers."""

import itertools
import math
from dataclasses import dataclass
from functools import cache

import numpy as np

import eua
from eua.model.links import Links
from eua.model.pairs import Pairs


def linked(capacity, rows, price=None, lengths=None):
    """Servers are a, b, c and so on. A row is (count, workload, the servers that it reaches)."""
    ids = "abcdefg"[: len(capacity)]
    pairs = [(user, ids.index(each)) for user, row in enumerate(rows) for each in row[2]]
    user, server = np.array(pairs, dtype=int).reshape(-1, 2).T
    length = np.ones(len(user)) if lengths is None else lengths[user, server]
    return eua.Instance(
        server_positions=np.zeros((len(ids), 2)),
        radius_m=np.zeros(len(ids)),
        capacity=np.array(capacity)[:, None],
        price=price,
        server_ids=list(ids),
        user_positions=np.zeros((len(rows), 2)),
        workload=[[row[1]] for row in rows],
        counts=[row[0] for row in rows],
        resources=("cpu",),
        links=Links(Pairs.sorted(user, server, length, (len(rows), len(ids)))),
    )


def vast_instance(seed):
    """Crowds beside rows of one, on servers that hold them exactly or nearly. A few are heavy."""
    rng = np.random.default_rng(seed)
    servers, unit = rng.integers(2, 5), 10 ** rng.integers(2, 8) * rng.choice([1, 2])

    def reach():
        return [each for each in "abcd"[:servers] if rng.random() < 0.7]

    crowds = rng.integers(1, 51, rng.integers(1, 3)) * unit
    rows = [(int(count), 1, reach()) for count in (crowds * 0.99).round(rng.choice([0, -2]))]
    rows += [(rng.choice([1, 1, 3]), 1, reach()) for _ in range(rng.integers(1, 3))]
    if rng.random() < 0.6:
        rows.append((1, 7, reach() if rng.random() < 0.6 else []))
    sizes = [row[0] for row in rows if row[0] > 9] or [9]
    capacity = rng.choice([*sizes, sum(sizes), sum(sizes) // 2, 20 * unit, 16 * unit], servers)
    capacity += rng.choice([0, 0, 0, 1, -1, 7], servers)
    lengths = rng.integers(1, 9, (len(rows), servers)) * 100.0
    return linked(capacity, rows, rng.integers(0, 4, servers), lengths)


def cheapest_flow(edges, wanted):
    """The size and cost of the cheapest flow that is as near to `wanted` as can be, or larger."""
    residual = [[tail, head, room, cost] for tail, head, room, cost in edges]
    residual += [[head, tail, 0, -cost] for tail, head, _, cost in edges]
    size = total = 0
    while True:
        cost_to, path_to, changed = {"source": 0}, {"source": []}, True
        while changed:
            changed = False
            for at, (tail, head, room, cost) in enumerate(residual):
                if room and cost_to.get(tail, math.inf) + cost < cost_to.get(head, math.inf):
                    cost_to[head], path_to[head] = cost_to[tail] + cost, [*path_to[tail], at]
                    changed = True
        if "sink" not in cost_to or (size >= wanted and cost_to["sink"] >= 0):
            return size, total
        amount = min(residual[at][2] for at in path_to["sink"])
        if cost_to["sink"] > 0:
            amount = min(amount, wanted - size)
        for at in path_to["sink"]:
            residual[at][2] -= amount
            residual[at - len(edges)][2] += amount
        size, total = size + amount, total + amount * cost_to["sink"]


@dataclass(frozen=True, eq=False)
class Enumeration:
    """Every set of servers, and every place for the one heavy user. A flow places the others."""

    instance: eua.Instance

    def fleets(self):
        servers = range(self.instance.n_servers)
        sizes = range(len(servers) + 1)
        return [frozenset(each) for size in sizes for each in itertools.combinations(servers, size)]

    def price(self, fleet, objective):
        return sum(self.instance.price[each] if objective == "cost" else 1 for each in fleet)

    @cache  # noqa: B019
    def most(self, fleet):
        return self.best(fleet)[0]

    def best(self, fleet, wanted=math.inf, stayers=None, lengths=False):
        """The most served up to `wanted`, then the least total length or minus those who stay."""
        instance, stayers = self.instance, stayers or {}
        pairs = instance.coverage
        links = [
            (int(user), int(server), int(length) if lengths else 0)
            for user, server, length in zip(pairs.user, pairs.server, pairs.length, strict=True)
            if server in fleet
        ]
        heavy = [link for link in links if instance.workload[link[0], 0] > 1]
        scores = []
        for placed in (None, *heavy):
            room = {server: int(instance.capacity[server, 0]) for server in fleet}
            served = cost = 0
            if placed:
                room[placed[1]] -= int(instance.workload[placed[0], 0])
                served, cost = 1, placed[2] - min(stayers.get(placed[:2], 0), 1)
            edges = [("source", user, int(count), 0) for user, count in enumerate(instance.counts)]
            edges += [(f"s{server}", "sink", left, 0) for server, left in room.items()]
            for user, server, length in set(links) - set(heavy):
                edges.append((user, f"s{server}", 10**10, length))
                edges.append((user, f"s{server}", stayers.get((user, server), 0), -1))
            if min(room.values(), default=0) >= 0:
                size, total = cheapest_flow(edges, wanted - served)
                scores.append((-min(served + size, wanted), cost + total))
        unserved, cost = min(scores)
        return -unserved, cost
