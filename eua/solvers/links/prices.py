"""Choose servers for short links by Lagrangian relaxation. See docs/methods.md.

Each user offers a price for being served. A server's worth is what its best-paying users offer
beyond their distance. Prices rise for users whom nobody takes, and fall for those taken twice.
"""

import math
from collections.abc import Iterator

import numpy as np

from eua.arrays import Floats, Ints, Mask, starts_of
from eua.model.pairs import Pairs
from eua.solvers.search import Clock

_FIRST_STEP = 0.4  # of a typical link
_LAST_STEP = 0.012
_MOST_CUTS = 30


class Market:
    """`served` users go to servers that cost at most `budget`, among them all that are `forced`."""

    def __init__(
        self, pairs: Pairs, lengths: Ints, slots: Ints, cost: Ints, served: int, forced: Mask
    ) -> None:
        self._pairs, self._lengths = pairs, lengths.astype(float)
        self._slots, self._cost, self._served, self._forced = slots, cost, served, forced
        self._reachable = np.flatnonzero(pairs.per_user)
        self._span = 2 * float(lengths.max(initial=1))
        self._price = np.zeros(pairs.n_users)
        self._slot_price = 0.0
        self.bound = 0
        self.share = np.zeros(pairs.n_servers)  # how often each server was chosen lately

    def open_at(self, rank: int) -> None:
        """Start each price at the distance to the user's `rank`th nearest server."""
        pairs, users = self._pairs, self._reachable
        ordered = np.sort(pairs.user * self._span + self._lengths) % self._span
        self._price[users] = ordered[
            pairs.starts[users] + np.minimum(rank, pairs.per_user[users]) - 1
        ]

    def haggle(self, budget: int, rounds: int, heat: float, clock: Clock) -> Iterator[Floats]:
        """Subgradient steps that shrink from `heat` times the usual. Yields each round's choice."""
        typical = self._price[self._reachable].mean()
        for step in np.geomspace(heat * _FIRST_STEP, _LAST_STEP, rounds) * typical:
            if not clock.remaining:
                return
            taken, worth = self._take_users()
            hired, value = self._hire(worth, budget)
            wanted = self._cheapest_users()
            value += self._price[wanted].sum()
            self.bound = max(self.bound, math.ceil(value - 1e-9 * abs(value) - 1e-6))
            self.share += (hired - self.share) * min(8 / rounds, 1)
            yield hired
            users, servers = self._pairs.user[taken], self._pairs.server[taken]
            self._price -= step * np.bincount(users, hired[servers], len(self._price))
            self._price[wanted] += step

    def _cheapest_users(self) -> Ints:
        users = self._reachable
        if self._served == len(users):
            return users
        return users[np.argpartition(self._price[users], self._served)[: self._served]]

    def _take_users(self) -> tuple[Ints, Floats]:
        """The pairs that each server would take if hired, and its worth: zero or less."""
        pairs = self._pairs
        net = self._lengths - np.repeat(self._price, pairs.per_user)
        paying = np.flatnonzero(net < 0)
        net, server = net[paying], pairs.server[paying]
        order = np.argsort(server * (1 - net.min(initial=0)) + net)
        rank = np.arange(len(order)) - starts_of(server, pairs.n_servers)[server[order]]
        best = order[rank < self._slots[server[order]]]
        return paying[best], np.bincount(server[best], net[best], pairs.n_servers)

    def _hire(self, worth: Floats, budget: int) -> tuple[Floats, float]:
        """The best fractional choice with enough slots, found by pricing a slot, and its value."""
        low = self._fill(worth, budget)
        if low @ self._slots >= self._served:
            return low, float(low @ worth)
        price = self._slot_price or self._span / 100
        while (
            high := self._fill(worth - price * self._slots, budget)
        ) @ self._slots < self._served:
            low, price = high, 2 * price
            if price > 1e6 * self._span:
                break
        value = -math.inf
        for _ in range(_MOST_CUTS):  # each is where the two choices are worth the same
            more = (high - low) @ self._slots
            price = max((high - low) @ worth / more, 0) if more > 0 else price
            tried = self._fill(worth - price * self._slots, budget)
            value = tried @ worth + price * (self._served - tried @ self._slots)
            if value >= high @ worth + price * (self._served - high @ self._slots) - 1e-3:
                break
            low, high = (low, tried) if tried @ self._slots >= self._served else (tried, high)
        self._slot_price = 1.2 * price
        return high, float(value)

    def _fill(self, worth: Floats, budget: int) -> Floats:
        """The fractional knapsack."""
        cost = self._cost
        ratio = np.where(self._forced, -np.inf, worth / (cost + 1e-30))
        order = np.argsort(ratio, kind="stable")
        costs = cost[order]
        hired = np.empty(len(cost))
        left = budget - np.cumsum(costs) + costs
        hired[order] = np.where(left >= costs, 1, np.maximum(left, 0) / (costs + 1e-30))
        return hired
