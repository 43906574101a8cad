"""A table of the pairs that may be connected: one row a pair, or a matrix."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from eua import limits
from eua.arrays import Ints, first_true
from eua.errors import InputError
from eua.io.columns import Column, found_column, listed, picked_column, way_out
from eua.io.formats.table import LINKS, Table
from eua.io.headings import matching
from eua.io.headings.meaning import Meaning, meaning_of
from eua.io.headings.words import Word, words_of
from eua.io.points import Reading, texts
from eua.io.spreadsheet_text import restore
from eua.io.values.amounts import Amounts, read_amounts
from eua.model.coverage import geodesic_metres
from eua.model.links import DISTANCE, LATENCY, Links
from eua.model.pairs import Pairs
from eua.model.plan import pair_keys
from eua.words import count, some

_ENDS = ("user_id", "server_id")
_GAUGES = {"distance": DISTANCE, "latency": LATENCY}
FIELDS = (*_ENDS, *_GAUGES, "unit")
_NO_LINK = ["", "inf", "infinity", "∞", "-", "na", "n/a", "nan", "null"]


def read_links(
    table: Table, sites: Reading, users: Reading, picks: Mapping[str, str]
) -> tuple[Links, list[str]]:
    """The links, and notes on how they were read."""
    if unknown := [field for field in picks if field not in FIELDS]:
        raise InputError(f"links have no field {unknown[0]!r}; use {', '.join(FIELDS)}")
    person, user_ids = pd.factorize(users.frame["id"])  # over time, an id has many rows
    table, ids = table.copy(), (pd.Index(user_ids), pd.Index(sites.frame["id"]))
    columns = _long_columns(table, picks)
    if columns.keys() >= {*_ENDS}:
        ends, table, columns, said = _long(table, columns, ids)
    else:
        ends, table, columns, said = _matrix(table, ids, picks)
    if len(ends[0]) > limits.MAX_PAIRS:
        raise InputError(f"{table.name}: over the limit of {limits.MAX_PAIRS:,} links; keep fewer")
    field = next((each for each in _GAUGES if each in columns), None)
    unit = "m", 1.0
    if field is None or not len(ends[0]):
        lengths = np.zeros(len(ends[0]))
        said += " It gives no lengths, so straight-line distances are used."
    else:
        amounts = _lengths(table, field, columns[field], picks)
        lengths, unit = (
            amounts.values,
            (amounts.unit.name, amounts.unit.size) if amounts.unit else unit,
        )
        said += f" Its values are {field.replace('ncy', 'ncie')}s {amounts.stated}."
        if not (
            columns[field].meaning.unit
            or picks.get("unit")
            or table.cells[columns[field].at].head(50).str.contains(r"[a-df-zA-DF-Z]").any()
        ):
            said += f" If not, say so: {way_out('unit', LINKS, 'UNIT')}."
    pairs = Pairs.sorted(*ends, lengths, (len(ids[0]), len(ids[1])))
    notes = [f"{table.name}: {count(len(pairs), 'link')}. {said}", *table.notes]
    if alone := np.count_nonzero(pairs.per_user == 0):
        notes.append(f"{table.name}: no link for {count(alone, 'row')} of {users.table.name}.")
    pairs = pairs.among(person, np.arange(pairs.n_servers))
    if field is None:
        places = users.positions.points[pairs.user], sites.positions.points[pairs.server]
        pairs = replace(pairs, length=geodesic_metres(*places))
    return Links(pairs, _GAUGES[field or "distance"], unit), notes


Ends = tuple[Ints, Ints]
Parsed = tuple[Ends, Table, dict[str, Column], str]
"""Each link's user and server, a table with a row for each, its columns, and what was read."""


def _long_columns(table: Table, picks: Mapping[str, str]) -> dict[str, Column]:
    columns = {
        field: picked_column(table, LINKS, field, pick)
        for field, pick in picks.items()
        if pick and field != "unit"
    }
    gauge_picked = not columns.keys().isdisjoint(_GAUGES)
    for field in (*_ENDS, *_GAUGES):
        if field not in picks and not (gauge_picked and field in _GAUGES):
            taken = {column.at for column in columns.values()}
            header = ["" if at in taken else heading for at, heading in enumerate(table.header)]
            if field not in _ENDS and not columns.keys() >= {*_ENDS}:
                break
            if len(table.header) > 12 and len(matching.best_matches(header, field, "links")) > 1:
                break  # a matrix, whose ids look like headings
            if found := found_column(table, LINKS, field, header, False):
                columns[field] = found
    return columns


def _long(table: Table, columns: dict[str, Column], ids: tuple[pd.Index, pd.Index]) -> Parsed:
    if columns.keys() >= _GAUGES.keys():
        raise InputError(
            f"{table.name}: it has both distances and latencies; ignore one of them "
            f"({way_out('distance', LINKS)} or {way_out('latency', LINKS)})"
        )
    spare = [
        at for at in range(len(table.header)) if at not in {each.at for each in columns.values()}
    ]
    if columns.keys().isdisjoint(_GAUGES):
        for at in spare:  # known by its unit alone, as in `ms` or `road_km`
            if found := _by_unit(matching.heading_words(table.header[at])[-1:]):
                columns[found[0]] = Column(at, found[1])
                spare.remove(at)
                break
    first, second = (columns[field].at for field in _ENDS)
    if _share(texts(table, first), ids[1]) > _share(texts(table, first), ids[0]):
        first, second = second, first  # "origin" and "destination" may be either way round
    ends = tuple(
        _indices(table, texts(table, at), known, noun, at)
        for at, known, noun in zip((first, second), ids, ("user", "site"), strict=True)
    )
    keys = pd.Series(pair_keys(*ends))
    if (row := first_true(keys.duplicated())) is not None:
        earlier = table.cells.index[np.argmax(keys == keys[row])]
        raise table.error(row, first, f"this pair is also in row {earlier}; keep one of them")
    linked = np.ones(len(keys), dtype=bool)
    for field in columns.keys() & _GAUGES.keys():
        linked = ~table.cells[columns[field].at].str.strip().str.lower().isin(_NO_LINK).to_numpy()
    read = [f"{table.header[first]!r} as the user", f"{table.header[second]!r} as the server"]
    read += [
        f"{table.header[columns[each].at]!r} as the value" for each in _GAUGES if each in columns
    ]
    said = f"Read {some(read, 3)}."
    if not linked.all():
        said += f" No value, so no link: {count(np.count_nonzero(~linked), 'row')}."
    if unused := [repr(table.header[at]) for at in spare if table.header[at]]:
        said += f" Not used: {some(unused, 8)}."
    return (
        (ends[0][linked], ends[1][linked]),
        replace(table, cells=table.cells[linked]),
        columns,
        said,
    )


def _matrix(table: Table, ids: tuple[pd.Index, pd.Index], picks: Mapping[str, str]) -> Parsed:
    if not table.has_header and len(table.cells):  # numbers as ids do not look like a header
        table = replace(
            table, header=table.cells.iloc[0].str.strip().tolist(), cells=table.cells.iloc[1:]
        )
    across, down = restore(pd.Series(table.header[1:], dtype=str)), texts(table, 0)
    named = (across != "").to_numpy()
    across, fits = (
        across[named],
        [_share(across[named], each) + _share(down, other) for each, other in (ids[::-1], ids)],
    )
    if not max(_share(across.str.lstrip("0"), each.str.lstrip("0")) for each in ids):
        raise InputError(
            f"{table.name}: no user_id and server_id columns among {listed(table)}, "
            "and no ids either; "
            f"rename them, or pick them ({way_out('user_id', LINKS, 'COLUMN')})"
        )
    flipped = fits[1] > fits[0] or (
        fits[1] == fits[0]
        and (len(down), len(across)) == tuple(map(len, ids[::-1])) != tuple(map(len, ids))
    )
    nouns, known = (("site", "user"), ids[::-1]) if flipped else (("user", "site"), ids)
    rows = _indices(table, down, known[0], nouns[0], 0)
    columns = _indices(table, across, known[1], nouns[1], None)
    for edge in (down, across):
        if edge.duplicated().any():
            repeated = edge[edge.duplicated()].iloc[0]
            raise InputError(f"{table.name}: {repeated!r} is on its edge twice; keep one of them")
    grid = table.cells.iloc[:, 1:].loc[:, named].to_numpy(dtype=object)
    cells = pd.Series(grid.ravel(), dtype=str).str.strip()
    corner = _corner(table.header[0], picks.get("unit", ""))
    linked = ~cells.str.lower().isin(_NO_LINK).to_numpy()
    said = f"Read as a matrix with a row for each {nouns[0]}."
    if corner is None and cells[linked].isin(["0", "1", "0.0", "1.0", "x", "X"]).all():
        linked &= ~cells.isin(["0", "0.0"]).to_numpy()
        values, said = {}, f"{said} A link is marked 1, and 0 is none."
    else:
        field, meaning = corner or ("distance", Meaning())
        values = {field: Column(0, meaning)}
    row, column = np.divmod(np.flatnonzero(linked), len(across))
    flat = _MatrixCells(
        table.name,
        ["values"],
        pd.DataFrame({0: cells[linked].to_numpy()}, index=table.cells.index[row], dtype=str),
        notes=table.notes,
        semicolons=table.semicolons,
    )
    flat.headings = across.to_numpy()[column]
    ends = rows[row], columns[column]
    return ends[::-1] if flipped else ends, flat, values, said


class _MatrixCells(Table):
    """A matrix's cells as one column, whose errors still name the column that each came from."""

    headings: np.ndarray

    def error(self, row: int, column: int | None, problem: str) -> InputError:
        return Table.error(Table(self.name, [self.headings[row]], self.cells), row, 0, problem)


def _corner(heading: str, unit: str) -> tuple[str, Meaning] | None:
    """What a matrix holds, by the unit that was given or else by its top left cell."""
    if unit:
        return _given_unit(unit)
    for field in _GAUGES:
        if (found := matching.match(heading, field, "links")) is not None:
            return field, replace(
                found.meaning, unknown=[w for w in found.meaning.unknown if w.aside]
            )
    return _by_unit(matching.heading_words(heading)[-1:])


def _by_unit(words: list[Word]) -> tuple[str, Meaning] | None:
    meanings = ((field, meaning_of(words, field, "links")) for field in _GAUGES)
    return next(((field, each) for field, each in meanings if each.unit and not each.unknown), None)


def _given_unit(unit: str) -> tuple[str, Meaning]:
    if (found := _by_unit(words_of(unit))) is None:
        raise InputError(f"the unit {unit!r} is unknown for links; use m, km, mi, ft, ms, s or min")
    return found


def _lengths(table: Table, field: str, column: Column, picks: Mapping[str, str]) -> Amounts:
    if unit := picks.get("unit"):
        stated, meaning = _given_unit(unit)
        if stated != field:
            raise InputError(
                f"{table.name}: a {field} cannot be in {unit}; "
                f"pick the column ({way_out(stated, LINKS, 'COLUMN')})"
            )
        column = replace(column, meaning=meaning)
    return read_amounts(table, LINKS, field, column, "")


def _share(names: pd.Series, known: pd.Index) -> float:
    return float(names.head(1000).isin(known).mean()) if len(names) else 0


def _indices(table: Table, names: pd.Series, known: pd.Index, noun: str, at: int | None) -> Ints:
    """`at` is the column that holds the names, or None for the header."""
    found: Ints = known.get_indexer(names)
    if (row := first_true(found < 0)) is not None:
        name = names.iloc[row]
        alike = known[
            known.str.removesuffix(".0").str.lstrip("0") == name.removesuffix(".0").lstrip("0")
        ]
        problem = f"no {noun} has the id {name[:40]!r}; "
        problem += (
            f"{alike[0]!r} differs only by leading zeros or a decimal point, which spreadsheets "
            "change, so store ids as text in both files"
            if len(alike)
            else f"correct it, or add the {noun} (ids there are like {known[0]!r})"
        )
        raise (
            InputError(f"{table.name}, header: {problem}")
            if at is None
            else table.error(row, at, problem)
        )
    return found
