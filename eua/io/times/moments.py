"""When each row is: from text, from numbers of several kinds, and from a column of days."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd

from eua.arrays import Floats, first_true
from eua.io.columns import ignoring
from eua.io.tables.table import USERS, Table
from eua.io.times import spelling
from eua.io.times.spelling import DAY
from eua.io.values import numbers

_UNIX_FROM = 3e8  # larger numbers are seconds since 1970, or thousandths or millionths of them
_SERIAL_1970 = 25_569  # a spreadsheet's number for 1 January 1970
_SERIAL_DAYS = (36_526, 73_051)  # the years 2000 to 2099
_COMPACT = r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(([01]\d|2[0-4])([0-5]\d){0,2})?"
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LAST_SECOND = 253_402_200_000  # in the year 9999


@dataclass(frozen=True)
class Moments:
    kind: str  # "date", "clock", "day" (named or numbered, with a clock) or "number"
    exact: Floats  # for each row: seconds, unless they are plain numbers
    offset: Floats | None = None  # from UTC
    days: tuple[str, ...] = ()  # their names, from the first

    def label(self, exact: float, offset: float | None) -> str:
        if self.kind == "number":
            return f"{exact:.15g}"
        moment = datetime(1970, 1, 1) + timedelta(seconds=exact + (offset or 0))
        if offset is not None:
            moment = moment.replace(tzinfo=timezone(timedelta(seconds=offset)))
        if self.kind == "date":
            return moment.isoformat()
        clock = moment.timetz().isoformat()
        day = int((exact + (offset or 0)) // DAY)
        if self.kind == "clock":
            return clock
        return f"{self.days[day] if day < len(self.days) else f'day {day + 1}'} {clock}"


def read_moments(table: Table, at: int, order: str = "", day: int | None = None) -> Moments:
    """Read the times in column `at`. Those with no date take one from the column `day`."""
    values = numbers.plain(table, at)
    if values is None:
        return _from_text(table, at, order, day)
    sample = table.cells.sample(at)
    may_be_dates = sample.str.fullmatch(_COMPACT).all()  # which spares reading a long column
    if may_be_dates and table.cells[at].str.strip().str.fullmatch(_COMPACT).all():
        return _from_text(table, at, order, None)
    if values.min() >= 0 and values.max() <= 24:
        dotted = sample.str.fullmatch(r"\d\d?\.[0-5]\d").all()
        if dotted and (day is not None or sample.str.match(r"0\d").any()):
            return _from_text(table, at, order, day)
        if day is not None:
            return _on_days(table, Moments("clock", values * 3600), order, day)
    are_serial_days = _SERIAL_DAYS[0] <= values.min() and values.max() < _SERIAL_DAYS[1]
    if are_serial_days and (values.round(3) != values).any():
        # Their fractions of a day run to more decimals than anyone gives a step or a second.
        table.note("the times were read as a spreadsheet's date numbers.")
        return Moments("date", np.rint((values - _SERIAL_1970) * DAY))
    if np.median(values) >= _UNIX_FROM:
        return Moments("date", _unix_seconds(table, at, values), np.zeros(len(values)))
    if day is not None and table.cells[day].nunique() > 1:
        problem = (
            f"{values.max():g} is no hour of the day, but {table.header[day]!r} has several days; "
            "give hours, or ignore the days ("
        )
        raise table.error(int(values.argmax()), at, problem, ignoring("day", USERS), ")")
    return Moments("number", values)


def _unix_seconds(table: Table, at: int, values: Floats) -> Floats:
    thousands = np.log10(np.maximum(values, 1) / _UNIX_FROM) // 3
    usual = np.sort(thousands)[len(values) // 2]
    seconds = values / 1000**usual
    if (row := first_true((thousands != usual) | (seconds > _LAST_SECOND))) is not None:
        problem = f"{values[row]:.0f} is not a Unix time in the other rows' unit; correct it"
        raise table.error(row, at, problem)
    return seconds


def _from_text(table: Table, at: int, order: str, day: int | None) -> Moments:
    if (weekday := _weekdays(table.cells[at])) is not None:
        return Moments("day", weekday * float(DAY), days=_WEEKDAYS)
    local, offset, dated = spelling.parse(table, at, order)
    exact = local if offset is None else local - offset
    moments = Moments("date" if dated else "clock", exact, offset)
    return moments if dated or day is None else _on_days(table, moments, order, day)


def _on_days(table: Table, clock: Moments, order: str, day: int) -> Moments:
    cells = table.cells[day].str.strip()
    table.note(f"{table.header[day]!r} gives the times their days.")
    if (weekday := _weekdays(cells)) is not None:
        return replace(clock, kind="day", exact=clock.exact + DAY * weekday, days=_WEEKDAYS)
    numbered = cells.str.extract(r"(?i)^(?:d(?:ay)?\s*)?(\d{1,4})$")[0]
    if numbered.notna().all():
        number = numbered.astype(int).to_numpy()
        names = tuple(f"day {each}" for each in range(number.min(), number.max() + 2))
        exact = clock.exact + DAY * (number - number.min())
        return replace(clock, kind="day", exact=exact, days=names)
    if not cells.str.contains(r"\d").any():  # such as "workday" and "holiday"
        codes, distinct = pd.factorize(cells)
        return replace(clock, kind="day", exact=clock.exact + DAY * codes, days=tuple(distinct))
    dates = spelling.parse(table, day, order).local // DAY * DAY
    return replace(clock, kind="date", exact=clock.exact + dates)


def _weekdays(cells: pd.Series) -> np.ndarray | None:
    pattern = r"(?i)\s*(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\.?\s*"
    if not (cells.head(1).str.fullmatch(pattern).all() and cells.str.fullmatch(pattern).all()):
        return None
    return cells.str.strip().str[:3].str.title().map(_WEEKDAYS.index).to_numpy(dtype=int)


def past_midnight(table: Table, moments: Moments, person: np.ndarray) -> Moments:
    """Move the clock times before the longest pause to the next day, if they pass midnight."""
    if moments.kind != "clock" or len(distinct := np.unique(moments.exact)) < 2:
        return moments
    order = np.argsort(person, kind="stable")
    same = np.diff(person[order]) == 0

    def steps(exact: Floats) -> Floats:
        return np.diff(exact[order])[same]

    later = moments.exact + DAY * (moments.exact <= distinct[np.argmax(np.diff(distinct))])
    if not (steps(moments.exact) < -DAY / 2).any() or (steps(later) < 0).any():
        return moments
    table.note("the times run past midnight.")
    return replace(moments, exact=later)
