"""Ejection with weights: pack items of mixed workloads onto servers, within a budget.

A waiting item takes the open bin where the items that it pushes out weigh least, if they weigh
less than it does. It gains weight each time, so the awkward ones end up placed first.

An item is some people of one row. A bin is a server in one layer, such as a step of a day: layers
share only which servers are open. Each layer's last bin is its cloud, which has room for as many
people as may go unserved.
"""

from typing import Any, NamedTuple

import numpy as np

from eua.arrays import Floats, Ints, Mask, starts_of
from eua.solvers.compiled.items import Placement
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

WAITING = -1
_GAIN = 0.1  # of an item's size, at most, for each wait; so sizes still count after a few waits
_STEPS_TO_HALVE = 100_000  # the weight that was gained, so that old troubles are forgotten
_STEPS_TO_SWAP = 60  # and up to four times as many, which lets a fleet settle before it is changed
# A step looks at only a sample, so that it takes no longer on a city.
_MOST_BINS_TRIED = 24
_MOST_ITEMS_TRIED = 16  # of a bin, whose triples are all tried
_MOST_SERVERS_TRIED = 100


class EjectionItems(NamedTuple):
    start: Ints  # item `j` may use the bins `bin[start[j]:start[j + 1]]`
    bin: Ints
    demand: Ints
    people: Ints
    size: Floats
    cloud: Ints  # the bin


class EjectionBins(NamedTuple):
    room: Ints  # for each resource; a cloud's is in people, and in the first column
    server: Ints  # the cloud is one more server, which is always open
    start: Ints  # bin `b` holds the first `held[b]` items of `item[start[b]:]`
    held: Ints
    item: Ints


class EjectionServers(NamedTuple):
    open: Mask
    cost: Ints
    counted: Ints  # 1 if it counts against a limit on their number
    size: Floats
    changed_at: Ints


class EjectionState(NamedTuple):
    items: EjectionItems
    bins: EjectionBins
    servers: EjectionServers
    bin_of: Ints
    place: Ints  # of each item in its bin
    weight: Floats
    waiting: Ints
    lighter: Ints  # scratch: items that might be pushed out
    leaving: Ints  # scratch: the best three of those
    best: Ints  # `bin_of`, when nobody was last waiting
    now: Any


class EjectionAim(NamedTuple):
    """Each success asks for a lower cost if `then_cost`, and otherwise for one more user."""

    most_cost: int
    most_servers: int
    least_lost: int = -1  # people in the cloud who are few enough; -1 to leave its room as it is
    then_cost: bool = True


class ServerPool(NamedTuple):
    open: Mask
    cost: Ints
    counted: Ints
    size: Floats


def start(
    layers: list[Placement], may_lose: list[int], fleet: ServerPool, aim: EjectionAim, seed: int
) -> EjectionState:
    """Return a state. `may_lose` is each layer's room in the cloud, with those already there."""
    width = len(fleet.cost) + 1
    firsts = width * np.arange(len(layers))  # of each layer's bins
    sizes = [len(each.people) for each in layers]
    items = EjectionItems(
        start=np.append(0, np.cumsum(np.concatenate([each.pairs.per_user for each in layers]))),
        bin=np.concatenate(
            [at + whole(each.pairs.server) for at, each in zip(firsts, layers, strict=True)]
        ),
        demand=whole(np.concatenate([each.demand for each in layers])),
        people=whole(np.concatenate([each.people for each in layers])),
        size=np.concatenate([each.size for each in layers]) + 1e-3,
        cloud=np.repeat(firsts + width - 1, sizes),
    )
    bin_of = np.repeat(firsts, sizes) + np.concatenate([each.server_of for each in layers]) % width
    bins, place = _bins(
        items, bin_of, np.concatenate(list(map(Placement.room, layers, may_lose))), width
    )
    servers = EjectionServers(
        open=np.append(fleet.open, True),
        cost=whole(np.append(fleet.cost, 0)),
        counted=whole(np.append(fleet.counted, 0)),
        size=np.append(fleet.size, 0.0),
        changed_at=np.full(width, -1),
    )
    now = scalars(
        random=generator_state(seed), step=0, swap_at=0, n_waiting=0, found=0, found_at=0,
        spent=int(fleet.cost @ fleet.open), hired=int(fleet.counted @ fleet.open),
        may_lose=may_lose[0], **{name: int(value) for name, value in aim._asdict().items()},
    )  # fmt: skip
    return EjectionState(
        items, bins, servers, bin_of, place, weight=items.size.copy(), waiting=zeros(len(bin_of)),
        lighter=zeros(_MOST_ITEMS_TRIED), leaving=zeros(3), best=bin_of.copy(), now=now,
    )  # fmt: skip


def _bins(items: EjectionItems, bin_of: Ints, room: Ints, width: int) -> tuple[EjectionBins, Ints]:
    """Return the bins, with places for all the items that could come, and each item's place."""
    n_bins, numbers = len(room), np.arange(len(bin_of))
    starts = starts_of(np.append(items.bin, items.cloud), n_bins)
    order = np.argsort(bin_of, kind="stable")
    place, members = zeros(len(bin_of)), zeros(starts[-1])
    place[order] = numbers - starts_of(bin_of, n_bins)[bin_of[order]]
    members[starts[bin_of] + place] = numbers
    held = np.bincount(bin_of, minlength=n_bins)
    return EjectionBins(room, np.arange(n_bins) % width, starts, held, members), place


def best_servers(state: EjectionState) -> Ints:
    """Return each item's server in the best packing, with -1 for the cloud."""
    return np.where(state.best == state.items.cloud, -1, state.bins.server[state.best])


def example() -> EjectionState:
    one = np.ones(1, dtype=np.int64)
    return start(
        [Placement.example()], [0], ServerPool(one > 0, one, one, np.ones(1)), EjectionAim(1, 1), 0
    )


@Kernel
def walk(state: EjectionState, steps: int) -> int:
    """Take steps until there is nothing more to ask for."""
    now = state.now
    for done in range(steps):
        if not now.n_waiting and not _ask_for_more(state):
            return done
        now.step += 1
        if now.n_waiting:
            _insert(state, below(now, now.n_waiting))
        if now.n_waiting and now.step >= now.swap_at:
            _open_one(state)
            _put_off_swap(state)
        while now.spent > now.most_cost or now.hired > now.most_servers:
            _close_lightest(state)
        if not now.step % max(_STEPS_TO_HALVE, len(state.weight)):
            for item in range(len(state.weight)):
                state.weight[item] = (state.weight[item] + state.items.size[item]) / 2
    return steps


@helper
def _ask_for_more(state: EjectionState) -> bool:
    """Keep the packing as the best, and tighten the aim. Return False if it cannot be tighter."""
    now, bins, cloud = state.now, state.bins, len(state.servers.open) - 1
    for item in range(len(state.best)):
        state.best[item] = state.bin_of[item]
    now.found, now.found_at = now.found + 1, now.step
    _put_off_swap(state)
    lost = now.may_lose - bins.room[cloud, 0]
    if not now.then_cost:
        if lost <= now.least_lost:
            return False
        now.may_lose, bins.room[cloud, 0] = lost - 1, -1
        _make_wait(state, bins.item[bins.start[cloud] + below(now, bins.held[cloud])])
        return True
    if now.least_lost >= 0:  # whoever has found a place on the way keeps one
        now.may_lose = max(lost, now.least_lost)
        bins.room[cloud, 0] = now.may_lose - lost
    used = 0
    for server in range(cloud):
        busy = 0
        for each in range(server, len(bins.held), cloud + 1):
            busy += bins.held[each]
        used += state.servers.cost[server] if busy else 0
    now.most_cost = used - 1
    return used > 0


@helper
def _put_off_swap(state: EjectionState) -> None:
    layers = len(state.bins.held) // len(state.servers.open)
    state.now.swap_at = state.now.step + layers * (
        _STEPS_TO_SWAP + below(state.now, 3 * _STEPS_TO_SWAP)
    )


@helper
def _insert(state: EjectionState, position: int) -> None:
    """Place the item at this position among the waiting, if it outweighs those that must leave."""
    items, now, item = state.items, state.now, state.waiting[position]
    state.weight[item] += _GAIN * items.size[item] * chance(now)
    first, choices = items.start[item], items.start[item + 1] - items.start[item]
    best, least, tried, at = WAITING, state.weight[item], 0, below(now, choices)
    for _ in range(choices):
        at = at + 1 if at + 1 < choices else 0
        target = items.bin[first + at]
        if state.servers.open[state.bins.server[target]]:
            weight = _lightest_way_in(state, item, target, least)
            if weight < least:
                best, least = target, weight
            tried += 1
            if not least or tried == _MOST_BINS_TRIED:
                break
    if least and _lightest_way_into_cloud(state, item, least) < least:
        best = items.cloud[item]
    if best != WAITING:
        now.n_waiting -= 1
        state.waiting[position] = state.waiting[now.n_waiting]
        for other in state.leaving:
            if other != WAITING:
                _make_wait(state, other)
        _place(state, item, best)


@helper
def _lightest_way_in(state: EjectionState, item: int, target: int, limit: float) -> float:
    """Return the weight of up to three items that must leave. Below `limit`, set `leaving` too."""
    bins, weight, lighter = state.bins, state.weight, state.lighter
    if _fits(state, item, target, WAITING, WAITING, WAITING):
        _set_leaving(state, WAITING, WAITING, WAITING)
        return 0.0
    held, count = bins.held[target], 0
    at = below(state.now, held) if held > _MOST_ITEMS_TRIED else 0
    for _ in range(min(held, _MOST_ITEMS_TRIED)):
        at = at + 1 if at + 1 < held else 0
        other = bins.item[bins.start[target] + at]
        if weight[other] >= limit:
            continue
        if _fits(state, item, target, other, WAITING, WAITING):
            limit = weight[other]
            _set_leaving(state, other, WAITING, WAITING)
        else:
            lighter[count], count = other, count + 1
    for i in range(1, count):
        for j in range(i):
            two = weight[lighter[i]] + weight[lighter[j]]
            if two >= limit:
                continue
            if _fits(state, item, target, lighter[i], lighter[j], WAITING):
                limit = two
                _set_leaving(state, lighter[i], lighter[j], WAITING)
                continue
            for k in range(j):
                three = two + weight[lighter[k]]
                if three < limit and _fits(state, item, target, lighter[i], lighter[j], lighter[k]):
                    limit = three
                    _set_leaving(state, lighter[i], lighter[j], lighter[k])
    return limit


@helper
def _lightest_way_into_cloud(state: EjectionState, item: int, limit: float) -> float:
    bins, people, cloud = state.bins, state.items.people, state.items.cloud[item]
    lacking, held = people[item] - bins.room[cloud, 0], bins.held[cloud]
    if lacking <= 0:
        _set_leaving(state, WAITING, WAITING, WAITING)
        return 0.0
    at = below(state.now, held)
    for _ in range(min(held, 2 * _MOST_ITEMS_TRIED)):
        at = at + 1 if at + 1 < held else 0
        other = bins.item[bins.start[cloud] + at]
        if state.weight[other] < limit and people[other] >= lacking:
            limit = state.weight[other]
            _set_leaving(state, other, WAITING, WAITING)
    return limit


@helper
def _fits(
    state: EjectionState, item: int, target: int, first: int, second: int, third: int
) -> bool:
    """True if the item fits in the target bin once those three have left."""
    demand = state.items.demand
    for resource in range(demand.shape[1]):
        room = state.bins.room[target, resource]
        room += demand[first, resource] if first != WAITING else 0
        room += demand[second, resource] if second != WAITING else 0
        room += demand[third, resource] if third != WAITING else 0
        if room < demand[item, resource]:
            return False
    return True


@helper
def _set_leaving(state: EjectionState, first: int, second: int, third: int) -> None:
    state.leaving[0], state.leaving[1], state.leaving[2] = first, second, third


@helper
def _place(state: EjectionState, item: int, target: int) -> None:
    bins = state.bins
    state.bin_of[item], state.place[item] = target, bins.held[target]
    bins.item[bins.start[target] + bins.held[target]] = item
    bins.held[target] += 1
    _add_room(state, item, target, -1)


@helper
def _make_wait(state: EjectionState, item: int) -> None:
    bins, source = state.bins, state.bin_of[item]
    bins.held[source] -= 1
    last = bins.item[bins.start[source] + bins.held[source]]
    bins.item[bins.start[source] + state.place[item]], state.place[last] = last, state.place[item]
    _add_room(state, item, source, 1)
    state.bin_of[item], state.waiting[state.now.n_waiting] = WAITING, item
    state.now.n_waiting += 1


@helper
def _add_room(state: EjectionState, item: int, target: int, sign: int) -> None:
    if target == state.items.cloud[item]:
        state.bins.room[target, 0] += sign * state.items.people[item]
        return
    for resource in range(state.items.demand.shape[1]):
        state.bins.room[target, resource] += sign * state.items.demand[item, resource]


@helper
def _open_one(state: EjectionState) -> None:
    """Open a server for a random waiting item, favouring those that hold most for their cost."""
    items, servers, now = state.items, state.servers, state.now
    item, best, most = state.waiting[below(now, now.n_waiting)], -1, 0.0
    for pair in range(items.start[item], items.start[item + 1]):
        server = state.bins.server[items.bin[pair]]
        if not servers.open[server] and servers.cost[server] <= now.most_cost:
            merit = (
                (servers.size[server] + 1e-9) * (2 + chance(now)) / (servers.cost[server] + 1e-9)
            )
            if merit > most:
                best, most = server, merit
    if best >= 0:
        _switch(state, best, 1)


@helper
def _close_lightest(state: EjectionState) -> None:
    """Close the server with the least burden for its cost, but not the one just opened."""
    servers, bins, now = state.servers, state.bins, state.now
    n_servers, by_cost = len(servers.open) - 1, now.spent > now.most_cost
    best, least, tried, server = -1, np.inf, 0, below(now, n_servers)
    for _ in range(n_servers):
        server = server + 1 if server + 1 < n_servers else 0
        saving = servers.cost[server] if by_cost else servers.counted[server]
        if servers.open[server] and saving:
            burden = 1e300 if servers.changed_at[server] == now.step else _burden(state, server)
            if burden / saving < least:
                best, least = server, burden / saving
            tried += 1
            if tried == _MOST_SERVERS_TRIED:
                break
    _switch(state, best, -1)
    for each in range(best, len(bins.held), n_servers + 1):
        while bins.held[each]:
            _make_wait(state, bins.item[bins.start[each]])


@helper
def _burden(state: EjectionState, server: int) -> float:
    """Return the weights of the server's items, each divided by its number of open servers."""
    items, bins, total = state.items, state.bins, 0.0
    for each in range(server, len(bins.held), len(state.servers.open)):
        for at in range(bins.start[each], bins.start[each] + bins.held[each]):
            item, choices = bins.item[at], 0
            for pair in range(items.start[item], items.start[item + 1]):
                choices += state.servers.open[bins.server[items.bin[pair]]]
            total += state.weight[item] / choices
    return total


@helper
def _switch(state: EjectionState, server: int, sign: int) -> None:
    servers, now = state.servers, state.now
    servers.open[server], servers.changed_at[server] = sign > 0, now.step
    now.spent += sign * servers.cost[server]
    now.hired += sign * servers.counted[server]
