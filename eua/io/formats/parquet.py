"""Parquet and GeoParquet."""

import io
import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import shapely

from eua import limits
from eua.io.formats.crs import parse_crs
from eua.io.formats.shapes import from_features
from eua.io.formats.source import Source, too_large
from eua.io.formats.table import Table, Wanted, from_records


def read(source: Source, wanted: Wanted) -> Table:
    with source.reading_as("Parquet file"):
        data = _within_limits(source, wanted)
        about = json.loads((data.schema.metadata or {}).get(b"geo", b"{}"))
        geometry = about.get("primary_column")
        columns = {name: _values(data[name]) for name in data.column_names if name != geometry}
        records = pd.DataFrame(columns, dtype=object)
        if geometry is None:
            return from_records(source.name, records, "record")
        shapes, crs = data[geometry], about["columns"][geometry].get("crs", "OGC:CRS84")
        if pa.types.is_struct(shapes.type):
            shapes = shapely.points(*(axis.to_numpy() for axis in shapes.flatten()[:3]))
        else:
            shapes = shapely.from_wkb(np.array(shapes.to_pylist(), dtype=object))
        text = json.dumps(crs) if isinstance(crs, dict) else crs
        return from_features(
            source.name, records, shapes, parse_crs(source.name, text) if text else None
        )


def _within_limits(source: Source, wanted: Wanted) -> pa.Table:
    """Text stays in its dictionaries until it is known how large it would grow."""
    about = pq.read_metadata(io.BytesIO(source.data))
    wanted.role.check_size(source.name, about.num_rows, about.num_columns)
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    size = sum(chunk.total_uncompressed_size for chunk in chunks)
    if size > limits.MAX_BYTES or sum(chunk.num_values for chunk in chunks) > limits.MAX_CELLS:
        raise too_large(source.name)
    texts = [chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
    file = pq.ParquetFile(io.BytesIO(source.data), read_dictionary=sorted(set(texts)))
    # A list or map can hold no single value for a row, and its size cannot be told in advance.
    flat = [
        field.name
        for field in file.schema_arrow
        if not pa.types.is_nested(field.type) or _is_point(field.type)
    ]
    data = file.read(flat, use_threads=False)
    size = 0
    for chunk in (chunk for column in data.columns for chunk in column.chunks):
        if pa.types.is_dictionary(chunk.type) and len(chunk.dictionary):
            size += pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
    if size > limits.MAX_BYTES:
        raise too_large(source.name)
    return data


def _is_point(kind: pa.DataType) -> bool:
    return pa.types.is_struct(kind) and all(pa.types.is_floating(field.type) for field in kind)


def _values(column: pa.ChunkedArray) -> list[object]:
    if pa.types.is_float32(column.type):  # by its own shortest digits, so that 0.1 stays 0.1
        column = column.cast(pa.string())
    return [each.hex() if isinstance(each, bytes) else each for each in column.to_pylist()]
