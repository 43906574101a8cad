"""Turn a table into a checked GeoDataFrame of sites or users."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from eua import limits
from eua.arrays import Floats, Ints, Mask, first_true
from eua.io.columns import COORDINATES, PLACES, Column, ignoring, match_columns, picking
from eua.io.formats.shapes import only_placed
from eua.io.headings.meaning import kind_of
from eua.io.spreadsheet_text import restore
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import SITES, Role, Table
from eua.io.values import numbers, rows
from eua.io.values.amounts import ColumnAmounts, read_amounts
from eua.io.values.positions import Positions, read_positions
from eua.remedies import Message
from eua.words import count


@dataclass(frozen=True)
class Reading:
    """One file: its text, which column is what, and the points that they make."""

    table: Table
    role: Role
    columns: dict[str, Column]
    positions: Positions
    amounts: dict[str, ColumnAmounts]
    frame: gpd.GeoDataFrame

    def heading(self, field: str) -> str:
        return self.table.header[self.columns[field].at]


def read_points(
    table: Table, role: Role, resources: Sequence[str], picks: Mapping[str, str], crs: str | None
) -> Reading:
    table = table.copy()  # reading adds notes, and a preview reads one table many times
    picks = dict(picks)
    keep = {"keep": picks.pop("keep")} if "keep" in picks and "keep" not in resources else {}
    columns = match_columns(table, role, resources, picks)
    unused = table.columns_except(each.at for each in columns.values())
    if flagged := rows.kept_by_flag(table, role, keep, unused):
        table.keep_rows(flagged[1])
        left_out = count((~flagged[1]).sum(), "row")
        table.note(f"{table.header[flagged[0]]!r} leaves out {left_out}.")
    rows.drop_unplaced(table, [columns[field] for field in PLACES if field in columns])
    if table.points is not None and "position" not in columns:
        only_placed(table, table.points)
    if "latitude" in columns:
        rows.drop_totals(table, columns["latitude"].at)
    if table.lacks_log and "all-saved" not in table.assumed:
        table.doubt(
            "it may have been open in a program such as QGIS, which keeps saved edits in a -wal "
            "file beside it. Any such edits are missing, so close it there and give it again.",
            assuming("all-saved", "take it as it is"),
        )
    if not len(table.cells):
        raise table.refusal(f"there are no {role.noun} in it; add at least one row")
    positions = read_positions(table, role, columns, crs)
    if "count" in columns:
        one_each = _zero_where_empty(table, role, columns["count"].at)
        _zero_where_no_data(table, columns["count"].at)
    # Coordinates nearly always have decimals, so they show which mark the file uses.
    sample = [table.cells.sample(columns[each].at, 1000) for each in COORDINATES if each in columns]
    decimals = (set(cells.str.extract(r"^[^.,]*\d([.,])\d+\D*$")[0]) for cells in sample)
    marks = set().union(*decimals)
    mark = next((each for each in ",." if each in marks), "")
    amounts = {
        field: (_amounts_or_none if field == "cloud_cost" else read_amounts)(
            table, role, field, column, mark
        )
        for field, column in columns.items()
        if kind_of(field) not in ("text", "angle", "flag")
    }
    if "id" in columns:
        pick, ignore = picking("id", role), ignoring("id", role)
        remedies = ", pick another column (", pick, "), or have the rows numbered (", ignore, ")"
        ids = unique_ids(table, columns["id"].at, Message(*remedies))
    else:
        ids = [f"{'s' if role is SITES else 'u'}{row + 1}" for row in range(len(table.cells))]
    names = texts(table, columns["name"].at) if "name" in columns else ""
    data: dict[str, object] = {"id": ids, "name": names}
    data |= {field: each.values for field, each in amounts.items()}
    if "count" in amounts:
        data["count"] = _checked_people(table, amounts["count"].values + one_each)
    for field, column in columns.items():
        if kind_of(field) == "flag":
            data[field] = rows.flags(table, role, field, column)
    frame = gpd.GeoDataFrame(data, geometry=gpd.points_from_xy(*positions.points.T), crs=4326)
    return Reading(table, role, columns, positions, amounts, frame)


def _amounts_or_none(
    table: Table, role: Role, field: str, column: Column, mark: str
) -> ColumnAmounts:
    """Read a column of amounts in which a blank means none, which is infinity."""
    given = ~rows.is_blank(table, column.at)
    values = np.full(len(given), np.inf)
    if not given.any():
        return ColumnAmounts(values, "(empty)")
    filled = replace(table, cells=table.cells.rows(given))
    amounts = read_amounts(filled, role, field, column, mark)
    values[given] = amounts.values
    return replace(amounts, values=values)


def _zero_where_empty(table: Table, role: Role, at: int) -> Mask:
    """Put 0 for each empty count. Mark those rows if each is to be one person all the same."""
    empty = np.zeros(len(table.cells), dtype=bool)
    if numbers.plain(table, at) is None:
        empty = rows.is_missing(table, at)
    if not empty.any():
        return empty
    if empty.all():
        problem = "it is empty; fill it in, or ignore the column ("
        raise table.error(None, at, problem, ignoring("count", role), ")")
    table.cells = table.cells.replacing(at, table.cells[at].mask(empty, "0"))
    finding = f"{table.header[at]!r} is empty in {count(empty.sum(), 'row')}"
    if "empty-count=1" in table.assumed:
        table.note(f"{finding}, which count as one user each.")
        return empty
    if "empty-count=0" in table.assumed:
        table.note(f"{finding}, where nobody is counted.")
    else:
        table.doubt(
            f"{finding}, where nobody is counted.",
            assuming("empty-count=0", "count nobody there"),
            assuming("empty-count=1", "count one user in each"),
        )
    return np.zeros_like(empty)


def _zero_where_no_data(table: Table, at: int) -> None:
    if (marked := rows.no_data(table, at, "there may be far too many users")).any():
        table.cells = table.cells.replacing(at, table.cells[at].mask(marked, "0"))
        table.note(f"no data, so nobody, in {count(marked.sum(), 'row')}.")


def _checked_people(table: Table, counts: Floats) -> Ints:
    if counts.max() > limits.MAX_PEOPLE:
        raise table.refusal(f"over the limit of {limits.MAX_PEOPLE:,} people; keep fewer")
    if rounded := np.count_nonzero(counts % 1):
        table.note(
            f"{count(rounded, 'count')} had a fraction, and "
            f"{'was' if rounded == 1 else 'were'} rounded to whole people with the total kept."
        )
    return whole_people(counts)


def whole_people(counts: Floats) -> Ints:
    """Round counts, carrying each fraction on to the next row, which on a grid is a neighbour."""
    whole = np.floor(counts)
    carried = np.floor(np.cumsum(counts - whole) + 0.5 + 1e-9)
    return (whole + np.diff(carried, prepend=0)).astype(np.int64)


def texts(table: Table, column: int) -> pd.Series:
    cells = table.cells[column].str.strip().reset_index(drop=True)
    return cells if table.row_word != "row" else restore(cells)


def unique_ids(table: Table, column: int, other_remedies: str = "") -> pd.Series:
    """Return a column of ids, refusing one that is missing or repeated."""
    ids = texts(table, column)
    if (row := first_true(ids == "")) is not None:
        raise table.error(row, column, "the id is missing; give every row one", other_remedies)
    if (row := first_true(ids.duplicated())) is not None:
        first = f"{table.row_word} {table.cells.index[np.argmax(ids == ids[row])]}"
        problem = f"duplicate id {ids[row][:40]!r}, also in {first}; give each its own"
        raise table.error(row, column, problem, other_remedies)
    return ids
