"""Which headings could be a field."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from eua.io.headings.meaning import SIDES, Meaning, kind_of, meaning_of
from eua.io.headings.units import UNIT_WORDS
from eua.io.headings.vocabulary import FILLERS, HARMLESS, NAMES, OWN_NAMES, OWNERS, PROJECTED
from eua.io.headings.words import Word, simplify, words_of
from eua.scenarios.dataset import resource_in

_ALL_NAMES = [*NAMES.values(), *(tiers for own in OWN_NAMES.values() for tiers in own.values())]
_STEMS = frozenset(re.split(r"[ +]", " ".join(tier for tiers in _ALL_NAMES for tier in tiers)))
_KNOWN = frozenset().union(
    UNIT_WORDS, FILLERS, PROJECTED, *HARMLESS.values(), *OWNERS.values(),
    ("min", "sec", "dir", "rad", "e", "north", "south", "east", "west"),
) - {"est"}  # fmt: skip


@dataclass(frozen=True)
class Match:
    """A heading that holds one of a field's names, and the other words in it."""

    tier: int
    rest: list[Word]
    meaning: Meaning

    @property
    def understood(self) -> bool:
        """True if every word is known, but for remarks, which are left to the column's reader."""
        return all(word.aside and word.text != "%" for word in self.meaning.unknown)

    @property
    def rank(self) -> tuple[bool, int, bool, bool, bool]:
        """Smaller is plainer: understood, well named, in degrees, unqualified, and hourly."""
        meaning = self.meaning
        said = [word for word in self.rest if not word.aside]
        qualified = len(said) > (0 if meaning.unit is None else 1)
        not_hourly = meaning.hours not in (None, 1)
        return bool(meaning.unknown), self.tier, meaning.projected, qualified, not_hourly


@lru_cache(maxsize=4096)
def heading_words(heading: str, also: str = "") -> list[Word]:
    return words_of(heading, _STEMS | {also} - {""}, _KNOWN)


def match(heading: str, name: str, noun: str) -> Match | None:
    """Match a heading to a field. A field that the vocabulary lacks is somebody's own resource."""
    tiers = OWN_NAMES[noun].get(name) or NAMES.get(name)
    own = simplify(resource_in(name))
    words = heading_words(heading, "" if tiers else own)
    for tier, names in enumerate(tiers or (own,)):
        for each in names.split():
            if (rest := _without(words, each.replace("+", ""))) is not None:
                if each == "mrc":  # a monthly recurring charge
                    rest = words
                return Match(tier, rest, meaning_of(rest, name, noun))
    if name == "price":  # `USD per hour` and `monthly rate` need no other name
        meaning, texts = meaning_of(words, name, noun), {word.text for word in words}
        # `lease_years` is a term, and `rate/s` is traffic.
        charged = texts & {"rate", "charge", "lease"} and not any(t.endswith("s") for t in texts)
        money = meaning.currency or (charged and (meaning.hours or 0) >= 1)
        if meaning.hours and money and not meaning.unknown:
            return Match(len(tiers or ()), words, meaning)
    return None


def best_matches(header: Iterable[str], name: str, noun: str) -> dict[int, Match]:
    """Return the columns that are most plainly this field, by position."""
    found = {at: match(heading, name, noun) for at, heading in enumerate(header)}
    understood = {at: each for at, each in found.items() if each and each.understood}
    best = min((each.rank for each in understood.values()), default=None)
    return {at: each for at, each in understood.items() if each.rank == best}


def picked_meaning(heading: str, name: str, noun: str) -> Meaning:
    """Return the meaning of a picked column's heading, which need not hold the field's name."""
    if (found := match(heading, name, noun)) is not None:
        return found.meaning
    words = heading_words(heading)
    # Its first word is its own name, and so is a lone letter that is not marked as a unit.
    rest = [word for word in words[1:] if word.aside or len(word.text) > 1 or word.text in "m%/$€£"]
    if kind_of(name) == "price" and len(words) > 1:
        rest.insert(0, words[0])
    meaning = meaning_of(rest, name, noun)
    meaning.unknown = [word for word in meaning.unknown if word.aside or word.text == "%"]
    return meaning


def coordinate_pair(header: list[str]) -> tuple[int, int] | None:
    """Find a latitude and a longitude under the same words: `pickup_lat` and `pickup_lon`."""
    by_words = [
        {
            found.meaning.unread.lower(): at
            for at, heading in enumerate(header)
            if (found := match(heading, name, "sites"))
            and not found.tier
            and found.meaning.unknown
            and heading_words(heading)[0] == found.meaning.unknown[0]
            and found.meaning.unknown[0].text not in ("min", "max", "delta", "d")
        }
        for name in ("latitude", "longitude")
    ]
    norths, easts = by_words
    pairs = [(norths[words], easts[words]) for words in norths.keys() & easts.keys()]
    return pairs[0] if len(pairs) == 1 else None


def named_twice(header: list[str]) -> tuple[int, int] | None:
    """Find a pair such as `lat_y` and `long_x`, unless a `lat_x` shows that they are two places."""
    simple = list(map(simplify, header))

    def find(pattern: str) -> list[int]:
        return [at for at, heading in enumerate(simple) if re.fullmatch(pattern, heading)]

    latitude, longitude = "lat(itude)?", "(lon|lng|long|longitude)"
    norths, easts = find(f"{latitude}y|y{latitude}"), find(f"{longitude}x|x{longitude}")
    if len(norths) != 1 or len(easts) != 1 or find(f"{latitude}x|{longitude}y"):
        return None
    return norths[0], easts[0]


def names_position(row: Iterable[str]) -> bool:
    header = [cell if len(cell) < 100 and not looks_numeric(cell) else "" for cell in row]
    latitude, longitude = (best_matches(header, name, "sites") for name in SIDES)
    if (latitude and longitude) or coordinate_pair(header) or named_twice(header):
        return True
    lone = best_matches(header, "position", "sites")
    # A heading such as "geometry" could be a title, so it counts only beside another.
    return any(each.tier < min(sum(map(bool, header)), 2) for each in lone.values())


def looks_numeric(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+\u2212]?[\d.,]*\d\s*°?\s*[NSEW]?\s*", cell))


def _without(words: list[Word], name: str) -> list[Word] | None:
    """Return the other words if some in a row spell the name, or else None."""
    for start in range(len(words)):
        spelt = ""
        for end in range(start, len(words)):
            if words[end].text != "/" or not spelt:
                spelt += words[end].text
            if spelt == name and not (words[start].aside and not words[0].aside and len(name) < 2):
                return words[:start] + words[end + 1 :]
            if not name.startswith(spelt):
                break
    return None
