"""Quality levels: what a user may be given in place of its workload, and what each is worth."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from eua.arrays import Floats
from eua.errors import InputError
from eua.model.amounts import Amounts, percent_of
from eua.model.instance import Instance
from eua.model.kinds import checked_kinds, checked_numbers
from eua.model.tiers import TIERS, tiers_of
from eua.words import some

MOST_LEVELS = 10  # a map has no more shades that can be told apart


@dataclass(frozen=True)
class Level:
    """One level of service, which any user may be given in place of its own workload.

    Attributes:
        name: What it is called in allocations and on the map.
        resources: How much one person needs of each resource, in the servers' units. Give a
            mapping from name to amount, which is kept as pairs.
        quality: What one person at this level adds to the total.

    Raises:
        InputError: If it has no name, needs nothing, or has a negative or missing number.
    """

    name: str
    resources: tuple[tuple[str, float], ...]
    quality: float

    def __post_init__(self) -> None:
        pairs, quality = checked_numbers("level", self.name, self.resources, quality=self.quality)
        if not any(amount for _, amount in pairs):
            raise InputError(f"level {self.name!r} needs nothing; give it an amount above 0")
        object.__setattr__(self, "resources", pairs)
        object.__setattr__(self, "quality", quality)


# The scores are Panda et al.'s curve at the three tiers. Its midpoint, 2, is our own choice.
DEFAULT_LEVELS = tuple(
    Level(name, tuple((key, amounts[tier]) for key, amounts in TIERS.items()), quality)
    for tier, (name, quality) in enumerate({"low": 1.6, "medium": 4.09, "high": 4.99}.items())
)


def checked_levels(levels: Iterable[Level] | str | None) -> tuple[Level, ...] | None:
    """Return the levels as a tuple, or raise `InputError` if no instance could use them."""
    if levels is None:
        return None
    if not isinstance(levels, str):
        return checked_kinds(levels, Level, "the list of levels", MOST_LEVELS)
    if levels != "default":
        raise InputError(f'levels is {levels!r}; give "default", or read a file with read_levels')
    return DEFAULT_LEVELS


def needs_of(levels: tuple[Level, ...], instance: Instance) -> Floats:
    """Return what each level needs of each of the instance's resources.

    The default levels suit any resources, as the generated workloads do.
    """
    if levels == DEFAULT_LEVELS:
        return tiers_of(instance.resources)
    listed = [dict(each.resources) for each in levels]
    needed = {name for each in listed for name, amount in each.items() if amount}
    if lacking := sorted(needed - set(instance.resources)):
        raise InputError(
            f"the levels need {lacking[0]}, but the servers have only "
            f"{some(instance.resources, 6)}; give the levels in those, or the servers that too"
        )
    return np.array([[each.get(name, 0) for name in instance.resources] for each in listed], float)


def in_resources_of(levels: tuple[Level, ...], instance: Instance) -> tuple[Level, ...]:
    """Return the levels with each of the instance's resources, in its order."""
    needs = (tuple(zip(instance.resources, row, strict=True)) for row in needs_of(levels, instance))
    return tuple(replace(each, resources=own) for each, own in zip(levels, needs, strict=True))


def level_amounts(levels: tuple[Level, ...], instance: Instance) -> Amounts:
    """Return the levels' needs and the servers' capacities in the whole units that decide fit."""
    usable = percent_of(instance.capacity, instance.max_load)
    return Amounts.of(needs_of(levels, instance), usable, np.full(len(levels), instance.n_people))
