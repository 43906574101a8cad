"""Dates and times in text. A column has one format, and rows that differ are refused.

Nothing here depends on the machine's time zone or its locale's order of day and month.
"""

import re
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from eua.arrays import Floats, Ints, Mask
from eua.errors import InputError
from eua.io.columns import picking
from eua.io.tables.table import USERS, Table
from eua.io.values.numbers import MISSING
from eua.remedies import Remedy

DAY = 86_400
ORDERS = ("dmy", "mdy", "ymd")
_ZONE = r"(?:(?:UTC|GMT)\s*)?[-+]\d{1,2}(?::?\d\d)?(?![\d/-])|Z\b|UTC|GMT"
_MOMENT = re.compile(
    r"(?P<before>.*?)(?:^|(?<=[\sT:_,@]))(?P<hour>\d{1,2})"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m))(?![\d:])"
    rf"\s*(?:(?P<half>[ap])\.?m\b\.?)?\s*(?P<zone>{_ZONE})?"
    r"\s*\[?(?P<region>[A-Z]\w+/[A-Z][\w/+-]+)?\]?(?P<after>.*)",
    re.I,
)
_SLOT = (
    r"^(?P<start>(?P<date>.*?)(?<!\d)(?P<h>\d{1,2}):(?P<m>\d\d)(?P<s>:\d\d(?:[.,]\d+)?)?)"
    r"(?P<dash>\s*(?:[-–—]|to)\s*)(?P<end_h>\d{1,2}):(?P<end_m>\d\d)(?P<end_s>:\d\d)?$"
)
_NOT_OF_THE_DATE = (
    r"(?i)\b(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|at|of)\b|(?<=\d)(?:st|nd|rd|th|t)\b"
)
_NUMERIC = {"dmy": "%d %m {}", "mdy": "%m %d {}", "ymd": "{} %m %d"}
_PLAIN = ("%Y %m %d", "%Y%m%d", "%Y %m")
_WORDED = ("%d {} %Y", "{} %d %Y", "%Y {} %d", "%d {} %y", "{} %Y")
_CLEARLY_SHORTER = 20  # times: days that are misread as years span far more than this
_NOT_A_TIME = (
    "is not a time like the first row's; write all as 2026-03-02 08:15, any offset as +11:00"
)


class ParsedTimes(NamedTuple):
    """Each row's time, in seconds."""

    local: Floats  # from 1970, or from midnight if there are no dates
    offset: Floats | None  # from UTC
    dated: bool


def parse(table: Table, at: int, order: str) -> ParsedTimes:
    """Parse a column of times. `order` is one of `ORDERS`, or "" to tell it from the dates."""
    codes, distinct = pd.factorize(table.cells[at].str.strip().str.slice(0, 100))
    column = _DistinctTexts(table, at, codes, pd.Series(distinct, dtype=object))
    column.refuse(column.texts == "", "")
    texts = _without_slots(_with_colons(column.texts))
    parts = texts.str.extract(_MOMENT)
    timed = parts["hour"].notna()
    dates = (parts["before"] + " " + parts["after"]).where(timed, texts)
    dates = dates.str.replace(_NOT_OF_THE_DATE, " ", regex=True)
    dates = dates.str.replace(r"[\W_]+", " ", regex=True).str.strip()
    undated = dates == ""
    column.refuse(undated & ~timed, _NOT_A_TIME)
    local = _clock(column, parts)
    if not undated.all():
        column.refuse(undated, "lacks a date, which other rows have; add it")
        local = local + _days(column, dates, order)
    offset = _offsets(column, parts, local)
    return ParsedTimes(local[codes], None if offset is None else offset[codes], not undated.all())


class _DistinctTexts(NamedTuple):
    table: Table
    at: int
    codes: Ints
    texts: pd.Series  # the distinct ones

    def error(self, which: int, *problem: str | Remedy) -> InputError:
        """Make an error that names the first row with the text at position `which`."""
        row, text = int(np.argmax(self.codes == which)), self.texts[which]
        if not text:
            return self.table.error(row, self.at, MISSING)
        return self.table.error(row, self.at, f"{text[:40]!r} ", *problem)

    def refuse(self, wrong: Mask | pd.Series, problem: str) -> None:
        if np.any(wrong):
            raise self.error(int(np.argmax(wrong)), problem)


def _with_colons(texts: pd.Series) -> pd.Series:
    """Put colons into times such as 08.15, 20260302T0815 and 2026030208."""
    dotted = r"(^|\d[\sT]+)(\d{1,2})\.(\d\d)(?:\.(\d\d))?(\s*[aApP]\.?[mM]\.?)?$"
    if not texts.str.fullmatch(r"\d\d?\.\d\d\.\d\d").all():  # which is a date
        texts = texts.str.replace(
            dotted, lambda m: f"{m[1]}{m[2]}:{m[3]}:{m[4] or '00'}{m[5] or ''}", regex=True
        )
    compact = r"^(\d{8})[T_ -]?(\d\d)(\d\d)?(\d\d)?(Z|[-+]\d{4})?$"
    return texts.str.replace(
        compact, lambda m: f"{m[1]} {m[2]}:{m[3] or '00'}:{m[4] or '00'}{m[5] or ''}", regex=True
    )


def _without_slots(texts: pd.Series) -> pd.Series:
    """Cut the end off each slot such as 08:00-09:00."""
    slots = texts.str.extract(_SLOT)
    return texts if slots["start"].isna().any() or _are_offsets(slots) else slots["start"]


def _are_offsets(slots: pd.DataFrame) -> bool:
    """True if what follows each dash is an offset west of Greenwich, and not a slot's end."""
    start = slots["h"].astype(int) * 60 + slots["m"].astype(int)
    end = slots["end_h"].astype(int) * 60 + slots["end_m"].astype(int)
    is_a_sign = slots["dash"].str.endswith("-").all() and slots["end_s"].isna().all()
    if not is_a_sign or end.max() > 12 * 60 or (end % 30).any():
        return False
    if slots["s"].notna().any() or (slots["dash"] != "-").any():  # a slot's two sides are alike
        return True
    length = (end - start) % 1440
    if end.nunique() == 1:
        return not (len(slots) == 1 and 0 < length[0] <= 60)
    if not length.between(1, 12 * 60).all():
        return True
    spans = np.unique(np.column_stack([start, start + length]), axis=0)
    overlap = (spans[1:, 0] < spans[:-1, 1]).any() and length.nunique() > 1
    return bool(overlap and (end.nunique() == 2 or slots["date"].str.contains(r"\d").all()))


def _clock(column: _DistinctTexts, parts: pd.DataFrame) -> Floats:
    hour, minute, second = (
        pd.to_numeric(parts[name].fillna("0").str.replace(",", ".")).to_numpy(dtype=float)
        for name in ("hour", "minute", "second")
    )
    half = parts["half"].fillna("").str.lower().to_numpy()
    # Timetables count on past midnight, as in 25:10.
    last_hour = np.where(half == "", 47, 12)
    column.refuse((hour > last_hour) | (minute > 59) | (second >= 61), _NOT_A_TIME)
    hour = np.where(half == "", hour, hour % 12 + 12 * (half == "p"))
    return 3600 * hour + 60 * minute + second


def _days(column: _DistinctTexts, dates: pd.Series, order: str) -> Floats:
    """Return the start of each date, in seconds from 1970."""
    codes, distinct = pd.factorize(dates)

    def read(form: str) -> Floats:
        found = pd.to_datetime(distinct, format=form, errors="coerce")
        return (found - pd.Timestamp(0).as_unit("s")).total_seconds().to_numpy()[codes]

    if short := re.fullmatch(r"\d\d? \d\d? (\d{4}|\d\d)", dates[0]):
        year, orders = ("%Y", ORDERS[:2]) if len(short[1]) == 4 else ("%y", ORDERS)
        return _in_one_order(column, {o: read(_NUMERIC[o].format(year)) for o in orders}, order)
    forms = [*_PLAIN, *(form.format(month) for form in _WORDED for month in ("%b", "%B"))]
    readings = [each for each in map(read, forms) if not np.isnan(each[0])]
    best = min(readings, key=lambda each: np.isnan(each).sum(), default=np.full(len(dates), np.nan))
    column.refuse(np.isnan(best), _NOT_A_TIME)
    return best


def _in_one_order(column: _DistinctTexts, readings: dict[str, Floats], order: str) -> Floats:
    table, number = column.table, column.at + 1
    column.refuse(np.isnan(list(readings.values())).all(axis=0), _NOT_A_TIME)
    whole = {name: each for name, each in readings.items() if not np.isnan(each).any()}
    if not whole or (order and order not in whole):
        raise column.error(
            0, "and other dates put day and month in different orders; write them year first"
        )
    if order or len(whole) == 1:
        return whole[order or next(iter(whole))]
    year_first = whole.pop("ymd", None)
    if year_first is not None and all(
        _CLEARLY_SHORTER * np.ptp(year_first) < np.ptp(each) for each in whole.values()
    ):
        table.note("the dates were read year first, as they then lie together.")
        return year_first
    (name, first), *others = whole.items()
    if others and (differ := first != others[0][1]).any():
        problem = "could be day first or month first; write the year first, or say which ("
        either = picking("time", USERS, number, units=("dmy", "mdy"))
        raise column.error(int(differ.argmax()), problem, either, ")")
    if year_first is None or (year_first == first).all():
        return first
    has_dashes = "-" in column.texts[0][:6]
    if has_dashes and np.ptp(year_first) <= _CLEARLY_SHORTER * np.ptp(first):
        table.doubt(
            f"{column.texts[0]!r} was read with the year last, which may be wrong.",
            picking("time", USERS, number, "read the year first", units=("ymd",)),
            picking("time", USERS, number, "keep it last", units=(name,)),
        )
    return first


def _offsets(column: _DistinctTexts, parts: pd.DataFrame, local: Floats) -> Floats | None:
    zones, regions = parts["zone"].fillna(""), parts["region"].fillna("")
    if (lacking := (zones == "") & (regions == "")).all():
        return None
    column.refuse(lacking, "lacks an offset, which other rows have; add it")
    found = zones.str.extract(r"([-+])(\d\d?)??:?(\d\d)?$").fillna("")
    hours = found[1].where(found[1] != "", found[2]).replace("", "0").astype(int)
    minutes = found[2].where(found[1] != "", "").replace("", "0").astype(int)
    column.refuse((hours > 14) | (minutes > 59), _NOT_A_TIME)
    offset = (np.where(found[0] == "-", -60.0, 60.0) * (60 * hours + minutes)).to_numpy().copy()
    for region in regions[zones == ""].unique():
        own = ((regions == region) & (zones == "")).to_numpy()
        try:
            zone = ZoneInfo(region)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise column.error(int(own.argmax()), "has an unknown zone; give its offset") from None
        wall = pd.to_datetime(np.floor(local[own]), unit="s")
        utc = wall.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
        offset[own] = (wall - utc).total_seconds()
    column.refuse(np.isnan(offset), "is in an hour when the clocks changed; give its offset")
    return offset
