"""The values of links: their unit, those that mark no route, and whether they are plausible."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from eua.arrays import Floats
from eua.errors import InputError
from eua.io.columns import ignoring, picking
from eua.io.headings.meaning import Meaning, meaning_of
from eua.io.headings.words import Word, words_of
from eua.io.links.ends import NO_LINK, ListedLinks
from eua.io.tables.assumptions import AS_WRITTEN, assuming
from eua.io.tables.table import LINKS
from eua.io.values.amounts import read_amounts
from eua.io.values.rows import no_data
from eua.model.coverage import geodesic_metres
from eua.model.links import DISTANCE, LATENCY
from eua.remedies import Message, Remedy
from eua.words import count, distance

GAUGES = {"distance": DISTANCE, "latency": LATENCY}
_SAMPLE = 2000  # links, which are enough for a steady median
_FAR_M = 300  # nearer than this, a position may be off by as much as the link is long


def by_unit(words: list[Word]) -> tuple[str, Meaning] | None:
    meanings = ((field, meaning_of(words, field, "links")) for field in GAUGES)
    return next(((field, each) for field, each in meanings if each.unit and not each.unknown), None)


def given_unit(unit: str) -> tuple[str, Meaning]:
    if (found := by_unit(words_of(unit))) is None:
        raise InputError(f"the unit {unit!r} is unknown for links; use m, km, mi, ft, ms, s or min")
    return found


def read(
    listed: ListedLinks, picks: Mapping[str, str], places: tuple[Floats, Floats]
) -> tuple[ListedLinks, Floats, tuple[str, float]]:
    """Return the links that have a value, those values, and the name and size of their unit."""
    field, column, table = listed.field, listed.column, listed.table
    if field is not None and column is not None:
        if table.cells.numbers(column.at) is None:
            cells = table.cells[column.at].str.strip().str.lower()
            if len(cells) and (cells == "").all():
                problem = "the column is empty; fill it in, or ignore it ("
                raise table.error(None, column.at, problem, ignoring(field, LINKS), ")")
            listed = listed.only(~cells.isin([*NO_LINK, "-1", "-1.0"]).to_numpy(), "No value")
        marked = no_data(table, column.at, "pairs with no route may be linked")
        if (typed := table.cells.numbers(column.at)) is not None:
            marked |= (typed == -1) | np.isnan(typed)
        listed = listed.only(~marked, "A mark for no route")
    if field is None or column is None or not len(listed.user):
        said = Message(listed.said, " It gives no lengths, so straight-line distances are used.")
        return replace(listed, said=said), np.zeros(len(listed.user)), ("m", 1.0)
    if unit := picks.get("unit"):
        stated, meaning = given_unit(unit)
        if stated != field:
            problem = f"a {field} cannot be in {unit}; pick the column ("
            raise table.refusal(problem, picking(stated, LINKS), ")")
        column = replace(column, meaning=meaning)
    amounts = read_amounts(table, LINKS, field, column, "")
    plural = "latencies" if field == "latency" else "distances"
    said = Message(listed.said, f" Its values are {plural} {amounts.stated}.")
    in_cells = table.cells.sample(column.at, 50).str.contains(r"[a-df-zA-DF-Z]").any()
    if unstated := not (column.meaning.unit or in_cells):
        said = Message(said, " If not, say so: ", Remedy("link_unit"), ".")
    if "as-written" not in table.assumed:
        _doubt_the_size(listed, amounts.values, places, unstated=unstated)
    own = (amounts.unit.name, amounts.unit.size) if amounts.unit else ("m", 1.0)
    return replace(listed, said=said), amounts.values, own


def _doubt_the_size(
    listed: ListedLinks, values: Floats, places: tuple[Floats, Floats], *, unstated: bool
) -> None:
    some = slice(None, None, -(-len(values) // _SAMPLE))
    straight = geodesic_metres(places[0][listed.user[some]], places[1][listed.server[some]])
    far, table = straight > _FAR_M, listed.table
    if not far.any():
        return
    given, straight = values[some][far], straight[far]
    taken_for_metres = listed.field == "distance" and unstated
    if (given == 0).mean() > 0.1:
        table.doubt(
            f"{count((values == 0).sum(), 'link')} have the value 0 although many are long, "
            "so pairs with no route may be linked.",
            assuming("no-data=0", "take 0 for no link"),
            AS_WRITTEN,
        )
    elif taken_for_metres and np.median(given / straight) < 0.5:
        usual = np.argsort(straight)[len(straight) // 2]
        table.doubt(
            f"its values were taken for metres, but a link of {given[usual]:g} joins "
            f"places that are {distance(straight[usual])} apart.",
            *(Remedy("link_unit", unit, f"read them as {unit}") for unit in ("km", "ms", "min")),
            Remedy("link_unit", "m", "keep metres"),
        )
