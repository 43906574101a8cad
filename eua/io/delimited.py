"""CSV and TSV, in whatever encoding and dialect a spreadsheet saved them."""

import codecs
import csv
import io
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice

import pandas as pd
from charset_normalizer import from_bytes

from eua.errors import InputError
from eua.io import headers
from eua.io.source import Source
from eua.io.table import HEADER_SEARCH_ROWS, Role, Table, from_grid, without_blank_rows

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = "cp1252 cp1250 cp1251 cp1253 cp1255 cp1256 cp932 gb18030 cp949 big5 cp874".split()
_SAMPLE_BYTES = 256 * 1024
_CELLS_PER_CHUNK = 500_000


def read(source: Source, role: Role, picks: Mapping[str, str], encoding: str | None) -> Table:
    notes: list[str] = []
    data = as_utf8(source, encoding, notes)
    if b"\0" in data or data.startswith(b"PK\3\4"):
        raise InputError(
            f"{source.name}: not a text file; save it as CSV, or correct its extension"
        )
    if b"\r" in data:
        data = re.sub(rb"\r+\n", b"\n", data) if b"\n" in data else data.replace(b"\r", b"\n")
    declared = re.match(rb'"?sep=(.)"?[^\n]*\n', data, re.IGNORECASE)
    if declared:
        data = data[declared.end() - 1 :]
    sample = data[:_SAMPLE_BYTES].decode(errors="ignore")
    delimiter = declared[1].decode(errors="replace") if declared else _delimiter(sample)
    rows = _first_rows(sample, delimiter)
    width = max(map(len, rows), default=1)
    role.check_size(source.name, 0, width)
    _refuse_endless_rows(source.name, data, delimiter, width)
    table = from_grid(source.name, _grid(source.name, data, delimiter, width, role), picks, notes)
    role.check_size(source.name, len(table.cells), width)
    if table.has_header:
        _refuse_cells_past_the_header(table)
    return table


def as_utf8(source: Source, encoding: str | None, notes: list[str]) -> bytes:
    """A byte-order mark decides; then `encoding`; then UTF-8; then a guess, which is noted."""
    data = source.data
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    if encoding is None:
        if data.isascii():
            return data
        try:
            data.decode()
        except UnicodeDecodeError:
            encoding = _guess_code_page(data)
            notes.append(
                f"{source.name} is not UTF-8 and was read as {encoding}; "
                "if names look wrong, give its encoding (--encoding)."
            )
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff").encode()
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}; try utf-8 or cp1252") from None
    except UnicodeError:
        raise InputError(
            f"{source.name}: not {encoding} text; save it as UTF-8, or give its --encoding"
        ) from None


def _guess_code_page(data: bytes) -> str:
    """Western text has a stray accent among plain letters; other scripts have runs of them."""
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data[: 40 * _SAMPLE_BYTES])
    text = b" ".join(words[:2000])
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", text)))
    if in_runs * 3 < len(re.findall(rb"[\x80-\xff]", text)) or not text:
        return "cp1250" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", text) else "cp1252"
    best = from_bytes(text, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def _first_rows(sample: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):  # the full parse reports it, with its row
        rows.extend(islice(filter(None, reader), HEADER_SEARCH_ROWS))
    return rows


def _delimiter(sample: str) -> str:
    """The one that reveals a header with coordinates, else the one that splits most rows."""

    def merit(delimiter: str) -> tuple[bool, int]:
        rows = _first_rows(sample, delimiter)
        return any(map(headers.names_coordinates, rows)), sum(len(row) > 1 for row in rows)

    return max("\t;,|", key=merit)


def _refuse_endless_rows(name: str, data: bytes, delimiter: str, width: int) -> None:
    """The parser would hold millions of empty cells in memory before it objected."""
    if data.count(delimiter.encode()) > 2 * (width + 1) * (data.count(b"\n") + 1) + 1_000_000:
        raise InputError(f"{name}: some rows have far more cells than the header; check the file")


def _grid(name: str, data: bytes, delimiter: str, width: int, role: Role) -> pd.DataFrame:
    chunks, rows = [], 0
    try:
        for chunk in pd.read_csv(
            io.BytesIO(data),
            sep=delimiter,
            names=range(width + 1),  # one spare, for a trailing delimiter or a stray cell
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            chunksize=_CELLS_PER_CHUNK // width + 1,
        ):
            chunks.append(without_blank_rows(chunk))
            rows += len(chunks[-1])
            role.check_size(name, max(rows - HEADER_SEARCH_ROWS, chunk.index[-1] // 3), width)
    except (pd.errors.ParserError, pd.errors.EmptyDataError, IndexError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise _parse_error(name, str(error)) from None
    grid = pd.concat(chunks)
    grid.index += 1
    return grid if (grid[width].str.strip() != "").any() else grid.drop(columns=width)


def _parse_error(name: str, message: str) -> InputError:
    if found := re.search(r"fields in line (\d+)", message):
        return InputError(f"{name}, row {found[1]}: {_EXTRA_CELLS}")
    if found := re.search(r"inside string starting at row (\d+)", message):
        row = int(found[1]) + 1
        return InputError(
            f"{name}, row {row}: a quotation mark is never closed; close or remove it"
        )
    return InputError(f"{name}: no table was found; give a header row and some rows")


_EXTRA_CELLS = "more cells than the header has; put quotes round any text that holds the separator"


def _refuse_cells_past_the_header(table: Table) -> None:
    """They mean that the row's other cells have slid out of their columns."""
    named = max((position + 1 for position, name in enumerate(table.header) if name), default=0)
    for position in range(named, table.cells.shape[1]):
        extra = table.cells.index[table.cells[position].str.strip() != ""]
        if len(extra):
            raise InputError(f"{table.name}, row {extra[0]}: {_EXTRA_CELLS}")
