"""When rows end: from a column of ends or of durations, or from a later time that went unused."""

from dataclasses import replace

import numpy as np
import pandas as pd

from eua.arrays import Floats, Mask, first_true
from eua.errors import InputError
from eua.io.columns import ignoring, picking
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import USERS, Table
from eua.io.times.columns import TimeColumns
from eua.io.times.durations import read_durations, stated_unit
from eua.io.times.moments import Moments, read_moments
from eua.io.times.spelling import DAY
from eua.io.values.rows import is_blank
from eua.words import count

_TELLING_ROWS = 200
_LAG = 30  # seconds: a time that follows sooner is when a reading arrived or was stored
_OF_A_STAY = {*"duration dwell stay length dauer duree duracion duracao durata duur".split()}


def unended(table: Table, at: int) -> Mask:
    """Mark the rows with a blank for an end, a word such as `ongoing`, or the year 9999."""
    if (values := table.cells.numbers(at)) is not None:
        return np.isnan(values)
    cells = table.cells[at]
    if (wordy := ~cells.str.contains(r"\d").to_numpy(dtype=bool)).all():  # as weekdays are
        return is_blank(table, at)
    return wordy | cells.str.contains(r"^\s*9999-\d|\d[/.]\d\d?[/.]9999\b").to_numpy(dtype=bool)


def read_ends(table: Table, when: TimeColumns, moments: Moments, placed: Mask) -> Floats | None:
    """Return when each row ends, in the units of its start, or None if rows do not last.

    A user with no end stays for ever. Rows that are not `placed` name nobody.
    """
    if (at := when.lasting) is None:
        return None
    is_open = unended(table, at)
    ends = np.where(placed, np.inf, moments.exact)
    if not is_open.all():
        ends[~is_open] = _given_ends(table, when, moments, ~is_open)
    if (rows := np.count_nonzero(is_open & placed)) and "still-there" not in table.assumed:
        table.doubt(
            f"{table.header[at]!r} gives no end for {count(rows, 'row')}. "
            "Such users stay until the last step, which may be too long.",
            assuming("still-there", "keep them there"),
            *([] if is_open.all() else [assuming("skip-unended", "leave them out")]),
        )
    return ends


def _given_ends(table: Table, when: TimeColumns, moments: Moments, given: Mask) -> Floats:
    table, starts = replace(table, cells=table.cells.rows(given)), moments.exact[given]
    if when.duration is not None:
        are_steps = moments.kind == "number"
        return starts + read_durations(table, when.duration, when.unit, are_steps=are_steps)
    assert when.end is not None
    ends = read_moments(table.copy(), when.end, when.order, when.day)
    if ends.kind != moments.kind or (ends.offset is None) != (moments.offset is None):
        problem = "the ends are not written like the starts; write both alike, or ignore them"
        raise table.error(0, when.end, problem, " (", ignoring("end", USERS), ")")
    exact = ends.exact
    if moments.kind != "number" and not table.cells.sample(when.end).str.len().gt(11).any():
        exact = exact + DAY * (exact < starts)  # overnight
    if (row := first_true(exact < starts)) is not None:
        problem = "it ends before it starts; correct it, or ignore the ends ("
        raise table.error(row, when.end, problem, ignoring("end", USERS), ")")
    return exact


def doubt_unused_ends(
    table: Table, when: TimeColumns, moments: Moments, who: pd.Series | None, spare: list[int]
) -> None:
    """Raise a doubt if a spare column holds later times, or is headed as a length of time."""
    first = replace(table.copy(), cells=table.cells.rows(slice(_TELLING_ROWS)))
    starts = replace(moments, exact=moments.exact[:_TELLING_ROWS])
    for at in spare if moments.kind != "number" else ():
        words = {*table.words_in(at)}
        is_length = bool(words & _OF_A_STAY) and ("length" not in words or stated_unit(table, at))
        field = "duration" if is_length else "end"
        if not first.has_digits(at) or (given := ~unended(first, at)).mean() < 0.5:
            continue
        unit = "s" if is_length and not stated_unit(table, at) else ""
        trial = when._replace(duration=at, unit=unit) if is_length else when._replace(end=at)
        try:
            ends = _given_ends(first.copy(), trial, starts, given)
        except InputError:
            continue
        person = np.arange(len(given)) if who is None else pd.factorize(who[: len(given)])[0]
        if _are_sessions(starts.exact[given], ends, person[given], any_length=bool(unit)):
            are_bare = unit and first.cells.sample(at).str.fullmatch(r"[\d.,]+").any()
            units = ("s", "min", "h") if are_bare else ()
            table.doubt(
                f"each row counts only at its start, but {table.header[at]!r} may say "
                f"{'how long it lasts' if is_length else 'when it ends'}, "
                "and then more users are there at once.",
                picking(field, USERS, table.pick_for(at), "have rows last", units=units),
                ignoring(field, USERS, "keep them at their starts"),
            )
            return


def _are_sessions(starts: Floats, ends: Floats, person: np.ndarray, *, any_length: bool) -> bool:
    """True if rows last a while, and mostly end before the same user's next one starts."""
    order = np.lexsort((starts, person))
    overlap = (ends[order][:-1] > starts[order][1:])[np.diff(person[order]) == 0]
    usual = np.median(ends - starts)
    are_earlier_clocks = DAY / 2 < usual < DAY and ends.max() < 2 * DAY
    lasts = usual > 0 if any_length else usual >= _LAG and not are_earlier_clocks
    return bool(lasts and 2 * overlap.sum() <= len(overlap))
