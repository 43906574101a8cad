"""Numbers as people type them: decimal commas, thousands marks, degrees and hemispheres."""

import re
import unicodedata
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from eua.arrays import Floats
from eua.io.formats.table import Table

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW])?\s*([-+])?\s*{_PART}\s*(?:[°o]\s*(?:{_PART}\s*['′’]\s*(?:{_PART}\s*(?:\"|′′|''|”))?)?)?\s*([NSEW])?",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(\{0}\d{{3}})+(\{1}\d*)?"
_LARGEST = 1e18


class _Unreadable(Exception):
    pass


def uses_decimal_comma(table: Table, coordinates: list[int]) -> bool:
    """Coordinates nearly always have decimals, so they show which mark the file uses."""
    return any(
        table.cells[each].head(1000).str.contains(r"^[^.]*\d,\d+\D*$").any() for each in coordinates
    )


def coordinates(table: Table, column: int, hemispheres: str) -> Floats:
    """`hemispheres` is "NS" or "EW"."""

    def parse(text: str) -> float:
        found = _ANGLE.fullmatch(text)
        if not found:
            return _number(text, decimal_comma="." not in text)
        before, sign, *parts, after = found.groups()
        side = (before or after or hemispheres[0]).upper()
        if side not in hemispheres:
            raise _Unreadable("is on the other axis; latitude and longitude look swapped")
        if sign == "-" and (before or after):
            raise _Unreadable("has both a minus sign and a hemisphere; keep one")
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
        if max(minutes, seconds) >= 60:
            raise _Unreadable("has 60 or more minutes or seconds; use decimal degrees")
        angle = degrees + minutes / 60 + seconds / 3600
        return -angle if sign == "-" or side == hemispheres[1] else angle

    return _column(table, column, parse, try_plain=True)


def amounts(
    table: Table, column: int, decimal_comma: bool, units: Mapping[str, float] | None = None
) -> Floats:
    """Zero or more. `units` are those that a cell may end with, in terms of the column's own."""

    def parse(text: str) -> float:
        number, unit = re.fullmatch(r"(.*?)\s*([A-Za-z]*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
        if units and unit.lower() in units:
            return _number(number, decimal_comma) * units[unit.lower()]
        return _number(text.strip("$€£¥ "), decimal_comma)

    values = _column(table, column, parse, try_plain=not decimal_comma)
    for row in np.flatnonzero(values < 0)[:1]:
        raise table.error(int(row), column, f"{values[row]:g} is negative; give zero or more")
    return values


def _column(table: Table, column: int, parse: Callable[[str], float], *, try_plain: bool) -> Floats:
    cells = table.cells[column]
    if try_plain:
        try:
            values: Floats = cells.astype(float).to_numpy()
            if (np.abs(values) < _LARGEST).all():
                return values
        except (ValueError, TypeError):
            pass
    codes, distinct = pd.factorize(cells)
    parsed = np.zeros(len(distinct))
    for code, cell in enumerate(distinct):
        text = unicodedata.normalize("NFKC", cell[:100]).strip().lstrip("'")
        text = text.replace("\u2212", "-").replace("\u2013", "-")
        try:
            if not text:
                raise _Unreadable("the value is missing; fill it in, or remove the row")
            parsed[code] = parse(text)
            if not abs(parsed[code]) < _LARGEST:
                raise _Unreadable("is too large; use a larger unit")
        except _Unreadable as problem:
            message = f"{text[:40]!r} {problem}" if text else str(problem)
            raise table.error(int(np.argmax(codes == code)), column, message) from None
    return parsed[codes]


def _number(text: str, decimal_comma: bool) -> float:
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text)
    group, point = ".," if decimal_comma else ",."
    if re.fullmatch(_GROUPED.format(group, point), text):
        if decimal_comma and text.count(".") == 1 and "," not in text:
            raise _Unreadable("could be a decimal or thousands; write it without the dot")
        text = text.replace(group, "")
    if not _PLAIN.fullmatch(text := text.replace(",", ".")):
        raise _Unreadable("is not a number; correct it, or remove the row")
    return float(text)
