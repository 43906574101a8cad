"""GeoJSON, and plain JSON records. GDAL is not used, as its drivers may follow links."""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from eua import limits
from eua.errors import InputError
from eua.io.formats.crs import parse_crs
from eua.io.formats.decoding import as_utf8
from eua.io.formats.json_layouts import flat, records_of
from eua.io.formats.shapes import from_features
from eua.io.tables.source import Source
from eua.io.tables.table import ReadOptions, Role, Table, frame_of, from_records


def read(source: Source, wanted: ReadOptions) -> Table:
    notes: list[str] = []
    data = as_utf8(source, wanted.encoding, notes)
    # Counted before parsing, as parsed JSON takes many times the room of its text.
    wanted.role.check_size(source.name, data.count(b'"Feature"') - 1, 1)
    if data.count(b"{") + data.count(b"[") > 5 * limits.MAX_USERS:
        raise InputError(f"{source.name}: too much nested data; keep only points and their columns")
    with source.reading_as("GeoJSON file or list of JSON records"):
        document = _parse(source, data)
        records = records_of(source.name, document, wanted)
        if not records or records[0].get("type") == "Feature" or "properties" in records[0]:
            declared = document.get("crs") if isinstance(document, dict) else None
            table = _features(source.name, records, declared, wanted.role)
        else:
            frame = frame_of(source.name, list(map(_cells, records)), wanted.role)
            table = from_records(source.name, frame, "record")
    table.notes += notes
    return table


def _parse(source: Source, data: bytes) -> Any:
    try:
        if source.format in ("jsonl", "ndjson") and not data.lstrip().startswith(b"["):
            data = b"[" + b",\n".join(line for line in data.splitlines() if line.strip()) + b"]"
        return json.loads(data)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name}, line {error.lineno}: not valid JSON ({error.msg}); export it again"
        ) from None


def _features(name: str, features: list[dict[str, Any]], declared: Any, role: Role) -> Table:
    records = [
        (each.get("properties") or {}) | ({"feature id": each["id"]} if "id" in each else {})
        for each in features
    ]
    crs = None
    if declared:
        about = declared["properties"]
        crs = parse_crs(name, str(about.get("name") or about.get("code") or about))
    geometries = [each.get("geometry") or {} for each in features]
    places = [each.get("coordinates") or () for each in geometries]
    is_point = np.array([each.get("type") == "Point" for each in geometries], dtype=bool)
    simple = is_point & np.array([len(at) > 1 for at in places], dtype=bool)
    shapes = np.full(len(features), None)
    if simple.any():  # in one call, as these are nearly all
        rows = [[*places[row], None][:3] for row in np.flatnonzero(simple)]
        coordinates = pd.DataFrame(rows).apply(pd.to_numeric, errors="coerce")
        shapes[simple] = shapely.points(coordinates.to_numpy(float))
    for row in np.flatnonzero(~simple):
        if geometries[row].get("type") not in (None, "Point"):
            shapes[row] = shape(geometries[row])
    return from_features(name, frame_of(name, records, role), shapes, crs)


def _cells(record: dict[str, Any]) -> dict[str, Any]:
    """Return a record's cells, in which a geometry or a list stays as its JSON."""
    cells = flat(record).items()
    return {key: json.dumps(each) if isinstance(each, dict | list) else each for key, each in cells}
