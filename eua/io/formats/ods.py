"""The sheets of an OpenDocument spreadsheet. No library for it keeps percentages and errors."""

import io
import re
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from eua.io.formats.number_formats import currency_in, in_currency, with_unit
from eua.io.tables.cells import as_text
from eua.io.tables.table import LINKS

_OASIS = "{urn:oasis:names:tc:opendocument:xmlns:"
_TABLE, _OFFICE, _STYLE = (f"{_OASIS}{name}:1.0}}" for name in ("table", "office", "style"))
LAST_ROW = 2**20  # of a sheet, in any spreadsheet program


def sheets(name: str, content: bytes) -> dict[str, tuple[bool, list[list[str]]]]:
    """Return whether each sheet is visible, and its rows. Repeats are counted before use."""
    found = {}
    hidden: set[str | None] = set()
    rows: list[list[str]] = []
    blank_rows = cells = 0
    for _, element in iterparse(io.BytesIO(content)):
        if element.tag == f"{_STYLE}style":
            if any(each.get(f"{_TABLE}display") == "false" for each in element):
                hidden.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if row := _row(name, element):
                cells += repeats * len(row)
                LINKS.check_size(name, cells // len(row), len(row))
                if len(rows) + blank_rows + repeats > LAST_ROW:
                    raise ValueError("a row lies past the end of a sheet")
                rows += [[]] * blank_rows + [row] * repeats
            blank_rows = 0 if row else blank_rows + repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            visible = element.get(f"{_TABLE}style-name", "") not in hidden
            found[element.get(f"{_TABLE}name", "")] = visible, rows
            rows, blank_rows = [], 0
    return found


def _row(name: str, element: Element) -> list[str]:
    row: list[str] = []
    blanks = 0
    for cell in element:
        repeats, text = int(cell.get(f"{_TABLE}number-columns-repeated", 1)), _text(cell)
        if text.strip():
            LINKS.check_size(name, 1, len(row) + blanks + repeats)
            row += [""] * blanks + [text] * repeats
        blanks = 0 if text.strip() else blanks + repeats
    return row


def _text(cell: Element) -> str:
    shown = "\n".join(map(_paragraph, cell.iterfind("{*}p")))
    kind = cell.get(f"{_OFFICE}value-type")
    if shown.startswith(("#", "Err:")):
        return shown
    if kind in ("float", "currency", "percentage"):
        value = float(cell.get(f"{_OFFICE}value", "nan"))
        if kind == "percentage":
            return f"{100 * value:g}%"
        text, unit = as_text(value), re.sub(r"^[-+\d.,\s]+", "", shown).strip()
        if shown.isdigit() and shown.lstrip("0") == text:
            return shown  # an id shown with leading zeros
        if kind == "currency":  # in which Ft is forints, and not feet
            unit = "".join(unit.partition("/")[1:])
        return in_currency(with_unit(text, unit), _currency(cell, shown))
    if kind == "time" and (clock := re.findall(r"[\d.]+", cell.get(f"{_OFFICE}time-value", ""))):
        return ":".join(part.zfill(2) for part in clock)
    values = (cell.get(f"{_OFFICE}{each}-value") for each in ("date", "boolean", "string"))
    return next(filter(None, values), shown)


def _currency(cell: Element, shown: str) -> str:
    """Return the currency as it is shown, or its code if that says more, as for most dollars."""
    sign, code = (
        currency_in(re.sub(r"[-+\d.,]", " ", shown).strip()),
        cell.get(f"{_OFFICE}currency", "")[:20],
    )
    return code if not sign or (sign == "$" and code not in ("", "USD")) else sign


def _paragraph(element: Element) -> str:
    """Return a paragraph's text, in which runs of spaces are elements of their own."""
    parts = [element.text or ""]
    for child in element:
        is_space = child.tag.endswith(("}s", "}tab"))
        parts += [" " if is_space else _paragraph(child), child.tail or ""]
    return "".join(parts)
