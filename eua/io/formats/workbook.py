"""Workbooks: xlsx by openpyxl, xls by xlrd, and ods. A cell is read as shown, with its unit."""

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import openpyxl
import pandas as pd
import xlrd

from eua.io.formats import ods
from eua.io.formats.number_formats import Money, as_shown
from eua.io.tables.cells import as_text
from eua.io.tables.source import Source
from eua.io.tables.table import (
    HEADER_SEARCH_ROWS,
    ReadOptions,
    Table,
    from_grid,
    named_header,
    picked_header,
)


@dataclass(frozen=True)
class _Sheet:
    visible: bool
    cells: Callable[[], Iterator[list[str]]]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each row that is not blank, with its number."""
        for number, row in enumerate(self.cells(), start=1):
            if number > ods.LAST_ROW:
                raise ValueError("a row lies past the end of a sheet")
            while row and not row[-1].strip():
                row.pop()
            if row:
                yield number, row


def read(source: Source, wanted: ReadOptions) -> Table:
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
    padded = [[*map(str, row)] + [""] * (width - len(row)) for row in rows.values()]
    grid = pd.DataFrame(padded, index=list(rows), dtype=str)
    table = from_grid(source.name, grid, wanted.picks, notes)
    role.check_size(source.name, len(table.cells), width)
    for number, row in rows.items():
        for at, cell in enumerate(row):
            if isinstance(cell, Money):
                table.currencies.setdefault(at, {})[number] = cell.currency
    return table


def _candidates(sheets: dict[str, _Sheet], wanted: ReadOptions) -> list[str]:
    """List the sheets that may be meant: those with the picked columns, and visible ones, first."""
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
    """Open a workbook by its content, as an xls file may really be an xlsx one."""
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
        found = ods.sheets(source.name, archive.read("content.xml"))
        return {name: _Sheet(shown, rows.__iter__) for name, (shown, rows) in found.items()}
    book = xlrd.open_workbook(
        file_contents=source.data, formatting_info=True, logfile=io.StringIO()
    )
    return {
        sheet.name: _Sheet(not sheet.visibility, partial(_xls_cells, book, sheet))
        for sheet in book.sheets()
    }


def _xlsx_cells(saved: Any, typed: Any) -> Iterator[list[str]]:
    """Yield the rows as text. A formula gives its saved value, or itself if it has none."""
    for sheet in (saved, typed):
        sheet.reset_dimensions()  # some programs declare the wrong size
    formulas, reached = typed.iter_rows(values_only=True), 0
    for number, cells in enumerate(saved.iter_rows(), start=1):
        row = list(map(_text, cells))
        empty = (at for at, cell in enumerate(cells) if cell.value is None and hasattr(cell, "row"))
        unsaved = [at for at in empty if cells[at].data_type == "n"]
        if unsaved:
            written, reached = next(islice(formulas, number - reached - 1, None)), number
            for at in unsaved:
                row[at] = as_text(getattr(written[at], "text", written[at]))
        yield row


def _text(cell: Any) -> str:
    numeric = cell.data_type == "n" and cell.value is not None
    return as_shown(cell.value, cell.number_format) if numeric else as_text(cell.value)


def _xls_cells(book: Any, sheet: Any) -> Iterator[list[str]]:
    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_shown(cell.value, style.format_str if style else "")
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return str(moment.time() if cell.value < 1 else moment)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        return as_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    return (list(map(text, row)) for row in sheet.get_rows())
