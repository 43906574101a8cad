"""Workbooks: xlsx by openpyxl, which streams and knows number formats; xls and ods by calamine."""

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import openpyxl
import pandas as pd
from defusedxml.ElementTree import iterparse
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from eua.io.formats.source import Source
from eua.io.formats.table import (
    HEADER_SEARCH_ROWS,
    USERS,
    Table,
    Wanted,
    as_text,
    from_grid,
    named_header,
    picked_header,
)

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
Rows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class _Sheet:
    visible: bool
    cells: Callable[[], Iterator[list[str]]]

    def rows(self) -> Rows:
        """Each row that is not blank, with its number."""
        for number, row in enumerate(self.cells(), start=1):
            if number > 2**20:
                raise ValueError("a row lies past the end of a sheet")
            while row and not row[-1].strip():
                row.pop()
            if row:
                yield number, row


def read(source: Source, wanted: Wanted) -> Table:
    role = wanted.role
    with source.reading_as(f"{source.format} workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        sheets = _sheets(source)
        title = role.choose(source.name, _candidates(sheets, wanted), "sheet")
        rows: dict[int, list[str]] = {}
        width = 0
        for number, row in sheets[title].rows():
            rows[number], width = row, max(width, len(row))
            role.check_size(source.name, len(rows) - HEADER_SEARCH_ROWS, width)
    hidden = "" if sheets[title].visible else "hidden "
    notes = [f"{source.name}: the {hidden}sheet {title!r} was read."] if len(sheets) > 1 else []
    padded = [row + [""] * (width - len(row)) for row in rows.values()]
    grid = pd.DataFrame(padded, index=list(rows), dtype=str)
    table = from_grid(source.name, grid, wanted.picks, notes)
    role.check_size(source.name, len(table.cells), width)
    return table


def _candidates(sheets: dict[str, _Sheet], wanted: Wanted) -> list[str]:
    """Visible sheets before hidden ones, and those with the picked columns before others."""
    tops = {
        title: [row for _, row in islice(sheet.rows(), HEADER_SEARCH_ROWS)]
        for title, sheet in sheets.items()
    }
    placed = [title for title in sheets if named_header(tops[title], {}) is not None]
    picked = [title for title in sheets if picked_header(tops[title], wanted.picks) is not None]
    visible = [title for title, sheet in sheets.items() if sheet.visible]
    for titles in (picked, placed):
        if titles:
            return [title for title in titles if title in visible] or titles
    named = [title for title in visible if wanted.role.is_named_in(title)]
    return (named or visible or list(sheets))[:1]


def _sheets(source: Source) -> dict[str, _Sheet]:
    """An xls file may really be an xlsx one, so the content decides among the three."""
    if source.data.startswith(b"PK"):
        archive = source.archive()
        if "content.xml" not in archive.namelist():
            saved, typed = (
                openpyxl.load_workbook(
                    io.BytesIO(source.data), read_only=True, data_only=values, keep_links=False
                )
                for values in (True, False)
            )
            return {
                sheet.title: _Sheet(
                    sheet.sheet_state == "visible", partial(_xlsx_cells, sheet, typed[sheet.title])
                )
                for sheet in saved.worksheets
            }
        if any(name.startswith("xl/") for name in archive.namelist()):
            raise ValueError("two kinds of workbook in one")
        _check_ods_extent(source.name, archive.read("content.xml"))
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    return {
        each.name: _Sheet(
            each.visible == SheetVisibleEnum.Visible, partial(_calamine_cells, book, each.name)
        )
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    }


def _xlsx_cells(saved: Any, typed: Any) -> Iterator[list[str]]:
    """A formula stands for its saved value. One that was never computed is kept as text."""
    for sheet in (saved, typed):
        sheet.reset_dimensions()  # some programs declare the wrong size
    formulas, reached = typed.iter_rows(values_only=True), 0
    for number, cells in enumerate(saved.iter_rows(), start=1):
        row = list(map(_text, cells))
        unsaved = [
            at
            for at, cell in enumerate(cells)
            if cell.value is None and cell.data_type == "n" and hasattr(cell, "row")
        ]
        if unsaved:
            written, reached = next(islice(formulas, number - reached - 1, None)), number
            for at in unsaved:
                row[at] = as_text(getattr(written[at], "text", written[at]))
        yield row


def _text(cell: Any) -> str:
    text = as_text(cell.value)
    if cell.data_type == "n" and text.isdigit() and set(cell.number_format) == {"0"}:
        return text.zfill(len(cell.number_format))  # an id shown with leading zeros
    if cell.data_type == "n" and text and "%" in cell.number_format:
        return f"{100 * cell.value:g}%"
    return text


def _calamine_cells(book: CalamineWorkbook, title: str) -> Iterator[list[str]]:
    for row in book.get_sheet_by_name(title).to_python(skip_empty_area=False):
        yield list(map(as_text, row))


def _check_ods_extent(name: str, content: bytes) -> None:
    """A few bytes can repeat a cell a billion times, and calamine would lay them all out."""
    cells = row = column = last_row = last_column = 0
    filled = False
    for _, element in iterparse(io.BytesIO(content)):
        if element.tag in (f"{_ODS}table-cell", f"{_ODS}covered-table-cell"):
            column += int(element.get(f"{_ODS}number-columns-repeated", 1))
            if len(element) or any("value" in key for key in element.attrib):
                filled, last_column = True, max(last_column, column)
        elif element.tag == f"{_ODS}table-row":
            row += int(element.get(f"{_ODS}number-rows-repeated", 1))
            last_row, column, filled = row if filled else last_row, 0, False
            USERS.check_size(name, last_row + cells // max(last_column, 1), last_column)
            element.clear()
        elif element.tag == f"{_ODS}table":
            cells, row, last_row, last_column = cells + last_row * last_column, 0, 0, 0
