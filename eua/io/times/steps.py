"""From each row's time, and perhaps its end, to the steps of a period."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from eua import limits
from eua.arrays import Floats, Ints, spans
from eua.errors import InputError
from eua.io.tables.table import Table
from eua.io.times.moments import Moments
from eua.remedies import Remedy
from eua.scenarios.dataset import Steps

_ROUND_SECONDS = {
    **{f"{n}s": n for n in (1, 2, 5, 10, 15, 30)},
    **{f"{n}min": 60 * n for n in (1, 2, 5, 10, 15, 30)},
    **{f"{n}h": 3600 * n for n in (1, 2, 3, 6, 12, 24, 168, 720, 8760, 876_000)},
}
_MOSTLY_EMPTY = 5  # times as many steps as have rows: then the times are not on a grid at all
_STEPS_FOR_SESSIONS = 300  # at most, if no step is given: a day in steps of five minutes


class RowsInSteps(NamedTuple):
    """The steps, and the pairs of a row and a step. A row that lasts stands in several steps."""

    steps: Steps
    row: Ints
    step: Ints


def in_steps(table: Table, moments: Moments, ends: Floats | None, step: str | None) -> RowsInSteps:
    """Place the rows in steps. One whose end is infinite stays until the last."""
    exact, stays = moments.exact, np.zeros(len(moments.exact), dtype=bool)
    if ends is not None:
        stays = np.isinf(ends)
        ends = np.where(stays, exact, ends)
    width = None if step is None else _width(step, moments)
    if width is None and ends is not None:
        width = _width_for_sessions(table, moments, ends)
    if width is not None:  # bins begin on the local clock's round times, and never change in length
        offset = 0 if moments.offset is None else moments.offset[exact.argmin()]
        origin = _whole_steps(exact.min() + offset, width) * width - offset
    else:
        origin, width = exact.min(), _grid_width(moments)
    if width is None:
        starts, first = np.unique(exact, return_inverse=True)
        last = first
    else:
        first = last = _whole_steps(exact - origin, width).astype(np.int64)
        if ends is not None:
            last = np.maximum(-_whole_steps(origin - ends, width).astype(np.int64) - 1, first)
        starts = origin + width * np.arange(min(last.max(), limits.MAX_STEPS) + 1)
    span = (exact if ends is None else ends).max() - exact.min()
    if len(starts) > limits.MAX_STEPS:
        longer = step_of_at_least(span / limits.MAX_STEPS * 10, moments)
        raise _over_the_limit(table, f"{limits.MAX_STEPS:,} time steps", longer)
    lasting = np.where(stays, last.max(), last) - first + 1
    if (rows := lasting.sum()) > limits.MAX_USERS:
        longer = step_of_at_least(2 * (width or 1) * rows / limits.MAX_USERS, moments)
        raise _over_the_limit(table, f"{limits.MAX_USERS:,} rows for all steps", longer)
    usual = width or (float(np.median(np.diff(starts))) if len(starts) > 1 else None)
    hours = usual / 3600 if usual and moments.kind != "number" else None
    steps = Steps(_labels(moments, starts), hours)
    return RowsInSteps(steps, np.repeat(np.arange(len(exact)), lasting), spans(first, lasting))


def _over_the_limit(table: Table, limit: str, longer_step: Remedy) -> InputError:
    problem = f"over the limit of {limit}; gather the times into longer ones, as with "
    return table.refusal(problem, longer_step)


def step_of_at_least(width: float, moments: Moments) -> Remedy:
    """Make the remedy of using the shortest round step that is at least this long."""
    if moments.kind == "number":
        power = 10 ** np.floor(np.log10(width))
        text = np.format_float_positional(
            min(n * power for n in (1, 2, 5, 10) if n * power >= width), 12, trim="-"
        )
    else:
        text = next((name for name, n in _ROUND_SECONDS.items() if n >= width), "876000h")
    return Remedy("step", text, f"use steps of {text}")


def _whole_steps(time: Floats | float, width: float) -> Floats:
    return np.floor(np.asarray(time) / width + 1e-9)


def _grid_width(moments: Moments) -> float | None:
    """Return the spacing of the times if they lie on a grid, whose empty steps then count."""
    gaps = np.diff(np.unique(moments.exact))
    if moments.kind not in ("date", "clock") or not len(gaps) or (gaps % gaps.min()).any():
        return None
    steps = gaps.sum() / gaps.min() + 1
    most = min(_MOSTLY_EMPTY * (len(gaps) + 1), limits.MAX_STEPS)
    return float(gaps.min()) if steps <= most else None


def _width_for_sessions(table: Table, moments: Moments, ends: Floats) -> float:
    """Return the longest step that fits all starts and ends, unless that gives too many."""
    times = np.append(moments.exact, ends)
    common, span = int(np.gcd.reduce(np.rint(times - times.min()).astype(np.int64))), np.ptp(times)
    offset = 0 if moments.offset is None else moments.offset[0]
    common = int(np.gcd(common, round(times.min() + offset)))
    if common and span / common <= _STEPS_FOR_SESSIONS and not (times % 1).any():
        return float(common)
    remedy = step_of_at_least(max(span, 1) / _STEPS_FOR_SESSIONS, moments)
    table.doubt(
        f"its rows last a while, and no step was given, so steps are {remedy.value} long. "
        "All who are there at any time in a step count at once.",
        remedy,
    )
    return _width(remedy.value, moments)


def _labels(moments: Moments, starts: Floats) -> tuple[str, ...]:
    """Label each step, with the offset of its first row or else of the row before."""
    if moments.offset is None:
        return tuple(moments.label(each, None) for each in starts.tolist())
    times, first = np.unique(moments.exact, return_index=True)
    following = np.minimum(np.searchsorted(times, starts), len(times) - 1)
    within = times[following] < np.append(starts[1:], np.inf)
    offsets = moments.offset[first[np.where(within, following, np.maximum(following - 1, 0))]]
    return tuple(map(moments.label, starts.tolist(), offsets.tolist()))


def _width(step: str, moments: Moments) -> float:
    if moments.kind == "number":
        if not re.fullmatch(r"\d+(\.\d+)?", step) or not float(step):
            raise InputError(
                f"the step is {step!r}, but the times are plain numbers; give a number too"
            )
        return float(step)
    # pandas warns of some spellings of a unit, so those are put in its own.
    usual = re.sub(r"(?<=\d) ?[dw]\b", lambda unit: unit[0].upper(), step.lower())
    try:
        width = pd.Timedelta(usual).total_seconds() if re.search(r"[a-z]", step, re.I) else 0
    except (ValueError, OverflowError):
        width = 0
    if not width > 0:
        raise InputError(f"the step is {step!r}; give a length of time, such as 30s, 5min or 1h")
    return float(width)
