"""GeoJSON, GeoPackage, zipped shapefiles and GeoDataFrames.

GDAL picks a driver by content, and some drivers follow references to other files and URLs. So it
sees only shapefiles, checked and copied to an empty folder; the other formats are parsed directly.
"""

import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from eua.arrays import Floats
from eua.errors import InputError
from eua.io.formats.crs import parse_crs, to_wgs84
from eua.io.formats.decoding import as_utf8
from eua.io.formats.source import Source
from eua.io.formats.table import USERS, Role, Table, as_text

_SHAPEFILE_MAGIC = b"\0\0\x27\x0a"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_NOT_A_POINT = (np.nan, np.nan)


def read_geojson(source: Source, role: Role, encoding: str | None) -> Table:
    notes: list[str] = []
    data = as_utf8(source, encoding, notes)
    # Counted before parsing, as parsed JSON takes many times the room of its text.
    role.check_size(source.name, data.count(b'"Feature"') - 1, 1)
    if data.count(b"{") + data.count(b"[") > 5 * USERS.most_rows:
        raise InputError(f"{source.name}: too much nested data; keep only points and their columns")
    with source.reading_as("GeoJSON file of features"):
        try:
            document = json.loads(data)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{source.name}, line {error.lineno}: not valid JSON ({error.msg}); export it again"
            ) from None
        features = [document] if document["type"] == "Feature" else document["features"]
        records = [
            ({"feature id": each["id"]} if "id" in each else {}) | (each.get("properties") or {})
            for each in features
        ]
        role.check_size(source.name, len(records), len({key for each in records for key in each}))
        points = np.array([_json_point(each.get("geometry")) for each in features], dtype=float)
        crs = None
        if declared := document.get("crs"):
            about = declared["properties"]
            crs = parse_crs(source.name, str(about.get("name") or about.get("code") or about))
    table = _table(source.name, pd.DataFrame(records, dtype=object), points.reshape(-1, 2), crs)
    table.notes += notes
    return table


def read_geopackage(source: Source, role: Role) -> Table:
    with source.reading_as("GeoPackage"), closing(sqlite3.connect(":memory:")) as database:
        # Bytes 18 and 19 mark write-ahead logging, which a database in memory cannot use.
        database.deserialize(source.data[:18] + b"\1\1" + source.data[20:])
        plain = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
        tables = {name for (name,) in database.execute(plain)}
        if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= tables:
            raise ValueError("the GeoPackage tables are missing")
        layers = {
            row[0]: row[1:]
            for row in database.execute(
                "SELECT table_name, column_name, organization, organization_coordsys_id, "
                "definition FROM gpkg_geometry_columns "
                "LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
            )
            if row[0] in tables
        }
        layer = role.choose(source.name, list(layers), "layer")
        geometry, authority, code, definition = layers[layer]
        columns = [
            row[0] for row in database.execute("SELECT name FROM pragma_table_info(?)", [layer])
        ]
        (rows,) = database.execute(f"SELECT count(*) FROM {_quoted(layer)}").fetchone()
        role.check_size(source.name, rows, len(columns))
        query = f"SELECT {', '.join(map(_quoted, columns))} FROM {_quoted(layer)}"
        records = pd.DataFrame(database.execute(query).fetchall(), columns=columns, dtype=object)
        shapes = [
            blob and blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :] for blob in records[geometry]
        ]
        points = _coordinates(shapely.from_wkb(np.array(shapes, dtype=object)))
        crs = None
        if str(authority).upper() == "EPSG":
            crs = parse_crs(source.name, f"EPSG:{code}")
        elif definition and "undefined" not in definition.lower()[:40]:
            crs = parse_crs(source.name, definition)
    return _table(source.name, records.drop(columns=geometry), points, crs)


def read_shapefile(source: Source, role: Role, encoding: str | None) -> Table:
    with source.reading_as("zipped shapefile"), tempfile.TemporaryDirectory() as folder:
        archive = source.archive()
        members = {
            name.lower(): name
            for name in archive.namelist()
            if not PurePosixPath(name).name.startswith("._")
        }
        stems = [name.removesuffix(".shp") for name in members if name.endswith(".shp")]
        stem = role.choose(source.name, stems, "shapefile")
        parts = {
            ending: archive.read(members[f"{stem}.{ending}"])
            for ending in ("shp", "shx", "dbf", "cpg", "prj")
            if f"{stem}.{ending}" in members
        }
        if "shx" not in parts:
            raise InputError(f"{source.name}: the .shx file is missing; zip all the parts together")
        if not parts["shp"].startswith(_SHAPEFILE_MAGIC):
            raise ValueError("not a shapefile")
        role.check_size(source.name, (len(parts["shx"]) - 100) // 8, 1)
        projection = parts.pop("prj", b"").decode("utf-8-sig", errors="replace").strip()
        for ending, data in parts.items():
            Path(folder, f"layer.{ending}").write_bytes(data)
        frame = gpd.read_file(Path(folder, "layer.shp"), encoding=encoding)
    return _from_frame(
        source.name, frame, parse_crs(source.name, projection) if projection else None
    )


def read_frame(frame: gpd.GeoDataFrame, role: Role) -> Table:
    name = f"the {role.noun} frame"
    role.check_size(name, *frame.shape)
    return _from_frame(name, frame, frame.crs)


def _from_frame(name: str, frame: gpd.GeoDataFrame, crs: CRS | None) -> Table:
    records = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return _table(name, records, _coordinates(frame.geometry.to_numpy()), crs)


def _table(name: str, records: pd.DataFrame, points: Floats, crs: CRS | None) -> Table:
    columns = [[as_text(value) for value in column] for _, column in records.items()]
    cells = pd.DataFrame(dict(enumerate(columns)), index=range(1, len(points) + 1), dtype=str)
    table = Table(name, list(map(as_text, records.columns)), cells, row_word="feature")
    for row in np.flatnonzero(np.isnan(points).any(axis=1))[:1]:
        raise table.error(int(row), None, "missing, or not a point; give each feature one point")
    table.points = points if crs is None else to_wgs84(name, points, crs)
    table.declares_crs = crs is not None
    return table


def _coordinates(shapes: Any) -> Floats:
    points = np.full((len(shapes), 2), np.nan)
    single = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
    points[single] = shapely.get_coordinates(shapes[single])
    return points


def _json_point(geometry: dict[str, Any] | None) -> Any:
    kind, place = (geometry or {}).get("type"), (geometry or {}).get("coordinates") or []
    if kind == "MultiPoint" and len(place) == 1:
        kind, place = "Point", place[0]
    return place[:2] if kind == "Point" and len(place) >= 2 else _NOT_A_POINT


def _quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'
