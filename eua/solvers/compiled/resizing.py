"""Simulated annealing over the sizes of sites, for the lowest total cost.

Each step closes a site or gives it another size, and often resizes a neighbour the other way.
Items that no longer fit are put back by chains of moves, and other chains fill any new room.
Leaving out someone who should be served costs a penalty, which rises for as long as that lasts.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from eua.arrays import Floats, Ints, Mask, starts_of
from eua.model.pairs import Pairs
from eua.solvers.compiled.items import chains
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
from eua.solvers.problem import CLOUDLESS, MUST

NONE = -1  # as an item's link, the cloud
UNTOUCHED = -2
LOSS_A_RANK = 2  # so that someone of any rank outweighs one who only counts towards a target
_CHAIN_SERVERS = 12  # that one search for a chain looks through
_PULLS_AFTER_A_FIND = 3  # servers still looked through, as a better chain is seldom further
_MOST_FREED = 6  # items, in a step that only repacks
_RESCUING = 0.3  # the share of steps that make room for someone who is left out
_TRIES = 30  # to find such a one among all in the cloud
_PENALTY_STEP = 1.002  # the factor by which the penalty follows whether anyone is left out
_PENALTY_RANGE = 0.5, 30.0  # in typical costs of a person
_TINY = 1e-9  # of a typical cost: a smaller gain is rounding


class PricedLinks(NamedTuple):
    """The links that items could use are sorted by item, and then by cost."""

    start: Ints
    item: Ints
    server: Ints
    cost: Floats  # for all of the item's people
    by_server: Ints
    server_start: Ints


class SiteSizes(NamedTuple):
    """Each site's sizes are sorted by price. Its first is to be closed."""

    start: Ints
    capacity: Ints
    price: Floats
    rent: Floats  # which counts against a budget in money
    counted: Ints  # 1 if it counts against a budget in servers


class ResizingItems(NamedTuple):
    demand: Ints
    people: Ints
    cloud: Floats  # what it costs there
    rank: Ints
    link: Ints
    before: Ints  # each server's items are a chain, from its `first`
    after: Ints
    old_link: Ints  # before this step, or UNTOUCHED
    touched: Ints  # the first `now.n_touched` have an old link
    freed: Ints
    waiting: Ints  # the first `now.in_the_cloud` are there
    place: Ints  # of each of those in `waiting`
    best: Ints  # `link`, in the best plan so far
    changed: Ints  # the first `now.n_changed` may differ from `best`
    is_changed: Mask


class ResizingSites(NamedTuple):
    size: Ints
    load: Ints
    first: Ints
    old_size: Ints  # before this step, or UNTOUCHED
    touched: Ints
    label: Floats  # the cost of the best chain that has reached it in this search
    via: Ints  # the last link of that chain
    seen_in: Ints  # the number of the last search that reached it, which is negative once done
    queue: Ints
    fruitless_in: Ints  # the last step in which a search through it found nothing
    fruitless_for: Floats  # the value of the item of that search


class ResizingState(NamedTuple):
    links: PricedLinks
    sizes: SiteSizes
    items: ResizingItems
    sites: ResizingSites
    now: Any


class ItemColumns(NamedTuple):
    pairs: Pairs  # in which a "user" is an item, with each item's cheapest link first
    demand: Ints
    people: Ints
    cloud: Floats
    rank: Ints
    server_of: Ints  # NONE for the cloud


def start(
    items: ItemColumns, sizes: SiteSizes, size: Ints, seed: int, **rules: float
) -> ResizingState:
    """Return a state in which each site has this `size`. Its first steps try the cloud's items.

    The `rules` are those that `example` gives.
    """
    pairs, n, m = items.pairs, items.pairs.n_users, items.pairs.n_servers
    cost = np.zeros(len(pairs)) if pairs.cost is None else pairs.cost * items.people[pairs.user]
    links = PricedLinks(
        whole(pairs.starts), whole(pairs.user), whole(pairs.server), cost.astype(float),
        np.argsort(pairs.server, kind="stable"), starts_of(pairs.server, m),
    )  # fmt: skip
    link = np.full(n, NONE)
    used = np.flatnonzero(links.server == items.server_of[links.item])
    link[links.item[used]] = used
    away, load = link == NONE, np.zeros((m, items.demand.shape[1]), dtype=np.int64)
    np.add.at(load, items.server_of[~away], items.demand[~away])
    first, before, after = chains(np.where(away, m, items.server_of), m + 1)
    order = np.argsort(~away, kind="stable")
    own = ResizingItems(
        whole(items.demand), whole(items.people), items.cloud.astype(float), whole(items.rank),
        link, before, after, np.full(n, UNTOUCHED), zeros(n), zeros(n), order, np.argsort(order),
        link.copy(), zeros(n), zeros(n) > 0,
    )  # fmt: skip
    sites = ResizingSites(
        whole(size), load, first, np.full(m, UNTOUCHED), zeros(m), np.zeros(m), zeros(m), zeros(m),
        zeros(m), zeros(m), np.zeros(m),
    )  # fmt: skip
    waiting = items.people * away
    now = scalars(
        random=generator_state(seed), heat=0.0, cooling=1.0, step=1, search=0, swept=0,
        n_touched=0, n_freed=0, n_sites=0, n_queued=0, n_changed=0, improvements=0,
        money=float(sizes.price[size].sum() + cost[used].sum() + own.cloud[away].sum()),
        rent=float(sizes.rent[size].sum()), hired=int(sizes.counted[size].sum()),
        served=int(items.people[~away].sum()), in_the_cloud=int(away.sum()),
        lost_must=int(waiting @ (items.rank & MUST > 0)),
        lost_cloudless=int(waiting @ (items.rank & CLOUDLESS > 0)),
        best_must=2**62, best_cloudless=0, best_short=0, best_money=0.0,
        penalty=float(3 * rules["typical"]), **rules,
    )  # fmt: skip
    return ResizingState(links, sizes, own, sites, now)


def set_heat(state: ResizingState, first: float, last: float, steps: int) -> None:
    """Cool from the `first` heat to the `last`, each a share of a person's typical cost."""
    state.now.heat = first * state.now.typical
    state.now.cooling = (last / first) ** (1 / steps)


def best_servers(state: ResizingState) -> Ints:
    """Return each item's server in the best plan, with -1 for the cloud."""
    return np.append(state.links.server, NONE)[state.items.best]


def example() -> ResizingState:
    one, two = np.ones(1, dtype=np.int64), np.arange(2)
    items = ItemColumns(
        Pairs(one - 1, one - 1, np.ones(1), 1, 1), one[None], one, np.ones(1), one, -one
    )
    sizes = SiteSizes(2 * two, two[:, None].copy(), two.astype(float), two.astype(float), two)
    return start(
        items, sizes, one, 0,
        typical=1.0,  # what one person costs
        repacking=0.0,  # the share of steps that resize nothing
        are_alike=1,  # whether all items are alike in size, and links cost nothing
        wanted=0,  # the people who are enough
        least_loss=0,  # that `_loss` could be
        most_rent=1.0,
        most_servers=1,
    )  # fmt: skip


@Kernel
def walk(state: ResizingState, steps: int) -> int:
    items, now = state.items, state.now
    for _ in range(steps):
        now.n_touched = now.n_freed = now.n_sites = 0
        if now.swept < len(items.link):  # as one step, so that no fruitless search is repeated
            _sweep(state)
            continue
        now.step += 1
        now.heat *= now.cooling
        factor = _PENALTY_STEP if _loss(state) > now.least_loss else 1 / _PENALTY_STEP
        least, most = _PENALTY_RANGE[0] * now.typical, _PENALTY_RANGE[1] * now.typical
        now.penalty = min(max(now.penalty * factor, least), most)
        allowed = _energy(state) - now.heat * math.log(chance(now))
        if _change(state) and _mend(state, allowed) and _energy(state) <= allowed:
            _keep(state)
        else:
            _undo(state)
    return steps


@helper
def _sweep(state: ResizingState) -> None:
    """Try the next item that is in the cloud. After the last, shrink every site."""
    now = state.now
    while now.swept < len(state.items.link) - 1 and state.items.link[now.swept] != NONE:
        now.swept += 1
    if state.items.link[now.swept] == NONE:
        _push(state, now.swept)
    now.swept += 1
    for site in range(len(state.sites.size) if now.swept == len(state.items.link) else 0):
        _shrink(state, site)
    _keep(state)


@helper
def _loss(state: ResizingState) -> int:
    now = state.now
    ranks = MUST * now.lost_must + CLOUDLESS * now.lost_cloudless
    loss: int = LOSS_A_RANK * ranks + max(now.wanted - now.served, 0)
    return loss


@helper
def _energy(state: ResizingState) -> float:
    energy: float = state.now.money + state.now.penalty * _loss(state)
    return energy


@helper
def _value(state: ResizingState, item: int) -> float:
    """Return what it is worth to serve an item."""
    items, now = state.items, state.now
    weight = LOSS_A_RANK * items.rank[item] + (1 if now.served < now.wanted else 0)
    value: float = items.cloud[item] + now.penalty * weight * items.people[item]
    return value


@helper
def _change(state: ResizingState) -> bool:
    """Resize some sites, or free a few items. Return False if that breaks a budget."""
    sites, sizes, now = state.sites, state.sizes, state.now
    lost = _lost_item(state) if chance(now) < _RESCUING else NONE
    site = _site_of(state, below(now, len(state.items.link)) if lost == NONE else lost)
    if lost != NONE:
        _free(state, lost)
    if chance(now) < now.repacking:
        for _ in range(1 + below(now, _MOST_FREED)):
            _free(state, _item_near(state, site))
        return True
    growing = lost != NONE or chance(now) < 0.5
    for _ in range(1 + (chance(now) < 0.75) + (chance(now) < 0.15)):
        first, last, size = sizes.start[site], sizes.start[site + 1] - 1, sites.size[site]
        for _ in range(4):  # a few tries to find a site that can go this way
            if size != (last if growing else first):
                break
            site = _site_of(state, _item_near(state, site))
            first, last, size = sizes.start[site], sizes.start[site + 1] - 1, sites.size[site]
        choices = last - size if growing else size - first
        if choices:
            distance = 1 + (below(now, choices) if chance(now) < 0.5 else 0)
            _resize(state, site, size + distance if growing else size - distance)
        site, growing = _site_of(state, _item_near(state, site)), not growing
    if not now.n_sites or now.rent > now.most_rent or now.hired > now.most_servers:
        return False
    for site in sites.touched[: now.n_sites]:
        while sites.first[site] != NONE and not _holds(state, site, sites.size[site]):
            _free(state, sites.first[site])
    return True


@helper
def _lost_item(state: ResizingState) -> int:
    """Return an item that should be served and is not, if a few tries find one."""
    items, now = state.items, state.now
    for _ in range(_TRIES if now.in_the_cloud and _loss(state) > now.least_loss else 0):
        item: int = items.waiting[below(now, now.in_the_cloud)]
        if items.rank[item] or now.served < now.wanted:
            return item
    return NONE


@helper
def _site_of(state: ResizingState, item: int) -> int:
    """Return one of an item's sites, and more often a cheap one."""
    first, count = state.links.start[item], state.links.start[item + 1] - state.links.start[item]
    share = chance(state.now)
    site: int = state.links.server[
        first + int(count * share * (1 if state.now.are_alike else share))
    ]
    return site


@helper
def _item_near(state: ResizingState, site: int) -> int:
    links = state.links
    first, count = links.server_start[site], links.server_start[site + 1] - links.server_start[site]
    item: int = links.item[links.by_server[first + below(state.now, count)]]
    return item


@helper
def _mend(state: ResizingState, allowed: float) -> bool:
    """Put the freed items back, fill new room, and shrink what is idle. False gives up early."""
    items, sites, now = state.items, state.sites, state.now
    n_sites, has_grown, hope = now.n_sites, False, 0.0
    for site in sites.touched[:n_sites]:
        has_grown |= sites.size[site] > sites.old_size[site]
    for item in items.freed[: now.n_freed]:
        hope += _value(state, item)
    for at in range(now.n_freed):
        other = at + below(now, now.n_freed - at)
        item, items.freed[other] = items.freed[other], items.freed[at]
        hope -= _value(state, item)
        if items.link[item] == NONE:
            _push(state, item)
        if not has_grown and _energy(state) - max(hope, 0.0) > allowed + now.typical:
            return False
    for site in sites.touched[:n_sites]:
        while (now.in_the_cloud or not now.are_alike) and _pull(state, site):
            pass
    for site in sites.touched[: now.n_sites]:
        _shrink(state, site)
    return True


@helper
def _push(state: ResizingState, item: int) -> None:
    """Serve an item by the cheapest chain found, in which each item takes the next one's place."""
    links, items, sites, now = state.links, state.items, state.sites, state.now
    value = _value(state, item)
    best, last_link, evicted = value - _TINY * now.typical, NONE, NONE
    now.search, now.n_queued = now.search + 1, 0
    mover, site, done = item, NONE, 0
    while mover != NONE:
        if site == NONE or _has_room(state, site, links.item[sites.via[site]], mover):
            so_far = 0.0 if site == NONE else sites.label[site] - links.cost[items.link[mover]]
            if site != NONE and so_far + _value(state, mover) < best:
                best = so_far + _value(state, mover) - _TINY * now.typical
                last_link, evicted = sites.via[site], mover
            for link in range(links.start[mover], links.start[mover + 1]):
                to, cost = links.server[link], so_far + links.cost[link]
                if cost >= best:
                    break
                if sites.size[to] == state.sizes.start[to] or sites.seen_in[to] == -now.search:
                    continue
                if _has_room(state, to, mover, NONE):
                    best, last_link, evicted = cost, link, NONE
                elif sites.fruitless_in[to] != now.step or value > sites.fruitless_for[to]:
                    _reach(state, to, link, cost)
        mover = NONE if site == NONE or (now.are_alike and best <= 0) else items.after[mover]
        while mover == NONE and done < min(_CHAIN_SERVERS, now.n_queued):
            site = _take_nearest(state, done)
            done = done + 1 if sites.label[site] < best else _CHAIN_SERVERS
            mover = sites.first[site] if sites.label[site] < best else NONE
    if last_link == NONE and now.are_alike:
        for site in sites.queue[: min(done, now.n_queued)]:
            sites.fruitless_in[site], sites.fruitless_for[site] = now.step, value
    if evicted != NONE:
        _move(state, evicted, NONE)
    while last_link != NONE:
        mover = links.item[last_link]
        earlier = NONE if mover == item else sites.via[links.server[items.link[mover]]]
        _move(state, mover, last_link)
        last_link = earlier


@helper
def _pull(state: ResizingState, root: int) -> bool:
    """Use a site's room by the best chain found, in which each item leaves room for the next."""
    links, items, sites, now = state.links, state.items, state.sites, state.now
    if sites.size[root] == state.sizes.start[root]:
        return False
    best, last_link = -_TINY * now.typical, NONE
    now.search, now.n_queued = now.search + 1, 0
    _reach(state, root, NONE, 0.0)
    done, limit = 0, _CHAIN_SERVERS
    while done < min(limit, now.n_queued):
        site = _take_nearest(state, done)
        done += 1
        leaving = NONE if site == root else links.item[sites.via[site]]
        for link in links.by_server[links.server_start[site] : links.server_start[site + 1]]:
            item = links.item[link]
            present = items.link[item]
            source = NONE if present == NONE else links.server[present]
            if source != NONE and sites.seen_in[source] == -now.search:
                continue
            if not _has_room(state, site, item, leaving):
                if now.are_alike:
                    break
                continue
            saved = _value(state, item) if present == NONE else links.cost[present]
            cost = sites.label[site] + links.cost[link] - saved
            if cost < best:
                best, last_link = cost, link
                limit = min(limit, done + (0 if now.are_alike else _PULLS_AFTER_A_FIND))
            if source != NONE:
                _reach(state, source, link, cost)
    found = last_link != NONE
    while last_link != NONE:
        site = links.server[last_link]
        _move(state, links.item[last_link], last_link)
        last_link = sites.via[site]
    return found


@helper
def _reach(state: ResizingState, site: int, link: int, cost: float) -> None:
    sites, now = state.sites, state.now
    if sites.seen_in[site] != now.search:
        sites.seen_in[site], sites.queue[now.n_queued] = now.search, site
        now.n_queued += 1
    elif cost >= sites.label[site]:
        return
    sites.label[site], sites.via[site] = cost, link


@helper
def _take_nearest(state: ResizingState, done: int) -> int:
    """Move the waiting site with the cheapest chain to this place in the queue, and return it."""
    sites, nearest = state.sites, done
    for at in range(done + 1, 0 if state.now.are_alike else state.now.n_queued):
        if sites.label[sites.queue[at]] < sites.label[sites.queue[nearest]]:
            nearest = at
    site: int = sites.queue[nearest]
    sites.queue[nearest], sites.queue[done] = sites.queue[done], site
    sites.seen_in[site] = -state.now.search
    return site


@helper
def _has_room(state: ResizingState, site: int, item: int, leaving: int) -> bool:
    demand, load, size = state.items.demand, state.sites.load, state.sites.size[site]
    for resource in range(load.shape[1]):
        freed = 0 if leaving == NONE else demand[leaving, resource]
        if (
            load[site, resource] - freed + demand[item, resource]
            > state.sizes.capacity[size, resource]
        ):
            return False
    return True


@helper
def _holds(state: ResizingState, site: int, size: int) -> bool:
    if size == state.sizes.start[site]:
        return bool(state.sites.first[site] == NONE)
    for resource in range(state.sites.load.shape[1]):
        if state.sites.load[site, resource] > state.sizes.capacity[size, resource]:
            return False
    return True


@helper
def _shrink(state: ResizingState, site: int) -> None:
    for size in range(state.sizes.start[site], state.sites.size[site]):
        if _holds(state, site, size):
            _resize(state, site, size)
            return


@helper
def _resize(state: ResizingState, site: int, size: int) -> None:
    sites, sizes, now = state.sites, state.sizes, state.now
    _touch(state, site)
    now.money += sizes.price[size] - sizes.price[sites.size[site]]
    now.rent += sizes.rent[size] - sizes.rent[sites.size[site]]
    now.hired += sizes.counted[size] - sizes.counted[sites.size[site]]
    sites.size[site] = size


@helper
def _touch(state: ResizingState, site: int) -> None:
    sites, now = state.sites, state.now
    if sites.old_size[site] == UNTOUCHED:
        sites.old_size[site], sites.touched[now.n_sites] = sites.size[site], site
        now.n_sites += 1


@helper
def _free(state: ResizingState, item: int) -> None:
    items, now = state.items, state.now
    if items.old_link[item] == UNTOUCHED:
        items.freed[now.n_freed] = item
        now.n_freed += 1
        _move(state, item, NONE)


@helper
def _move(state: ResizingState, item: int, link: int) -> None:
    """Give an item another link, and note its old one for undoing."""
    items, now = state.items, state.now
    if items.old_link[item] == UNTOUCHED:
        items.old_link[item], items.touched[now.n_touched] = items.link[item], item
        now.n_touched += 1
    if items.link[item] != NONE:
        _touch(state, state.links.server[items.link[item]])
    _relink(state, item, link)


@helper
def _relink(state: ResizingState, item: int, link: int) -> None:
    items, sites = state.items, state.sites
    if items.link[item] != NONE:
        before, after = items.before[item], items.after[item]
        if before == NONE:
            sites.first[state.links.server[items.link[item]]] = after
        else:
            items.after[before] = after
        if after != NONE:
            items.before[after] = before
    _count(state, item, -1)
    items.link[item] = link
    _count(state, item, 1)
    if link != NONE:
        site = state.links.server[link]
        items.before[item], items.after[item] = NONE, sites.first[site]
        if sites.first[site] != NONE:
            items.before[sites.first[site]] = item
        sites.first[site] = item


@helper
def _count(state: ResizingState, item: int, sign: int) -> None:
    """Add an item, where it is, to the totals, or take it out of them."""
    items, now, link = state.items, state.now, state.items.link[item]
    people = sign * items.people[item]
    if link == NONE:
        now.money += sign * items.cloud[item]
        if sign > 0:
            items.waiting[now.in_the_cloud], items.place[item] = item, now.in_the_cloud
        else:
            last = items.waiting[now.in_the_cloud - 1]
            items.waiting[items.place[item]], items.place[last] = last, items.place[item]
        now.in_the_cloud += sign
        now.lost_must += people if items.rank[item] & MUST else 0
        now.lost_cloudless += people if items.rank[item] & CLOUDLESS else 0
        return
    now.money += sign * state.links.cost[link]
    now.served += people
    for resource in range(items.demand.shape[1]):
        state.sites.load[state.links.server[link], resource] += sign * items.demand[item, resource]


@helper
def _keep(state: ResizingState) -> None:
    items, now = state.items, state.now
    for site in state.sites.touched[: now.n_sites]:
        state.sites.old_size[site] = UNTOUCHED
    for item in items.touched[: now.n_touched]:
        items.old_link[item] = UNTOUCHED
        if not items.is_changed[item]:
            items.is_changed[item], items.changed[now.n_changed] = True, item
            now.n_changed += 1
    short, money = max(now.wanted - now.served, 0), now.money + 1e3 * _TINY * now.typical
    best = now.best_must, now.best_cloudless, now.best_short, now.best_money
    if now.swept == len(items.link) and (now.lost_must, now.lost_cloudless, short, money) < best:
        for item in items.changed[: now.n_changed]:
            items.best[item], items.is_changed[item] = items.link[item], False
        now.best_must, now.best_cloudless, now.best_short = now.lost_must, now.lost_cloudless, short
        now.best_money, now.n_changed = now.money, 0
        now.improvements += 1


@helper
def _undo(state: ResizingState) -> None:
    items, sites, now = state.items, state.sites, state.now
    for item in items.touched[: now.n_touched]:
        _relink(state, item, items.old_link[item])
        items.old_link[item] = UNTOUCHED
    for site in sites.touched[: now.n_sites]:
        _resize(state, site, sites.old_size[site])
        sites.old_size[site] = UNTOUCHED
