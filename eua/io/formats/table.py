"""What every format is read into: cells as text, with the row numbers that a person would see."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from eua import limits
from eua.arrays import Floats
from eua.errors import InputError
from eua.io import headers

HEADER_SEARCH_ROWS = 50
_OPENCELLID = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
)
_RADIOS = {"GSM", "UMTS", "LTE", "NR", "CDMA", "NBIOT"}


@dataclass(frozen=True)
class Role:
    """Which of the two files is being read."""

    noun: str
    flag: str
    words: tuple[str, ...]  # what a sheet or layer that holds it may be called

    @property
    def most_rows(self) -> int:
        return limits.MAX_SITES if self.noun == "sites" else limits.MAX_USERS

    def check_size(self, name: str, rows: int, columns: int) -> None:
        for amount, most, what in (
            (rows, self.most_rows, self.noun),
            (columns, limits.MAX_COLUMNS, "columns"),
            (rows * columns, limits.MAX_CELLS, "cells"),
        ):
            if amount > most:
                raise InputError(f"{name}: over the limit of {most:,} {what}; keep fewer")

    def choose(self, name: str, parts: Sequence[str], kind: str) -> str:
        """The one sheet or layer that is meant."""
        named = [part for part in parts if any(word in part.lower() for word in self.words)]
        if len(parts) == 1 or len(named) == 1:
            return (named or parts)[0]
        found = f"{len(parts)} {kind}s ({', '.join(parts[:5])})" if parts else f"no {kind}"
        raise InputError(f"{name}: it holds {found}; keep just one, or name one {self.noun!r}")


SITES = Role("sites", "--server-column", ("site", "server", "station", "tower", "cell"))
USERS = Role("users", "--user-column", ("user", "client", "customer", "device"))


@dataclass
class Table:
    name: str
    header: list[str]
    cells: pd.DataFrame  # columns by position; the index is the row number in the file
    has_header: bool = True
    points: Floats | None = None  # from a spatial format, already in WGS 84 if it declared a CRS
    declares_crs: bool = False
    row_word: str = "row"
    notes: list[str] = field(default_factory=list)

    def error(self, row: int, column: int | None, problem: str) -> InputError:
        """`row` and `column` are positions in `cells`."""
        where = "geometry" if column is None else f"column {self.header[column]!r}"
        return InputError(
            f"{self.name}, {self.row_word} {self.cells.index[row]}, {where}: {problem}"
        )


def find_header(rows: Sequence[Sequence[str]], wanted: Iterable[str] = ()) -> int | None:
    """The first row that names coordinates or picked columns; else the first full row of words."""
    picked = {headers.simplify(name) for name in wanted} - {""}
    for index, row in enumerate(rows):
        names = {headers.simplify(cell) for cell in row}
        if headers.names_coordinates(row) or (len(picked) > 1 and picked <= names):
            return index
    filled = [[cell for cell in row if cell.strip()] for row in rows]
    width = max(map(len, filled), default=0)
    for index, row in enumerate(filled):
        if len(row) >= max(width - 1, min(width, 2)):
            return None if any(map(headers.looks_numeric, row)) else index
    return None


def from_grid(name: str, grid: pd.DataFrame, picks: Mapping[str, str], notes: list[str]) -> Table:
    """From the non-blank rows of a sheet or text file, titles and header included."""
    if grid.empty:
        raise InputError(f"{name}: the file is empty; give a header row and some rows")
    top = grid.head(HEADER_SEARCH_ROWS).to_numpy().tolist()
    width, first = grid.shape[1], [cell for cell in top[0] if cell.strip()]
    if top[0][0].strip().upper() in _RADIOS and len(first) >= 13 and width >= 14:
        notes.append(f"{name} has no header, and was read as an OpenCelliD export.")
        return Table(name, _OPENCELLID.split(","), grid.iloc[:, :14], notes=notes)
    at = find_header(top, picks.values())
    if at is None:
        numbered = [f"column {position + 1}" for position in range(width)]
        return Table(name, numbered, grid, has_header=False, notes=notes)
    if at:
        notes.append(f"{name}: the header is row {grid.index[at]}; what is above it was skipped.")
    return Table(name, [cell.strip() for cell in top[at]], grid.iloc[at + 1 :], notes=notes)


def without_blank_rows(grid: pd.DataFrame) -> pd.DataFrame:
    blank = grid
    for column in grid:
        blank = blank[blank[column].str.strip() == ""]
    return grid.drop(blank.index) if len(blank) else grid


def as_text(value: object) -> str:
    """A typed cell as it would be written: 7.0 is the id 7."""
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(float(value))
    return str(value).encode(errors="replace").decode()
