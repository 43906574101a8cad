"""A Lagrangian bound on the total cost. Each step lets one site choose its users and its size.

Every group of users bids for a place, but no more than leaving it out would cost. Each site alone
takes the bids that most exceed its rent. Whatever the bids, their sum less the sites' gains is a
bound. After each round, those whom no site took bid more, and those whom several took bid less.
"""

from typing import Any, NamedTuple

import numpy as np

from eua.arrays import Floats, Ints, Mask, starts_of
from eua.model.pairs import Pairs
from eua.solvers.compiled.items import sort_descending
from eua.solvers.compiled.kernel import Kernel, helper, scalars, whole, zeros

_MOMENTUM = 0.85  # of a bid's direction, which damps its swings


class BiddingGroups(NamedTuple):
    people: Floats
    size: Floats  # of one person, in one measure for all resources
    cloud: Floats
    tiers: Mask  # for each tier, whether the group is in it
    bid: Floats  # for one person
    direction: Floats
    taken: Floats  # the people whom sites have taken in this round


class BiddingSites(NamedTuple):
    start: Ints  # of its links, which are sorted by site
    group: Ints
    cost: Floats
    size_start: Ints  # of its sizes, which are sorted by price and by room
    room: Floats
    price: Floats
    use: Floats  # the mean room that it has chosen, in about the last `now.memory` rounds
    bidders: Ints  # scratch for the links of one site that would gain
    order: Ints  # scratch for those by merit
    bucket_end: Ints  # scratch for sorting them
    merit: Floats  # scratch by link: the gain for each unit of room


class BiddingTiers(NamedTuple):
    """Of each tier, no more than `allowed` are left out. A `fine` is paid for each one who is."""

    allowed: Floats
    fine: Floats
    left_out: Floats


class BiddingState(NamedTuple):
    groups: BiddingGroups
    sites: BiddingSites
    tiers: BiddingTiers
    now: Any


def start(
    pairs: Pairs,
    groups: tuple[Floats, Floats, Floats, Mask],
    sizes: tuple[Ints, Floats, Floats],
    allowed: Floats,
    first_bid: float,
) -> BiddingState:
    """Return a state from the first four columns of the groups, and the sizes' three."""
    n, order = pairs.n_users, np.argsort(pairs.server, kind="stable")
    people, size, cloud = (np.array(each, dtype=float) for each in groups[:3])
    tiers = np.ascontiguousarray(groups[3])
    fine = np.where(allowed > 0, first_bid, np.inf)
    ceiling = cloud + np.where(tiers, fine, 0).sum(axis=1)
    bid = np.minimum(first_bid * size, ceiling)
    cost = np.zeros(len(pairs)) if pairs.cost is None else pairs.cost[order].astype(float)
    most = int(pairs.per_server.max(initial=0))
    sites = BiddingSites(
        starts_of(pairs.server, pairs.n_servers), whole(pairs.user[order]), cost, whole(sizes[0]),
        sizes[1].astype(float), sizes[2].astype(float), np.zeros(pairs.n_servers),
        zeros(most), zeros(most), zeros(most + 1), np.zeros(len(pairs)),
    )  # fmt: skip
    return BiddingState(
        BiddingGroups(people, size, cloud, tiers, bid, np.zeros(n), np.zeros(n)),
        sites,
        BiddingTiers(allowed.astype(float), fine, np.zeros(len(fine))),
        scalars(site=0, gains=0.0, bound=0.0, stride=0.0, cooling=1.0, memory=1.0),
    )


def example() -> BiddingState:
    one, zero = np.ones(1), np.zeros(1, dtype=np.int64)
    groups = one, one, one, np.ones((1, 1), dtype=bool)
    return start(Pairs(zero, zero, one, 1, 1), groups, (np.arange(2), one, one), one, 1.0)


@Kernel
def walk(state: BiddingState, steps: int) -> int:
    now = state.now
    for _ in range(steps):
        _choose(state, now.site)
        now.site += 1
        if now.site == len(state.sites.use):
            _end_round(state)
    return steps


@helper
def _choose(state: BiddingState, site: int) -> None:
    """Let a site take its best size, filled with the best bids. The last may be taken in part."""
    groups, sites = state.groups, state.sites
    count, most = 0, 0.0
    for link in range(sites.start[site], sites.start[site + 1]):
        group = sites.group[link]
        gain = groups.bid[group] - sites.cost[link]
        if gain > 0:
            sites.bidders[count], sites.merit[link] = link, gain / groups.size[group]
            count, most = count + 1, most + gain * groups.people[group]
    if count and most <= sites.price[sites.size_start[site]]:  # it stays closed, so sort nothing
        count = 0
    _sort_by_merit(sites, count)
    at, filled, earned, best_gain, best_room = 0, 0.0, 0.0, 0.0, 0.0
    for size in range(sites.size_start[site], sites.size_start[site + 1]):
        room, part = sites.room[size], 0.0
        while at < count:
            link = sites.order[at]
            needs = groups.people[sites.group[link]] * groups.size[sites.group[link]]
            if filled + needs > room:
                part = (room - filled) * sites.merit[link]
                break
            at, filled, earned = at + 1, filled + needs, earned + needs * sites.merit[link]
        if earned + part - sites.price[size] > best_gain:
            best_gain, best_room = earned + part - sites.price[size], room
    state.now.gains += best_gain
    sites.use[site] += (best_room - sites.use[site]) / state.now.memory
    for link in sites.order[:count]:
        group = sites.group[link]
        people = min(groups.people[group], best_room / groups.size[group])
        groups.taken[group] += people
        best_room -= people * groups.size[group]
        if best_room <= 0:
            break


@helper
def _sort_by_merit(sites: BiddingSites, count: int) -> None:
    """Put the first `count` bidders in `order`. Buckets make that several times quicker."""
    highest, lowest, ends = 0.0, np.inf, sites.bucket_end
    for link in sites.bidders[:count]:
        highest, lowest = max(highest, sites.merit[link]), min(lowest, sites.merit[link])
    per_merit = (count - 1) / (highest - lowest) if highest > lowest * (1 + 1e-9) else 0.0
    for bucket in range(count + 1):
        ends[bucket] = 0
    for link in sites.bidders[:count]:
        ends[int((highest - sites.merit[link]) * per_merit) + 1] += 1
    for bucket in range(count):
        ends[bucket + 1] += ends[bucket]
    for link in sites.bidders[:count]:
        bucket = int((highest - sites.merit[link]) * per_merit)
        sites.order[ends[bucket]] = link
        ends[bucket] += 1
    first = 0
    for end in ends[:count]:
        if end - first > 1:
            sort_descending(sites.order[first:end], end - first, sites.merit)
        first = end


@helper
def _end_round(state: BiddingState) -> None:
    groups, tiers, now = state.groups, state.tiers, state.now
    bids, fines = 0.0, 0.0
    for tier in range(len(tiers.fine)):
        if tiers.allowed[tier] > 0:
            fines += tiers.fine[tier] * tiers.allowed[tier]
            excess = (tiers.left_out[tier] - tiers.allowed[tier]) / tiers.allowed[tier]
            tiers.fine[tier] = max(tiers.fine[tier] + now.stride * min(max(excess, -1), 1), 0)
        tiers.left_out[tier] = 0
    for group in range(len(groups.bid)):
        bids += groups.people[group] * groups.bid[group]
        lacking = 1 - groups.taken[group] / groups.people[group]
        groups.direction[group] = _MOMENTUM * groups.direction[group] + (1 - _MOMENTUM) * lacking
        bid = groups.bid[group] + now.stride * groups.size[group] * groups.direction[group]
        ceiling = groups.cloud[group]
        for tier in range(len(tiers.fine)):
            ceiling += tiers.fine[tier] if groups.tiers[group, tier] else 0
        for tier in range(len(tiers.fine) if bid >= ceiling else 0):
            tiers.left_out[tier] += groups.people[group] * lacking * groups.tiers[group, tier]
        groups.bid[group], groups.taken[group] = min(max(bid, 0), ceiling), 0
    rounding = 1e-10 * (bids + now.gains + fines)
    now.bound = max(now.bound, bids - now.gains - fines - rounding)
    now.site, now.gains, now.stride = 0, 0.0, now.stride * now.cooling
