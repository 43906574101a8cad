"""A sparse list of (user, server) pairs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eua.arrays import Floats, Ints, Mask, spans, starts_of


@dataclass(frozen=True, eq=False)
class Pairs:
    """Parallel arrays, sorted by user. A `length` is in metres, or milliseconds for latencies."""

    user: Ints
    server: Ints
    length: Floats
    n_users: int
    n_servers: int
    cost: Floats | None = None  # of each link for one person and an hour, if a table gives it

    @classmethod
    def sorted(
        cls,
        user: Ints,
        server: Ints,
        length: Floats,
        shape: tuple[int, int],
        cost: Floats | None = None,
    ) -> Pairs:
        unsorted = cls(user.astype(np.int32), server.astype(np.int32), length, *shape, cost)
        return unsorted._at(np.lexsort((server, user)))

    def __len__(self) -> int:
        return len(self.user)

    @cached_property
    def starts(self) -> Ints:
        """Where each user's pairs begin: those of user `j` are `starts[j]:starts[j + 1]`."""
        return starts_of(self.user, self.n_users)

    @cached_property
    def per_user(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def per_server(self) -> Ints:
        return np.bincount(self.server, minlength=self.n_servers)

    def servers_of(self, user: int) -> Ints:
        """Return the servers that are paired with one user."""
        return self.server[self.starts[user] : self.starts[user + 1]]

    def lengths_of(self, user: int) -> Floats:
        """Return the lengths of the links to `servers_of(user)`, in the same order."""
        return self.length[self.starts[user] : self.starts[user + 1]]

    # The released names, which are true only of distances.
    metres = property(lambda self: self.length)
    metres_of = lengths_of

    def totals(self, per_user: Ints) -> Ints:
        """Return for each server the sum of these values over its users."""
        return np.bincount(self.server, per_user[self.user], self.n_servers).astype(np.int64)

    def where(self, keep: Mask) -> Pairs:
        if keep.all():
            return self
        return self._at(np.flatnonzero(keep))

    def _at(self, places: Ints) -> Pairs:
        cost = None if self.cost is None else self.cost[places]
        columns = self.user[places], self.server[places], self.length[places]
        return Pairs(*columns, self.n_users, self.n_servers, cost)

    def with_more_users(self, theirs: Pairs) -> Pairs:
        """Return these pairs and those of new users, who are numbered after the others."""
        shape = self.n_users + theirs.n_users, self.n_servers
        return self._joined(theirs.user + self.n_users, theirs.server, theirs.length, shape)

    def with_more_servers(self, theirs: Pairs) -> Pairs:
        """Return these pairs and those of new servers, which are numbered after the others."""
        shape = self.n_users, self.n_servers + theirs.n_servers
        return self._joined(theirs.user, theirs.server + self.n_servers, theirs.length, shape)

    def _joined(self, user: Ints, server: Ints, length: Floats, shape: tuple[int, int]) -> Pairs:
        user, server = np.append(self.user, user), np.append(self.server, server)
        order = np.argsort(user, kind="stable")
        return Pairs(user[order], server[order], np.append(self.length, length)[order], *shape)

    def among(self, users: Ints, servers: Ints) -> Pairs:
        """Return the pairs between these users and servers, renumbered in the order given."""
        new_server = np.full(self.n_servers, -1, dtype=np.int32)
        new_server[servers] = np.arange(len(servers))
        lengths = self.per_user[users]
        picked = spans(self.starts[users], lengths)
        user = np.repeat(np.arange(len(users), dtype=np.int32), lengths)
        server = new_server[self.server[picked]]
        cost = None if self.cost is None else self.cost[picked]
        pairs = Pairs(user, server, self.length[picked], len(users), len(servers), cost)
        return pairs.where(server >= 0)
