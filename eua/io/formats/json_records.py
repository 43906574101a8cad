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
        records = _records(source.name, document, wanted.role)
        if not records or records[0].get("type") == "Feature" or "properties" in records[0]:
            declared = document.get("crs") if isinstance(document, dict) else None
            table = _features(source.name, records, declared, wanted.role)
        else:
            frame = frame_of(source.name, list(map(_flat, records)), wanted.role)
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


def _records(name: str, document: Any, role: Role) -> list[dict[str, Any]]:
    """Return the records of a list, of an object's one list, or of an object of columns."""
    if isinstance(document, list):
        return document
    if document.get("type") == "Feature":
        return [document]
    if "features" in document:
        return document["features"]
    if "elements" in document and "version" in document:
        raise InputError(f"{name}: this is raw OpenStreetMap data; export it as GeoJSON")
    firsts = {key: value[0] for key, value in document.items() if value and isinstance(value, list)}
    lists = [key for key, first in firsts.items() if isinstance(first, dict)]
    if lists:
        return document[role.choose(name, lists, "list")]
    if {"columns", "data"} <= document.keys():
        return [dict(zip(document["columns"], row, strict=True)) for row in document["data"]]
    role.check_size(name, max(map(len, document.values())), len(document))
    return pd.DataFrame(document, dtype=object).to_dict("records")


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


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Join nested keys, as in `location.lat`. A geometry or a list stays as its JSON."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and "coordinates" not in value:
            is_wrapper = key in ("attributes", "fields", "tags")
            flat |= _flat(value, "" if is_wrapper else f"{prefix}{key}.")
        else:
            flat[prefix + key] = json.dumps(value) if isinstance(value, dict | list) else value
    return flat
