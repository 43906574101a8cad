"""What every format is read into: cells, with the row numbers that a person would see."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from eua import limits
from eua.arrays import Floats, Ints, Mask
from eua.errors import InputError
from eua.io.headings.matching import heading_words, looks_numeric, names_position
from eua.io.headings.words import simplify
from eua.io.tables.assumptions import Assumptions
from eua.io.tables.cells import Cells, as_text
from eua.remedies import Doubt, Message, Remedy

HEADER_SEARCH_ROWS = 50  # more than any title or preamble takes
_OPENCELLID = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
)
_RADIOS = {"GSM", "UMTS", "LTE", "NR", "CDMA", "NBIOT"}


@dataclass(frozen=True)
class Role:
    """What a file is read as: sites, users or links."""

    noun: str
    words: tuple[str, ...]  # what a sheet or layer that holds it may be called

    @property
    def most_rows(self) -> int:
        others = {"sites": limits.MAX_SITES, "links": limits.MAX_CELLS // 3}
        return others.get(self.noun, limits.MAX_USERS)

    def check_size(self, name: str, rows: int, columns: int) -> None:
        """Refuse a table that is over a limit. A matrix of links may be wider than others."""
        for amount, most, what in (
            (rows, self.most_rows, self.noun),
            (columns, limits.MAX_COLUMNS * (20 if self.noun == "links" else 1), "columns"),
            (rows * columns, limits.MAX_CELLS, "cells"),
        ):
            if amount > most:
                raise InputError(f"{name}: over the limit of {most:,} {what}; keep fewer")

    def is_named_in(self, text: str) -> bool:
        return any(word in text.lower() for word in self.words)

    def choose(self, name: str, parts: Sequence[str], kind: str) -> str:
        """Return the one sheet or layer that is meant, or refuse if that is unclear."""
        named = [part for part in parts if self.is_named_in(part)]
        if len(parts) == 1 or len(named) == 1:
            return (named or parts)[0]
        found = f"{len(parts)} {kind}s ({', '.join(parts[:5])})" if parts else f"no {kind}"
        raise InputError(f"{name}: it holds {found}; keep just one, or name one {self.noun!r}")


SITES = Role("sites", ("site", "server", "station", "tower", "cell"))
USERS = Role("users", ("user", "client", "customer", "device"))
LINKS = Role("links", ("link", "matrix", "latenc", "distance"))


@dataclass(frozen=True)
class ReadOptions:
    """What a format's reader needs to know besides the file."""

    role: Role
    picks: Mapping[str, str]
    encoding: str | None


@dataclass
class Table:
    name: str
    header: list[str]
    cells: Cells
    has_header: bool = True
    points: Floats | None = None  # from a spatial format, already in WGS 84 if it declared a CRS
    declares_crs: bool = False
    row_word: str = "row"
    notes: list[str] = field(default_factory=list)
    semicolons: bool = False  # a sign of decimal commas
    doubts: list[Doubt] = field(default_factory=list)
    assumed: Assumptions = field(default_factory=Assumptions)
    written_by_eua: bool = False  # so its other columns are labels, and nothing more
    picks: dict[str, str] = field(default_factory=dict)  # by field, with "" for one that is ignored
    lacks_log: bool = False  # it is a GeoPackage whose latest edits may be in another file
    # By column and row number, the currency in which a spreadsheet shows a cell.
    currencies: dict[int, dict[int, str]] = field(default_factory=dict)

    def copy(self) -> "Table":
        return replace(self, notes=self.notes.copy(), doubts=self.doubts.copy())

    def keep_rows(self, kept: Mask | Ints) -> None:
        self.cells = self.cells.rows(kept)
        self.points = None if self.points is None else self.points[kept]

    def columns_except(self, taken: Iterable[int]) -> list[int]:
        return sorted({*range(len(self.header))} - {*taken})

    def header_without(self, taken: Iterable[int]) -> list[str]:
        """Return the headings in their places, with these columns' left blank."""
        blank = set(taken)
        return ["" if at in blank else heading for at, heading in enumerate(self.header)]

    def listed_headings(self) -> str:
        shown = ", ".join(repr(heading[:30]) for heading in self.header[:12])
        return shown + (", ..." if len(self.header) > 12 else "")

    def words_in(self, at: int) -> list[str]:
        """Return the words of a column's heading, but for remarks in brackets."""
        return [word.text for word in heading_words(self.header[at]) if not word.aside]

    def has_digits(self, at: int) -> bool:
        return bool(self.cells.sample(at).str.contains(r"\d").any())

    def pick_for(self, at: int) -> str:
        """Return what picks this column: its heading, or its number if that is not its own."""
        heading = self.header[at]
        return heading if heading and self.header.index(heading) == at else f"#{at + 1}"

    def note(self, *words: str | Remedy) -> None:
        self.notes.append(Message(f"{self.name}: ", *words))

    def refusal(self, *problem: str | Remedy) -> InputError:
        """Make an error about the whole file."""
        return InputError(Message(f"{self.name}: ", *problem))

    def doubt(self, finding: str, *remedies: Remedy) -> None:
        self.doubts.append(Doubt(f"{self.name}: {finding}", remedies))

    def error(self, row: int | None, column: int | None, *problem: str | Remedy) -> InputError:
        """Make an error about a cell, a whole column (no row), or a row's geometry (no column)."""
        where = "" if row is None else f"{self.row_word} {self.cells.index[row]}, "
        what = "geometry" if column is None else f"column {self.header[column]!r}"
        return InputError(Message(f"{self.name}, {where}{what}: ", *problem))


def picked_header(rows: Sequence[Sequence[str]], picks: Mapping[str, str]) -> int | None:
    """Find the first row that names every column that was picked by its heading."""
    picked = [
        {simplify(pick), simplify(pick.rpartition(":")[0])} - {""}
        for pick in picks.values()
        if pick and not pick.lstrip("#").partition(":")[0].isdecimal()
    ]
    for index, row in enumerate(rows if picked else ()):
        names = set(map(simplify, row))
        if all(names & each for each in picked) and sum(map(bool, row)) > 1:
            return index
    return None


def named_header(rows: Sequence[Sequence[str]], picks: Mapping[str, str]) -> int | None:
    """Find the first row that names the picked columns, or else a position."""
    if (picked := picked_header(rows, picks)) is not None:
        return picked
    return next((index for index, row in enumerate(rows) if names_position(row)), None)


def find_header(rows: Sequence[Sequence[str]], picks: Mapping[str, str]) -> int | None:
    """Find a row that is known by its headings, or else the first full row of words."""
    if (named := named_header(rows, picks)) is not None:
        return named
    filled = [[cell for cell in row if cell.strip()] for row in rows]
    width = max(map(len, filled), default=0)
    for index, row in enumerate(filled):
        if len(row) >= max(width - 1, min(width, 2)):
            return None if any(map(looks_numeric, row)) else index
    return None


def from_grid(name: str, grid: pd.DataFrame, picks: Mapping[str, str], notes: list[str]) -> Table:
    """Make a table of the non-blank rows of a sheet or text file, titles and header included."""
    if grid.empty:
        raise InputError(f"{name}: the file is empty; give a header row and some rows")
    top = grid.head(HEADER_SEARCH_ROWS).to_numpy().tolist()
    width, first = grid.shape[1], [cell for cell in top[0] if cell.strip()]
    if top[0][0].strip().upper() in _RADIOS and len(first) >= 13 and width >= 14:
        notes.append(f"{name} has no header, and was read as an OpenCelliD export.")
        return Table(name, _OPENCELLID.split(","), Cells(grid.iloc[:, :14]), notes=notes)
    at = find_header(top, picks)
    if at is None:
        numbered = [f"column {position + 1}" for position in range(width)]
        return Table(name, numbered, Cells(grid), has_header=False, notes=notes)
    if at:
        notes.append(f"{name}: the header is row {grid.index[at]}; what is above it was skipped.")
    header = [cell.strip() for cell in top[at]]
    return Table(name, header, Cells(grid.iloc[at + 1 :]), notes=notes)


def without_blank_rows(grid: pd.DataFrame) -> pd.DataFrame:
    blank = grid
    for column in grid:
        blank = blank[blank[column].str.strip() == ""]
    return grid.drop(blank.index) if len(blank) else grid


def frame_of(name: str, records: list[dict[str, Any]], role: Role) -> pd.DataFrame:
    """Make a frame with a column for every key, unless that would be over a limit."""
    role.check_size(name, len(records), len({key for each in records for key in each}))
    return pd.DataFrame(records, dtype=object)


def from_records(name: str, records: pd.DataFrame, row_word: str) -> Table:
    """Make a table of records whose cells have types."""
    typed = records.set_axis(range(records.shape[1]), axis=1).set_axis(range(1, len(records) + 1))
    return Table(name, list(map(as_text, records.columns)), Cells(typed), row_word=row_word)
