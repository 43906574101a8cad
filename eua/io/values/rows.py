"""Rows that should not count: totals, and those with no place, marked no, or with no data."""

from collections.abc import Iterable, Mapping
from itertools import accumulate

import numpy as np
import pandas as pd

from eua.arrays import Floats, Mask, first_true
from eua.io.columns import Column, ignoring, picked_column, picking, settle
from eua.io.headings.matching import heading_words
from eua.io.tables.assumptions import AS_WRITTEN, assuming
from eua.io.tables.table import LINKS, Role, Table
from eua.words import count, some

YES = "1 true t yes y x ✓ ✔ ja oui si sí wahr vrai required existing".split()
NO = ["", *"0 false f no n - nein non falsch faux optional candidate".split()]
BLANK = ["", "nan", "na", "null"]
_MISSING = [*BLANK, "n/a", "nat", "none", "nodata", "no data", "-", "–", "—", ".", "..", "..."]
_TOTALS = ["total", "totals", "total:", "grand total", "sum", "summe"]
_VETOES = {
    *"active enabled valid covered covers coverage reachable online usable available ok".split(),
    *"connected linked link visible los feasible allowed eligible operational include".split(),
}
_NO_DATA = {-9999, -99999, -999999, -32767, -32768, -2147483647, -2147483648}
_LARGEST_OF_A_TYPE = {2**31 - 1, 2**32 - 1, float(2**63), float(2**64)}
_STANDS_OUT = 50  # times the next largest value


def flags(table: Table, role: Role, field: str, column: Column) -> Mask:
    """Mark the rows that say yes, or that have a value by which the column was picked."""
    at, cells = column.at, _lowered(table.cells[column.at])
    if column.yes is not None:
        values = yes_values(table, at, column.yes)
        wanted = _lowered(pd.Series(values, dtype=str))
        if len(cells) and (absent := first_true(~wanted.isin(cells))) is not None:
            found = table.cells[at].str.strip().value_counts().index
            listed = some([repr(each[:30]) for each in found], 8, "or")
            raise table.error(None, at, f"no row has {values[absent][:40]!r}; choose {listed}")
        return cells.isin(wanted).to_numpy()
    if (row := first_true(~cells.isin(YES + NO))) is not None:
        value = table.cells[at].iloc[row].strip()[:40]
        by_value = picking(field, role, table.pick_for(at), units=(value,))
        problem = (
            f"{cells.iloc[row][:40]!r} is not yes or no; correct it, say which value means yes"
        )
        remedies = " (", by_value, "), or ignore the column (", ignoring(field, role), ")"
        raise table.error(row, at, problem, *remedies)
    return cells.isin(YES).to_numpy()


def yes_values(table: Table, at: int, picked: str) -> list[str]:
    """Split a pick's values at its commas, but for those within a value that the column has."""
    present = set(_lowered(table.cells[at].drop_duplicates()))
    values, pieces = [], picked.split(",")
    while pieces:
        runs = pd.Series(accumulate(pieces, "{},{}".format), dtype=str)
        longest = int(np.flatnonzero(_lowered(runs).isin(present)).max(initial=0))
        values.append(runs[longest].strip())
        pieces = pieces[longest + 1 :]
    return values


def kept_by_flag(
    table: Table, role: Role, picks: Mapping[str, str], unused: Iterable[int]
) -> tuple[int, Mask] | None:
    """Return the column that says which rows count, and those rows, if there is one.

    Links obey such a column unasked. For sites and users it must be picked.
    """
    if "keep" in picks:
        settle(table, {"keep": picks["keep"]})
    if picks.get("keep"):
        column = picked_column(table, role, "required", picks["keep"])
        return column.at, flags(table, role, "keep", column)
    for at in () if "keep" in picks or role is not LINKS else unused:
        if not (
            is_veto(table.header[at]) and _lowered(table.cells.sample(at)).isin(YES + NO).all()
        ):
            continue
        cells = _lowered(table.cells[at])
        if cells.isin(YES + NO).all() and not (kept := cells.isin(YES).to_numpy()).all():
            return at, kept
    return None


def is_veto(heading: str) -> bool:
    """True if a column of yes and no under this heading may say which rows count."""
    words = {word.text for word in heading_words(heading) if not word.aside} - {"is", "has", "in"}
    return bool(words) and words <= _VETOES


def drop_unplaced(table: Table, places: list[Column]) -> None:
    """Leave out the rows with no position if that was asked for, and otherwise refuse them."""
    if not places or all(table.cells.numbers(each.at) is not None for each in places):
        return
    blank = is_blank(table, places[0].at)
    for each in places[1:] if blank.any() else ():
        blank = blank & is_blank(table, each.at)
    if blank.any() and not blank.all():
        if "skip-unplaced" not in table.assumed:
            problem = "the value is missing; fill it in, or leave out the rows with no position: "
            raise table.error(int(blank.argmax()), places[0].at, problem, assuming("skip-unplaced"))
        table.keep_rows(~blank)
        table.note(f"{count(blank.sum(), 'row')} with no position went unread.")


def drop_totals(table: Table, summed: int) -> None:
    """Leave out a last row that is called a total, if it has the sum of the column `summed`."""
    last = table.cells.rows(slice(-1, None))
    if len(table.cells) > 2 and any(
        _lowered(last[at]).isin(_TOTALS).any() for at in range(last.width)
    ):
        cells = table.cells[summed].str.replace(",", ".")
        values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float)
        if np.isclose(values[:-1].sum(), values[-1]):
            table.note(f"{table.row_word} {last.index[0]} holds totals, and was left out.")
            table.keep_rows(np.arange(len(values) - 1))


def is_missing(table: Table, at: int) -> Mask:
    """Mark the cells that are blank, or that say so in a word or with a dash."""
    missing: Mask = table.cells[at].str.strip().str.lower().isin(_MISSING).to_numpy()
    return missing


def is_blank(table: Table, at: int) -> Mask:
    return table.cells[at].str.strip().str.lower().isin(BLANK).to_numpy()


def no_data(table: Table, at: int, effect: str) -> Mask:
    """Mark the rows whose number stands for no data. `effect` follows "so" in a doubt."""
    values: Floats | None = table.cells.numbers(at)
    if values is None:
        values = pd.to_numeric(table.cells[at].str.strip(), errors="coerce").to_numpy(dtype=float)
    if "as-written" in table.assumed:
        return np.isin(values, [*table.assumed.no_data])
    marks = [*_NO_DATA, *_LARGEST_OF_A_TYPE, *table.assumed.no_data]
    marked = np.isin(values, marks) | (np.abs(values) > 1e30)
    rest = values[~marked & np.isfinite(values)]
    top = rest.max(initial=0)
    second = rest[rest < top].max(initial=0)
    digits = f"{top:.0f}"
    round_figure = set(digits) == {"9"} or digits.rstrip("0") == "1" or top in (255, 65535)
    if second and top >= max(_STANDS_OUT * second, 255) and round_figure:
        table.doubt(
            f"{top:,.0f}, in {count((rest == top).sum(), 'cell')}, is far above every other value "
            f"and may mark that there is no data, so {effect}.",
            assuming(f"no-data={top:.17g}", "take it for no data"),
            AS_WRITTEN,
        )
    return marked


def _lowered(cells: pd.Series) -> pd.Series:
    return cells.str.strip().str.lower().str.removesuffix(".0")
