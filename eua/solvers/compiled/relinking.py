"""Ruin and recreate: shorten the links of a plan, within a budget.

Each step frees the items round one site, and perhaps moves a server there. It puts them back on
the nearest open server with room, and keeps the outcome by the rule of simulated annealing.

An item is some people of one row. The cloud is one more server, at no distance, which has room
for as many people as may go unserved.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from eua.arrays import Floats, Ints, Mask, starts_of
from eua.model.pairs import Pairs
from eua.solvers.compiled.items import Placement, chains, sort_descending
from eua.solvers.compiled.kernel import (
    Kernel,
    below,
    chance,
    generator_state,
    helper,
    scalars,
    whole,
    zeros,
)

NONE = -1
_MOVING_SHARE = 0.3  # of steps move a server; the others repair the packing that those disturb
_NEAR_SITES = 10  # a server that moves further than an item's nearest few seldom helps it
_MOST_RIVALS = 30  # items drawn to find a long link, which gains most from a server
_MOST_NEIGHBOURS = 40  # freed beyond a moved server's own; more seldom all fit again
_RECENTRING_GAIN = 4  # mean links, which is about the most that recentring takes off a plan
_MOST_SWITCHES = 64  # of servers in one step, as its log cannot grow


class PossibleLinks(NamedTuple):
    """The links that items could use are sorted by item, and then by length."""

    start: Ints
    item: Ints
    server: Ints
    length: Ints
    by_server: Ints  # the same links by server, and then by length
    server_start: Ints


class RelinkingItems(NamedTuple):
    demand: Ints
    people: Ints
    size: Floats
    link: Ints  # the one in use
    before: Ints  # each server's items are a chain, from its `first`
    after: Ints
    best: Ints  # `link`, in the shortest plan so far
    changed: Ints  # the first `now.n_changed` may differ from `best`
    is_changed: Mask


class RelinkingServers(NamedTuple):
    room: Ints  # for each resource; the cloud's is in people, and in the first column
    open: Mask
    movable: Mask
    cost: Ints
    counted: Ints  # 1 if it counts against a limit on their number
    first: Ints
    held: Ints
    centred_in: Ints  # the last sweep in which a better site was sought for it
    capacity: Ints


class StepLog(NamedTuple):
    """What a step has done, so that it can be undone."""

    freed: Ints
    old_link: Ints  # by item, and NONE unless it was freed
    urgency: Floats  # by item
    switched: Ints


class RelinkingState(NamedTuple):
    links: PossibleLinks
    items: RelinkingItems
    servers: RelinkingServers
    step: StepLog
    now: Any


class HiringRules(NamedTuple):
    open: Mask
    movable: Mask  # may be opened or closed
    cost: Ints
    counted: Ints
    most_cost: int
    most_servers: int
    roomy: bool = False  # whether every server could hold all whom it reaches


def start(placement: Placement, rules: HiringRules, seed: int) -> RelinkingState:
    """Return a state. The placement's pairs must have whole lengths, each item's shortest first."""
    n_items, cloud = placement.pairs.n_users, placement.pairs.n_servers
    server_of = placement.server_of % (cloud + 1)
    lost = int(placement.people @ (server_of == cloud))
    links = _links(placement.pairs, with_cloud=lost > 0)
    link = np.flatnonzero(links.server == server_of[links.item])
    first, before, after = chains(server_of, cloud + 1)
    items = RelinkingItems(
        demand=whole(placement.demand),
        people=whole(placement.people),
        size=placement.size + 1e-9,
        link=link,
        before=before,
        after=after,
        best=link.copy(),
        changed=zeros(n_items),
        is_changed=zeros(n_items) > 0,
    )
    servers = RelinkingServers(
        room=placement.room(may_lose=lost),
        open=np.append(rules.open, True),
        movable=np.append(rules.movable, False),
        cost=whole(np.append(rules.cost, 0)),
        counted=whole(np.append(rules.counted, 0)),
        first=first,
        held=np.bincount(server_of, minlength=cloud + 1),
        centred_in=zeros(cloud + 1),
        capacity=whole(placement.capacity),
    )
    total = int(links.length[link] @ placement.people)
    now = scalars(
        random=generator_state(seed), length=total, shortest=total, heat=0.0, cooling=1.0, sweep=0,
        n_changed=0, n_freed=0, n_switched=0, lost=lost, roomy=int(rules.roomy and not lost),
        moving=(1.0 if rules.roomy else _MOVING_SHARE) if rules.movable.any() else 0.0,
        spent=int(rules.cost @ rules.open), most_cost=rules.most_cost,
        hired=int(rules.counted @ rules.open), most_servers=rules.most_servers,
    )  # fmt: skip
    step = StepLog(zeros(n_items), np.full(n_items, NONE), np.zeros(n_items), zeros(_MOST_SWITCHES))
    return RelinkingState(links, items, servers, step, now)


def _links(pairs: Pairs, *, with_cloud: bool) -> PossibleLinks:
    item, server, length = whole(pairs.user), whole(pairs.server), whole(pairs.length)
    if with_cloud:
        firsts = pairs.starts[:-1]
        item = np.insert(item, firsts, np.arange(pairs.n_users))
        server, length = np.insert(server, firsts, pairs.n_servers), np.insert(length, firsts, 0)
    by_server = np.argsort(server * (length.max(initial=0) + 1) + length, kind="stable")
    starts, server_starts = starts_of(item, pairs.n_users), starts_of(server, pairs.n_servers + 1)
    return PossibleLinks(starts, item, server, length, by_server, server_starts)


def set_heat(state: RelinkingState, first: float, last: float, steps: int) -> None:
    """Cool from the `first` heat to the `last`, each a share of an item's mean link."""
    state.now.heat = first * state.now.length / len(state.items.link)
    state.now.cooling = (last / first) ** (1 / steps)


def best_servers(state: RelinkingState) -> Ints:
    """Return each item's server in the shortest plan, with -1 for the cloud."""
    servers = state.links.server[state.items.best]
    return np.where(servers == len(state.servers.open) - 1, -1, servers)


def example() -> RelinkingState:
    one = np.ones(1, dtype=np.int64)
    return start(Placement.example(), HiringRules(one > 0, one > 0, one, one, 1, 1), 0)


@Kernel
def walk(state: RelinkingState, steps: int) -> int:
    now = state.now
    for _ in range(steps):
        now.heat *= now.cooling
        now.n_freed = now.n_switched = 0
        allowed = now.length - now.heat * math.log(chance(now))
        if _ruin(state) and _recreate(state) and _recentre(state, allowed) <= allowed:
            _keep(state)
        else:
            _undo(state)
    return steps


@helper
def _ruin(state: RelinkingState) -> bool:
    """Free some items, and perhaps move a server. Return False if the budget cannot be kept."""
    links, items, servers, now = state.links, state.items, state.servers, state.now
    item = below(now, len(items.link))
    moving, far = chance(now) < now.moving, chance(now) < 0.5
    for _ in range(below(now, _MOST_RIVALS) if moving and far else 0):
        rival = below(now, len(items.link))
        item = rival if links.length[items.link[rival]] > links.length[items.link[item]] else item
    first = links.start[item] + (1 if now.lost else 0)
    choices = min(links.start[item + 1] - first, _NEAR_SITES)
    site, own = links.server[first + below(now, choices)], links.server[items.link[item]]
    held = max(servers.held[own], 2)  # by a typical server here
    if moving and servers.movable[site] and not servers.open[site]:
        _switch(state, site)
        leaving = NONE if far else own
        while now.spent > now.most_cost or now.hired > now.most_servers:
            if leaving == NONE or not (servers.open[leaving] and servers.movable[leaving]):
                leaving = _some_open_server(state, site)
            if leaving == NONE or now.n_switched == _MOST_SWITCHES // 2:
                return False
            _switch(state, leaving)
            while servers.first[leaving] != NONE:
                _free(state, servers.first[leaving])
        _free_those_nearer_to(state, site, 4 * held)
    _free(state, item)
    if now.roomy:
        return True
    neighbours = 2 + below(now, min(3 * held, _MOST_NEIGHBOURS))
    start, end = links.server_start[site], links.server_start[site + 1]
    # In a crowd, the nearest few would all be on one server, so some are passed over.
    stride = 1 + below(now, 1 + 6 * held // _MOST_NEIGHBOURS)
    for at in range(start + below(now, stride), min(end, start + neighbours * stride), stride):
        _free(state, links.item[links.by_server[at]])
    return True


@helper
def _some_open_server(state: RelinkingState, but: int) -> int:
    """Return the emptier of two random servers that may be closed."""
    servers, best, seen = state.servers, NONE, 0
    server = below(state.now, len(servers.open))
    for _ in range(len(servers.open)):
        server = server + 1 if server + 1 < len(servers.open) else 0
        if servers.open[server] and servers.movable[server] and server != but:
            best = server if best == NONE or servers.held[server] < servers.held[best] else best
            seen += 1
            if seen == 2:
                break
    return best


@helper
def _free_those_nearer_to(state: RelinkingState, site: int, most: int) -> None:
    links = state.links
    start = links.server_start[site]
    for at in range(start, min(links.server_start[site + 1], start + most)):
        link = links.by_server[at]
        present = state.items.link[links.item[link]]
        if present != NONE and links.length[link] < links.length[present]:
            _free(state, links.item[link])


@helper
def _recreate(state: RelinkingState) -> bool:
    """Place the freed items, the most urgent first. Return whether all have found a place."""
    step, now = state.step, state.now
    rule, noise = below(now, 3), chance(now)
    for item in step.freed[: now.n_freed]:
        size, regret = state.items.size[item], _regret(state, item) * state.items.people[item]
        urgency = regret if rule == 0 else regret / size if rule == 1 else size
        step.urgency[item] = urgency * (1 + noise * chance(now))
    sort_descending(step.freed, now.n_freed, step.urgency)
    for item in step.freed[: now.n_freed]:
        link = _nearest_with_room(state, item)
        if link == NONE:
            return False
        _place(state, item, link)
    return state.servers.room[-1, 0] == 0  # lengths compare only for as many users


@helper
def _nearest_with_room(state: RelinkingState, item: int) -> int:
    links = state.links
    for link in range(links.start[item], links.start[item + 1]):
        if state.servers.open[links.server[link]] and _fits(state, item, links.server[link]):
            return link
    return NONE


@helper
def _regret(state: RelinkingState, item: int) -> float:
    """Return how much further the item's second choice is than its first."""
    links, nearest = state.links, NONE
    for link in range(links.start[item], links.start[item + 1]):
        server = links.server[link]
        if state.servers.open[server] and _fits(state, item, server):
            if nearest != NONE:
                return links.length[link] - links.length[nearest] + 1.0
            nearest = link
    return 1e9


@helper
def _recentre(state: RelinkingState, allowed: float) -> int:
    """Move the servers whose items changed to better sites nearby. Return the total length."""
    links, servers, step, now = state.links, state.servers, state.step, state.now
    # A plan that is far too long will not be saved by this, which takes most of the time.
    if not now.moving or now.length > allowed + _RECENTRING_GAIN * now.shortest / len(step.freed):
        return now.length
    now.sweep += 1
    for at in range(now.n_freed):
        item = step.freed[at]
        if state.items.link[item] != step.old_link[item]:
            server = links.server[state.items.link[item]]
            fresh = servers.centred_in[server] != now.sweep
            if fresh and servers.movable[server] and now.n_switched < _MOST_SWITCHES - 1:
                site = _best_site(state, server)
                servers.centred_in[site] = now.sweep
                if site != server:
                    _hand_over(state, server, site)
    return now.length


@helper
def _best_site(state: RelinkingState, server: int) -> int:
    """Return the best site for this server's items, among those near its nearest item."""
    links, items, servers, now = state.links, state.items, state.servers, state.now
    item, nearest, least = servers.first[server], NONE, 0
    while item != NONE:
        length = links.length[items.link[item]]
        if nearest == NONE or length < links.length[items.link[nearest]]:
            nearest = item
        item, least = items.after[item], least + length * items.people[item]
    best, first = server, links.start[nearest]
    for site in links.server[first : min(links.start[nearest + 1], first + _NEAR_SITES)]:
        within = now.spent + servers.cost[site] - servers.cost[server] <= now.most_cost
        if within and servers.movable[site] and not servers.open[site]:
            total = _length_from(state, server, site, least)
            if total < least and _could_replace(state, server, site):
                best, least = site, total
    return best


@helper
def _length_from(state: RelinkingState, server: int, site: int, limit: int) -> int:
    """Return the total length of this server's items from that site, but at most `limit`."""
    links, items = state.links, state.items
    total, left = 0, state.servers.held[server]
    for at in range(links.server_start[site], links.server_start[site + 1]):
        link = links.by_server[at]
        if total + left * links.length[link] >= limit:
            break
        if links.server[items.link[links.item[link]]] == server:
            total, left = total + links.length[link] * items.people[links.item[link]], left - 1
            if not left:
                return min(total, limit)
    return limit


@helper
def _could_replace(state: RelinkingState, server: int, site: int) -> bool:
    servers = state.servers
    for resource in range(servers.room.shape[1]):
        load = servers.capacity[server, resource] - servers.room[server, resource]
        if load > servers.room[site, resource]:
            return False
    return True


@helper
def _hand_over(state: RelinkingState, server: int, site: int) -> None:
    links = state.links
    _switch(state, server)
    _switch(state, site)
    while state.servers.first[server] != NONE:
        item = state.servers.first[server]
        _free(state, item)
        link = links.start[item]
        while links.server[link] != site:
            link += 1
        _place(state, item, link)


@helper
def _fits(state: RelinkingState, item: int, server: int) -> bool:
    room = state.servers.room
    if server == len(room) - 1:
        return room[server, 0] >= state.items.people[item]
    for resource in range(room.shape[1]):
        if room[server, resource] < state.items.demand[item, resource]:
            return False
    return True


@helper
def _free(state: RelinkingState, item: int) -> None:
    step, now = state.step, state.now
    if step.old_link[item] == NONE:
        step.old_link[item], step.freed[now.n_freed] = state.items.link[item], item
        now.n_freed += 1
    if state.items.link[item] != NONE:
        _remove(state, item)


@helper
def _remove(state: RelinkingState, item: int) -> None:
    items, server = state.items, state.links.server[state.items.link[item]]
    before, after = items.before[item], items.after[item]
    if before == NONE:
        state.servers.first[server] = after
    else:
        items.after[before] = after
    if after != NONE:
        items.before[after] = before
    _count(state, item, items.link[item], -1)
    items.link[item] = NONE


@helper
def _place(state: RelinkingState, item: int, link: int) -> None:
    items, server = state.items, state.links.server[link]
    first = state.servers.first[server]
    items.link[item], items.before[item], items.after[item] = link, NONE, first
    state.servers.first[server] = item
    if first != NONE:
        items.before[first] = item
    _count(state, item, link, 1)


@helper
def _count(state: RelinkingState, item: int, link: int, sign: int) -> None:
    room, server = state.servers.room, state.links.server[link]
    state.now.length += sign * state.links.length[link] * state.items.people[item]
    state.servers.held[server] += sign
    if server == len(room) - 1:
        room[server, 0] -= sign * state.items.people[item]
        return
    for resource in range(room.shape[1]):
        room[server, resource] -= sign * state.items.demand[item, resource]


@helper
def _switch(state: RelinkingState, server: int) -> None:
    state.step.switched[state.now.n_switched] = server
    state.now.n_switched += 1
    _flip(state, server)


@helper
def _flip(state: RelinkingState, server: int) -> None:
    servers, now = state.servers, state.now
    sign = -1 if servers.open[server] else 1
    servers.open[server] = sign > 0
    now.spent += sign * servers.cost[server]
    now.hired += sign * servers.counted[server]


@helper
def _keep(state: RelinkingState) -> None:
    items, step, now = state.items, state.step, state.now
    for item in step.freed[: now.n_freed]:
        step.old_link[item] = NONE
        if not items.is_changed[item]:
            items.is_changed[item], items.changed[now.n_changed] = True, item
            now.n_changed += 1
    if now.length < now.shortest:
        for item in items.changed[: now.n_changed]:
            items.best[item], items.is_changed[item] = items.link[item], False
        now.shortest, now.n_changed = now.length, 0


@helper
def _undo(state: RelinkingState) -> None:
    step, now = state.step, state.now
    for item in step.freed[: now.n_freed]:
        if state.items.link[item] != NONE:
            _remove(state, item)
        _place(state, item, step.old_link[item])
        step.old_link[item] = NONE
    for server in step.switched[: now.n_switched]:
        _flip(state, server)
