"""Maximum flow from groups of interchangeable users to servers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import (
    breadth_first_order,
    connected_components,
    maximum_flow,
    reverse_cuthill_mckee,
)

from eua.arrays import Floats, Ints, Mask, spans, starts_of, sum_by
from eua.model.pairs import Pairs
from eua.model.plan import Plan

_MOST_FLOW = 2**30  # SciPy's flows are 32-bit


@dataclass(frozen=True, eq=False)
class Network:
    """Users merged into groups. In `pairs`, a "user" is a group."""

    pairs: Pairs
    size: Ints
    group_of: Ints
    counts: Ints  # the people in each row of users

    @classmethod
    def unmerged(cls, pairs: Pairs, counts: Ints) -> Network:
        return cls(pairs, counts, np.arange(pairs.n_users), counts)

    @classmethod
    def merged(cls, pairs: Pairs, counts: Ints, label: Ints | None = None) -> Network:
        """Merge the users who have the same servers, and the same `label` if one is given."""
        keys = set_keys(pairs.server, pairs.starts)
        if label is not None:
            keys += _scramble(label + pairs.n_servers)
        _, first, group_of = np.unique(keys, return_index=True, return_inverse=True)
        size = sum_by(group_of, counts, len(first))
        return cls(pairs.among(first, np.arange(pairs.n_servers)), size, group_of, counts)

    @cached_property
    def rows(self) -> tuple[Ints, Ints]:
        """The rows in order of group, and the number of people up to the end of each."""
        order = np.argsort(self.group_of, kind="stable")
        return order, np.cumsum(self.counts[order])

    @cached_property
    def example(self) -> Ints:
        """One user of each group."""
        example = np.zeros(len(self.size), dtype=np.int64)
        example[self.group_of] = np.arange(len(self.group_of))
        return example

    def flow(self, slots: Ints) -> Flow:
        """Serve as many users as possible when server `i` takes at most `slots[i]`."""
        pairs = self.pairs.where((slots > 0)[self.pairs.server])
        _, flows = _maximum_flow(pairs, self.size, self.size[pairs.user], slots)
        groups = len(self.size)
        used = np.flatnonzero(flows.data[: flows.indptr[groups]] > 0)
        group = np.searchsorted(flows.indptr, used, side="right") - 1
        amount = flows.data[used].astype(np.int64)
        return Flow(self, pairs, group, flows.indices[used] - groups, amount)

    def short_of(self, slots: Ints, hired: Floats, wanted: Floats | None = None) -> Ints:
        """Number the regions of groups that lack room on fractions of servers. Others get -1.

        A fraction of a server takes only that fraction of any group. `wanted` replaces their sizes.
        """
        unit = max(int(np.gcd.reduce(np.append(self.size, slots))), 1)
        scale = max(_MOST_FLOW // max(int(self.size.sum()) // unit, 1), 1) / unit
        pairs = self.pairs.where((hired > 1e-6)[self.pairs.server])
        supply = np.floor((self.size if wanted is None else wanted) * scale * (1 - 1e-6))
        limits = np.ceil(self.size[pairs.user] * hired[pairs.server] * scale)
        room = np.ceil(np.minimum(slots, self.size.sum()) * hired * scale)
        graph, flows = _maximum_flow(pairs, supply, limits, room)
        reached = np.zeros(pairs.n_users + pairs.n_servers + 2, dtype=bool)
        reached[
            breadth_first_order(graph - flows > 0, len(reached) - 2, return_predecessors=False)
        ] = True
        inside = reached[pairs.user] & reached[pairs.n_users + pairs.server]
        return np.where(reached[: pairs.n_users], components(pairs.where(inside))[1], -1)


@dataclass(frozen=True, eq=False)
class Flow:
    """A flow in which `amount[e]` users of `group[e]` go to `server[e]`, sorted by group."""

    network: Network
    pairs: Pairs  # those that the flow could use
    group: Ints
    server: Ints
    amount: Ints

    @property
    def served(self) -> int:
        return int(self.amount.sum())

    @cached_property
    def unserved(self) -> Ints:
        """For each group, how many of its users have no server."""
        return self.network.size - sum_by(self.group, self.amount, len(self.network.size))

    @property
    def load(self) -> Ints:
        """The people on each server."""
        return sum_by(self.server, self.amount, self.pairs.n_servers)

    def plan(self) -> Plan:
        """Return the plan in which each group's people, row by row, are dealt to its servers."""
        rows, ends = self.network.rows
        skipped = (np.cumsum(self.unserved) - self.unserved)[self.group]
        stop = np.cumsum(self.amount) + skipped
        start = stop - self.amount
        first, last = np.searchsorted(ends, start, "right"), np.searchsorted(ends, stop, "left")
        at = spans(first, last - first + 1)
        entry = np.repeat(np.arange(len(first)), last - first + 1)
        begins = ends[at] - self.network.counts[rows[at]]
        count = np.minimum(stop[entry], ends[at]) - np.maximum(start[entry], begins)
        return Plan(rows[at], self.server[entry], count).where(count > 0)

    def crowded(self) -> tuple[Mask, Mask]:
        """Mark the groups and servers that the residual graph reaches from unserved users.

        Those groups have no other usable servers, and those servers are full of those groups.
        """
        pairs = self.pairs
        groups, root = pairs.n_users, pairs.n_users + pairs.n_servers
        short = np.flatnonzero(self.unserved)
        back = self.group[np.argsort(self.server, kind="stable")]
        heads = np.concatenate([groups + pairs.server, back, short])
        back_ends = len(pairs) + starts_of(self.server, pairs.n_servers)[1:]
        rows = np.concatenate([pairs.starts, back_ends, [len(heads)]])
        graph = csr_array((np.ones(len(heads)), heads, rows), shape=(root + 1, root + 1))
        reached = np.zeros(root + 1, dtype=bool)
        reached[breadth_first_order(graph, root, return_predecessors=False)] = True
        return reached[:groups], reached[groups:root]


def _maximum_flow(
    pairs: Pairs, supply: ArrayLike, limits: ArrayLike, room: ArrayLike
) -> tuple[csr_array, csr_array]:
    """Return the capacities and flows among groups, servers, source and sink, in that order."""
    groups, servers = pairs.n_users, pairs.n_servers
    source, sink = groups + servers, groups + servers + 1
    heads = np.concatenate([groups + pairs.server, np.full(servers, sink), np.arange(groups)])
    ends = len(pairs) + np.arange(1, servers + 1)
    rows = np.concatenate([pairs.starts, ends, [len(heads)] * 2])
    most = np.minimum(np.concatenate([limits, room, supply]), np.iinfo(np.int32).max)
    graph = csr_array(
        (most.astype(np.int32), heads.astype(np.int32), rows.astype(np.int32)),
        shape=(sink + 1, sink + 1),
    )
    return graph, maximum_flow(graph, source, sink).flow


def components(pairs: Pairs) -> tuple[int, Ints, Ints]:
    """Return the number of connected components, and that of each user and each server."""
    count, label = connected_components(_graph(pairs), directed=False)
    return count, label[: pairs.n_users], label[pairs.n_users :]


def neighbourly_order(pairs: Pairs) -> Ints:
    """Return the users in an order that keeps those who share servers close together."""
    order = reverse_cuthill_mckee(_graph(pairs).astype(np.int8), symmetric_mode=False)
    return order[order < pairs.n_users]


def _graph(pairs: Pairs) -> csr_array:
    nodes = pairs.n_users + pairs.n_servers
    rows = np.append(pairs.starts, np.full(pairs.n_servers, len(pairs)))
    return csr_array((np.ones(len(pairs)), pairs.n_users + pairs.server, rows), (nodes, nodes))


def set_keys(items: Ints, starts: Ints) -> Ints:
    """Return a 64-bit fingerprint of each set `items[starts[j]:starts[j + 1]]`."""
    scrambled = _scramble(np.arange(items.max(initial=0) + 1))
    return np.diff(np.concatenate([[0], np.cumsum(scrambled[items])])[starts])


def _scramble(values: Ints) -> Ints:
    limits = np.iinfo(np.int64)
    table = np.random.default_rng(0).integers(limits.min, limits.max, values.max(initial=0) + 1)
    return table[values]
