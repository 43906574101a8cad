"""Turn a file's bytes into a table. The rest of `io` gives its columns meaning."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import PurePosixPath

import geopandas as gpd

from eua.errors import InputError
from eua.io.formats.shapes import from_frame
from eua.io.formats.typed_options import check_text
from eua.io.tables.source import File, Source
from eua.io.tables.table import ReadOptions, Role, Table
from eua.io.tables.write_ahead import LOG_ENDING, with_log

# Each module has `read(source, wanted)`, and is imported only when it is needed.
_READERS = {
    **dict.fromkeys(("csv", "tsv", "txt", "dat", ""), "delimited"),
    **dict.fromkeys(("xlsx", "xlsm", "xls", "ods"), "workbook"),
    **dict.fromkeys(("geojson", "json", "jsonl", "ndjson"), "json_records"),
    **dict.fromkeys(("kml", "kmz"), "kml"),
    **dict.fromkeys(("parquet", "geoparquet"), "parquet"),
    "gpx": "gpx",
    "gpkg": "geopackage",
    "zip": "shapefile",
}
EXTENSIONS = (*filter(None, _READERS), "gz")
FORMATS = "CSV, Excel, ods, GeoJSON, JSON, KML, GPX, GeoPackage, Parquet or a zipped shapefile"


def read_table(
    file: File | gpd.GeoDataFrame, role: Role, picks: Mapping[str, str], encoding: str | None = None
) -> Table:
    check_text("encoding", encoding)
    for pick in picks.values():
        check_text("column", pick)
    if isinstance(file, gpd.GeoDataFrame):
        name = f"the {role.noun} frame"
        role.check_size(name, *file.shape)
        return from_frame(name, file, file.crs)
    source = Source.load(file)
    if source.format == "zip":
        source = _unzipped(source, role)
    if source.format not in _READERS:
        raise InputError(f"{source.name}: .{source.format} files are not read; use {FORMATS}")
    reader = import_module(f"{__name__}.{_READERS[source.format]}")
    return reader.read(source, ReadOptions(role, picks, encoding))


def _unzipped(source: Source, role: Role) -> Source:
    """Return the table in a ZIP. A shapefile stays zipped, as it has several parts."""
    with source.reading_as("ZIP file"):
        archive = source.archive()
        endings = {
            name: PurePosixPath(name.lower()).suffix[1:]
            for name in archive.namelist()
            if not PurePosixPath(name).name.lower().startswith((".", "readme", "licen"))
        }
        readable = _READERS.keys() - {"", "zip"}
        tables = [name for name, ending in endings.items() if ending in readable]
        if "shp" in endings.values() or not tables:
            return source
        name = role.choose(source.name, tables, "table")
        if not (data := archive.read(name)):
            raise InputError(f"{source.name}: {name} is empty; give a header row and some rows")
        if name + LOG_ENDING in endings:
            data = with_log(source.name, data, archive.read(name + LOG_ENDING))
    return Source(f"{source.name}/{name}" if len(tables) > 1 else source.name, endings[name], data)
