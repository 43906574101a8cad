"""Who goes where, when a row of users may be split among servers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eua.arrays import CLOUD, Ints, Mask, sum_by


@dataclass(frozen=True, eq=False)
class Plan:
    """Each *part* `p` sends `count[p]` people of row `user[p]` to `server[p]`. No pair repeats.

    With quality levels, `per_level[p]` says how many of them have each level. Whatever changes the
    counts returns a plan without that.
    """

    user: Ints
    server: Ints
    count: Ints
    per_level: Ints | None = None

    @classmethod
    def empty(cls) -> Plan:
        return cls.of(np.zeros(0, dtype=np.int64))

    @classmethod
    def of(cls, assignment: Ints) -> Plan:
        """Return the plan for an assignment in which each row is one person."""
        user = np.flatnonzero(assignment != CLOUD)
        return cls(user, assignment[user], np.ones(len(user), dtype=np.int64))

    @classmethod
    def gathered(cls, user: Ints, server: Ints, count: Ints, per_level: Ints | None = None) -> Plan:
        """Return a sorted plan from parts that may repeat a pair, or be empty."""
        keys, part = np.unique(pair_keys(user, server), return_inverse=True)
        totals = sum_by(part, count, len(keys))
        per_level = None if per_level is None else sum_by(part, per_level, len(keys))
        return cls(keys >> 32, keys & 0xFFFFFFFF, totals, per_level).where(totals > 0)

    @classmethod
    def at_levels(cls, user: Ints, server: Ints, count: Ints, level: Ints, n_levels: int) -> Plan:
        """Return a sorted plan from parts that each have one level, and may repeat a pair."""
        return cls.gathered(
            user, server, count, count[:, None] * (level[:, None] == range(n_levels))
        )

    @classmethod
    def joined(cls, plans: Iterable[Plan]) -> Plan:
        """Return one plan with the parts of several, which must have no pair in common."""
        columns = zip(*(each._columns for each in plans), strict=False)  # levels, if all have them
        return cls(*map(np.concatenate, columns))

    def __add__(self, other: Plan) -> Plan:
        both = Plan.joined((self, other))
        return Plan.gathered(both.user, both.server, both.count)

    def __sub__(self, other: Plan) -> Plan:
        return self + -other

    def __neg__(self) -> Plan:
        return Plan(self.user, self.server, -self.count)

    def moves_to(self, other: Plan) -> Plan:
        """Return what turns this plan into the other, with negative counts for those who leave."""
        arriving = other.count - self.at(other.user, other.server)
        leaving = self.count - other.at(self.user, self.server)
        return Plan.joined(
            [
                Plan(other.user, other.server, arriving).where(arriving > 0),
                Plan(self.user, self.server, -leaving).where(leaving > 0),
            ]
        )

    def __and__(self, other: Plan) -> Plan:
        """Return the plan of those who are on the same server in both."""
        count = np.minimum(self.count, other.at(self.user, self.server))
        return Plan(self.user, self.server, count).where(count > 0)

    @cached_property
    def total(self) -> int:
        return int(self.count.sum())

    def at(self, user: Ints, server: Ints) -> Ints:
        """Return how many people are on each of these pairs."""
        return look_up(pair_keys(self.user, self.server), self.count, pair_keys(user, server), 0)

    def per_server(self, n_servers: int) -> Ints:
        return sum_by(self.server, self.count, n_servers)

    def people_among(self, rows: Mask | None) -> int:
        """Return how many people it serves from the marked rows of users, if any are marked."""
        return 0 if rows is None else int(self.count[rows[self.user]].sum())

    def per_user(self, n_users: int) -> Ints:
        return sum_by(self.user, self.count, n_users)

    def assignment(self, n_users: int) -> Ints:
        """Return each row's server, which for a split row is the one that takes most of it."""
        assignment = np.full(n_users, CLOUD)
        has_counts = self.total > len(self.count)
        order = np.argsort(self.count, kind="stable") if has_counts else slice(None)
        assignment[self.user[order]] = self.server[order]
        return assignment

    def where(self, keep: Mask | Ints) -> Plan:
        per_level = None if self.per_level is None else self.per_level[keep]
        return Plan(self.user[keep], self.server[keep], self.count[keep], per_level)

    def mixes(self, n_servers: int, n_levels: int) -> Ints:
        """Return how many people each server has at each level."""
        if self.per_level is None:
            return np.zeros((n_servers, n_levels), dtype=np.int64)
        return sum_by(self.server, self.per_level, n_servers)

    def split_by_level(self) -> tuple[Ints, Ints, Ints]:
        """Return the part, the level and the people of each share of a part that has one level."""
        assert self.per_level is not None
        part, level = np.nonzero(self.per_level)
        return part, level, self.per_level[part, level]

    def renumbered(self, users: Ints, servers: Ints) -> Plan:
        """Map both indices, dropping the parts for which either becomes -1."""
        user, server = users[self.user], servers[self.server]
        return Plan(user, server, self.count, self.per_level).where((user >= 0) & (server >= 0))

    def narrowed(self) -> Plan:
        """Return the plan in the smallest types that hold it. Widen it again before any use."""
        columns = self._columns
        return Plan(*(each.astype(np.min_scalar_type(each.max(initial=0))) for each in columns))

    def widened(self) -> Plan:
        return Plan(*(each.astype(np.int64) for each in self._columns))

    @property
    def _columns(self) -> tuple[Ints, ...]:
        always = self.user, self.server, self.count
        return always if self.per_level is None else (*always, self.per_level)

    def shifted(self, rows: int, servers: int) -> Plan:
        """Return the plan with these numbers added to its rows and its servers."""
        return Plan(self.user + rows, self.server + servers, self.count)

    def folded(self, counts: Ints) -> Plan:
        """Return the plan for rows with these counts, from this one with a row for each person."""
        row = np.repeat(np.arange(len(counts)), counts)
        return Plan.gathered(row[self.user], self.server, self.count, self.per_level)


def pair_keys(user: Ints, server: Ints) -> Ints:
    """Return one number for each pair, which sorts by user and then by server."""
    return (user.astype(np.int64) << 32) + server


def look_up(keys: Ints, values: np.ndarray, wanted: Ints, absent: float) -> np.ndarray:
    """Return the value under each wanted key, or `absent` where there is no such key."""
    if not len(keys):
        return np.full(len(wanted), absent, dtype=values.dtype)
    order = np.argsort(keys, kind="stable")
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, values[found], absent)
