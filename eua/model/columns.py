"""Dataclass fields that hold one entry for each user or server.

A field is declared a column once, in its metadata. Whatever picks, repeats or adds rows goes by
those declarations, so a new column cannot be dropped on the way.
"""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, Literal

import numpy as np

from eua.arrays import Ints
from eua.model.labels import Labels

Side = Literal["users", "servers"]


def column(side: Side, **more: Any) -> dict[str, Any]:
    """Return the metadata that makes a field a column of the users or of the servers."""
    return {"side": side, **more}


def columns_of(table: Any, side: Side) -> dict[str, Any]:
    """Return one side's columns by name, but for the optional ones that are None."""
    names = (each.name for each in fields(table) if each.metadata.get("side") == side)
    return {name: values for name in names if (values := getattr(table, name)) is not None}


def rows_of(table: Any, side: Side, rows: Ints, **given: Any) -> dict[str, Any]:
    """Return one side's columns at these rows, which may repeat. Those `given` replace theirs."""
    columns = columns_of(table, side)
    return {name: _take(columns[name], rows) for name in columns.keys() - given.keys()} | given


def with_rows(table: Any, side: Side, new: dict[str, Any]) -> dict[str, Any]:
    """Return one side's columns with `new` rows after them. Every column needs its values."""
    return {name: joined([values, new[name]]) for name, values in columns_of(table, side).items()}


def joined(parts: Sequence[Any]) -> Any:
    """Return one column with the rows of several, one after another."""
    if isinstance(parts[0], Labels):
        return Labels.joined(parts)
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)
    return [value for part in parts for value in part]


def _take(values: Any, rows: Ints) -> Any:
    if isinstance(values, np.ndarray):
        return values[rows]
    if isinstance(values, Labels):
        return values.at(rows)
    return [values[row] for row in rows.tolist()]
