"""Parquet and GeoParquet. Columns stay in Arrow's types until they are used."""

import io
import json

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from eua import limits
from eua.io.formats.crs import parse_crs
from eua.io.formats.shapes import from_features
from eua.io.tables.source import Source, too_large
from eua.io.tables.table import ReadOptions, Table, from_records
from eua.words import some

_ROWS_OF_DELTAS = 500  # each may repeat all of the one before, so they are unpacked a few at a time


def read(source: Source, wanted: ReadOptions) -> Table:
    with source.reading_as("Parquet file"):
        data = _within_limits(source, wanted)
        about = json.loads((data.schema.metadata or {}).get(b"geo", b"{}"))
        geometry = about.get("primary_column")
        names = [name for name in data.column_names if name != geometry]
        columns = {name: pd.arrays.ArrowExtensionArray(data[name]) for name in names}
        records = pd.DataFrame(columns, copy=False)
        if geometry is None:
            return _naming_the_rest(from_records(source.name, records, "record"), source, geometry)
        # Checked first, as a CRS may name other files.
        declared = about["columns"][geometry].get("crs", "OGC:CRS84")
        text = json.dumps(declared) if isinstance(declared, dict) else declared
        crs = parse_crs(source.name, text) if text else None
        shapes = gpd.read_parquet(io.BytesIO(source.data), columns=[geometry]).geometry
        table = from_features(source.name, records, shapes.to_numpy(), crs)
        return _naming_the_rest(table, source, geometry)


def _naming_the_rest(table: Table, source: Source, geometry: str | None) -> Table:
    """Note the columns that were not read, as they are nested."""
    names = pq.read_schema(io.BytesIO(source.data)).names
    if rest := [repr(name[:30]) for name in names if name not in (*table.header, geometry)]:
        table.note(f"not used, as lists and records are not read: {some(rest, 8)}.")
    return table


def _within_limits(source: Source, wanted: ReadOptions) -> pa.Table:
    """Read the table, leaving text in its dictionaries until its full size is known."""
    about = pq.read_metadata(io.BytesIO(source.data))
    wanted.role.check_size(source.name, about.num_rows, about.num_columns)
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    size = sum(chunk.total_uncompressed_size for chunk in chunks)
    if size > limits.MAX_BYTES or sum(chunk.num_values for chunk in chunks) > limits.MAX_CELLS:
        raise too_large(source.name)
    texts = [chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
    deltas = {each.path_in_schema for each in texts if "DELTA" in " ".join(each.encodings)}
    in_dictionaries = {each.path_in_schema for each in texts} - deltas
    file = pq.ParquetFile(io.BytesIO(source.data), read_dictionary=sorted(in_dictionaries))
    # A list or map can hold no single value for a row, and its size cannot be told in advance.
    flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    size = 0
    for batch in file.iter_batches(_ROWS_OF_DELTAS, columns=sorted(deltas)) if deltas else ():
        if (size := size + batch.nbytes) > limits.MAX_BYTES:
            raise too_large(source.name)
    data = file.read(flat, use_threads=False)
    for chunk in (chunk for column in data.columns for chunk in column.chunks):
        if pa.types.is_dictionary(chunk.type) and len(chunk.dictionary):
            size += pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
    if size > limits.MAX_BYTES:
        raise too_large(source.name)
    return data.unify_dictionaries()
