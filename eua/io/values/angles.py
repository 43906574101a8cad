"""A latitude or longitude: decimal or in degrees, minutes and seconds, in one column or more."""

import re

import numpy as np

from eua.arrays import Floats
from eua.io.columns import Column
from eua.io.formats.table import Table
from eua.io.headings import matching
from eua.io.headings.meaning import SIDES
from eua.io.headings.words import simplify
from eua.io.values import numbers
from eua.io.values.numbers import Unreadable

_TOKEN = re.compile(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[^\s°'′’‘`\"″”“:*_-]")
_LONG_NUMBER = re.compile(r"[-+]?([\d.,]+[eE][-+]?\d+|\d+([ '’]\d{3})+([.,]\d+)?)")
_MARKS = {"d", "deg", "degrees", "m", "min", "sec"}
_WEST_OR_EAST = "o"  # oeste and ouest, but also Ost
_PARTS = {"minutes": {"m", "min", "mins", "minute", "minutes"}}
_PARTS["seconds"] = {"s", "sec", "secs", "second", "seconds"}
_SIDE_HEADINGS = {"ns", "ew", "we", "hem", "hemi", "hemisphere", "northsouth", "eastwest"}


def parse_angle(text: str, axis: str) -> tuple[float, str]:
    """The angle, signed unless a hemisphere was written, and that hemisphere."""
    tokens = _TOKEN.findall(text.removeprefix("+"))
    parts = [float(each.replace(",", ".")) for each in tokens if each[0].isdecimal()]
    letters = [simplify(each) or each for each in tokens if not each[0].isdecimal()]
    if len(parts) > 1 and re.match(r"\D*\d+\s*o\s*\d", text):  # a typed degree sign
        letters.remove("o")
    if len(parts) == 3 and "m" in letters and re.search(r"\ds", text):  # 23d 30m 0s
        letters.remove("s")
    letters = [each for each in letters if each not in _MARKS or (each == "m" and len(parts) < 2)]
    sides = {*SIDES["latitude"], *SIDES["longitude"], _WEST_OR_EAST}
    is_angle = 0 < len(parts) < 4 and len(letters) < 2 and sides.issuperset(letters)
    if not is_angle or any(each % 1 for each in parts[:-1]) or _LONG_NUMBER.fullmatch(text):
        marks = re.findall("[.,]", text)
        comma = marks[-1:] == [","] and marks.count(",") == 1
        return numbers.number(text, "," if comma or marks.count(".") > 1 else "."), ""
    side, minus = "".join(letters), bool(re.match(r"\D*-\s*\d|[\d.,]+\s*-$", text))
    if side and side not in SIDES[axis] and (side, axis) != (_WEST_OR_EAST, "longitude"):
        raise Unreadable("is on the other axis; latitude and longitude look swapped")
    if not minus and re.search(r"-\s*$", text):
        raise Unreadable("ends in a dash; write a minus sign in front, or a hemisphere")
    if side and minus:
        raise Unreadable("has both a minus sign and a hemisphere; keep one")
    if max(parts[1:], default=0) > 60 or (len(parts) > 2 and parts[1] == 60):
        raise Unreadable("has more than 60 minutes or seconds; use decimal degrees")
    angle = sum(part / 60**place for place, part in enumerate(parts))
    return -angle if minus else angle, side


def read_pair(table: Table, x: Column, y: Column) -> tuple[Floats, dict[str, list[int]]]:
    """Longitude and latitude, and the other columns that were part of each."""
    east, east_sides, east_parts = _read_axis(table, "longitude", x)
    north, north_sides, north_parts = _read_axis(table, "latitude", y)
    latitude = signed(table, "latitude", y.at, north, north_sides, None)
    longitude = signed(table, "longitude", x.at, east, east_sides, latitude)
    return np.column_stack([longitude, latitude]), {
        "longitude": east_parts,
        "latitude": north_parts,
    }


def _read_axis(table: Table, axis: str, column: Column) -> tuple[Floats, np.ndarray, list[int]]:
    values, sides = numbers.plain(table, column.at), np.full(len(table.cells), "", dtype=object)
    if values is None:
        parsed, codes = numbers.each_distinct(
            table, column.at, lambda text: parse_angle(text, axis)
        )
        values = np.array([angle for angle, _ in parsed])[codes]
        sides = np.array([side for _, side in parsed], dtype=object)[codes]
    used = _parts(table, axis, column.at) if not (values % 1).any() else []
    for place, part in enumerate(used, start=1):
        values = values + np.copysign(_sixtieths(table, part) / 60**place, values)
    if (at := _side_column(table, axis, column.at, used)) is not None:
        used.append(at)
        beside = table.cells[at].map(simplify).to_numpy(dtype=object)
        for row in np.flatnonzero((beside == "") & (sides == "") & (values > 0))[:1]:
            raise table.error(int(row), at, "the hemisphere is missing; fill it in")
        sides = np.where(sides == "", beside, sides)
    if column.meaning.sides == {-1}:
        sides[sides == ""] = "s" if axis == "latitude" else "w"
    if column.meaning.unit and column.meaning.unit.family == "angle":
        values = values * column.meaning.unit.size
    return values, sides, used


def signed(
    table: Table, axis: str, at: int, values: Floats, sides: np.ndarray, latitude: Floats | None
) -> Floats:
    """Apply each row's hemisphere. A minus sign may repeat one, but not contradict it."""
    if not (written := set(sides.tolist()) - {""}):
        return values
    signs = SIDES[axis] | {"": 0}
    if _WEST_OR_EAST in written:
        signs[_WEST_OR_EAST] = _sign_of_o(table, at, written, values, latitude)
    sign = np.array([signs[side] for side in sides.tolist()])
    for row in np.flatnonzero((sign > 0) & (values < 0))[:1]:
        raise table.error(int(row), at, "it is negative, but its hemisphere is not; correct one")
    return np.where(sign, sign * np.abs(values), values)


def _sign_of_o(
    table: Table, at: int, written: set[str], values: Floats, latitude: Floats | None
) -> float:
    others = {SIDES["longitude"][side] for side in written - {_WEST_OR_EAST}}
    if len(others) == 1:
        return -others.pop()
    if "langengrad" in simplify(table.header[at]):
        return 1
    central_europe = (
        latitude is not None and ((abs(latitude - 50) < 6) & (abs(values - 10) < 8)).any()
    )
    if others or central_europe:
        raise table.error(0, at, "O may be west (oeste, ouest) or east (Ost); write W or E")
    table.notes.append(f"{table.name}: O in {table.header[at]!r} was read as west.")
    return -1


def _beside(table: Table, axis: str) -> dict[int, set[str]]:
    """The columns whose headings name this axis, with their other words."""
    found = {at: matching.match(heading, axis, "sites") for at, heading in enumerate(table.header)}
    return {at: {word.text for word in each.rest} for at, each in found.items() if each}


def _parts(table: Table, axis: str, degrees: int) -> list[int]:
    """The columns of minutes and seconds: named for the axis, or bare and next to the degrees."""
    named, parts = _beside(table, axis), list[int]()
    for place, words in enumerate(_PARTS.values(), start=1):
        found = [at for at, rest in named.items() if rest & words and at != degrees]
        following = table.header[degrees + place : degrees + place + 1]
        if not found and following and simplify(following[0]).rstrip("0123456789") in words:
            found = [degrees + place]
        if not found or any("max" in rest for rest in named.values()):
            break
        parts.append(found[0])
    return parts


def _sixtieths(table: Table, at: int) -> Floats:
    def parse(text: str) -> float:
        if (
            not 0
            <= (value := numbers.number(text.rstrip("'\"′’”"), "," if "," in text else "."))
            <= 60
        ):
            raise Unreadable("is not from 0 to 60; correct it")
        return value

    parsed, codes = numbers.each_distinct(table, at, parse)
    return np.array(parsed)[codes]


def _side_column(table: Table, axis: str, degrees: int, parts: list[int]) -> int | None:
    named, own = _beside(table, axis), [degrees, *parts]
    for at, heading in enumerate(table.header):
        simple = simplify(heading).rstrip("0123456789")
        adjacent = at in (min(own) - 1, max(own) + 1) and simple in ("", "dir", "direction", "ref")
        if at not in own and (
            at in named or simple in _SIDE_HEADINGS or adjacent or simple[-2:] in ("ns", "ew")
        ):
            written = set(map(simplify, table.cells[at].unique())) - {""}
            if written and written <= {*SIDES[axis], *_WEST_OR_EAST * (axis == "longitude")}:
                return at
    return None
