"""Links as a matrix, either way round."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from eua.arrays import Ints, Mask
from eua.errors import InputError
from eua.io.columns import Column, picked_column, picking
from eua.io.headings import matching
from eua.io.headings.meaning import Meaning
from eua.io.headings.words import words_of
from eua.io.links.ends import NO_LINK, Ids, ListedLinks, look_up_ids, share_known
from eua.io.links.lengths import GAUGES, by_unit, given_unit
from eua.io.spreadsheet_text import restore
from eua.io.tables.assumptions import assuming
from eua.io.tables.cells import Cells
from eua.io.tables.table import LINKS, Table
from eua.remedies import Message, Remedy

_MARKS = ["0", "1", "0.0", "1.0", "x", "true", "yes", "y", "n"]
_OWNERS = {
    "sites": {"server", "site", "facility", "station"},
    "users": {"user", "client", "customer", "demand"},
}


class _MatrixCells(Table):
    """A matrix's cells as one column, whose errors still name the column that each came from."""

    headings: np.ndarray

    def error(self, row: int | None, column: int | None, *problem: str | Remedy) -> InputError:
        if row is None:
            return super().error(row, column, *problem)
        return Table(self.name, [self.headings[row]], self.cells).error(row, 0, *problem)

    def keep_rows(self, kept: Mask | Ints) -> None:
        super().keep_rows(kept)
        self.headings = self.headings[kept]


def read(table: Table, ids: Ids, picks: Mapping[str, str]) -> ListedLinks:
    grid, sizes = table.cells.all_as_text(), (len(ids[0]), len(ids[1]))
    if (
        not table.has_header
        and grid.shape in (sizes, sizes[::-1])
        and not _has_ids_on_its_edges(grid, ids)
    ):
        corner, across, down = "", pd.Series(table.header, dtype=str), None
    else:
        if not table.has_header and len(grid):  # numbers as ids do not look like a header
            table.header, grid = grid.iloc[0].str.strip().tolist(), grid.iloc[1:]
            table.cells = table.cells.rows(slice(1, None))
        across = restore(pd.Series(table.header[1:], dtype=str))
        down = restore(grid[0].str.strip()).reset_index(drop=True)
        grid, across = grid.iloc[:, 1:].loc[:, (across != "").to_numpy()], across[across != ""]
        corner = table.header[0]
    by_site = _has_a_row_for_each_site(table, grid, corner, across, down, ids)
    nouns, known = (("site", "user"), ids[::-1]) if by_site else (("user", "site"), ids)
    rows, columns = np.arange(grid.shape[0]), np.arange(grid.shape[1])
    said = f"Read as a matrix with a row for each {nouns[0]}"
    said += ", in the order of the files." if down is None else "."
    if down is not None:
        rows = look_up_ids(table, down, known[0], nouns[0], 0)
        columns = look_up_ids(table, across, known[1], nouns[1], None)
        for edge in (down, across):
            if edge.duplicated().any():
                repeated = edge[edge.duplicated()].iloc[0]
                raise table.refusal(f"{repeated!r} is on its edge twice; keep one of them")
    cells = pd.Series(grid.to_numpy(dtype=object).ravel(), dtype=str).str.strip()
    lowered = cells.str.lower()
    linked = ~lowered.isin(NO_LINK).to_numpy() & np.outer(rows >= 0, columns >= 0).ravel()
    holds = _field_and_unit(corner, picks.get("unit", ""), cells[linked])
    if holds is None and lowered[linked].isin(_MARKS).all():
        linked &= ~lowered.isin(["0", "0.0", "n"]).to_numpy()
        field, value, said = None, None, f"{said} A link is marked 1, and 0 is none."
    else:
        field, meaning = holds or ("distance", Meaning())
        value = Column(0, meaning)
    row, column = np.divmod(np.flatnonzero(linked), grid.shape[1])
    values = pd.DataFrame({0: cells[linked].to_numpy()}, index=grid.index[row], dtype=str)
    flat = _MatrixCells(
        table.name, ["values"], Cells(values), notes=table.notes, doubts=table.doubts,
        semicolons=table.semicolons, assumed=table.assumed,
    )  # fmt: skip
    flat.headings = across.to_numpy()[column]
    user, server = (columns[column], rows[row]) if by_site else (rows[row], columns[column])
    return ListedLinks(user, server, flat, field, value, said, value and _cost(table, picks))


def _cost(table: Table, picks: Mapping[str, str]) -> Column | None:
    """Return the values as costs, if the top left cell says that they are, or was picked."""
    if picks.get("cost"):
        return replace(picked_column(table, LINKS, "link_cost", picks["cost"]), at=0)
    found = matching.best_matches(table.header[:1], "link_cost", "links")
    return Column(0, found[0].meaning) if found and "cost" not in picks else None


def _has_ids_on_its_edges(grid: pd.DataFrame, ids: Ids) -> bool:
    """True if a grid of a bare matrix's size has ids along its edges all the same."""
    corner = grid.iloc[0, 0].strip().lower()
    if corner[:1].isalpha() and corner not in {*NO_LINK, *_MARKS}:
        return True
    across, down = grid.iloc[0, 1:].str.strip(), grid.iloc[1:, 0].str.strip()
    return not corner and any(
        share_known(across, first) == share_known(down, second) == 1
        for first, second in (ids, ids[::-1])
    )


def _has_a_row_for_each_site(
    table: Table,
    grid: pd.DataFrame,
    corner: str,
    across: pd.Series,
    down: pd.Series | None,
    ids: Ids,
) -> bool:
    """True if its ids, shape or corner show that rows are sites. If none tells, that is a doubt."""
    if down is not None:
        if not max(share_known(across.str.lstrip("0"), each.str.lstrip("0")) for each in ids):
            raise table.refusal(
                f"no user_id and server_id columns among {table.listed_headings()}, and no ids ",
                Message("either; rename them, or pick them (", picking("user_id", LINKS), "). "),
                f"A matrix with no ids needs {len(ids[0]):,} rows and {len(ids[1]):,} columns",
            )
        by_user = share_known(down, ids[0]) + share_known(across, ids[1])
        by_site = share_known(down, ids[1]) + share_known(across, ids[0])
        if by_user != by_site:
            return by_site > by_user
    sizes = len(ids[0]), len(ids[1])
    if sizes[0] != sizes[1] and grid.shape in (sizes, sizes[::-1]):
        return grid.shape != sizes
    for said in ["rows=sites", "rows=users"]:
        if said in table.assumed:
            return said == "rows=sites"
    for word in matching.heading_words(corner):  # as in `server_id`, or `site \ user`
        for noun, names in _OWNERS.items():
            if word.text.removesuffix("s") in names:
                return noun == "sites"
    cells = grid.to_numpy(dtype=object)
    if cells.shape != cells.T.shape or (cells != cells.T).any():
        table.doubt(
            "nothing says which way round the matrix is, and it has been read "
            "with a row for each user.",
            assuming("rows=sites", "read a row for each site"),
            assuming("rows=users", "keep it"),
        )
    return False


def _field_and_unit(corner: str, unit: str, cells: pd.Series) -> tuple[str, Meaning] | None:
    """Return the field and unit, from the given unit, the top left cell or the first value."""
    if unit:
        return given_unit(unit)
    for field in GAUGES:
        if (found := matching.match(corner, field, "links")) is not None:
            remarks = [word for word in found.meaning.unknown if word.aside]
            return field, replace(found.meaning, unknown=remarks)
    if named := by_unit(matching.heading_words(corner)[-1:]):
        return named
    in_cell = by_unit(words_of(cells.iloc[0].lstrip("0123456789.,+- "))) if len(cells) else None
    return (in_cell[0], Meaning()) if in_cell else None
