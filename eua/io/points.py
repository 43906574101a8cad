"""Turn a table of text into a checked GeoDataFrame of sites or users."""

import re
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from eua.arrays import Floats
from eua.errors import InputError
from eua.io import headers, numbers
from eua.io.columns import COORDINATES
from eua.io.formats.crs import parse_crs, to_wgs84
from eua.io.formats.table import SITES, Role, Table
from eua.io.spreadsheet_text import restore


def to_points(
    table: Table, role: Role, columns: Mapping[str, int], crs: str | None
) -> gpd.GeoDataFrame:
    if not len(table.cells):
        raise InputError(f"{table.name}: there are no {role.noun} in it; add at least one row")
    positions = _positions(table, role, columns, crs)
    comma = numbers.uses_decimal_comma(table, [columns[f] for f in COORDINATES if f in columns])
    prefix = "s" if role is SITES else "u"
    data: dict[str, object] = {
        "id": unique_ids(table, columns["id"])
        if "id" in columns
        else [f"{prefix}{row + 1}" for row in range(len(positions))],
        "name": texts(table, columns["name"]) if "name" in columns else "",
    }
    for field, column in columns.items():
        heading = table.header[column]
        if field == "radius_m":
            unit = headers.unit_of(heading, headers.METRES)
            if unit is None and re.search(r"[(\[]", heading):
                raise InputError(
                    f"{table.name}, column {heading!r}: the unit is unknown; use m, km, mi or ft"
                )
            metres = headers.METRES[unit or "m"]
            units = {name: each / metres for name, each in headers.METRES.items()}
            radius = numbers.amounts(table, column, comma, units)
            data[field] = radius if metres == 1 else np.round(radius * metres, 9)
        elif field == "price":
            hours = headers.HOURS[headers.unit_of(heading, headers.HOURS) or "hour"]
            data[field] = numbers.amounts(table, column, comma) / hours
        elif field not in ("id", "name", *COORDINATES):
            data[field] = numbers.amounts(table, column, comma)
    return gpd.GeoDataFrame(data, geometry=gpd.points_from_xy(*positions.T), crs=4326)


def texts(table: Table, column: int) -> pd.Series:
    cells = table.cells[column].str.strip().reset_index(drop=True)
    return cells if table.points is not None else restore(cells)


def unique_ids(table: Table, column: int) -> pd.Series:
    ids = texts(table, column)
    for row in np.flatnonzero(ids == "")[:1]:
        raise table.error(int(row), column, "the id is missing; give every row one")
    for row in np.flatnonzero(ids.duplicated())[:1]:
        first = f"{table.row_word} {table.cells.index[np.argmax(ids == ids[row])]}"
        problem = f"duplicate id {ids[row][:40]!r}, also in {first}; give each its own"
        raise table.error(int(row), column, problem)
    return ids


def _positions(table: Table, role: Role, columns: Mapping[str, int], crs: str | None) -> Floats:
    x, y = columns.get("longitude"), columns.get("latitude")
    points = table.points
    if points is None:
        assert x is not None and y is not None
        points = np.column_stack(
            [numbers.coordinates(table, x, "EW"), numbers.coordinates(table, y, "NS")]
        )
    projected = (np.abs(points) > 360).any(axis=1)
    if crs is not None and not table.declares_crs:
        system = parse_crs(table.name, crs)
        # One CRS serves both files, so one that is plainly in degrees is left alone.
        if system.is_geographic or projected.any():
            return _on_the_globe(table, role, to_wgs84(table.name, points, system), x, y)
    if projected.mean() > 0.5 and not table.declares_crs:
        row = int(np.argmax(projected))
        axis = int(np.argmax(np.abs(points[row]) > 360))
        raise table.error(
            row,
            (x, y)[axis],
            f"{points[row, axis]:.10g} is not in degrees; for projected coordinates, "
            "give their CRS (such as --crs EPSG:28355)",
        )
    return _on_the_globe(table, role, points, x, y)


def _on_the_globe(table: Table, role: Role, points: Floats, x: int | None, y: int | None) -> Floats:
    longitude, latitude = points.T
    for row in np.flatnonzero(~(np.abs(latitude) <= 90))[:1]:
        remedy = "correct it, or check the CRS"
        if abs(longitude[row]) <= 90 and abs(latitude[row]) <= 180:
            remedy = "latitude and longitude look swapped; swap them"
            remedy += "" if x is None else f", or pick the columns ({role.flag})"
        raise table.error(int(row), y, f"latitude {latitude[row]:.10g} is beyond ±90: {remedy}")
    for row in np.flatnonzero(~((longitude >= -180) & (longitude <= 360)))[:1]:
        raise table.error(
            int(row), x, f"longitude {longitude[row]:.10g} is beyond ±180; correct it"
        )
    return np.column_stack([np.where(longitude > 180, longitude - 360, longitude), latitude])
