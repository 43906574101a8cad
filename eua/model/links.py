"""Coverage from a table of links, and what a link's length measures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from eua.model.pairs import Pairs
from eua.words import distance, latency, time_unit


@dataclass(frozen=True)
class Gauge:
    """What links are measured by. Columns and JSON keys are named after it."""

    name: str
    unit: str
    show: Callable[[float], str]

    def key(self, prefix: str = "", suffix: str = "") -> str:
        """Return the name of a column or JSON key, such as "mean_distance_bound_m"."""
        return "_".join(filter(None, (prefix, self.name, suffix, self.unit)))


DISTANCE = Gauge("distance", "m", distance)
LATENCY = Gauge("latency", "ms", latency)


@dataclass(frozen=True, eq=False)
class Links:
    """The pairs that may be connected. Their lengths are in the gauge's unit."""

    pairs: Pairs
    gauge: Gauge = DISTANCE
    table_unit: tuple[str, float] = ("m", 1)  # the name and size of the unit that was read

    def within(self, longest: float) -> Links:
        """Return the links up to this length, which is in the table's own unit."""
        limit = float(f"{longest * self.table_unit[1]:.15g}")
        return replace(self, pairs=self.pairs.where(self.pairs.length <= limit))


def shown_unit(links: Links | None) -> tuple[str, float]:
    """Return the name and size of the one unit for an axis or a column of these links."""
    if links is None or links.gauge is DISTANCE:
        return DISTANCE.unit, 1
    some = links.pairs.length[:: len(links.pairs) // 1000 + 1]
    return time_unit(float(np.median(some)) if len(some) else 0)
