"""A plan as items for a kernel to move, so that work follows the rows and not the people."""

from typing import NamedTuple

import numpy as np

from eua.arrays import CLOUD, Floats, Ints, sum_by
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.solvers.compiled.kernel import helper
from eua.solvers.problem import Problem

_SINGLY_UP_TO = 2000  # people; more go in about this many bundles, which a kernel can still search
_PIECES_OF_A_ROW = 40  # so that a large row can be split among its servers finely enough
_FAR_TOO_MUCH = 2e18  # fits on no server, and does not overflow when a few are added
_NO_LIMIT = 2**62


class Placement(NamedTuple):
    """A feasible placement of items on servers."""

    pairs: Pairs  # in which a "user" is an item
    demand: Ints
    people: Ints
    size: Floats
    server_of: Ints  # -1 for the cloud
    capacity: Ints

    @classmethod
    def example(cls) -> "Placement":
        one = np.ones(1, dtype=np.int64)
        pairs = Pairs(one - 1, one - 1, np.ones(1), 1, 1)
        return cls(pairs, one[None, :], one, np.ones(1), one - 1, one[None, :])

    def widened(self, resources: int) -> "Placement":
        more = (0, 0), (0, resources - self.demand.shape[1])
        return self._replace(demand=np.pad(self.demand, more), capacity=np.pad(self.capacity, more))

    def room(self, may_lose: int) -> Ints:
        """Return what is left of each server, and last the people that the cloud can yet take."""
        placed, room = self.server_of != CLOUD, np.pad(self.capacity, ((0, 1), (0, 0)))
        room -= sum_by(self.server_of[placed], self.demand[placed], len(room))
        room[-1, 0] = may_lose - self.people[~placed].sum()
        return np.ascontiguousarray(room)


class Bundles(NamedTuple):
    """Each bundle is `people` of one row, on one server. Rows that nobody reaches have none."""

    row: Ints
    people: Ints
    server: Ints

    @classmethod
    def of(
        cls, problem: Problem, plan: Plan, settled: Plan | None = None, most: int | None = None
    ) -> "Bundles":
        """Bundle the people in the plan and in the cloud, but not those who are `settled`.

        If `most` is given, no bundle has more people.
        """
        left = (problem.counts - plan.per_user(problem.n_users)) * (problem.pairs.per_user > 0)
        left -= 0 if settled is None else settled.per_user(problem.n_users)
        lost = np.flatnonzero(left)
        row, people = np.append(plan.user, lost), np.append(plan.count, left[lost])
        server = np.append(plan.server, np.full(len(lost), CLOUD))
        if not problem.has_counts or (problem.uniform and most is None):  # flows split rows better
            return cls(row, people, server)
        largest = np.maximum(
            -(-problem.reachable // _SINGLY_UP_TO), problem.counts[row] // _PIECES_OF_A_ROW
        )
        pieces = -(-people // (most or largest))
        part = np.repeat(np.arange(len(row)), pieces)
        rank = np.arange(len(part)) - (np.cumsum(pieces) - pieces)[part]
        return cls(row[part], (people[part] + rank) // pieces[part], server[part])

    def placement(self, problem: Problem, pairs: Pairs, settled: Plan | None = None) -> Placement:
        """Return the bundles as items on these pairs, in the room that the `settled` leave."""
        each, people = _padded(problem.demand)[self.row], self.people[:, None]
        fits_in_64_bits = each * people.astype(float) < _FAR_TOO_MUCH
        return Placement(
            pairs.among(self.row, np.arange(pairs.n_servers)),
            np.where(fits_in_64_bits, each * people, int(_FAR_TOO_MUCH)),
            self.people,
            problem.user_size[self.row] * self.people,
            self.server,
            _padded(problem.capacity if settled is None else problem.room_left(settled)),
        )

    def plan(self, server: Ints) -> Plan:
        """Return the plan that has each bundle on the given server."""
        plan = Plan(self.row, server, self.people).where(server != CLOUD)
        return Plan.gathered(plan.user, plan.server, plan.count)


def estimate_bundles(problem: Problem) -> int:
    """Estimate how many bundles `Bundles.of` makes."""
    pieces = min(problem.n_people, _SINGLY_UP_TO, _PIECES_OF_A_ROW * problem.n_users)
    return problem.n_users if problem.uniform else max(problem.n_users, pieces)


def budget_limits(problem: Problem) -> tuple[int, int]:
    """Return the most that a plan may cost, and the most servers that it may hire."""
    cost, servers = problem.max_cost, problem.max_servers
    return _NO_LIMIT if cost is None else cost, _NO_LIMIT if servers is None else servers


def chains(server_of: Ints, n_servers: int) -> tuple[Ints, Ints, Ints]:
    """Return each server's first item, and each item's neighbours on its server."""
    order = np.argsort(server_of, kind="stable")
    same = server_of[order[1:]] == server_of[order[:-1]]
    earlier, later = order[:-1][same], order[1:][same]
    before, after = np.full(len(order), -1), np.full(len(order), -1)
    before[later], after[earlier] = earlier, later
    first = np.full(n_servers, -1)
    first[server_of[before == -1]] = np.flatnonzero(before == -1)
    return first, before, after


@helper
def sort_descending(items: Ints, count: int, key: Floats) -> None:
    """Sort the first `count` items by their keys, the largest first, by Shell's method."""
    gap = count
    while gap > 1:
        gap = gap // 3 + (1 if gap < 3 else 0)
        for last in range(gap, count):
            item, at = items[last], last
            while at >= gap and key[items[at - gap]] < key[item]:
                items[at], at = items[at - gap], at - gap
            items[at] = item


def _padded(amounts: Ints) -> Ints:
    """Return the amounts with one resource at least, as the cloud's room needs a column."""
    return amounts if amounts.shape[1] else np.zeros((len(amounts), 1), dtype=np.int64)
