"""Links with one row a pair."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from eua.arrays import first_true
from eua.io.columns import Column, column_and_unit, found_column, ignoring, picked_column, picking
from eua.io.headings import matching
from eua.io.headings.meaning import Meaning
from eua.io.headings.statistics import typical_columns, without_minimums
from eua.io.headings.words import simplify
from eua.io.links.ends import ENDS, Ids, ListedLinks, look_up_ids, share_known
from eua.io.links.lengths import GAUGES, by_unit
from eua.io.points import texts
from eua.io.tables.table import LINKS, Table
from eua.io.values import rows
from eua.model.plan import pair_keys
from eua.words import some

_WIDEST = 12  # beyond this many columns, it is more likely a matrix
_OF_A_LENGTH = {*"cost total impedance weight value length travel".split()}


def columns_of(table: Table, picks: Mapping[str, str], ids: Ids) -> dict[str, Column]:
    """Return the column of each field. If an end is missing, the table is no list of pairs."""
    columns = {
        field: picked_column(table, LINKS, field, pick)
        for field, pick in picks.items()
        if pick and field in (*ENDS, *GAUGES)
    }
    for field in GAUGES.keys() & columns.keys():
        if column_and_unit(table, picks[field]) == (at := columns[field].at, None):
            meaning = matching.picked_meaning(without_minimums(table.header)[at], field, "links")
            columns[field] = replace(columns[field], meaning=meaning)
    if picks.get("cost"):
        columns["cost"] = picked_column(table, LINKS, "link_cost", picks["cost"])

    def find(field: str) -> None:
        taken = [column.at for column in columns.values()]
        header = _of_values(table, taken) if field in GAUGES else table.header_without(taken)
        many = len(header) > _WIDEST and len(matching.best_matches(header, field, "links")) > 1
        if not many and (found := found_column(table, LINKS, field, header)):
            columns[field] = found

    for field in ENDS:
        if field not in picks:
            find(field)
    if len(table.header) <= _WIDEST and len(table.cells):
        _ends_by_their_values(table, columns, picks, ids)
    if columns.keys() >= {*ENDS} and columns.keys().isdisjoint(GAUGES):
        for field in (each for each in GAUGES if each not in picks):
            find(field)
    return columns


def _of_values(table: Table, taken: list[int]) -> list[str]:
    """Return the headings that may name the links' values. An average stands for its siblings."""
    header = table.header_without(taken)
    lesser = {at for others in typical_columns(header).values() for at in others}
    return ["" if at in lesser else each for at, each in enumerate(without_minimums(header))]


def _ends_by_their_values(
    table: Table, columns: dict[str, Column], picks: Mapping[str, str], ids: Ids
) -> None:
    """Add the ends where the headings lead to no ids, and just one column holds each kind."""
    samples = [table.cells.sample(at) for at in range(len(table.header))]

    def holds_ids(field: str) -> bool:
        return field in columns and any(
            share_known(samples[columns[field].at], each) for each in ids
        )

    headed_by_ids = any(share_known(pd.Series(table.header[1:]), each) > 0.5 for each in ids)
    if all(map(holds_ids, ENDS)) or headed_by_ids or not table.has_header:
        return
    found = [
        [at for at, cells in enumerate(samples) if share_known(cells, each) > 0.9] for each in ids
    ]
    if [*map(len, found)] == [1, 1] and found[0] != found[1]:
        for field, (at,) in zip(ENDS, found, strict=True):
            if field not in picks:
                columns[field] = Column(at, Meaning())


def read(
    table: Table, columns: dict[str, Column], ids: Ids, picks: Mapping[str, str]
) -> ListedLinks:
    if columns.keys() >= GAUGES.keys():
        problem = "it has both distances and latencies; ignore one of them ("
        either = ignoring("distance", LINKS), " or ", ignoring("latency", LINKS)
        raise table.refusal(problem, *either, ")")
    spare = table.columns_except(each.at for each in columns.values())
    if columns.keys().isdisjoint(GAUGES) and not picks.keys() >= GAUGES.keys():
        columns |= _value_by_other_signs(table, spare)
    first, second = (columns[field].at for field in ENDS)
    if share_known(texts(table, first), ids[1]) > share_known(texts(table, first), ids[0]):
        first, second = second, first  # "origin" and "destination" may be either way round
    user, server = (
        look_up_ids(table, texts(table, at), known, noun, at)
        for at, known, noun in zip((first, second), ids, ("user", "site"), strict=True)
    )
    field = next((each for each in GAUGES if each in columns), None)
    column = None if field is None else columns[field]
    spare = [at for at in spare if column is None or at != column.at]
    flagged = rows.kept_by_flag(table, LINKS, picks, spare)
    spare = [at for at in spare if flagged is None or at != flagged[0]]
    read = [f"{table.header[first]!r} as the user", f"{table.header[second]!r} as the server"]
    read += [f"{table.header[column.at]!r} as the value"] if column else []
    said = f"Read {some(read, 3)}."
    cost = columns.get("cost") if "cost" in picks else _found_cost(table, spare)
    unread = [at for at in spare if cost is None or at != cost.at]
    if unused := [repr(table.header[at]) for at in unread if table.header[at]]:
        said += f" Not used: {some(unused, 8)}."
    listed, known = (
        ListedLinks(user, server, table, field, column, said, cost),
        (user >= 0) & (server >= 0),
    )
    if flagged is not None:
        at, kept = flagged
        listed, known = listed.only(kept, f"{table.header[at]!r} says no"), known[kept]
    listed = listed.only(known, "An unknown id")
    keys = pd.Series(pair_keys(listed.user, listed.server))
    if (row := first_true(keys.duplicated())) is not None:
        earlier = table.cells.index[np.argmax(keys == keys[row])]
        raise table.error(row, first, f"this pair is also in row {earlier}; keep one of them")
    if cost and cost.picked:
        listed = listed.only(~rows.is_blank(table, cost.at), "No cost")
    return listed if column else _with_unread_lengths(listed, spare, picks)


def _found_cost(table: Table, spare: list[int]) -> Column | None:
    """Find the one spare column whose heading says that it is a cost."""
    header = table.header_without(table.columns_except(spare))
    found = matching.best_matches(header, "link_cost", "links")
    return next(Column(at, each.meaning) for at, each in found.items()) if len(found) == 1 else None


def _value_by_other_signs(table: Table, spare: list[int]) -> dict[str, Column]:
    """Find the average among a ping's figures, or a heading with a unit, such as `road_km`."""
    taken = table.columns_except(spare)
    header, typical = _of_values(table, taken), typical_columns(table.header_without(taken))
    for at in sorted(spare, key=lambda at: at not in typical):
        if unit := by_unit(matching.heading_words(header[at])[-1:]):
            return {unit[0]: Column(at, unit[1])}
        if at in typical:
            return {"latency": Column(at, Meaning())}
    return {}


def _with_unread_lengths(
    listed: ListedLinks, spare: list[int], picks: Mapping[str, str]
) -> ListedLinks:
    """Raise a doubt about unused numbers that may be lengths, and drop the rows without any."""
    table, numeric = listed.table, []
    for at in spare:
        cells = table.cells.sample(at)
        cells = cells[~cells.str.lower().isin(rows.BLANK)]
        numbers = len(cells) and pd.to_numeric(cells, errors="coerce").notna().all()
        numbering = simplify(table.header[at]) in ("", "fid", "index")
        if numbers and not numbering and "id" not in table.words_in(at):
            numeric.append(at)
    if not numeric or not picks.keys().isdisjoint(GAUGES):
        return listed
    dead = np.logical_and.reduce([rows.is_blank(table, at) for at in numeric])
    _, likeliest = max((len(_OF_A_LENGTH & {*table.words_in(at)}), at) for at in numeric)
    heading, pick = repr(table.header[likeliest]), table.pick_for(likeliest)
    may_be_money = listed.cost is not None and listed.cost.at == likeliest
    table.doubt(
        f"links are measured in a straight line, but {heading} may hold their lengths.",
        picking("distance", LINKS, pick, "read it as metres"),
        picking("latency", LINKS, pick, "read it as milliseconds"),
        *([picking("cost", LINKS, pick, "read it as money")] if may_be_money else []),
        ignoring("distance", LINKS, "keep straight lines"),
    )
    return listed.only(~dead, "No value")
