"""Tell a users file over time from a plain one, and give each user one row a step."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from eua.arrays import Floats, Ints, first_true, members
from eua.io import plausibility
from eua.io.columns import Column, found_column, id_columns, picked_column, unique_id_column
from eua.io.headings.meaning import Meaning
from eua.io.points import Reading, read_points, texts, whole_people
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import USERS, Table
from eua.io.times import doubts
from eua.io.times.columns import FIELDS, TimeColumns, recurring_ids, time_columns
from eua.io.times.ends import doubt_unused_ends, read_ends, unended
from eua.io.times.moments import past_midnight, read_moments
from eua.io.times.steps import RowsInSteps, in_steps
from eua.io.values.rows import is_blank, is_missing
from eua.remedies import Remedy
from eua.scenarios.dataset import Steps, column_of
from eua.words import count


def read_users(
    table: Table,
    resources: tuple[str, ...],
    picks: Mapping[str, str],
    crs: str | None,
    over_time: bool = False,
    step: str | None = None,
) -> tuple[Reading, Steps | None]:
    """Read users, following their times if that is asked for or if the same ids come back."""
    may_last = picks.keys().isdisjoint(("end", "duration"))
    asked, when, ids, steps = over_time or step is not None, None, None, None
    if asked or column_of("time") not in resources:
        own = {field: picks[field] for field in FIELDS if field in picks and field not in resources}
        asked = asked or bool(own.get("time"))
        picks = {field: pick for field, pick in picks.items() if field not in own}
        when = time_columns(table, own | dict.fromkeys({*FIELDS[1:]} & {*resources}, ""), asked)
    if when is not None and len(table.cells):
        ids = _id_column(table, picks, when, binned=step is not None)
    if when is not None and (asked or (ids and not table.cells[ids.at].is_unique)):
        reading, steps = _over_time(table, resources, picks, crs, when, ids, step, may_last)
    else:
        reading = read_points(table, USERS, resources, picks, crs)
        if when is not None:
            doubts.about_one_moment(reading, when, picks)
    plausibility.doubt_uncounted(reading, picks)
    plausibility.doubt_split(reading)
    return reading, steps


def _id_column(
    table: Table, picks: Mapping[str, str], when: TimeColumns, *, binned: bool
) -> Column | None:
    if "id" in picks:
        return picked_column(table, USERS, "id", picks["id"]) if picks["id"] else None
    if (named := found_column(table, USERS, "id", table.header)) is not None:
        return named
    taken = {*when.columns.values()}
    time = table.cells[when.time] + ("" if when.day is None else " " + table.cells[when.day])
    called_ids = id_columns(table, USERS, taken)
    recurring = [at for at in recurring_ids(table, time, taken, binned=binned) if at in called_ids]
    return Column(recurring[0], Meaning()) if recurring else unique_id_column(table, USERS, taken)


def _over_time(
    table: Table,
    resources: tuple[str, ...],
    picks: Mapping[str, str],
    crs: str | None,
    when: TimeColumns,
    ids: Column | None,
    step: str | None,
    may_last: bool,
) -> tuple[Reading, Steps]:
    if {"skip-untimed", "skip-unended"} & table.assumed.words:
        table = _without_untimed_rows(table, when)
    whole, table = table.copy(), table.copy()
    table.keep_rows(~_has_only_a_time(table, when))
    if ids is None and "id" not in picks and len(table.cells) < len(whole.cells):
        ids = _id_column(table, picks, when, binned=step is not None)
    reading = read_points(table, USERS, resources, {**picks, "id": ""}, crs)
    table = reading.table
    # Times are read from the rows that name nobody too, as those are steps.
    timed = whole.cells.index.isin(table.cells.index) | _has_only_a_time(whole, when)
    whole.keep_rows(timed)
    whole.notes, whole.doubts = table.notes, table.doubts
    placed = whole.cells.index.isin(table.cells.index)
    _refuse_untimed_rows(whole, when)
    who = _user_ids(table, ids)
    moments = read_moments(whole, when.time, when.order, when.day)
    if who is not None and placed.all():
        moments = past_midnight(whole, moments, pd.factorize(who)[0])
    ends = read_ends(whole, when, moments, placed)
    stepped = in_steps(whole, moments, ends, step)
    of_a_user = placed[stepped.row]
    rows = (np.cumsum(placed) - 1)[stepped.row[of_a_user]]
    stepped = RowsInSteps(stepped.steps, rows, stepped.step[of_a_user])
    moments = replace(moments, exact=moments.exact[placed])
    columns = reading.columns | {name: Column(at, Meaning()) for name, at in when.columns.items()}
    reading = replace(reading, columns=({"id": ids} if ids else {}) | columns)
    doubts.about_steps(reading, moments, stepped, who, picks, step, lasting=ends is not None)
    if ends is None and may_last:
        spare = table.columns_except(each.at for each in reading.columns.values())
        doubt_unused_ends(table, when, moments, who, spare)
    kept = np.arange(len(stepped.row))
    if who is not None:
        binned = step is not None or ends is not None
        kept = _one_row_a_step(table, stepped, who, moments.exact, ids, binned=binned)
    else:
        table.notes.append(f"{table.name} has no ids, so nobody is followed from step to step.")
    times = stepped.steps.times
    table.note(f"{count(len(times), 'step')}, from {times[0]} to {times[-1]}.")
    return _rows_in_steps(reading, stepped.row[kept], stepped.step[kept], who), stepped.steps


def _untimed(table: Table, at: int) -> np.ndarray:
    if table.cells.numbers(at) is not None:
        return np.zeros(len(table.cells), dtype=bool)
    return is_missing(table, at)


def _refuse_untimed_rows(table: Table, when: TimeColumns) -> None:
    blank = _untimed(table, when.time)
    if blank.any() and not blank.all():
        problem = "the value is missing; fill it in, or leave out the rows with no time: "
        raise table.error(int(blank.argmax()), when.time, problem, assuming("skip-untimed"))


def _without_untimed_rows(table: Table, when: TimeColumns) -> Table:
    table, blank = table.copy(), _untimed(table, when.time)
    blank = blank & ("skip-untimed" in table.assumed)
    if when.lasting is not None and "skip-unended" in table.assumed:
        blank = blank | (unended(table, when.lasting) & ~_has_only_a_time(table, when))
    if blank.any() and not blank.all():
        table.keep_rows(~blank)
        table.note(f"{count(blank.sum(), 'row')} with a time missing went unread.")
    return table


def _has_only_a_time(table: Table, when: TimeColumns) -> np.ndarray:
    """Mark the rows that hold only a time, which simulators write when nobody is about."""
    empty = np.ones(len(table.cells), dtype=bool) & (table.points is None)
    for at in table.columns_except(when.columns.values()):
        if not empty.any() or table.cells.numbers(at) is not None:
            return np.zeros_like(empty)
        empty &= is_blank(table, at)
    return empty


def _user_ids(table: Table, ids: Column | None) -> pd.Series | None:
    if "one-traveller" in table.assumed:
        return pd.Series([PurePath(table.name).stem] * len(table.cells), dtype=str)
    if ids is None:
        return None
    if (row := first_true((who := texts(table, ids.at)) == "")) is not None:
        raise table.error(row, ids.at, "the id is missing; give every row one")
    return who


def _one_row_a_step(
    table: Table,
    stepped: RowsInSteps,
    who: pd.Series,
    exact: Floats,
    ids: Column | None,
    *,
    binned: bool,
) -> Ints:
    """Keep each user's last row in each step. Unless times are `binned`, refuse a second."""
    rows = pd.DataFrame({"step": stepped.step, "id": pd.factorize(who)[0][stepped.row]})
    in_order = rows.iloc[np.argsort(exact[stepped.row], kind="stable")]
    earlier = in_order.duplicated(keep="last")
    if earlier.any() and not binned:
        row = stepped.row[in_order.index[in_order.duplicated()][0]]
        problem = f"{who[row]!r} is here twice at this time; keep one row, add offsets if the "
        problem += "clocks went back (as in 02:30+11:00), or keep each step's last with "
        raise table.error(row, ids.at if ids else None, problem, Remedy("step"))
    if earlier.any():
        table.note(
            "only each user's last row in a step is used, "
            f"which leaves out {count(earlier.sum(), 'row')}."
        )
    return np.sort(in_order.index[~earlier].to_numpy())


def _rows_in_steps(reading: Reading, rows: Ints, step: Ints, who: pd.Series | None) -> Reading:
    frame = reading.frame if who is None else reading.frame.assign(id=who)
    frame = frame.iloc[rows].assign(step=step).reset_index(drop=True)
    amounts = {
        name: replace(each, values=each.values[rows]) for name, each in reading.amounts.items()
    }
    if "count" in amounts and (amounts["count"].values % 1).any():
        counts = np.zeros(len(rows), dtype=np.int64)
        for own in members(step, step.max() + 1):  # each step keeps its own total
            counts[own] = whole_people(amounts["count"].values[own])
        frame["count"] = counts
    reading.table.keep_rows(rows)
    positions = replace(reading.positions, points=reading.positions.points[rows])
    return replace(reading, frame=frame, amounts=amounts, positions=positions)
