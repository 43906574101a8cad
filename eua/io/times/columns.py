"""Which columns say when a row is, and who."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from eua.arrays import Floats, first_true
from eua.errors import InputError
from eua.io.columns import (
    found_column,
    id_columns,
    ignoring,
    missing_column,
    picked_column,
    picking,
)
from eua.io.headings.words import simplify
from eua.io.tables.table import USERS, Table
from eua.io.times.moments import Moments, read_moments
from eua.io.times.spelling import DAY, ORDERS
from eua.io.values import numbers

FIELDS = ("time", "day", "end", "duration")
_DAY = re.compile(r"date|day|weekday|dow|dayofweek|day(no|number|name|index)")
_END = re.compile(
    r"(session)?(end(ed)?|stop|finish|until|logout|disconnect)(time(stamp)?|date(time)?|at|ts)?(utc)?|time(end|to|out)"
)
_START = re.compile(
    r"(session)?(start(ed)?|begin|from|login|connect)(time(stamp)?|date(time)?|at|ts)?(utc)?|time(from|in)"
)
_DURATION = re.compile(r"(session|dwell|stay)?(duration|dwell(time)?)(in)?(?P<unit>[a-z]*)")
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hours"), 3600),
    "ms": 0.001,
}
_TRAVELLERS = {
    *"vehicle bus taxi cab car van truck bike scooter driver device person user agent".split(),
    *"trip track mmsi imei imsi plate callsign mac name".split(),
}
_NUMBERING = {"no", "number", "num", "code", "ref"}
_A_DATE = r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}"


class TimeColumns(NamedTuple):
    time: int
    order: str
    day: int | None
    end: int | None
    duration: int | None
    unit: str  # of the duration, if it was given

    @property
    def columns(self) -> dict[str, int]:
        found = {name: getattr(self, name) for name in FIELDS}
        return {name: at for name, at in found.items() if at is not None}


def time_columns(table: Table, picks: Mapping[str, str], asked: bool) -> TimeColumns | None:
    time, order = _time_column(table, picks, asked)
    if time is None:
        return None

    def find(field: str, pattern: re.Pattern[str], pick: str | None) -> int | None:
        if pick is not None:
            return picked_column(table, USERS, "name", pick).at if pick else None
        headings = enumerate(map(simplify, table.header))
        return next((at for at, each in headings if at != time and pattern.fullmatch(each)), None)

    end = find("end", _END, picks.get("end"))
    if end is not None and "end" not in picks:
        headings = simplify(table.header[time]), simplify(table.header[end])
        is_bus_stop = headings[1] == "stop" and headings[0] != "start"
        if is_bus_stop or not table.cells.sample(end).str.contains(r"\d").all():
            end = None
    name, _, unit = picks.get("duration", "").rpartition(":")
    pick, unit = (name, unit) if unit.lower() in _SECONDS else (picks.get("duration"), "")
    duration = None if end is not None else find("duration", _DURATION, pick)
    return TimeColumns(
        time, order, find("day", _DAY, picks.get("day")), end, duration, unit.lower()
    )


def _time_column(table: Table, picks: Mapping[str, str], asked: bool) -> tuple[int | None, str]:
    name, _, order = picks.get("time", "").rpartition(":")
    pick, order = (name, order.lower()) if order.lower() in ORDERS else (picks.get("time"), "")
    if pick:
        return picked_column(table, USERS, "time", pick).at, order
    found = None
    try:
        column = None if pick == "" else found_column(table, USERS, "time", table.header)
        found = column.at if column else None
    except InputError:
        if (found := _hour_beside_a_date(table)) is None and asked:
            raise
    if found is None and pick is None:
        found = _unlabelled_time_column(table, asked)
    if found is None and asked:
        raise missing_column(table, USERS, "time")
    return found, order


def _hour_beside_a_date(table: Table) -> int | None:
    simple = list(map(simplify, table.header))
    return simple.index("hour") if {"hour", "date"} <= set(simple) else None


def _unlabelled_time_column(table: Table, asked: bool) -> int | None:
    """Find a start that stands beside an end, or else the only column of dates."""
    simple = list(map(simplify, table.header))
    starts = [at for at, heading in enumerate(simple) if _START.fullmatch(heading)]
    if len(starts) == 1 and any(_END.fullmatch(h) or _DURATION.fullmatch(h) for h in simple):
        return starts[0]
    if not asked or not len(table.cells):
        return None
    dates = [at for at in range(len(simple)) if table.cells.sample(at).str.match(_A_DATE).all()]
    return dates[0] if len(dates) == 1 else None


def read_ends(table: Table, when: TimeColumns, moments: Moments) -> Floats | None:
    """Return when each row ends, in the units of its start, or None if rows do not last."""
    if when.duration is not None:
        return moments.exact + _durations(table, when.duration, when.unit, moments)
    if when.end is None:
        return None
    ends = read_moments(table.copy(), when.end, when.order, when.day)
    if ends.kind != moments.kind or (ends.offset is None) != (moments.offset is None):
        problem = "the ends are not written like the starts; write both alike, or ignore them"
        raise table.error(0, when.end, problem, " (", ignoring("end", USERS), ")")
    overnight = moments.kind != "number" and not table.cells.sample(when.end).str.len().gt(11).any()
    exact = ends.exact + DAY * ((ends.exact < moments.exact) & overnight)
    if (row := first_true(exact < moments.exact)) is not None:
        problem = "it ends before it starts; correct it, or ignore the ends ("
        raise table.error(row, when.end, problem, ignoring("end", USERS), ")")
    return exact


def _durations(table: Table, at: int, unit: str, moments: Moments) -> Floats:
    if (values := numbers.plain(table, at)) is None:
        cells = table.cells[at].str.strip().str.replace(r"^(\d+:\d\d)$", r"\1:00", regex=True)
        values, unit = pd.to_timedelta(cells, errors="coerce").dt.total_seconds().to_numpy(), "s"
    if (row := first_true(~(values >= 0))) is not None:
        problem = "it is no length of time; correct it, or ignore it ("
        raise table.error(row, at, problem, ignoring("duration", USERS), ")")
    named = _DURATION.fullmatch(simplify(table.header[at]))
    unit = unit or (named["unit"] if named else "")
    if moments.kind == "number":
        return values
    if unit not in _SECONDS:
        state = picking("duration", USERS, at + 1, units=("s", "min", "h"))
        ignore = ignoring("duration", USERS)
        problem = "its unit is not stated; say which ("
        raise table.error(0, at, problem, state, "), or ignore it (", ignore, ")")
    return values * _SECONDS[unit]


def recurring_ids(table: Table, time: pd.Series, taken: set[int], *, binned: bool) -> list[int]:
    """List the columns that could be travellers: their values recur, but never at one time."""
    words = {at: {*table.words_in(at)} - _NUMBERING for at in table.columns_except(taken)}
    named = [at for at, each in words.items() if each and each <= _TRAVELLERS]
    found, moment = [], pd.factorize(time)[0]
    for at in dict.fromkeys([*id_columns(table, USERS, taken), *named]):
        ids = table.cells[at].str.strip()
        who = pd.factorize(ids)[0].astype(np.int64)
        twice = pd.Series(who * (moment.max() + 1) + moment).duplicated()
        if who.max() + 1 < len(ids) and (ids != "").all() and (binned or not twice.any()):
            found.append((twice.any(), at))
    return [at for _, at in sorted(found, key=lambda each: each[0])]
