"""Coverage from a table of links, and what a link's length measures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from eua.model.pairs import Pairs
from eua.words import distance


@dataclass(frozen=True)
class Gauge:
    """What links are measured by. Columns and JSON keys are named after it."""

    name: str
    unit: str
    show: Callable[[float], str]

    def key(self, prefix: str = "", suffix: str = "") -> str:
        """Return the name of a column or JSON key, such as "mean_distance_bound_m"."""
        return "_".join(filter(None, (prefix, self.name, suffix, self.unit)))


def _milliseconds(value: float) -> str:
    return f"{value:,.0f} ms" if value >= 100 else f"{value:.3g} ms"


DISTANCE = Gauge("distance", "m", distance)
LATENCY = Gauge("latency", "ms", _milliseconds)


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
