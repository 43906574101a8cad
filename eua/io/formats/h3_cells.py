"""Cells of the H3 grid, which stand in place of coordinates and are known by their values."""

import re

import numpy as np
import pandas as pd

from eua.arrays import Floats
from eua.io.tables.table import Table

_HEXADECIMAL = re.compile(r"(?:0x)?0?(8[0-9a-f]{14})", re.IGNORECASE)
_DECIMAL = re.compile(r"[56][0-9]{17}")  # as databases store them


def resolution_of(table: Table, at: int) -> int | None:
    """Return the finest resolution among a column's first cells, if most of those are H3's."""
    texts = [text for text in table.cells.sample(at) if text]
    cells = list(filter(None, map(_cell, texts)))
    return (
        max(int(cell[1], 16) for cell in cells) if cells and 2 * len(cells) >= len(texts) else None
    )


def finest_columns(table: Table) -> list[int]:
    """List the columns of H3 cells, but for coarser ones, which only group the rows."""
    found = {at: resolution_of(table, at) for at in range(len(table.header))}
    finest = max((each for each in found.values() if each is not None), default=-1)
    return [at for at, each in found.items() if each == finest]


def centres(table: Table, at: int) -> Floats:
    """Return the longitude and latitude of the centre of each row's cell."""
    import h3

    codes, texts = pd.factorize(table.cells[at].str.strip())
    points = np.empty((len(texts), 2))
    for code, text in enumerate(texts.tolist()):
        if not (cell := _cell(text)):
            problem = f"{text[:40]!r} is not an H3 cell; correct it, or remove the row"
            raise table.error(int(np.argmax(codes == code)), at, problem)
        points[code] = h3.cell_to_latlng(cell)
    table.declares_crs = True
    return points[codes, ::-1]


def _cell(text: str) -> str:
    """Return the cell in its usual spelling, or "" if the text is none."""
    if not (
        found := _HEXADECIMAL.fullmatch(f"{int(text):x}" if _DECIMAL.fullmatch(text) else text)
    ):
        return ""
    import h3  # few files need it

    return found[1] if h3.is_valid_cell(found[1]) else ""
