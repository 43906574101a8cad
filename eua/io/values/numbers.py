"""Numbers as people type them: with decimal commas, thousands marks and true minus signs."""

import re
import unicodedata
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from eua.arrays import Floats, Ints
from eua.errors import InputError, message_of
from eua.io.tables.table import Table

T = TypeVar("T")

LARGEST = 1e18  # within a 64-bit integer
MISSING = "the value is missing; fill it in, or remove the row"
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(\{0}\d{{3}})+(\{1}\d*)?"
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SAMPLE_ROWS = 1000  # many, as most cells may be whole numbers


class UnreadableCell(InputError):
    """A cell cannot be parsed. The message follows the cell's text, and gives the remedy."""


def decimal_mark(cells: pd.Series) -> str:
    """Return the mark that some cell shows to be the decimal one, or "" if none does."""
    for text in cells.head(_SAMPLE_ROWS).unique():
        for digits in re.findall(r"\d[\d.,]*\d", text[:100]):
            marks = re.findall("[.,]", digits)
            if marks and not _EITHER_WAY.fullmatch(digits):
                grouping = len(marks) > 1 and len(set(marks)) == 1
                return {".": ",", ",": "."}[marks[0]] if grouping else marks[-1]
    return ""


def plain(table: Table, column: int) -> Floats | None:
    """Return a column if every cell is a number as a program writes it, or else None."""
    try:
        if (values := table.cells.numbers(column)) is None:
            values = table.cells[column].astype("float64[pyarrow]").to_numpy(dtype=float)
    except (ValueError, TypeError):  # Arrow's own errors are among these
        return None
    return values if (np.abs(values) < LARGEST).all() else None


def each_distinct(table: Table, column: int, parse: Callable[[str], T]) -> tuple[list[T], Ints]:
    """Parse each different cell once. Return the values, and which of them each row has."""
    codes, distinct = pd.factorize(table.cells[column])
    parsed = []
    for code, cell in enumerate(distinct):
        text = cell[:100].replace("º", "°").replace("˚", "°").replace("´", "'")
        text = unicodedata.normalize("NFKC", text).strip().lstrip("'")
        text = text.replace("\u2212", "-").replace("\u2013", "-")
        try:
            if not text:
                raise UnreadableCell(MISSING)
            parsed.append(parse(text))
        except UnreadableCell as problem:
            row, quoted = int(np.argmax(codes == code)), f"{text[:40]!r} " if text else ""
            raise table.error(row, column, quoted, message_of(problem)) from None
    return parsed, codes


def number(text: str, mark: str, doubtful: str = "") -> float:
    """Parse a number with this decimal `mark`. Refuse a `doubtful` mark before three digits."""
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text.strip())
    if _EITHER_WAY.fullmatch(text) and text[-4] in doubtful:
        what = "dot" if "." in text else "comma"
        raise UnreadableCell(f"could be a decimal or thousands; write it without the {what}")
    group, point = ".," if mark == "," else ",."
    if re.fullmatch(_GROUPED.format(group, point), text):
        text = text.replace(group, "")
    if not _PLAIN.fullmatch(text := text.replace(",", ".")):
        raise UnreadableCell("is not a number; correct it, or remove the row")
    if not abs(float(text)) < LARGEST:
        raise UnreadableCell("is too large; use a larger unit")
    return float(text)
