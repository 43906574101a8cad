"""Which columns hold a coordinate's degrees, minutes and seconds."""

import re
from collections.abc import Sequence
from itertools import product

from eua.io.headings.vocabulary import DEGREES, NAMES
from eua.io.headings.words import simplify

MINUTES = {*"m mm min mins minute minutes minuten minuto minutos minuti".split()}
SECONDS = {
    *"s ss sec secs seg sek second seconds seconde secondes sekunden segundo segundos".split()
}
_MARKS = (("[\"″”]|''", "sec"), ("['′’]", "min"))


def beside_axis(heading: str, axis: str) -> list[tuple[str, str]]:
    """Return what stands before and after each name of the axis in a heading, run together."""
    for mark, word in _MARKS:
        heading = re.sub(mark, word, heading)
    splits = (simplify(heading).partition(name) for name in NAMES[axis][0].split())
    return [(before, after) for before, name, after in splits if name]


def named_parts(header: Sequence[str], axis: str) -> list[int]:
    """Find degrees, minutes and perhaps seconds, if their headings differ only by saying so."""
    sides = [
        (at, *each) for at, heading in enumerate(header) for each in beside_axis(heading, axis)
    ]
    if any("max" in before + after for _, before, after in sides):
        return []  # then "min" is the least

    def holding(words: set[str]) -> dict[str, int]:
        """Return the columns with one of these words by the axis, keyed by their other words."""
        found = {}
        for word, (at, before, after) in product(sorted(words), sides):
            if after.startswith(word):
                found[before + after.removeprefix(word)] = at
            if before.endswith(word):
                found[before.removesuffix(word) + after] = at
        return found

    degrees, seconds = holding(DEGREES | {""}), holding(SECONDS)
    for rest, minutes in holding(MINUTES).items():
        if degrees.get(rest, minutes) != minutes:
            return [each[rest] for each in (degrees, {rest: minutes}, seconds) if rest in each]
    return []
