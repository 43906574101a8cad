"""Choose servers for short links by Lagrangian relaxation. See docs/methods.md.

Each user has a multiplier: the link length that serving it is worth. A server's worth is what its
best users' multipliers exceed their links by. Multipliers rise for users whom nobody takes, and
fall for those taken twice.
"""

import math
from collections.abc import Iterator

import numpy as np

from eua.arrays import Floats, Ints, Mask, starts_of
from eua.model.pairs import Pairs
from eua.solvers.clock import Clock
from eua.solvers.problem import Problem

_FIRST_STEP, _LAST_STEP = 1.5, 0.05  # of a typical link: to change servers, and then to settle
_MOMENTUM = 0.5  # damps the zigzag of users who are taken twice and then not at all
_MOST_CUTS = 3  # in seeking the multiplier on slots, which goes on from the last round's
_MOST_TAKERS = 8  # more would throw a multiplier far below any link
_REMOTE = 5  # times the usual distance; a larger multiplier would swamp all the others
_UNITS = 256  # in the mean workload of one resource, so that rounding loses under half a percent
_BOLDER, _SHYER, _BOLDNESS = 1.2, 0.7, (0.3, 30)  # steps must shrink faster than they grow


class Lagrangian:
    """`served` users go to servers that cost at most `budget`, among them all that are `forced`."""

    def __init__(
        self, problem: Problem, pairs: Pairs, ceiling: Floats, served: int, forced: Mask
    ) -> None:
        """`pairs` have whole lengths, and include all that are below their user's `ceiling`."""
        self._pairs, self._lengths = pairs, pairs.length.astype(float)
        self._cost, self._served, self._forced = problem.cost, served, forced
        self._counts = counts = problem.counts
        self._size, self._slots = _sizes_and_room(problem)
        self._reachable = np.flatnonzero(problem.pairs.per_user)
        smallest = self._reachable[np.argsort(self._size[self._reachable], kind="stable")]
        people = np.diff(np.minimum(np.cumsum(counts[smallest]), served), prepend=0)
        self.room = people @ self._size[smallest]  # what the chosen servers must have between them
        self._ceiling, self._roomy = ceiling, problem.roomy
        self._span = 2 * float(self._lengths.max(initial=1))
        self.multiplier = np.zeros(pairs.n_users)
        self._boldness = np.ones(pairs.n_users)
        self._bracket: tuple[Floats, Floats] | None = None
        self.bound = 0
        self.share = np.zeros(pairs.n_servers)  # how often each server was chosen lately

    def start_at(self, rank: int) -> None:
        """Start each multiplier at the distance to the user's `rank`th nearest server."""
        pairs, users = self._pairs, np.flatnonzero(self._pairs.per_user)
        ordered = np.sort(pairs.user * self._span + self._lengths) % self._span
        self.multiplier[users] = ordered[
            pairs.starts[users] + np.minimum(rank, pairs.per_user[users]) - 1
        ]
        usual = np.median(self.multiplier[users])
        nearest = ordered[pairs.starts[users]]
        self.multiplier[users] = np.minimum(self.multiplier[users], nearest + _REMOTE * usual)
        np.minimum(self.multiplier, self._ceiling, out=self.multiplier)

    def room_of(self, chosen: Mask) -> float:
        return float(self._slots @ chosen)

    def ascend(
        self, budget: int, rounds: int, heat: float, clock: Clock, *, adaptive: bool = False
    ) -> Iterator[Floats]:
        """Take subgradient steps of `heat` times the usual size, and yield each round's choice.

        If `adaptive`, a multiplier that keeps going one way takes longer steps.
        """
        typical = self.multiplier[self._reachable].mean()
        direction = np.zeros(len(self.multiplier))
        for step in np.geomspace(_FIRST_STEP, _LAST_STEP, rounds) * heat * typical:
            if not clock.remaining:
                return
            taken, share, worth = self._take_users()
            hired, value = self._hire(worth, budget)
            wanted = self._lowest_users()
            owed = float(self.multiplier @ (wanted * self._counts))
            # With millions of people the two nearly cancel, so the error goes by their sizes.
            error = 1e-12 * (abs(value) + abs(owed)) + 1e-9 * abs(value + owed) + 1e-6
            self.bound = max(self.bound, math.ceil(value + owed - error))
            self.share += (hired - self.share) * min(8 / rounds, 1)
            yield hired
            users, servers = self._pairs.user[taken], self._pairs.server[taken]
            lacking = wanted - np.bincount(users, hired[servers] * share, len(direction))
            if adaptive:
                lacking = np.maximum(lacking, -_MOST_TAKERS)
                trend = np.sign(lacking * direction)
                self._boldness *= np.where(trend > 0, _BOLDER, np.where(trend < 0, _SHYER, 1))
                np.clip(self._boldness, *_BOLDNESS, out=self._boldness)
            direction = _MOMENTUM * direction + lacking
            self.multiplier += step * (1 - _MOMENTUM) * direction * self._boldness
            np.minimum(self.multiplier, self._ceiling, out=self.multiplier)

    def _lowest_users(self) -> Floats:
        """Return the share of each row that is among the `served` lowest multipliers."""
        users, share = self._reachable, np.zeros(len(self.multiplier))
        if self._served < self._counts[users].sum():
            users = users[np.argsort(self.multiplier[users])]
        counts = self._counts[users]
        share[users] = np.clip((self._served - np.cumsum(counts)) / counts + 1, 0, 1)
        return share

    def _take_users(self) -> tuple[Ints, Floats, Floats]:
        """Return the pairs that servers would take, the share of each, and each server's worth."""
        pairs = self._pairs
        net = self._lengths - np.repeat(self.multiplier, pairs.per_user)
        gaining = np.flatnonzero(net < 0)
        net, server, user = net[gaining], pairs.server[gaining], pairs.user[gaining]
        taken = counts = self._counts[user]
        if not self._roomy:
            size = self._size[user]
            worth = net / size
            order = np.argsort(server * (1 - worth.min(initial=0)) + worth)
            before = np.empty_like(size)
            filled = np.append(0, np.cumsum((counts * size)[order]))
            before[order] = filled[:-1]
            room = self._slots + filled[starts_of(server, pairs.n_servers)[:-1]]
            taken = np.minimum(np.maximum(room[server] - before, 0) / size, counts)
        totals = np.bincount(server, net * taken, pairs.n_servers)
        return gaining, taken / counts, totals.astype(float)

    def _hire(self, worth: Floats, budget: int) -> tuple[Floats, float]:
        """Return the best fractional fleet that has enough slots, and its value."""
        slots = self._slots
        low, high = self._bracket or (
            self._fill(slots * 1.0, budget),
            self._fill(-1.0 * slots, budget),
        )
        for _ in range(_MOST_CUTS):  # where `low` and `high` are worth the same
            more = float((high - low) @ slots)
            binding = low @ slots < self.room and more > 0
            per_slot = max(float((high - low) @ worth) / more, 0.0) if binding else 0.0
            net = worth - per_slot * slots
            tried = self._fill(net, budget)
            if tried @ net >= high @ net - 1e-3:
                break
            low, high = (low, tried) if tried @ slots >= self.room else (tried, high)
        self._bracket = low, high
        return high, float(tried @ net) + per_slot * self.room

    def _fill(self, worth: Floats, budget: int) -> Floats:
        """Return the fractions of servers that are worth most within the budget."""
        cost = self._cost
        ratio = np.where(self._forced, -np.inf, worth / (cost + 1e-30))
        order = np.argsort(ratio, kind="stable")
        costs = cost[order]
        hired = np.empty(len(cost))
        left = budget - np.cumsum(costs) + costs
        hired[order] = np.where(left >= costs, 1, np.maximum(left, 0) / (costs + 1e-30))
        return hired


def _sizes_and_room(problem: Problem) -> tuple[Ints, Ints]:
    """Return one whole size for each user and server, within which every feasible plan stays."""
    if problem.uniform:
        return np.ones(problem.n_users, dtype=np.int64), problem.slots
    # Sizes are rounded down, and each user is given one unit more, which the room allows for.
    size = np.floor(problem.user_size * _UNITS * (1 - 1e-9)).astype(np.int64) + 1
    reached = problem.pairs.totals(size * problem.counts)
    room = np.minimum(np.ceil(problem.server_size * _UNITS * (1 + 1e-9)) + problem.slots, reached)
    return size, room.astype(np.int64)
