"""Who would fit in the room that a plan leaves. With quality levels, any level will do."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from eua.arrays import Ints, Mask
from eua.model.pairs import Pairs

if TYPE_CHECKING:
    from eua.model.results.result import Result


def within(demand: Ints, room: Ints, pairs: Pairs) -> Mask:
    """Mark the pairs whose user's demand is within its server's room."""
    fits = np.ones(len(pairs), dtype=bool)
    for needs, left in zip(demand.T, room.T, strict=True):
        fits &= needs[pairs.user] <= left[pairs.server]
    return fits


def would_fit(result: Result, room: Ints, pairs: Pairs) -> Mask:
    """Mark the pairs whose user could be served in this room, in the units of `result.amounts`."""
    demand = result.amounts.demand
    if result.levels is None:
        return within(demand, room, pairs)
    return holds_a_level(demand, room)[pairs.server]


def holds_a_level(demand: Ints, room: Ints) -> Mask:
    """Mark the servers whose room holds what one person needs at some level."""
    has_room: Mask = np.any([(needs <= room).all(axis=1) for needs in demand], axis=0)
    return has_room


def least_demand(result: Result, rows: Ints | Mask) -> Ints:
    """Return the least that any of these rows of users could need of each resource."""
    demand = result.amounts.demand
    least: Ints = (demand[rows] if result.levels is None else demand).min(axis=0)
    return least
