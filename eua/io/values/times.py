"""A users file's `time` column: dates and times in their usual spellings, or step numbers."""

import re
import warnings
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
from dateutil import parser

from eua import limits
from eua.arrays import Floats, Ints
from eua.errors import InputError
from eua.io.formats.table import Table
from eua.io.headings.words import simplify
from eua.io.values import numbers
from eua.io.values.numbers import Unreadable
from eua.scenarios.dataset import Steps

_NUMERIC_DATE = re.compile(r"(?<![\d:./-])(\d{1,2})[./-](\d{1,2})[./-](\d{4}|\d{2})(?!\d)")
_CLOCK_ONLY = re.compile(
    r"\d{1,2}([:.h]\d\d(:\d\d(\.\d+)?)?\s*([ap]\.?m\.?)?|\s*[ap]\.?m\.?)", re.I
)
_NO_DATE = datetime(1900, 1, 1)
_UNIX_FROM = 3e8  # larger numbers are seconds since 1970, or thousandths or millionths of them
_SERIAL_ZERO = datetime(1899, 12, 30)
_SERIAL_DAYS = (36_526, 73_051)  # the years 2000 to 2099
ORDERS = ("dmy", "mdy")


def read_steps(
    table: Table, column: int, order: str, step: str | None
) -> tuple[Steps, Ints, np.ndarray]:
    """The steps, each row's step, and each row's exact time for ordering."""
    table = _with_dates(table, column)
    values = numbers.plain(table, column)
    compact = (
        values is not None
        and table.cells[column].str.fullmatch(r"(19|20)\d{6}(\d{4}|\d{6})?").all()
    )
    values = None if compact else values
    serial = values is not None and _are_serial_dates(values)
    if values is not None and not serial and values.min() < _UNIX_FROM:
        width = None if step is None else _width_in_numbers(step)
        starts, row_step = np.unique(
            values if width is None else values // width * width, return_inverse=True
        )
        return (
            _checked(table, Steps(tuple(f"{each:.15g}" for each in starts), None)),
            row_step,
            values,
        )
    if values is not None and serial:
        table.notes.append(f"{table.name}: the times were read as a spreadsheet's date numbers.")
        distinct, codes = np.unique(np.rint(values * 86_400), return_inverse=True)
        moments = [_SERIAL_ZERO + timedelta(seconds=each) for each in distinct.tolist()]
    elif values is not None:
        distinct, codes = np.unique(values, return_inverse=True)
        scale = 1000 ** int(np.log10(distinct.max() / _UNIX_FROM) // 3)
        moments = [datetime.fromtimestamp(each / scale, UTC) for each in distinct.tolist()]
    else:
        moments, codes = _moments(table, column, order)
    exact = np.array(
        [(each if each.tzinfo else each.replace(tzinfo=UTC)).timestamp() for each in moments]
    )
    starts = exact
    if step is not None:  # bins begin on the local clock's round times, and never change in length
        seconds, offset = (
            _width_in_seconds(step),
            moments[int(exact.argmin())].utcoffset() or timedelta(),
        )
        starts = (exact + offset.total_seconds()) // seconds * seconds - offset.total_seconds()
    distinct, first, moment_step = np.unique(starts, return_index=True, return_inverse=True)
    begun = [
        moments[at] - timedelta(seconds=exact[at] - starts[at])
        for at in first.tolist()[: limits.MAX_STEPS + 1]
    ]
    labels = tuple(
        (each.time() if each.year == _NO_DATE.year else each).isoformat() for each in begun
    )
    hours = float(np.median(np.diff(distinct))) / 3600 if len(distinct) > 1 else None
    steps = Steps(labels, hours if step is None else _width_in_seconds(step) / 3600)
    return _checked(table, steps), moment_step[codes], exact[codes]


def _are_serial_dates(values: Floats) -> bool:
    """Their fractions of a day run to more decimals than anyone gives a step or a second."""
    within = _SERIAL_DAYS[0] <= values.min() and values.max() < _SERIAL_DAYS[1]
    return bool(within and (values.round(3) != values).any())


def _checked(table: Table, steps: Steps) -> Steps:
    if len(steps.times) > limits.MAX_STEPS:
        raise InputError(
            f"{table.name}: over the limit of {limits.MAX_STEPS:,} time steps; "
            "gather the times into longer ones, as with --step 5min"
        )
    return steps


def _with_dates(table: Table, column: int) -> Table:
    """Times of day take their dates from a column of their own, if there is one."""
    dates = [
        at
        for at, heading in enumerate(table.header)
        if simplify(heading) in ("date", "day") and at != column
    ]
    cells = table.cells[column].str.strip()
    if not dates:
        return table
    if (
        cells.str.fullmatch(r"\d\d?").all()
        and not table.cells[dates[0]].str.fullmatch(r"\d{1,3}").any()
    ):
        cells += ":00"
    if not _CLOCK_ONLY.fullmatch(cells.iloc[0]) and (
        table.cells[dates[0]].nunique() == 1 or not cells.iloc[0].isdecimal()
    ):
        return table
    joined = table.copy()
    joined.cells, joined.notes = table.cells.copy(), table.notes
    joined.cells[column] = (
        table.cells[dates[0]].str.replace(r"[ T]00:00:00$", "", regex=True) + " " + cells
    )
    table.notes.append(f"{table.name}: {table.header[dates[0]]!r} gives the times their dates.")
    return joined


def _moments(table: Table, column: int, order: str) -> tuple[list[datetime], Ints]:
    day_first = _day_first(table, column, order)

    def parse(text: str) -> datetime:
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass
        try:
            with warnings.catch_warnings(action="error"):  # dateutil drops an unknown zone
                text = re.sub(r"(?<=\d)\s*(?:UTC|GMT)\s*(?=[-+]\d)", "", text)  # and flips these
                day = day_first and bool(_NUMERIC_DATE.search(text))
                if text.replace(".", "").isdecimal() and len(text) < 8:
                    raise ValueError
                return parser.parse(text, default=_NO_DATE, dayfirst=day)
        except (ValueError, OverflowError, Warning):
            raise Unreadable(
                "is not a time; write it as 2026-03-02 08:15, with any offset as +11:00"
            ) from None

    moments, codes = numbers.each_distinct(table, column, parse)
    for kind, lacks in (
        ("an offset", lambda each: each.tzinfo is None),
        ("a date", lambda each: each.year == _NO_DATE.year),
    ):
        lacking = np.array(list(map(lacks, moments)))[codes]
        if lacking.any() and not lacking.all():
            raise table.error(
                int(lacking.argmax()), column, f"it lacks {kind}, which other rows have; add it"
            )
    return moments, codes


def _day_first(table: Table, column: int, order: str) -> bool:
    dates = [
        found for cell in table.cells[column].unique() if (found := _NUMERIC_DATE.search(cell))
    ]
    shown = {
        each
        for found in dates
        for each, part in zip(ORDERS, found.groups(), strict=False)
        if int(part) > 12
    }
    if len(shown | {order} - {""}) > 1:
        raise table.error(
            0, column, "the dates put day and month in different orders; write them year first"
        )
    if doubtful := next(
        (found[0] for found in dates if int(found[1]) != int(found[2]) and not shown and not order),
        None,
    ):
        raise table.error(
            int(table.cells[column].str.contains(doubtful, regex=False).argmax()),
            column,
            f"{doubtful!r} could be day first or month first; write the year first, or say which "
            f"(--user-column time={column + 1}:dmy, or :mdy)",
        )
    return "dmy" in {*shown, order}


def _width_in_seconds(step: str) -> float:
    try:
        with warnings.catch_warnings(action="ignore"):
            width = pd.Timedelta(step).total_seconds() if re.search(r"[a-zA-Z]", step) else 0
    except ValueError:
        width = 0
    if not width > 0:
        raise InputError(f"the step is {step!r}; give a length of time, such as 30s, 5min or 1h")
    return float(width)


def _width_in_numbers(step: str) -> float:
    if not re.fullmatch(r"\d+(\.\d+)?", step) or not float(step):
        raise InputError(
            f"the step is {step!r}, but the times are plain numbers; give a number too"
        )
    return float(step)
