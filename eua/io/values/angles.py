"""A latitude or longitude: decimal or in degrees, minutes and seconds, in one column or more."""

import re
from functools import partial

import numpy as np

from eua.arrays import Floats, first_true
from eua.io.columns import Column, picking
from eua.io.headings import matching
from eua.io.headings.dms import MINUTES, SECONDS, beside_axis, named_parts
from eua.io.headings.meaning import SIDES
from eua.io.headings.vocabulary import DEGREES
from eua.io.headings.words import simplify
from eua.io.tables.table import Role, Table
from eua.io.values import numbers
from eua.io.values.numbers import UnreadableCell

_TOKEN = re.compile(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[^\s°'′’‘`\"″”“:*_/;|-]")
_LONG_NUMBER = re.compile(r"[-+]?([\d.,]+[eE][-+]?\d+|\d+([ '’]\d{3})+([.,]\d+)?)")
# Spellings that are rewritten with spaces between their parts.
_RESPELT = [
    (r"(?<![\d.,])(\d{1,3})([.,])(\d\d?)\2(\d\d?)(?!\d)", r"\1 \3 \4"),  # 23.30.00
    (r"^(\d{1,3})([NSEW])(\d\d)(\d\d)[.,]?(\d*)$", r"\1 \3 \4.\g<5>0 \2"),  # 23S300000
    (r"^(\D*\d+)\s*o(?=\s*\d)", r"\1 "),  # a typed degree sign
    # In 23d 30m 0s, the s is not south.
    (r"(\d\s*m\s*[\d.,]+)\s?s(?![a-z]{2})|(\dM[\d.,]+)S(?=\s*[NSEW])", r"\1\2 "),
    (r"(?<=[^\W\d])\.(?!\d)", " "),
]
_MORE_THAN_DEGREES = r"\d[.,]0*[1-9]|\d[^\d.,]+\d"
_MARKS = DEGREES | MINUTES | SECONDS - {"s"}
_WEST_OR_EAST = "o"  # oeste and ouest, but also Ost
_SIDE_HEADINGS = {"ns", "ew", "we", "hem", "hemi", "hemisphere", "northsouth", "eastwest"}


def parse_angle(text: str, axis: str) -> tuple[float, str]:
    """Return the angle, signed unless a hemisphere was written, and that hemisphere."""
    spaced = text.removeprefix("+")
    for spelling, plain in _RESPELT:
        spaced = re.sub(spelling, plain, spaced)
    tokens = _TOKEN.findall(spaced)
    parts = [float(each.replace(",", ".")) for each in tokens if each[0].isdecimal()]
    letters = [simplify(each) or each for each in tokens if not each[0].isdecimal()]
    letters = [
        each for each in letters if each not in _MARKS or (each in MINUTES and len(parts) < 2)
    ]
    sides = {*SIDES["latitude"], *SIDES["longitude"], _WEST_OR_EAST}
    is_angle = 0 < len(parts) < 4 and len(letters) < 2 and sides.issuperset(letters)
    if not is_angle or any(each % 1 for each in parts[:-1]) or _LONG_NUMBER.fullmatch(text):
        marks = re.findall("[.,]", text)
        comma = marks[-1:] == [","] and marks.count(",") == 1
        return numbers.number(text, "," if comma or marks.count(".") > 1 else "."), ""
    side, minus = "".join(letters), bool(re.match(r"\D*-\s*\d|[\d.,]+\s*-$", text))
    if side and side not in SIDES[axis] and (side, axis) != (_WEST_OR_EAST, "longitude"):
        raise UnreadableCell("is on the other axis; latitude and longitude look swapped")
    if not minus and re.search(r"-\s*$", text):
        raise UnreadableCell("ends in a dash; write a minus sign in front, or a hemisphere")
    if side and minus:
        raise UnreadableCell("has both a minus sign and a hemisphere; keep one")
    if max(parts[1:], default=0) > 60 or (len(parts) > 2 and parts[1] == 60):
        raise UnreadableCell("has more than 60 minutes or seconds; use decimal degrees")
    angle = sum(part / 60**place for place, part in enumerate(parts))
    return -angle if minus else angle, side


def read_pair(
    table: Table, role: Role, x: Column, y: Column
) -> tuple[Floats, dict[str, list[int]]]:
    """Return each row's longitude and latitude, and the other columns that went into each."""
    parts = {"longitude": _parts(table, "longitude", x), "latitude": _parts(table, "latitude", y)}
    if all(len(each) == 1 for each in parts.values()):
        parts |= _unnamed_parts(table, role, x, y)
    sides = _side_columns(table, parts)
    (east, east_sides), (north, north_sides) = (
        _read_axis(table, axis, column, parts[axis][1:], sides.get(axis))
        for axis, column in (("longitude", x), ("latitude", y))
    )
    latitude = signed(table, "latitude", y.at, north, north_sides, None)
    longitude = signed(table, "longitude", x.at, east, east_sides, latitude)
    also = {axis: own[1:] for axis, own in parts.items()}
    for axis, column in sides.items():
        also[axis].append(column)
    return np.column_stack([longitude, latitude]), also


def _read_axis(
    table: Table, axis: str, column: Column, parts: list[int], at: int | None
) -> tuple[Floats, np.ndarray]:
    """Return angles and hemispheres. `parts` hold minutes and seconds, and `at` hemispheres."""
    values, sides = numbers.plain(table, column.at), np.full(len(table.cells), "", dtype=object)
    if values is None:
        parsed, codes = numbers.each_distinct(table, column.at, partial(parse_angle, axis=axis))
        values = np.array([angle for angle, _ in parsed])[codes]
        sides = np.array([side for _, side in parsed], dtype=object)[codes]
    for place, part in enumerate(parts, start=1):
        values = values + np.copysign(_minutes_or_seconds(table, part) / 60**place, values)
    if at is not None:
        beside = table.cells[at].map(simplify).to_numpy(dtype=object)
        if (row := first_true((beside == "") & (sides == "") & (values > 0))) is not None:
            raise table.error(row, at, "the hemisphere is missing; fill it in")
        sides = np.where(sides == "", beside, sides)
    if column.meaning.sides == {-1}:
        sides[sides == ""] = "s" if axis == "latitude" else "w"
    if column.meaning.unit and column.meaning.unit.family == "angle":
        values = values * column.meaning.unit.size
    return values, sides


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
    if (row := first_true((sign > 0) & (values < 0))) is not None:
        raise table.error(row, at, "it is negative, but its hemisphere is not; correct one")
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
    table.note(f"O in {table.header[at]!r} was read as west.")
    return -1


def _parts(table: Table, axis: str, column: Column) -> list[int]:
    """Find the columns of degrees, minutes and seconds: by their names, or side by side."""
    typed = table.cells.numbers(column.at) is not None
    cells = table.cells.sample(column.at, 9) if typed else table.cells[column.at]
    parts, header = [column.at], table.header
    if any(each.str.contains(_MORE_THAN_DEGREES).any() for each in (cells.head(9), cells)):
        return parts
    if (named := named_parts(header, axis))[:1] == parts:
        return named
    for at, words in zip(range(column.at + 1, len(header)), (MINUTES, SECONDS), strict=False):
        if not table.has_digits(at):
            break
        # Under a heading that was merged across them, they have none of their own.
        if simplify(header[at]).rstrip("0123456789") in {"", *words}:
            parts.append(at)
        elif matching.match(header[at], axis, "sites") and "max" not in header[at].lower():
            raise table.refusal(
                f"{header[column.at]!r} holds whole degrees, and {header[at]!r} may "
                "hold the rest; if so, name the parts with _deg, _min and _sec, or else remove it"
            )
        else:
            break
    return parts


def _unnamed_parts(table: Table, role: Role, x: Column, y: Column) -> dict[str, list[int]]:
    """Find minutes and seconds by their values. Unless a pick says "dms", they are only a doubt."""

    def within(at: int, most: int, *, whole: bool) -> bool:
        if at >= len(table.header):
            return False
        pattern = r"[-+]?\d{1,3}([.,]0*)?°?" if whole else r"\d\d?([.,]\d*)?['\"′’”]?"
        if not (cells := table.cells.sample(at)).str.fullmatch(pattern).all():
            return False
        return bool((cells.str.extract(r"(\d+)")[0].map(int) <= most).all())

    def after(column: Column) -> list[int]:
        at, taken = column.at, (x.at, y.at)
        if (
            not within(at, 360, whole=True)
            or at + 1 in taken
            or not within(at + 1, 59, whole=False)
        ):
            return []
        seconds = at + 2 not in taken and within(at + 1, 59, whole=True)
        return [at + 1, at + 2] if seconds and within(at + 2, 60, whole=False) else [at + 1]

    said = {x.unit.lower(), y.unit.lower()} - {""}
    if "dms" not in said and (said or table.written_by_eua):
        return {}
    if not (size := min(len(east := after(x)), len(north := after(y)))):
        return {}
    if said:
        return {"longitude": [x.at, *east[:size]], "latitude": [y.at, *north[:size]]}
    beside = " and ".join(repr(table.header[each[0]][:30]) for each in (north, east))
    pick = partial(picking, "latitude", role, table.pick_for(y.at))
    table.doubt(
        f"its positions are whole degrees, which may be 100 km out, and {beside} may hold minutes.",
        pick(f"add the minutes{' and seconds' * (size - 1)}", units=("dms",)),
        pick("keep whole degrees", units=("deg",)),
    )
    return {}


def _minutes_or_seconds(table: Table, at: int) -> Floats:
    def parse(text: str) -> float:
        value = numbers.number(text.rstrip("'\"′’”"), "," if "," in text else ".")
        if not 0 <= value <= 60:
            raise UnreadableCell("is not from 0 to 60; correct it")
        return value

    parsed, codes = numbers.each_distinct(table, at, parse)
    return np.array(parsed)[codes]


def _side_columns(table: Table, parts: dict[str, list[int]]) -> dict[str, int]:
    """Find the columns of hemispheres: by their headings, or next to both coordinates."""
    headed, adjacent = dict[str, int](), dict[str, int]()
    for axis, own in parts.items():
        letters = set(SIDES[axis])
        if axis == "longitude":
            letters.update(_WEST_OR_EAST)
        for at, heading in reversed(list(enumerate(table.header))):
            simple = simplify(heading).rstrip("0123456789")
            near = at in (min(own) - 1, max(own) + 1)
            named = simple in _SIDE_HEADINGS or simple[-2:] in ("ns", "ew")
            named |= bool(beside_axis(heading, axis) or matching.match(heading, axis, "sites"))
            if at in own or not (named or near) or table.has_digits(at):
                continue
            written = set(map(simplify, table.cells[at].unique())) - {""}
            if written and written <= letters:
                plain = named or simple in ("", "dir", "direction", "ref")
                (headed if plain else adjacent)[axis] = at
    return adjacent | headed if len(adjacent | headed) == len(parts) else headed
