"""Fail one server of a maximum flow, and re-route its users, hiring idle servers only if need be.

Each step is one augmenting path. When there is none, even by way of an idle server, the flow is
the largest that all the remaining sites allow.
"""

from typing import Any, NamedTuple

import numpy as np

from eua.arrays import Floats, Ints, Mask, starts_of
from eua.model.pairs import Pairs
from eua.solvers.compiled.kernel import Kernel, helper, scalars, whole, zeros

NONE = -1
TO_THE_END = 2**62  # steps


class FlowEdges(NamedTuple):
    """The edges lead from groups of users to servers, and are sorted by group."""

    start: Ints
    group: Ints
    server: Ints
    by_server: Ints
    server_start: Ints
    sent: Ints  # the caller puts this and `room` back after each failure


class ReroutingServers(NamedTuple):
    room: Ints
    hired: Mask
    cost: Floats
    came_by: Ints  # the edge by which the last search reached it
    seen_in: Ints  # the number of that search
    offer: Ints  # of an idle one: the waiting or movable people whom it reaches


class ReroutingGroups(NamedTuple):
    waiting: Ints
    came_by: Ints  # the edge that it would give up, or NONE if it is waiting
    seen_in: Ints
    queue: Ints


class ReroutingState(NamedTuple):
    edges: FlowEdges
    servers: ReroutingServers
    groups: ReroutingGroups
    now: Any


def start(pairs: Pairs, sent: Ints, room: Ints, hired: Mask, cost: Ints) -> ReroutingState:
    """Return the state of a maximum flow, which has `sent` on each pair and leaves this `room`."""
    edges = FlowEdges(
        start=whole(pairs.starts),
        group=whole(pairs.user),
        server=whole(pairs.server),
        by_server=np.argsort(pairs.server, kind="stable"),
        server_start=starts_of(pairs.server, pairs.n_servers),
        sent=whole(sent),
    )
    m, n = pairs.n_servers, pairs.n_users
    servers = ReroutingServers(whole(room), hired.copy(), cost + 1e-9, zeros(m), zeros(m), zeros(m))
    groups = ReroutingGroups(zeros(n), zeros(n), zeros(n), zeros(n))
    return ReroutingState(edges, servers, groups, scalars(down=NONE, search=0))


def fail(state: ReroutingState, server: int) -> None:
    """Make the server's users wait, and take its room away."""
    edges = state.edges
    own = edges.by_server[edges.server_start[server] : edges.server_start[server + 1]]
    state.groups.waiting[:] = 0
    state.groups.waiting[edges.group[own]] = edges.sent[own]
    edges.sent[own], state.servers.room[server], state.now.down = 0, 0, server


def example() -> ReroutingState:
    one = np.ones(1, dtype=np.int64)
    return start(Pairs(one - 1, one - 1, np.ones(1), 1, 1), one, one, one > 0, one)


@Kernel
def walk(state: ReroutingState, steps: int) -> int:
    for done in range(steps):
        end = _server_with_room(state)
        if end == NONE:
            return done
        state.servers.hired[end] = True
        _augment(state, end)
    return steps


@helper
def _server_with_room(state: ReroutingState) -> int:
    """Return a hired server with room that the waiting can reach, or else the best idle one."""
    edges, servers, groups, now = state.edges, state.servers, state.groups, state.now
    now.search += 1
    last = 0
    for edge in edges.by_server[edges.server_start[now.down] : edges.server_start[now.down + 1]]:
        if groups.waiting[edges.group[edge]]:
            last = _enqueue(state, edges.group[edge], NONE, last)
    at, idle, most = 0, NONE, 0.0
    while at < last:
        group = groups.queue[at]
        at += 1
        back = groups.came_by[group]
        people = groups.waiting[group] if back == NONE else edges.sent[back]
        for edge in range(edges.start[group], edges.start[group + 1]):
            server = edges.server[edge]
            fresh = servers.seen_in[server] != now.search
            if fresh:
                servers.seen_in[server], servers.came_by[server] = now.search, edge
                servers.offer[server] = 0
            if not servers.hired[server]:
                servers.offer[server] += people
                merit = min(servers.offer[server], servers.room[server]) / servers.cost[server]
                if merit > most:
                    idle, most = server, merit
            elif servers.room[server]:
                return server
            elif fresh:
                last = _enqueue_users_of(state, server, last)
    return idle


@helper
def _enqueue_users_of(state: ReroutingState, server: int, last: int) -> int:
    edges = state.edges
    for edge in edges.by_server[edges.server_start[server] : edges.server_start[server + 1]]:
        if edges.sent[edge] and state.groups.seen_in[edges.group[edge]] != state.now.search:
            last = _enqueue(state, edges.group[edge], edge, last)
    return last


@helper
def _enqueue(state: ReroutingState, group: int, edge: int, last: int) -> int:
    groups = state.groups
    groups.queue[last], groups.came_by[group], groups.seen_in[group] = group, edge, state.now.search
    return last + 1


@helper
def _augment(state: ReroutingState, end: int) -> None:
    edges, servers, groups = state.edges, state.servers, state.groups
    amount, group = servers.room[end], edges.group[servers.came_by[end]]
    while groups.came_by[group] != NONE:
        amount = min(amount, edges.sent[groups.came_by[group]])
        group = edges.group[servers.came_by[edges.server[groups.came_by[group]]]]
    amount = min(amount, groups.waiting[group])
    groups.waiting[group] -= amount
    servers.room[end] -= amount
    edge = servers.came_by[end]
    while edge != NONE:
        edges.sent[edge] += amount
        edge = groups.came_by[edges.group[edge]]
        if edge != NONE:
            edges.sent[edge] -= amount
            edge = servers.came_by[edges.server[edge]]
