"""What a plan pays for beyond its servers, in whole units: machines, links and the cloud."""

from __future__ import annotations

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from eua.arrays import Ints
from eua.model.machines import Catalogue
from eua.model.plan import Plan


@dataclass(frozen=True, eq=False)
class MachineOffer:
    """A catalogue, with each kind's `cost` in the unit of the servers'."""

    catalogue: Catalogue
    cost: Ints
    is_exact: bool  # whether every load within a server's capacity has machines that hold it
    largest: Ints  # for each site, the mix that holds the most users
    _known: WeakKeyDictionary[Plan, Ints | None] = field(default_factory=WeakKeyDictionary)

    def totals(self, plan: Plan) -> Ints | None:
        """Return how many of each kind a plan rents, or None if some site has no mix for it."""
        if plan not in self._known:
            rented = self.catalogue.cheapest(plan)
            self._known[plan] = None if rented is None else rented.sum(axis=0)
        return self._known[plan]


@dataclass(frozen=True, eq=False)
class Tariff:
    """The prices in the total cost. Those of the links are the `cost` of the problem's pairs."""

    fee: Ints  # for each server, and nothing for one that is required
    machine: Ints  # for each kind
    cloud: Ints  # for one person of each row, and nothing for a row that has no cloud cost


def total_of(prices: Ints, numbers: Ints) -> int:
    """Return the sum of the products, which may be too large for 64 bits."""
    if float(prices.max(initial=0)) * float(numbers.sum(dtype=float)) < 2.0**62:
        return int(prices @ numbers)
    return int(prices.astype(object) @ numbers.astype(np.int64).astype(object))
