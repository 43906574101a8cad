"""Split a heading into words, however it was spaced, cased or run together."""

import re
import unicodedata
from collections.abc import Set
from typing import NamedTuple

CURRENCY_SIGNS = "$¢£¥฿" + "".join(map(chr, range(0x20A0, 0x20C1)))
_TOKEN = re.compile(r"[^\W\d_]+|\d+|[%‰/()\[\]" + CURRENCY_SIGNS + "]")
_CAMEL = re.compile(r"(?<=[a-z]{2}|In)(?=[A-Z])")
_LONGEST = 200  # characters, as splitting takes the square of the length
_LETTERS_FIRST, _LETTERS_LAST = "xy", "mnehxy"  # "lats" is a plural, and not "latitude south"


class Word(NamedTuple):
    text: str  # in lower case
    written: str  # case tells bits from bytes
    aside: bool = False  # in brackets


def simplify(heading: str) -> str:
    """Return only the letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def words_of(
    heading: str, stems: Set[str] = frozenset(), known: Set[str] = frozenset()
) -> list[Word]:
    """Split a heading. A run such as RADIUSKM is split if it is a stem among `known` words."""
    plain = unicodedata.normalize("NFKD", heading[:_LONGEST].replace("º", " "))
    plain = "".join(each for each in plain if not unicodedata.combining(each))
    words, depth = [], 0
    for token in _TOKEN.findall(_CAMEL.sub(" ", plain)):
        if token in "([":
            depth += 1
        elif token in ")]":
            depth = max(depth - 1, 0)
        else:
            parts = _parts(token, stems, known)
            words += [Word(part.lower().replace("‰", "%"), part, depth > 0) for part in parts]
    return words


def _parts(token: str, stems: Set[str], known: Set[str]) -> list[str]:
    low = token.lower()
    if not token.isascii() or low in stems or low in known:
        return [token]
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(low) + 1):
        for start in [each for each in best if each < end]:
            part = low[start:end]
            letters = _LETTERS_FIRST if start == 0 else ""
            if end == len(low):
                letters += _LETTERS_LAST
            fits = (part in stems or part in known) and (len(part) > 1 or part in letters)
            if start == 0 and len(part) == 2 and part not in stems:
                fits = False  # "parent" is no yearly rent
            if fits and (end not in best or len(best[start]) + 1 < len(best[end])):
                best[end] = [*best[start], token[start:end]]
    parts = best.get(len(low), [])
    return parts if len(parts) > 1 and any(each.lower() in stems for each in parts) else [token]
