"""Numbers as people read them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, takewhile
from typing import TYPE_CHECKING, Any
from unicodedata import east_asian_width

if TYPE_CHECKING:
    import numpy as np

HOURS_PER_MONTH = 730  # a twelfth of a year, as cloud price lists count it
_WIDE = frozenset("ABCDEFGHKNOPQRSTUVXYZmw%&")


def count(number: int | np.integer[Any], noun: str) -> str:
    """Return a number with its noun, as in "1 server" or "1,200 servers"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def money(amount: float, currency: str = "") -> str:
    """Return an amount with its currency, which is dollars unless a sign or a code is given."""
    digits = 0 if amount >= 1000 or round(amount, 9) % 1 == 0 else 2
    figure = f"{amount:.2g}" if 0.0001 <= amount < 0.01 else f"{amount:,.{digits}f}"
    return f"{currency} {figure}" if len(currency) > 1 else f"{currency or '$'}{figure}"


def in_figures(number: float) -> str:
    """Return a number, with two decimals unless it is whole or very small."""
    if 0 < number < 1:
        return f"{number:.3g}"
    return f"{number:,.2f}".removesuffix(".00")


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
    if metres == math.inf:
        return "any distance"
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


def printable(text: str) -> str:
    """Return the text on one line, with a space for whatever cannot be printed."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def width_of(text: str) -> float:
    """Return roughly how many usual letters a text is as wide as."""
    return sum(
        2 if east_asian_width(each) in "WF" or each in "MW@" else 1.4 if each in _WIDE else 1
        for each in text
    )


def shortened(text: str, width: float) -> str:
    """Return the text, or as much of it as is this many usual letters wide, and an ellipsis."""
    if width_of(text) <= width:
        return text
    return f"{_start_of(text, width - 1)}…"


def wrapped(text: str, width: float, most: int) -> list[str]:
    """Return the text in at most so many lines of this width, shortened if they are too few."""
    lines: list[str] = []
    while len(lines) < most - 1 and width_of(text) > width:
        lines.append(_start_of(text, width))
        text = text[len(lines[-1]) :].lstrip()
    return [*lines, shortened(text, width)]


def _start_of(text: str, width: float) -> str:
    """Return as much as fits, which ends with a whole word unless that loses too much."""
    ends = accumulate(map(width_of, text))
    letters = sum(1 for _ in takewhile(lambda end: end <= width, ends))
    space = text.rfind(" ", 0, letters + 1)
    return text[: space if space > 0.6 * letters else letters]
