"""Which columns say when a row is, and who."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from eua.errors import InputError
from eua.io.columns import (
    column_and_unit,
    found_column,
    id_columns,
    missing_column,
    picked_column,
)
from eua.io.headings.words import simplify
from eua.io.tables.table import USERS, Table
from eua.io.times.durations import SECONDS
from eua.io.times.spelling import ORDERS

FIELDS = ("time", "day", "end", "duration")
_DAY = re.compile(r"date|day|weekday|dow|dayofweek|day(no|number|name|index)")
_END = re.compile(
    r"(session)?(end(ed)?|stop|finish(ed)?|until|logout|disconnect)(time(stamp)?|date(time)?|at|ts)?(utc)?|time(end|to|out)"
)
_START = re.compile(
    r"(session)?(start(ed)?|begin|from|login|connect)(time(stamp)?|date(time)?|at|ts)?(utc)?|time(from|in)"
)
_DURATION = re.compile(r"(session|dwell|stay)?(duration|dwell(time)?)(in)?[a-z]*")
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

    @property
    def lasting(self) -> int | None:
        """The column that says how long rows last, if there is one."""
        return self.end if self.duration is None else self.duration


def time_columns(table: Table, picks: Mapping[str, str], asked: bool) -> TimeColumns | None:
    time, order = _time_column(table, picks, asked)
    if time is None:
        return None

    def find(field: str, pattern: re.Pattern[str]) -> tuple[int | None, str]:
        if field in picks:
            return _picked(table, field, picks[field]) if picks[field] else (None, "")
        headings = enumerate(map(simplify, table.header))
        found = (at for at, each in headings if at != time and pattern.fullmatch(each))
        return next(found, None), ""

    (end, end_order), (day, day_order) = find("end", _END), find("day", _DAY)
    if end is not None and "end" not in picks:
        headings = simplify(table.header[time]), simplify(table.header[end])
        is_bus_stop = headings[1] == "stop" and headings[0] != "start"
        if is_bus_stop or picks.get("duration") or not _holds_times(table.cells[end]):
            end = None
    duration, unit = find("duration", _DURATION) if end is None else (None, "")
    if duration is not None and "duration" not in picks:
        duration = duration if table.cells[duration].str.contains(r"\d").any() else None
    return TimeColumns(time, order or day_order or end_order, day, end, duration, unit)


def _picked(table: Table, field: str, pick: str) -> tuple[int, str]:
    """Return a picked column, and the unit or the order of dates that follows its colon."""
    at, word = column_and_unit(table, pick) or (None, None)
    if at is not None and word and word.lower() in (SECONDS if field == "duration" else ORDERS):
        return at, word.lower()
    if at is not None and word and field == "duration":
        raise InputError(f"the unit {word!r} is unknown for duration; use s, min, h or days")
    return picked_column(table, USERS, "time", pick).at, ""


def _holds_times(cells: pd.Series) -> bool:
    """True if all cells have digits, but for blanks and a word or two such as `ongoing`."""
    wordy = cells[~cells.str.contains(r"\d")]
    return len(wordy) < len(cells) and wordy.str.strip().str.lower().nunique() <= 3


def _time_column(table: Table, picks: Mapping[str, str], asked: bool) -> tuple[int | None, str]:
    if pick := picks.get("time"):
        return _picked(table, "time", pick)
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
    return found, ""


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
    samples = (table.cells.sample(at) for at in range(len(simple)))
    filled = (cells[cells != ""] for cells in samples)
    dates = [at for at, cells in enumerate(filled) if len(cells) and cells.str.match(_A_DATE).all()]
    return dates[0] if len(dates) == 1 else None


def recurring_ids(table: Table, time: pd.Series, taken: set[int], *, binned: bool) -> list[int]:
    """List the columns that could be travellers: their values recur, but never at one time."""
    words = {at: {*table.words_in(at)} - _NUMBERING for at in table.columns_except(taken)}
    named = [at for at, each in words.items() if each and each <= _TRAVELLERS]
    found, moment = [], pd.factorize(time)[0]
    is_timed = ~time.isin(["", " "]).to_numpy()
    for at in dict.fromkeys([*id_columns(table, USERS, taken), *named]):
        ids = table.cells[at].str.strip()
        who = pd.factorize(ids)[0].astype(np.int64)
        twice = pd.Series(who * (moment.max() + 1) + moment).duplicated() & is_timed
        if who.max() + 1 < len(ids) and (ids != "").all() and (binned or not twice.any()):
            found.append((twice.any(), at))
    return [at for _, at in sorted(found, key=lambda each: each[0])]
