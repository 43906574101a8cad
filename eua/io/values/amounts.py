"""A column of radii, prices or resources, with the units that its heading and cells state."""

import re
from dataclasses import dataclass

import numpy as np

from eua.arrays import Floats, first_true
from eua.errors import InputError
from eua.io.columns import USUAL_UNITS, Column, field_label, ignoring, picking
from eua.io.headings.meaning import Meaning, kind_of, meaning_in_cell
from eua.io.headings.units import CORE, Unit
from eua.io.headings.vocabulary import NO_LIMIT
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import SITES, Role, Table
from eua.io.values import numbers
from eua.io.values.numbers import UnreadableCell
from eua.model.currencies import one_currency
from eua.remedies import Message

_CELL = re.compile(r"([^\d.,+-]*)([-+]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3})|[eE][-+]?\d)*)(.*)", re.S)
_UNLIMITED = "\0"  # stands for the words of such a cell, which has no unit
_USUAL = dict.fromkeys(("radius_m", "distance"), Unit("length", 1, "m"))
_USUAL["latency"] = Unit("duration", 1, "ms")
_PERIODS = {1: "an hour", 24: "a day", 168: "a week", 730: "a month", 8760: "a year"}


@dataclass(frozen=True)
class ColumnAmounts:
    """Radii are in metres, and prices for an hour. A resource is in its `unit`, if it has one."""

    values: Floats
    stated: str  # the unit as it was read, in words
    unit: Unit | None = None
    currency: str = ""


def read_amounts(
    table: Table, role: Role, field: str, column: Column, mark: str, *, finite: bool = False
) -> ColumnAmounts:
    """Read a column of amounts. `mark` is the decimal mark of the file's coordinates, or "".

    A site's radius or capacity may have no limit, unless the amounts must be `finite`.
    """
    can_be_unlimited = role is SITES and kind_of(field) in ("length", "resource") and not finite
    kind, heading = kind_of(field), column.meaning
    _refuse_unread_words(table, role, field, column)
    values, cells, codes = _cells(table, role, field, column, mark, can_be_unlimited)
    if (row := first_true(values < 0)) is not None:
        problem = f"{values[row]:g} is negative; give zero or more"
        if can_be_unlimited:
            problem += ", or `unlimited`"
        if field in ("count", "distance", "latency"):
            remedy = assuming(f"no-data={values[row]:.17g}")
            problem = Message(problem, ", or say that it marks no data: ", remedy)
        raise table.error(row, column.at, problem)

    def refuse(code: int, problem: str) -> InputError:
        return table.error(int(np.argmax(codes == code)), column.at, problem)

    scales = np.array([heading.scale * cell.scale for cell in cells], dtype=float)
    if kind == "price":
        currency, hours = heading.currency, heading.hours
        for code, cell in enumerate(cells):
            if (same := one_currency(currency, cell.currency)) is None:
                raise refuse(code, f"this is in {cell.currency} and others in {currency}; use one")
            if cell.hours is None and hours is None and any(each.hours for each in cells):
                raise refuse(code, "this price has no period, though others do; give it one")
            currency = same
        currency = _with_formats(table, role, field, column, currency)
        periods = np.array([cell.hours or hours or 1 for cell in cells])
        period = _PERIODS.get(periods[0], f"for {periods[0]:g} hours")
        stated = period if len(set(periods)) == 1 else "for various periods"
        if currency:
            stated = f"in {currency} {stated}"
        hourly = _scaled(values, scales, codes) / periods[codes]
        return ColumnAmounts(hourly, stated, currency=currency)

    in_cores = any(cell.unit and cell.unit.family == "cores" for cell in cells)  # as 2 beside 500m
    bare = heading.unit or _USUAL.get(field) or (CORE if in_cores else None)
    unit = bare or next((cell.unit for cell in cells if cell.unit), None)
    for code, cell in enumerate(cells):
        own = cell.unit or bare
        if unit is None or np.isinf(values[codes == code][:1]).all():
            continue
        if own is None or own.family != unit.family:
            problem = f"its unit is missing, or does not convert to {unit.name}; correct it"
            raise refuse(code, problem)
        scales[code] *= own.size / (1 if kind in ("length", "duration") else unit.size)
    if heading.unknown:  # a unit of the user's own, which the other file must share
        name = " ".join(filter(None, (unit and unit.name, heading.unread)))
        family = f"{unit and unit.family} {heading.unread.lower()}"
        unit = Unit(family, unit.size if unit else 1, name)
    return ColumnAmounts(_scaled(values, scales, codes), f"in {unit.name}" if unit else "", unit)


def _with_formats(table: Table, role: Role, field: str, column: Column, written: str) -> str:
    """Return a column's currency, given the one that is `written` and those of its formats."""
    formats = table.currencies.get(column.at)
    if not formats or (column.picked and column.meaning.currency):
        return written
    shown = ""
    for row, number in enumerate(table.cells.index):
        if (same := one_currency(shown, own := formats.get(number, ""))) is None:
            problem = f"its currency format is {own}, and that of others {shown}; use one currency"
            raise table.error(row, column.at, problem)
        shown = same
    if (same := one_currency(written, shown)) is not None:
        return same
    period = f"/{column.meaning.hours:g}h" if column.meaning.hours else ""
    is_pickable = column.meaning.scale == 1 and not (column.meaning.hours or 0) % 1
    table.doubt(
        f"{table.header[column.at]!r} was read in {written}, but its currency format is {shown}.",
        *(
            picking(
                field, role, table.pick_for(column.at), f"read it in {each}", units=(each + period,)
            )
            for each in (written, shown)
            if is_pickable and meaning_in_cell(each, field, role.noun).currency
        ),
    )
    return written


def _scaled(values: Floats, scales: Floats, codes: np.ndarray) -> Floats:
    """Scale each value by its code's factor. Fifteen digits turn 1.1 x 1000 back into 1100."""
    if (scales == 1).all():
        return values
    distinct, codes = np.unique(values * scales[codes], return_inverse=True)
    return np.array([float(f"{each:.15g}") for each in distinct.tolist()])[codes]


def _refuse_unread_words(table: Table, role: Role, field: str, column: Column) -> None:
    meaning, kind = column.meaning, kind_of(field)
    remarks = [word for word in meaning.unknown if word.aside or word.text == "%"]
    heading = table.header[column.at]
    if remarks and kind != "resource":
        problem = f"the unit is unknown ({meaning.unread!r})"
        if any(word.text == "%" for word in remarks):
            problem = f"a percentage is not a {field_label(field, role)}"
        example = {"length": "m", "price": "month", "duration": "ms"}.get(kind, "")
        state = picking(field, role, column.at + 1, units=(example,))
        remedy = "say which it is (", state, "), or ignore the column (", ignoring(field, role), ")"
        raise table.error(None, column.at, f"{problem}; use {USUAL_UNITS[kind]}, ", *remedy)
    if meaning.unknown and not remarks:
        table.note(f"{meaning.unread!r} in {heading!r} was taken as part of its name.")
        meaning.unknown = []


def _cells(
    table: Table, role: Role, field: str, column: Column, mark: str, can_be_unlimited: bool
) -> tuple[Floats, list[Meaning], np.ndarray]:
    """Return each row's number, the different units beside numbers, and which each row has."""
    values = numbers.plain(table, column.at)
    if values is not None and table.cells.numbers(column.at) is not None:
        return values, [Meaning()], np.zeros(len(values), dtype=np.intp)
    own_mark = numbers.decimal_mark(table.cells[column.at])
    if own_mark:
        doubtful = "," if own_mark == "." and mark == "," else ""
    elif table.semicolons and mark != ",":  # such files seldom have thousands commas
        doubtful = "," if mark else ".,"
    else:
        unit = column.meaning.unit
        long_unit = unit and kind_of(field) == "length" and unit.size > 1
        doubtful = "." if mark == "," else "," if long_unit else ""
    mark = own_mark or mark
    if values is not None and mark != "," and "." not in doubtful:
        return values, [Meaning()], np.zeros(len(values), dtype=np.intp)
    said: dict[str, tuple[int, Meaning]] = {}
    no_limit = "write `unlimited` for no limit, " * can_be_unlimited
    remedy = Message(f"; correct it, {no_limit}or ignore the column (", ignoring(field, role), ")")

    def parse(text: str) -> tuple[float, int]:
        if can_be_unlimited and NO_LIMIT.fullmatch(text.strip()):
            return np.inf, said.setdefault(_UNLIMITED, (len(said), Meaning()))[0]
        found = _CELL.fullmatch(text)
        words = f"{found[1]} {found[3]}".strip() if found else ""
        if words not in said:
            said[words] = len(said), meaning_in_cell(words, field, role.noun)
        if "%" in words or "‰" in words:
            raise UnreadableCell(
                Message(f"is a percentage, not a {field_label(field, role)}", remedy)
            )
        if not found or said[words][1].unknown or re.search(r"[-<>~+*=]", words):
            raise UnreadableCell(Message("is not a number in a known unit", remedy))
        return numbers.number(found[2], mark, doubtful), said[words][0]

    parsed, codes = numbers.each_distinct(table, column.at, parse)
    amounts, kinds = np.array(parsed).T
    return amounts[codes], [meaning for _, meaning in said.values()], kinds.astype(np.intp)[codes]
