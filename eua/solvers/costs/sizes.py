"""The sizes that each site can have: closed, and then open, or each worthwhile mix of machines."""

from typing import NamedTuple

import numpy as np

from eua.arrays import Floats, Ints, Mask
from eua.model.amounts import copies_that_fit
from eua.solvers.compiled.resizing import SiteSizes
from eua.solvers.problem import Problem

_MOST_COMPARED = 300  # mixes that are compared in every resource; more are compared by room alone


class Scale(NamedTuple):
    """Amounts as the searches see them. With one workload, they count people."""

    demand: Ints  # for each row
    weights: Floats  # of the resources in one measure of room, in which a typical person takes 1

    @classmethod
    def of(cls, problem: Problem) -> "Scale":
        if problem.uniform:
            return cls(np.ones((problem.n_users, 1), dtype=np.int64), np.ones(1))
        mean = problem.counts @ problem.demand.astype(float) / max(problem.n_people, 1)
        weights = np.divide(1, mean, out=np.zeros_like(mean), where=mean > 0)
        return cls(problem.demand, weights / max(np.count_nonzero(mean), 1))


def site_sizes(problem: Problem, scale: Scale) -> SiteSizes | None:
    """Return every site's sizes, or None if there are too many mixes of machines to list."""
    tariff, m = problem.prices, problem.n_servers
    if problem.machines is None:
        site, extra, rent = np.arange(m), np.zeros(m), np.zeros(m)
        capacity = problem.slots[:, None] if problem.uniform else problem.capacity
    elif (mixes := problem.machines.catalogue.mixes) is None:
        return None
    else:
        usable = mixes.usable
        if problem.uniform:
            usable = copies_that_fit(problem.demand[0], usable)[:, None]
        rooms, room_of = np.unique(problem.machines.catalogue.room, axis=0, return_inverse=True)
        fitting = (np.flatnonzero((mixes.size <= room).all(axis=1)) for room in rooms)
        worthwhile = [each[_unbeaten(usable[each], scale.weights)] for each in fitting]
        own = [worthwhile[each] for each in room_of.ravel().tolist()]
        site, mix = np.repeat(np.arange(m), list(map(len, own))), np.concatenate(own)
        counts = mixes.counts[mix].astype(float)
        capacity, extra, rent = usable[mix], counts @ tariff.machine, counts @ problem.machines.cost
    firsts = np.searchsorted(site, np.arange(m))
    return SiteSizes(
        start=np.append(firsts + np.arange(m), len(site) + m),
        capacity=np.ascontiguousarray(np.insert(capacity, firsts, 0, axis=0), dtype=np.int64),
        price=np.insert(tariff.fee[site] + extra, firsts, 0),
        rent=np.insert(problem.cost[site] + rent, firsts, 0),
        counted=np.insert((~problem.required[site]).astype(np.int64), firsts, 0),
    )


def most_people_within(problem: Problem, sizes: SiteSizes, budget: int) -> int:
    """Bound the people of one workload that a budget serves, by each site's best rate."""
    site = np.repeat(np.arange(problem.n_servers), np.diff(sizes.start))
    people = np.minimum(sizes.capacity[:, 0], problem.covered[site]) * (sizes.rent <= budget)
    rate = np.divide(sizes.rent, people, out=np.full(len(site), np.inf), where=people > 0)
    firsts = sizes.start[:-1]
    rates, most = np.minimum.reduceat(rate, firsts), np.maximum.reduceat(people, firsts)
    served, left = 0.0, budget * (1 + 1e-9)
    for each, room in sorted(zip(rates[most > 0].tolist(), most[most > 0].tolist(), strict=True)):
        taken = min(room, left / each) if each else room
        served, left = served + taken, max(left - taken * each, 0)
    return int(served + 1e-6)


def _unbeaten(capacity: Ints, weights: Floats) -> Mask:
    """Mark the mixes, which are sorted by price, that hold something which no cheaper one does."""
    if capacity.shape[1] > 1 and len(capacity) <= _MOST_COMPARED:
        covers = (capacity[:, None] >= capacity[None, :]).all(axis=2)
        return np.asarray(~np.triu(covers, 1).any(axis=0))
    return has_more_room(capacity @ weights)


def has_more_room(room: Floats) -> Mask:
    """Mark the entries that have more room than all before them."""
    return room > np.append(-1, np.maximum.accumulate(room)[:-1])
