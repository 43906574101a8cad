"""Tell a users file over time from a plain one, and give each user one row a step."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from eua.arrays import Ints, first_true
from eua.errors import InputError
from eua.io.columns import Column, found_column, listed, other_id, picked_column, way_out
from eua.io.formats.table import USERS, Table
from eua.io.headings.meaning import Meaning
from eua.io.points import Reading, read_points, texts
from eua.io.values.times import ORDERS, read_steps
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
    """A `time` column counts if that is asked for, or if the same ids come back at other times."""
    if column_of("time") in resources and not over_time and step is None:
        return read_points(table, USERS, resources, picks, crs), None
    asked = over_time or step is not None or bool(picks.get("time"))
    time, order = _time_column(table, picks, asked)
    picks = {field: pick for field, pick in picks.items() if field != "time"}
    ids = None if time is None or not len(table.cells) else _id_column(table, picks, time, step)
    if time is None or not (asked or (ids and not table.cells[ids.at].is_unique)):
        reading = read_points(table, USERS, resources, picks, crs)
        if time is not None:
            reading.table.notes.append(
                f"{table.name}: all rows are taken as one moment. To follow "
                f"{table.header[time]!r}, use `eua timeline`."
            )
        return reading, None
    reading = read_points(table, USERS, resources, picks | {"id": ""}, crs)
    table = reading.table
    steps, row_step, exact = read_steps(table, time, order, step)
    frame = reading.frame.assign(step=row_step)
    columns = reading.columns | {"time": Column(time, Meaning())}
    if ids is None:
        table.notes.append(f"{table.name} has no ids, so nobody is followed from step to step.")
    else:
        frame["id"], columns = texts(table, ids.at), {"id": ids} | columns
        kept = _one_row_a_step(table, frame, exact, ids.at, binned=step is not None)
        positions = replace(reading.positions, points=reading.positions.points[kept])
        amounts = {
            name: replace(each, values=each.values[kept]) for name, each in reading.amounts.items()
        }
        table.cells = table.cells.iloc[kept]
        reading, frame = replace(reading, positions=positions, amounts=amounts), frame.iloc[kept]
    span = f"from {steps.times[0]} to {steps.times[-1]}"
    table.notes.append(f"{table.name}: {count(len(steps.times), 'step')}, {span}.")
    return replace(reading, columns=columns, frame=frame.reset_index(drop=True)), steps


def _time_column(table: Table, picks: Mapping[str, str], asked: bool) -> tuple[int | None, str]:
    name, _, order = picks.get("time", "").rpartition(":")
    pick, order = (name, order.lower()) if order.lower() in ORDERS else (picks.get("time"), "")
    if pick:
        return picked_column(table, USERS, "time", pick).at, order
    found = None
    try:
        found = None if pick == "" else found_column(table, USERS, "time", table.header, False)
    except InputError:
        if asked:
            raise
    if found is None and asked:
        raise InputError(
            f"{table.name}: no time column among {listed(table)}; "
            f"rename one, or pick one ({way_out('time', USERS, 'COLUMN')})"
        )
    return found.at if found else None, order


def _id_column(
    table: Table, picks: Mapping[str, str], time: int, step: str | None
) -> Column | None:
    if "id" in picks:
        return picked_column(table, USERS, "id", picks["id"]) if picks["id"] else None
    named = found_column(table, USERS, "id", table.header, False)
    times = table.cells.iloc[:, :0].assign(time=table.cells[time])
    if named is not None:
        return named
    # Best is one that comes back, but never twice at one time, as a sensor's does.
    return other_id(
        table,
        USERS,
        {time},
        lambda ids: (
            not ids.is_unique and (step is not None or not times.assign(id=ids).duplicated().any())
        ),
    ) or other_id(table, USERS, {time})


def _one_row_a_step(
    table: Table, frame: pd.DataFrame, exact: np.ndarray, ids: int, *, binned: bool
) -> Ints:
    if (row := first_true(frame["id"] == "")) is not None:
        raise table.error(row, ids, "the id is missing; give every row one")
    in_order = frame[["step", "id"]].iloc[np.argsort(exact, kind="stable")]
    earlier = in_order.duplicated(keep="last")
    if earlier.any() and not binned:
        row = in_order.index[in_order.duplicated()][0]
        raise table.error(
            row,
            ids,
            f"{frame['id'][row]!r} is here twice at this time; keep one row, add offsets if the "
            "clocks went back (as in 02:30+11:00), or keep each step's last with --step",
        )
    if earlier.any():
        table.notes.append(
            f"{table.name}: only each user's last row in a step is used, "
            f"which leaves out {count(earlier.sum(), 'row')}."
        )
    return np.sort(in_order.index[~earlier].to_numpy())
