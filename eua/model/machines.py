"""Machines for rent, and the cheapest mix of them that holds a site's load."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eua.arrays import Floats, Ints, sum_by
from eua.errors import InputError
from eua.model.amounts import Amounts, copies_that_fit, percent_of
from eua.model.instance import Instance
from eua.model.instance.generated import generated_parts
from eua.model.kinds import checked_kinds, checked_numbers
from eua.model.plan import Plan
from eua.words import some

MOST_KINDS = 50  # of machines; a provider's list for one purpose is shorter
_MOST_MIXES = 4000  # that are listed; beyond that, each load is priced by a small program
_WINDOW = 200  # machines of each kind by which a cheapest mix may differ from the fractional one


@dataclass(frozen=True)
class Machine:
    """One kind of machine, of which a site may hold any number that fit.

    Attributes:
        name: What it is called in the catalogue.
        resources: How much it has of each resource, in the sites' units. Give a mapping from
            name to amount, which is kept as pairs.
        price: Its price for an hour.

    Raises:
        InputError: If it has no name, or an amount or its price is negative or missing.
    """

    name: str
    resources: tuple[tuple[str, float], ...]
    price: float

    def __post_init__(self) -> None:
        pairs, price = checked_numbers("machine", self.name, self.resources, price=self.price)
        object.__setattr__(self, "resources", pairs)
        object.__setattr__(self, "price", price)


def checked_machines(machines: Iterable[Machine] | None) -> tuple[Machine, ...] | None:
    """Return a catalogue as a tuple, or raise `InputError` if no instance could use it."""
    if machines is None:
        return None
    return checked_kinds(machines, Machine, "the catalogue", MOST_KINDS)


@dataclass(frozen=True, eq=False)
class Mixes:
    """Every useful mix of machines, cheapest first: their counts, and what they add up to."""

    counts: Ints
    usable: Ints
    size: Ints


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Machines as they bear on one instance, in whole units of the resources that users need.

    A site's machines are pooled. Their `size` must fit in its `room`, and its users' `demand` must
    fit in what is `usable` of them, which is less where there is a highest load.
    """

    kinds: tuple[Machine, ...]
    demand: Ints  # for each row of users
    usable: Ints  # for each kind
    size: Ints
    room: Ints  # for each site, but no more than all whom it reaches could need
    price: Floats

    @classmethod
    def of(cls, instance: Instance, kinds: tuple[Machine, ...]) -> Catalogue:
        """Return the catalogue for an instance, or raise `InputError` if it lacks a resource."""
        needed = instance.workload.any(axis=0)
        size = sizes_of(kinds, instance)
        # A resource that no user needs still limits which machines fit, but only if one has it.
        used, n_kinds = needed | size.any(axis=0), len(kinds)
        asked = np.vstack([percent_of(size, instance.max_load), size, instance.workload])
        people = np.append(np.ones(2 * n_kinds), instance.people * 100 / instance.max_load)
        whole = Amounts.of(asked[:, used], instance.capacity[:, used], people * n_kinds)
        usable, size, demand = np.split(whole.demand, [n_kinds, 2 * n_kinds])
        price = np.array([each.price for each in kinds])
        return cls(kinds, demand, usable, size, _useful_room(instance, whole, usable, size), price)

    def loads(self, plan: Plan) -> Ints:
        return sum_by(plan.server, self.demand[plan.user] * plan.count[:, None], len(self.room))

    def cheapest(self, plan: Plan) -> Ints | None:
        """Return how many of each kind each site rents for a plan, or None if one has no mix."""
        loads, rented = self.loads(plan), np.zeros((len(self.room), len(self.kinds)), np.int64)
        busy = np.flatnonzero(loads.any(axis=1))
        cases, case_of = np.unique(np.hstack([loads, self.room])[busy], axis=0, return_inverse=True)
        mixes = [self._cheapest_for(*np.split(each, 2)) for each in cases]
        if any(each is None for each in mixes):
            return None
        if mixes:
            rented[busy] = np.array(mixes)[case_of.ravel()]
        return rented

    def _cheapest_for(self, load: Ints, room: Ints) -> Ints | None:
        if (mixes := self.mixes) is None:
            return self._cheapest_of_many(load, room)
        holds = ((mixes.usable >= load) & (mixes.size <= room)).all(axis=1)
        return mixes.counts[holds.argmax()] if holds.any() else None

    @cached_property
    def mixes(self) -> Mixes | None:
        """The cheapest mix of each size that some site has room for, or None if they are many."""
        most = self.room.max(axis=0, initial=0)
        counts = np.zeros((1, len(self.kinds)), dtype=np.int64)
        for kind, size in enumerate(self.size):
            left = most - counts @ self.size
            copies = machines_that_fit(size, left) + 1
            if copies.sum(dtype=float) > 100 * _MOST_MIXES:
                return None
            counts = np.repeat(counts, copies, axis=0)
            counts[:, kind] = np.arange(len(counts)) - np.repeat(np.cumsum(copies) - copies, copies)
            counts = counts[np.lexsort((counts.sum(axis=1), (counts @ self.price).round(11)))]
            counts = counts[np.sort(np.unique(counts @ self.size, axis=0, return_index=True)[1])]
            if len(counts) > _MOST_MIXES:
                return None
        return Mixes(counts, counts @ self.usable, counts @ self.size)

    def _cheapest_of_many(self, load: Ints, room: Ints) -> Ints | None:
        """Take most of a large mix from the fractional one, and choose the rest exactly."""
        from scipy.optimize import LinearConstraint, linprog, milp  # which is slow to import

        rows, limits = np.vstack([-self.usable.T, self.size.T]), np.append(-load, room)
        scale = np.maximum(np.abs(rows).max(axis=1), 1)
        rough = linprog(self.price, rows / scale[:, None], limits / scale)
        if not rough.success:
            return None
        bulk = np.maximum(np.floor(rough.x) - _WINDOW, 0).astype(np.int64)
        rest = milp(
            self.price / (self.price.max() or 1) * 1e6,
            integrality=np.ones(len(bulk)),
            bounds=(0, np.floor(rough.x) - bulk + _WINDOW),
            constraints=LinearConstraint(rows, ub=limits - rows @ bulk),
            options={"mip_rel_gap": 0},
        )
        if not rest.success:
            return None
        mix: Ints = bulk + np.rint(rest.x).astype(np.int64)
        return mix if (rows @ mix <= limits).all() else None


def machines_that_fit(size: Ints, room: Ints) -> Ints:
    """Return how many of one kind fit in each row of `room`. An empty machine is never rented."""
    return copies_that_fit(size, room, most=2**62 if size.any() else 0)


def sizes_of(kinds: tuple[Machine, ...], instance: Instance) -> Floats:
    """Return what each kind has of each of the instance's resources."""
    listed: list[Mapping[str, float]] = [dict(each.resources) for each in kinds]
    for name, needs in zip(instance.resources, instance.workload.T, strict=True):
        if needs.any() and not any(each.get(name) for each in listed):
            found = some(sorted({name for each in listed for name in each}), 6) or "none"
            raise InputError(
                f"users need {name}, but no machine has any (the catalogue has {found}); "
                f"add a {name} column to it"
            )
    return np.array([[each.get(name, 0) for name in instance.resources] for each in listed], float)


def too_large(kinds: tuple[Machine, ...], instance: Instance) -> list[str]:
    """Return the names of the kinds that fit in no site."""
    room = instance.capacity * (1 + 1e-13)
    sizes = zip(kinds, sizes_of(kinds, instance), strict=True)
    return [kind.name for kind, size in sizes if len(room) and not (size <= room).all(axis=1).any()]


def check_catalogue(kinds: tuple[Machine, ...], instance: Instance) -> None:
    """Raise `InputError` if a resource is lacking, or a kind fits in none of the sites as given.

    A change or a generated capacity may leave a kind with no site, and it then goes unused.
    """
    useless = too_large(kinds, instance)
    if useless and not instance.changes and "capacities" not in generated_parts(instance):
        raise InputError(
            f"machine {useless[0]!r} fits in no site; leave it out, or give the sites more "
            "capacity, and check that both files use the same units"
        )


def _useful_room(instance: Instance, whole: Amounts, usable: Ints, size: Ints) -> Ints:
    """Return the sites' room, cut down to what a mix with no needless machine could take."""
    pairs, demand = instance.coverage, whole.demand[2 * len(size) :]
    reach = np.zeros(whole.capacity.shape)
    for resource, amounts in enumerate(demand.T):
        needs = (amounts * instance.people.astype(float))[pairs.user]
        reach[:, resource] = np.bincount(pairs.server, needs, pairs.n_servers)
    # Each resource's load needs at most this many machines, even of the kind that has least of it.
    smallest = np.where(usable > 0, usable, np.inf).min(axis=0)
    most = np.ceil(reach / smallest).sum(axis=1, keepdims=True) * size.max(axis=0)
    return np.where(most < whole.capacity, most, 0).astype(np.int64) + np.where(
        most < whole.capacity, 0, whole.capacity
    )
