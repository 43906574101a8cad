"""GeoPackage, through SQLite in memory. GDAL would run views, which may name other files."""

import sqlite3
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd
import shapely

from eua import limits
from eua.io.formats.crs import parse_crs
from eua.io.formats.shapes import from_features
from eua.io.tables.source import Source, too_large
from eua.io.tables.table import ReadOptions, Table
from eua.io.tables.write_ahead import expects_log, standing_alone

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)  # by three bits of a geometry's flags
_LAYERS = """SELECT table_name, column_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"""


def read(source: Source, wanted: ReadOptions) -> Table:
    with source.reading_as("GeoPackage"), closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(standing_alone(source.data))  # one in memory can have no log
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.MAX_BYTES)
        plain = "SELECT lower(name) FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
        tables = {name for (name,) in database.execute(plain)}
        if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= tables:
            raise ValueError("the GeoPackage tables are missing")
        declared = database.execute(_LAYERS)
        layers = {row[0]: row[1:] for row in declared if tables & {row[0], row[0].lower()}}
        layer = wanted.role.choose(source.name, list(layers), "layer")
        geometry, authority, code, definition = layers[layer]
        names = [row[1] for row in database.execute("SELECT * FROM pragma_table_xinfo(?)", [layer])]
        (rows,) = database.execute(f"SELECT count(*) FROM {_quoted(layer)}").fetchone()
        wanted.role.check_size(source.name, rows, len(names))
        columns, notes = _columns(source, database, layer, names)
        blobs = columns.pop(next(name for name in names if name.lower() == geometry.lower()))
        shapes = [blob and blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :] for blob in blobs]
        crs = None
        if str(authority).upper() == "EPSG":
            crs = parse_crs(source.name, f"EPSG:{code}")
        elif definition and "undefined" not in definition.lower()[:40]:
            crs = parse_crs(source.name, definition)
        records = pd.DataFrame(columns, dtype=object)
        geometries = shapely.from_wkb(np.array(shapes, dtype=object))
        table = from_features(source.name, records, geometries, crs)
    table.notes += notes
    table.lacks_log = expects_log(source.data)
    return table


def _columns(
    source: Source, database: sqlite3.Connection, layer: str, names: list[str]
) -> tuple[dict[str, list[Any]], list[str]]:
    """Return the columns, and notes on any that fail. A computed one may be of any size."""
    columns: dict[str, list[Any]] = {}
    notes, size = [], 0
    for name in names:
        values, query = [], f"SELECT {_quoted(name)} FROM {_quoted(layer)} NOT INDEXED"
        try:
            for (value,) in database.execute(query):
                values.append(value)
                size += len(value) if isinstance(value, str | bytes) else 0
                if size > limits.MAX_BYTES:
                    raise too_large(source.name)
            columns[name] = values
        except sqlite3.OperationalError:
            notes.append(
                f"{source.name}: the column {name!r} cannot be computed here, so it is not used."
            )
    return columns, notes


def _quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'
