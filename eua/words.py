"""Numbers as people read them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np

HOURS_PER_MONTH = 730  # a twelfth of a year, as cloud price lists count it


def count(number: int | np.integer[Any], noun: str) -> str:
    """Return a number with its noun, as in "1 server" or "1,200 servers"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def money(amount: float, currency: str = "") -> str:
    """Return an amount with its currency, which is dollars unless a sign or a code is given."""
    digits = 0 if amount >= 1000 or amount == int(amount) else 2
    figure = f"{amount:.2g}" if 0.0001 <= amount < 0.01 else f"{amount:,.{digits}f}"
    return f"{currency} {figure}" if len(currency) > 1 else f"{currency or '$'}{figure}"


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:,.1f} s"
    return f"{seconds * 1000:.0f} ms" if seconds >= 0.01 else f"{seconds * 1000:.1f} ms"


def latency(milliseconds: float) -> str:
    """Return a link's time, be it a ping or a drive."""
    name, size = time_unit(milliseconds)
    value = milliseconds / size
    return f"{value:,.0f} {name}" if value >= 100 else f"{value:.3g} {name}"


def time_unit(milliseconds: float) -> tuple[str, float]:
    """Return the name and size of the unit in which people would give this time."""
    if milliseconds >= 60_000:
        return "min", 60_000
    return ("s", 1000) if milliseconds >= 10_000 else ("ms", 1)


def distance(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"


def nearness(value: float, bound: float, show: Callable[[float], str]) -> str:
    """Say how near a length is to its lower bound. The gap is rounded up, so it stays true."""
    if value <= bound:
        return "the shortest possible"
    if value > 2 * bound:
        return f"where {show(bound)} might be possible"
    gap = 100 * (value / bound - 1)
    percent = math.ceil(gap) if gap > 1 else math.ceil(10 * gap) / 10
    return f"within {percent:g}% of the shortest possible"


def some(items: Sequence[str], most: int, joint: str = "and") -> str:
    """Join at most this many items, as in "a, b and 3 more"."""
    shown = [*items[: most - 1], f"{len(items) - most + 1:,} more"] if len(items) > most else items
    return f"{', '.join(shown[:-1])} {joint} {shown[-1]}" if len(shown) > 1 else "".join(shown)
