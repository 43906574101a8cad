"""What a column that was not read holds, going by its values."""

import re

import numpy as np

from eua.arrays import Floats
from eua.io.tables.table import Table
from eua.io.values import numbers
from eua.io.values.rows import BLANK

_SAMPLE_ROWS = 2000  # spread over the file, as a grid may begin with many empty cells
_AMOUNT = re.compile(r"[$€£]?\s*([-+]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d))|[eE][-+]?\d)*)\s*\D{0,8}")
_DIALLED = re.compile(r"0\d|\+\d")  # no amount begins so, but codes and telephone numbers do
_MOST_RANKS = 31  # such as the days of a month
_MARKS_NO_DATA = -999  # or anything below it


def amounts_in(table: Table, at: int, *, named: bool) -> Floats | None:
    """Return a sample of a column's numbers, or None if they cannot be amounts of anything.

    Unless the heading has `named` an amount, numbers that only look like codes are ruled out too.
    """
    spread = table.cells.rows(slice(None, None, len(table.cells) // _SAMPLE_ROWS + 1))
    cells = spread.sample(at, _SAMPLE_ROWS)
    cells = cells[~cells.str.lower().isin(BLANK)]
    found = [each[1] for each in map(_AMOUNT.fullmatch, cells.str[:40].tolist()) if each]
    if len(found) <= 0.8 * len(cells) or any(map(_DIALLED.match, found)):
        return None
    mark = numbers.decimal_mark(cells)
    try:
        values = np.array([numbers.number(each, mark) for each in found])
    except numbers.UnreadableCell:
        return None
    values = values[values >= 0] if named else values[values > _MARKS_NO_DATA]
    if not len(values) or values.min() < 0 or np.isin(values, (0, 1)).all():
        return None
    if (values % 1).any():
        return values if named or not _is_coordinate(values) else None
    return None if _are_years(values) or (not named and _are_codes(values)) else values


def _is_coordinate(values: Floats) -> bool:
    return bool(values.min() > 100_000 and values.max() < 1.5 * values.min())


def _are_years(values: Floats) -> bool:
    known = values[values > 0]
    return bool(known.min() >= 1850 and known.max() <= 2100 and (known % 50).any())


def _are_codes(values: Floats) -> bool:
    """True for whole numbers that number the rows, rank them, or have one length like postcodes."""
    distinct = np.unique(values)
    span = distinct[-1] - distinct[0] + 1
    if len(distinct) == len(values) > 2 and span == len(distinct):
        return True
    if len(values) >= 8 and (np.diff(values) > 0).all() and span < 3 * len(values):
        return True  # row numbers, of which some were deleted
    if distinct[0] <= 1 and len(distinct) > 1 and span <= min(_MOST_RANKS, 1.25 * len(distinct)):
        return True
    known = values[values > 0]
    digits = np.log10(known).astype(int) + 1
    usual = int(np.median(digits))
    is_round = (known % 50 == 0).all() or (len(distinct) > 2 and (known % 10 == 0).all())
    has_one_length = (digits == usual).mean() >= 0.9
    # No place has a hundred million people, and no code is as round as an estimate.
    return usual >= 9 or bool(usual >= 4 and has_one_length and not is_round)
