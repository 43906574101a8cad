"""Lengths of time: numbers under a unit, `1 h 30 min`, `45:10` and ISO 8601's `PT0.5H`."""

import re

import numpy as np

from eua.arrays import Floats, first_true
from eua.io.columns import ignoring, picking
from eua.io.headings.statistics import without_minimums
from eua.io.headings.vocabulary import word_table
from eua.io.headings.words import simplify, words_of
from eua.io.tables.table import USERS, Table
from eua.io.values import numbers
from eua.io.values.numbers import UnreadableCell
from eua.remedies import Message

SECONDS = word_table(
    ms_msec_millis_milliseconds=0.001,
    s_sec_secs_second_seconds_sek_sekunden_seg_segundos_secondes=1,
    m_mn_min_mins_minute_minutes_minuten_minuto_minutos_minuti=60,
    h_hr_hrs_hour_hours_std_stunde_stunden_hora_horas_heure_heures_ore=3600,
    d_day_days_tag_tage_dia_dias_jour_jours=86_400,
    w_week_weeks=604_800,
)
_NUMBER = r"\d(?:[\d.,]*\d)?|[.,]\d+"
_PART = re.compile(rf"({_NUMBER})\s*([a-z]+)\.?[\s,]*(?:and\s+)?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?")
_ISO = re.compile(r"p((?:[\d.,]+[wd])*)(?:t((?:[\d.,]+[hms])+))?")  # months have no one length


def stated_unit(table: Table, at: int) -> float | None:
    """Return the seconds in the unit that a column's heading names, if it names one."""
    heading = without_minimums(table.header)[at]
    if form := re.search(r"(?i)(?<![a-z])([hm])\1?[:_]?(?:mm|ss)", heading):  # as in (mm:ss)
        return SECONDS[form[1].lower()]
    words = [word.text for word in words_of(heading)]
    words += re.findall(r"(?:duration|dwell(?:time)?)(?:in)?([a-z]+)$", simplify(heading))
    return next((SECONDS[word] for word in reversed(words) if word in SECONDS), None)


def read_durations(table: Table, at: int, unit: str, *, are_steps: bool) -> Floats:
    """Return a column in seconds. Where the times `are_steps`, plain numbers are steps too."""
    size = SECONDS[unit] if unit else stated_unit(table, at)
    ignore = Message("or ignore it (", ignoring("duration", USERS), ")")
    bare = 1 if are_steps else size
    state = picking("duration", USERS, at + 1, units=("s", "min", "h"))
    unstated = Message("its unit is not stated; say which (", state, "), ", ignore)
    wrong = Message("is no length of time; write it as 90 min or 1:30:00, ", ignore)
    if (values := numbers.plain(table, at)) is not None:
        if (row := first_true(values < 0)) is not None:
            raise table.error(row, at, f"{values[row]:g} ", wrong)
        if bare is None:
            raise table.error(0, at, unstated)
        return values * bare
    mark = numbers.decimal_mark(table.cells[at])
    first_part = _first_of_two_parts(table, at, size)

    def parse(text: str) -> float:
        if re.fullmatch(_NUMBER, text):
            if bare is None:
                raise UnreadableCell(Message("is a bare number, and ", unstated))
            return _number(text, mark) * bare
        if (seconds := _seconds(text.lower(), mark, first_part)) is None:
            raise UnreadableCell(wrong)
        return seconds

    distinct, codes = numbers.each_distinct(table, at, parse)
    return np.array(distinct, dtype=float)[codes]


def _first_of_two_parts(table: Table, at: int, unit: float | None) -> float:
    """Return the seconds in the 45 of `45:10`, with a doubt if nothing says."""
    cells = table.cells[at].str.strip()
    if unit is not None:
        return 60 if unit <= 60 else 3600
    short = cells[cells.str.fullmatch(r"\d+:\d\d")]
    if cells.str.fullmatch(r"\d+:\d\d(:\d\d|[.,]\d+)").any():  # stopwatches drop hours of 0
        return 60
    if len(short):
        table.doubt(
            f"{short.iloc[0]!r} in {table.header[at]!r} was read as hours and minutes, "
            "so users may stay 60 times too long.",
            picking("duration", USERS, at + 1, "read minutes and seconds", units=("min",)),
            picking("duration", USERS, at + 1, "keep hours", units=("h",)),
        )
    return 3600


def _number(text: str, mark: str) -> float:
    return numbers.number(text, mark or ".", "" if mark else ",")


def _seconds(text: str, mark: str, first_part: float) -> float | None:
    if text != "p" and (iso := _ISO.fullmatch(text)):
        text, mark = (iso[1] + (iso[2] or "")).replace(",", "."), "."
    total, size = 0.0, np.inf
    while (part := _PART.match(text)) and SECONDS.get(part[2], np.inf) < size:
        size, text = SECONDS[part[2]], text[part.end() :]
        total += size * _number(part[1], mark)
    if size > 3600 and (clock := _CLOCK.fullmatch(text)):
        last = 1 if clock[3] else (first_part if size == np.inf else 3600) / 60
        whole = [int(each) for each in clock.groups()[:3] if each]
        sixtieths = sum(each * 60.0**place for place, each in enumerate(reversed(whole)))
        return total + last * (sixtieths + float((clock[4] or "0").replace(",", ".")))
    if size in (60, 3600) and re.fullmatch(r"[0-5]?\d", text):  # as in 1h30
        return total + int(text) * size / 60
    return None if text else total
