"""Excel workbooks."""

import io
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import openpyxl
import pandas as pd

from eua.io import headers
from eua.io.formats.source import Source
from eua.io.formats.table import HEADER_SEARCH_ROWS, Role, Table, as_text, from_grid


def read(source: Source, role: Role, picks: Mapping[str, str]) -> Table:
    with source.reading_as("xlsx workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        source.archive()
        book = _open(source, values=False)
        titles = [sheet.title for sheet in book.worksheets]
        placed = [title for title in titles if _has_coordinates(book[title])]
        title = role.choose(source.name, placed or titles[:1], "sheet")
        rows: dict[int, list[str]] = {}
        width = 0
        for number, row in _rows(book[title]):
            rows[number], width = row, max(width, len(row))
            role.check_size(source.name, len(rows) - HEADER_SEARCH_ROWS, width)
        if any(cell.startswith("=") for row in rows.values() for cell in row):
            # A formula stands for its last computed value. One that has none is kept as text.
            for number, values in _rows(_open(source, values=True)[title]):
                for position, value in enumerate(values):
                    rows[number][position] = value or rows[number][position]
    notes = [f"{source.name}: the sheet {title!r} was read."] if len(titles) > 1 else []
    padded = [row + [""] * (width - len(row)) for row in rows.values()]
    grid = pd.DataFrame(padded, index=list(rows), dtype=str)
    table = from_grid(source.name, grid, picks, notes)
    role.check_size(source.name, len(table.cells), width)
    return table


def _open(source: Source, *, values: bool) -> Any:
    data = io.BytesIO(source.data)
    return openpyxl.load_workbook(data, read_only=True, data_only=values, keep_links=False)


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, with its number."""
    sheet.reset_dimensions()  # some programs declare the wrong size
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        if number > 2**20:
            raise ValueError("a row lies past the end of a sheet")
        row = [_text(cell) for cell in cells]
        while row and not row[-1].strip():
            row.pop()
        if row:
            yield number, row


def _text(cell: Any) -> str:
    text = as_text(cell.value)
    if cell.data_type == "n" and text.isdigit() and set(cell.number_format) == {"0"}:
        return text.zfill(len(cell.number_format))  # an id shown with leading zeros
    return text


def _has_coordinates(sheet: Any) -> bool:
    top = zip(range(HEADER_SEARCH_ROWS), _rows(sheet), strict=False)
    return any(headers.names_coordinates(row) for _, (_, row) in top)
