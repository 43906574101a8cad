"""Headings that give the least, the average and the most of one thing."""

import re

from eua.io.headings.units import METRES, MILLISECONDS
from eua.io.headings.words import Word, words_of

_AVERAGES = {"avg", "ave", "mean", "average", "median", "med"}
_MOST = {"max", "maximum"}
_STATISTICS = {*_AVERAGES, *_MOST, "min", "minimum"}
_UNITS = {*MILLISECONDS, *METRES}
_MIN = re.compile(r"(?<![A-Za-z])(?:min|Min|MIN)(?![a-z])|(?<=[a-z])Min(?![a-z])")


def without_minimums(header: list[str]) -> list[str]:
    """Return the headings without each `min` that is a minimum. Any that remains is minutes."""
    words = list(map(words_of, header))
    return [
        _MIN.sub("", heading, count=1) if _is_a_minimum(own, words) else heading
        for heading, own in zip(header, words, strict=True)
    ]


def typical_columns(header: list[str]) -> dict[int, list[int]]:
    """Find the average of each set of siblings, or else its maximum, and list the others."""
    words = list(map(words_of, header))
    families: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for at, own in enumerate(words):
        texts = {word.text for word in own}
        ranks = texts & _AVERAGES, texts & _MOST, "minimum" in texts or _is_a_minimum(own, words)
        if any(ranks):
            families.setdefault(_subject(own), []).append(([*map(bool, ranks)].index(True), at))
    ranked = ([at for _, at in sorted(each)] for each in families.values())
    return {first: others for first, *others in ranked if others}


def _subject(words: list[Word]) -> tuple[str, ...]:
    return tuple(word.text for word in words if word.text not in _STATISTICS | _UNITS)


def _is_a_minimum(own: list[Word], header: list[list[Word]]) -> bool:
    texts = [word.text for word in own]
    if "min" not in texts:
        return False
    if not {*texts}.isdisjoint(_STATISTICS - {"min"}):
        return False
    if sum(text in _UNITS for text in texts) > 1 or (texts[0] == "min" and _subject(own)):
        return True  # it has another unit, or stands where no unit does
    aside = own[texts.index("min")].aside
    return any(
        _subject(other) == _subject(own)
        and all(word.text != "min" for word in other)
        and any(word.text in _AVERAGES | _MOST and word.aside == aside for word in other)
        for other in header
    )
