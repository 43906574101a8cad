"""CSV and TSV, in whatever encoding and dialect a spreadsheet saved them."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice

import pandas as pd

from eua.errors import InputError
from eua.io.formats.decoding import as_utf8
from eua.io.headings.matching import looks_numeric, names_position
from eua.io.tables.source import Source
from eua.io.tables.table import (
    HEADER_SEARCH_ROWS,
    ReadOptions,
    Role,
    Table,
    from_grid,
    without_blank_rows,
)

_SAMPLE_BYTES = 256 * 1024  # enough for the rows in which the header is sought
_CELLS_PER_CHUNK = 500_000  # so that a file over a limit is refused before it fills the memory
_EXTRA_CELLS = "more cells than the header has; put quotes round any text that holds the separator"


def read(source: Source, wanted: ReadOptions) -> Table:
    role = wanted.role
    notes: list[str] = []
    data = as_utf8(source, wanted.encoding, notes)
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
    if delimiter == " ":  # a header is often marked as a comment, which would shift it by one
        data = re.sub(rb"(?m)\A(\s*)#+ *| +$", rb"\1", data.replace(b"\t", b" "))
        sample = data[:_SAMPLE_BYTES].decode(errors="ignore")
    rows = _first_rows(sample, delimiter)
    width = max(map(len, rows), default=1)
    role.check_size(source.name, 0, width)
    _refuse_endless_rows(source.name, data, delimiter, width)
    if b'"' in data:
        _refuse_stray_quotes(source.name, data, delimiter, width)
    grid = _grid(source.name, data, delimiter, width, role)
    table = from_grid(source.name, grid, wanted.picks, notes)
    table.semicolons = delimiter == ";"
    role.check_size(source.name, len(table.cells), width)
    if table.has_header:
        _refuse_cells_past_the_header(table)
    return table


def _first_rows(sample: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):  # the full parse reports it, with its row
        rows.extend(islice(filter(None, reader), HEADER_SEARCH_ROWS))
    return rows


def _delimiter(sample: str) -> str:
    """Return the delimiter that reveals a header with coordinates, else that splits most rows."""

    def merit(delimiter: str) -> tuple[bool, int]:
        split = [row for row in _first_rows(sample, delimiter) if len(row) > 1]
        return any(map(names_position, split)), len(split)

    best = max("\t;,|", key=merit)
    # Spaces are in most titles and names, so they count only where nothing else makes a table.
    named, split = merit(best)
    if named or merit(" ") <= (named, split):
        return best
    mostly_whole = 2 * split < len(_first_rows(sample, best))
    is_incidental = mostly_whole or best not in sample.partition("\n")[0]
    return " " if not split or (merit(" ")[0] and is_incidental) else best


def _refuse_stray_quotes(name: str, data: bytes, delimiter: str, width: int) -> None:
    """Refuse two ditto or inch marks that make one cell of all that lies between them."""
    lines = data.decode(errors="replace").split("\n")
    csv.field_size_limit(max(csv.field_size_limit(), len(data)))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    first = 0
    with suppress(csv.Error):
        for row in reader:
            own, start, first = lines[first : reader.line_num], first, reader.line_num
            if len(own) > 1:
                alone = [line.split(delimiter) for line in own if line.strip()]
                full = (cells for cells in alone if len(cells) >= width)
                whole_rows = sum(sum(map(looks_numeric, cells)) > 1 for cells in full)
                all_fit = len(alone) > 1 and all(len(cells) == width for cells in alone)
                merged = whole_rows > 1 or all_fit
            else:
                # It is short, but would be whole if its quotation marks were plain text.
                merged = 1 < len(row) < width == own[0].count(delimiter) + 1 and delimiter != " "
                merged = merged and any(_looks_joined(cell, delimiter) for cell in row)
            if merged:
                raise InputError(
                    f"{name}, row {start + 1}: a stray quotation mark joins several rows or cells; "
                    "remove it, or write out what it stands for"
                )


def _looks_joined(cell: str, delimiter: str) -> bool:
    parts = cell.split(delimiter)
    return len(parts) > 1 and (not parts[0].strip() or (len(parts) > 2 and looks_numeric(parts[1])))


def _refuse_endless_rows(name: str, data: bytes, delimiter: str, width: int) -> None:
    """Refuse millions of surplus cells, which the parser would hold before it objected."""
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
    except InputError:
        raise
    except (IndexError, ValueError) as error:  # pandas's own errors are among these
        raise _parse_error(name, str(error)) from None
    grid = pd.concat(chunks)
    grid.index += 1
    return grid if (grid[width].str.strip() != "").any() else grid.drop(columns=width)


def _parse_error(name: str, message: str) -> InputError:
    if found := re.search(r"fields in line (\d+)", message):
        return InputError(f"{name}, row {found[1]}: {_EXTRA_CELLS}")
    if found := re.search(r"inside string starting at row (\d+)", message):
        where = f"{name}, row {int(found[1]) + 1}"
        return InputError(f"{where}: a quotation mark is never closed; close or remove it")
    return InputError(f"{name}: no table was found; give a header row and some rows")


def _refuse_cells_past_the_header(table: Table) -> None:
    """Refuse cells past the last heading, as that row has slid out of its columns."""
    named = max((position + 1 for position, name in enumerate(table.header) if name), default=0)
    for position in range(named, table.cells.width):
        extra = table.cells.index[table.cells[position].str.strip() != ""]
        if len(extra):
            raise InputError(f"{table.name}, row {extra[0]}: {_EXTRA_CELLS}")
