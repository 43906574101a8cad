"""What the words beside a field's name say. Whatever is not understood is kept, never dropped."""

import math
from dataclasses import dataclass, field

from eua.io.headings import units
from eua.io.headings.units import HOURS, Unit
from eua.io.headings.vocabulary import FILLERS, HARMLESS, OWNERS, PROJECTED, word_table
from eua.io.headings.words import Word, words_of
from eua.model.currencies import one_currency

KINDS = {"latitude": "angle", "longitude": "angle", "position": "angle", "radius_m": "length"}
KINDS |= {"price": "price", "id": "text", "name": "text", "count": "count", "required": "flag"}
KINDS |= {"distance": "length", "latency": "duration", "time": "time"}
KINDS |= {"user_id": "text", "server_id": "text"}
KINDS |= {"must_serve": "flag", "cloud_cost": "price", "link_cost": "price"}
SIDES = {
    "latitude": word_table(n_north_nord_norte=1, s_south_sud_sur_sul=-1),
    "longitude": word_table(e_east_est_este_leste_l_ost=1, w_west_oeste_ouest_ovest=-1),
}
RADIANS = Unit("angle", 180 / math.pi, "radians")


@dataclass
class Meaning:
    unit: Unit | None = None
    scale: float = 1  # thousands, cents
    hours: float | None = None  # the period of a price
    currency: str = ""
    sides: set[float] = field(default_factory=set)  # 1 for north or east, -1 for south or west
    projected: bool = False
    unknown: list[Word] = field(default_factory=list)

    @property
    def unread(self) -> str:
        return " ".join(word.written for word in self.unknown)


def kind_of(name: str) -> str:
    return KINDS.get(name, "resource")


def meaning_of(words: list[Word], name: str, noun: str) -> Meaning:
    """Interpret a heading's words other than the field's `name`, or those beside a number."""
    kind, meaning, rest = kind_of(name), Meaning(), words.copy()
    take = _READERS.get(kind)
    harmless = FILLERS | OWNERS[noun] | HARMLESS.get(kind, set()) | {"/"}
    ignores_remarks = kind in ("text", "time")
    while rest:
        word = rest.pop(0)
        if take is not None and take(meaning, word, rest, name):
            continue
        if word.text in ("per", "/") and kind != "angle":
            # Per what is as good as a unit, so it counts like a remark in brackets.
            if rest and rest[0].text not in OWNERS[noun]:
                meaning.unknown += [each._replace(aside=True) for each in (word, rest.pop(0))]
        elif not (word.text in harmless or _is_year(word) or (word.aside and ignores_remarks)):
            meaning.unknown.append(word)
    return meaning


def meaning_in_cell(text: str, name: str, noun: str) -> Meaning:
    """Interpret what stands round a number, where a lone letter is never a harmless word."""
    if name == "cpu" and text in units.CPU_SUFFIXES:
        return Meaning(units.CPU_SUFFIXES[text])
    words = words_of(text)
    meaning = meaning_of(words, name, noun)
    harmless = HARMLESS.get(kind_of(name), set())
    meaning.unknown += [word for word in words if len(word.text) == 1 and word.text in harmless]
    return meaning


def _is_year(word: Word) -> bool:
    return word.text.isdecimal() and 1990 <= int(word.text) <= 2100


def _angle(meaning: Meaning, word: Word, rest: list[Word], name: str) -> bool:
    if word.text == "e" and rest and rest[0].text in ("5", "6", "7"):
        power = rest.pop(0).text
        meaning.unit = Unit("angle", 10.0 ** -int(power), f"degrees E{power}")
    elif word.text in ("rad", "radians"):
        meaning.unit = RADIANS
    elif word.text in PROJECTED:
        meaning.projected = True
    elif meaning.projected and (word.text.isdecimal() or word.text in ("n", "s")):
        pass  # its zone
    elif name == "position" and word.text in ("x", "y", "xy"):
        pass  # the order of the two
    elif side := SIDES.get(name, {}).get(word.text):
        meaning.sides.add(side)
    elif _length(meaning, word, rest, name):
        meaning.projected = True
    else:
        return False
    return True


def _length(meaning: Meaning, word: Word, rest: list[Word], name: str) -> bool:
    if word.text == "nautical" and rest and rest[0].text.startswith("mi"):
        word = rest.pop(0)._replace(text="nmi")
    return _set_unit(meaning, units.unit_among(units.METRES, "length", word))


def _price(meaning: Meaning, word: Word, rest: list[Word], name: str) -> bool:
    if word.text in ("per", "pro", "par", "por", "/", "p", "a") and (hours := _period(word, rest)):
        return _set_period(meaning, hours)
    if word.text in units.DOLLARS and rest and rest[0].text == "$":
        word = rest.pop(0)._replace(text=units.DOLLARS[word.text].lower())
    if word.text in units.CURRENCIES:
        currency = one_currency(meaning.currency, units.CURRENCIES[word.text])
        meaning.currency = currency or meaning.currency
        return currency is not None
    if word.text in units.MONEY_SCALES or word.text in ("000", "1000"):
        meaning.scale *= units.MONEY_SCALES.get(word.text, 1000)
        _drop_plural(rest)
        return True
    if word.text.isdecimal() and not _is_year(word) and rest and rest[0].text in HOURS:
        return _set_period(meaning, int(word.text) * HOURS[rest.pop(0).text])
    # Alone, "min" is the least price and "s" a plural.
    return word.text not in ("min", "s") and _set_period(meaning, HOURS.get(word.text))


def _period(link: Word, rest: list[Word]) -> float | None:
    """Take the period after "per", as in "per month", "/24 h" or "p.a.", and return its hours."""
    texts = [word.text for word in rest[:2]]
    if texts[:1] == ["calendar"] or (link.text == "p" and texts[:1] == ["/"]):
        rest.pop(0)
        return _period(link, rest)
    if len(texts) == 2 and texts[0].isdecimal() and texts[1] in HOURS:
        del rest[:2]
        return int(texts[0]) * HOURS[texts[1]]
    short = {"a": 8760} | ({"m": 730} if link.text == "p" else {})  # "/m" may be a minute
    if texts and (hours := (HOURS | short).get(texts[0])):
        rest.pop(0)
        return hours
    return None


def _resource(meaning: Meaning, word: Word, rest: list[Word], name: str) -> bool:
    if word.text in units.SCALES:
        meaning.scale *= units.SCALES[word.text]
        return True
    unit = units.resource_unit(word, name)
    if unit is not None and unit.family in ("data", "rate"):
        link = int(bool(rest) and rest[0].text in ("per", "/", "p"))
        if len(rest) > link and rest[link].text in HOURS:
            unit = units.per(units.resource_unit(word, "bandwidth") or unit, rest[link])
            del rest[: link + 1]
    return _set_unit(meaning, unit)


def _count(meaning: Meaning, word: Word, rest: list[Word], name: str) -> bool:
    scale = (units.SCALES | {"k": 1e3, "000": 1e3, "1000": 1e3}).get(word.text)
    meaning.scale *= scale or 1
    if scale:
        _drop_plural(rest)
    return scale is not None


def _drop_plural(rest: list[Word]) -> None:
    if rest and rest[0].text == "s":  # as in 000s
        del rest[0]


def _duration(meaning: Meaning, word: Word, rest: list[Word], name: str) -> bool:
    return _set_unit(meaning, units.unit_among(units.MILLISECONDS, "duration", word))


# Each takes a word into the meaning, and perhaps some after it, and says whether it did.
_READERS = {"angle": _angle, "length": _length, "price": _price, "resource": _resource}
_READERS |= {"count": _count, "duration": _duration}


def _set_unit(meaning: Meaning, unit: Unit | None) -> bool:
    if unit is None or meaning.unit not in (None, unit):
        return False
    meaning.unit = unit
    return True


def _set_period(meaning: Meaning, hours: float | None) -> bool:
    if not hours or meaning.hours not in (None, hours):
        return False
    meaning.hours = hours
    return True
