"""A zipped shapefile.

GDAL picks a driver by content, and some drivers follow references to other files and URLs. So it
sees only a shapefile's own parts, checked and copied to an empty folder.
"""

import codecs
import re
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

import geopandas as gpd

from eua.errors import InputError
from eua.io.formats.crs import parse_crs
from eua.io.formats.decoding import as_utf8, known_encoding
from eua.io.formats.shapes import from_frame
from eua.io.tables.cells import Cells
from eua.io.tables.source import Source
from eua.io.tables.table import ReadOptions, Role, Table

_MAGIC = b"\0\0\x27\x0a"
_LANGUAGE_BYTE = 29
_NO_LANGUAGE = (b"", b"\0", b"\x57")  # the last is "whatever this computer uses"


def read(source: Source, wanted: ReadOptions) -> Table:
    with source.reading_as("zipped shapefile"), tempfile.TemporaryDirectory() as folder:
        parts = _parts(source, wanted.role)
        projection = parts.pop("prj", b"").decode("utf-8-sig", errors="replace").strip()
        encoding = _declared(parts.pop("cpg", b"")) or wanted.encoding
        for ending, data in parts.items():
            Path(folder, f"layer.{ending}").write_bytes(data)
        language = parts.get("dbf", b"")[_LANGUAGE_BYTE : _LANGUAGE_BYTE + 1]
        by_gdal = encoding is None and language not in _NO_LANGUAGE
        # Latin-1 keeps each byte as it is, for decoding like any other text.
        frame = gpd.read_file(Path(folder, "layer.shp"), encoding=None if by_gdal else "ISO-8859-1")
    crs = parse_crs(source.name, projection) if projection else None
    table = from_frame(source.name, frame, crs)
    if "dbf" not in parts:
        table.note("the .dbf file is missing, so there are only positions.")
    elif not by_gdal:
        _decode(table, encoding)
    return table


def _parts(source: Source, role: Role) -> dict[str, bytes]:
    archive = source.archive()
    names = [name for name in archive.namelist() if not PurePosixPath(name).name.startswith("._")]
    members = {name.lower(): name for name in names}
    stems = [name.removesuffix(".shp") for name in members if name.endswith(".shp")]
    stem = role.choose(source.name, stems, "shapefile" if stems else "table or shapefile")
    parts = {
        ending: archive.read(members[f"{stem}.{ending}"])
        for ending in ("shp", "shx", "dbf", "cpg", "prj")
        if f"{stem}.{ending}" in members
    }
    if "shx" not in parts:
        raise InputError(f"{source.name}: the .shx file is missing; zip all the parts together")
    if not parts["shp"].startswith(_MAGIC):
        raise ValueError("not a shapefile")
    role.check_size(source.name, (len(parts["shx"]) - 100) // 8, 1)
    return parts


def _declared(cpg: bytes) -> str | None:
    """Return the encoding that a .cpg names, as in "UTF-8", "1252", "ANSI 1251" or "88591"."""
    name = re.sub(r"^(ANSI|OEM)\W*", "", cpg.decode("utf-8-sig", errors="ignore").strip().upper())
    for spelling in (re.sub(r"^(ISO)?\W*8859\W*", "iso8859-", name), f"cp{name}"):
        with suppress(LookupError, ValueError):
            return codecs.lookup(spelling).name
    return None


def _decode(table: Table, encoding: str | None) -> None:
    cells = table.cells.all_as_text()
    texts = {*table.header, *(text for column in cells for text in cells[column].unique())}
    raw = sorted(text for text in texts if not text.isascii())
    if not raw:
        return
    source = Source(table.name, "dbf", "\x1f".join(raw).encode("latin-1"))
    if encoding is not None and known_encoding(encoding) == "utf-8":
        # A field's width may cut its last character in two.
        source = replace(source, data=source.data.decode(errors="replace").encode())
    decoded = as_utf8(source, encoding, table.notes).decode().split("\x1f")
    right = dict(zip(raw, decoded, strict=True))
    table.header = [right.get(name, name) for name in table.header]
    table.cells = Cells(cells.map(lambda text: right.get(text, text)).astype(str))
