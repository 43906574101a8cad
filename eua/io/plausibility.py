"""Advise on the columns that were not read: once for each, and as a doubt if the plan is at stake.

A column that a doubt already names gets no further advice.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from eua.arrays import Floats
from eua.io.account import unused_columns
from eua.io.columns import column_and_unit, ignoring, is_settled, picking
from eua.io.headings import matching
from eua.io.headings.meaning import meaning_of
from eua.io.headings.vocabulary import (
    NAMED_RESOURCES,
    OTHER_MEASURES,
    PLAIN_RESOURCE,
    SELDOM_AMOUNTS,
)
from eua.io.headings.words import simplify
from eua.io.points import Reading
from eua.io.row_states import doubt_states, states_in
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import USERS
from eua.io.values.kinds import amounts_in
from eua.remedies import Message, Remedy
from eua.words import count, some

_VALUE = re.compile(
    r"z|val(ue)?|band\d*|dn|n|w|weights?|total|gridcode|sum|(tot)?pop\w*|\w+pop|\w+weight"
)
_SPLITS = {*"scenario year month week weekday day season run replicate period shift".split()}
_REPEATS = 1.8  # rows a place: nearly every place comes back at least once
_WIDELY = 10  # times the least demand. Workloads differ less, and towns more
_AMOUNTS = ("radius_m", "price", *NAMED_RESOURCES, PLAIN_RESOURCE, "count")
_OTHER_FIELDS = ("latitude", "longitude", "time", "cloud_cost")


def may_count(heading: str) -> bool:
    """True if numbers under this heading may say how many people a row stands for."""
    return bool(_VALUE.fullmatch(simplify(heading)) or matching.match(heading, "count", "users"))


def may_split(heading: str) -> bool:
    """True if the same users may be listed again for each value under this heading."""
    return any(each.text in _SPLITS and not each.aside for each in matching.heading_words(heading))


def doubt_uncounted(users: Reading, picks: Mapping[str, str]) -> None:
    """Raise a doubt if the heading and the values of an unused column say that it counts people."""
    if "count" in users.columns or "count" in picks:
        return
    for at in _unadvised(users):
        if may_count(users.table.header[at]) and "count" in _could_hold(users, at):
            _doubt_people(users, at)
            return


def doubt_split(users: Reading) -> None:
    """Raise a doubt if the same places are listed again for each year or scenario."""
    table = users.table
    if "one-moment" in table.assumed:
        return
    for at in unused_columns(users):
        if not may_split(table.header[at]):
            continue
        rows = pd.DataFrame(users.positions.points).assign(step=users.frame.get("step", 0))
        part = pd.factorize(table.cells[at])[0]
        apart = len(rows.assign(part=part).drop_duplicates())
        if apart >= _REPEATS * len(rows.drop_duplicates()):
            heading, field = repr(table.header[at]), "day" if "step" in users.frame else "time"
            table.doubt(
                f"the same places come back for {part.max() + 1:,} values of {heading}, "
                "and all those users are added up.",
                picking(field, USERS, table.pick_for(at), f"plan for each {heading} in turn"),
                assuming("one-moment", "add them up"),
            )
            return


def doubt_columns(sites: Reading | None, users: Reading | None, *, linked: bool) -> None:
    """Raise the doubts about columns that can be judged only once both files are read."""
    for reading in (sites, users):
        if reading is None or reading.table.written_by_eua:
            continue
        by_value = [each.at for each in reading.columns.values() if each.yes is not None]
        for at in (*_unadvised(reading), *by_value):
            if states := states_in(reading.table, at, flags_only=reading is users):
                doubt_states(
                    reading, at, states, users if reading is sites and not linked else None
                )
        if reading is users and (lone := _lone_number(reading, sites)) is not None:
            _doubt_people(reading, lone)


def lacks_count(users: Reading) -> bool:
    """True if rows might stand for several people, and nobody has said or asked whether they do."""
    table = users.table
    is_doubted = any(each.field == "count" for doubt in table.doubts for each in doubt.remedies)
    if is_doubted or is_settled(table, "count") or "count" in users.columns:
        return False
    return "time" not in users.columns or not _moves(users)  # a trace has speeds and the like


def might_hold(
    reading: Reading, wanted: Mapping[str, Sequence[str]], only_named: Sequence[str]
) -> dict[tuple[str, ...], str]:
    """Return notes on unused columns of amounts, by what they might hold. No column is in two.

    `wanted` gives the fields that would supply each thing that the file lacks. For the things in
    `only_named`, a column must have such a field in its heading.
    """
    table, role = reading.table, reading.role
    could = {at: _could_hold(reading, at) for at in _unadvised(reading)}
    offers: dict[int, dict[str, str]] = {}
    for at in (at for at, fields in could.items() if fields):
        for what, fields in wanted.items():
            if named := [each for each in fields if _names(reading, at, each)]:
                offers.setdefault(at, {what: named[0]})
    found = {what for each in offers.values() for what in each}
    for at in (at for at in could if at not in offers):
        offers[at] = {
            what: fields[-1]
            for what, fields in wanted.items()
            if what not in {*found, *only_named}
            and (fields[-1] if fields[-1] in _AMOUNTS else PLAIN_RESOURCE) in could[at]
        }
    notes: dict[tuple[str, ...], str] = {}
    for things in dict.fromkeys(tuple(each) for each in offers.values() if each):
        places = [at for at, each in offers.items() if tuple(each) == things]
        column = table.pick_for(places[0]) if len(places) == 1 else None
        picks: list[str | Remedy] = []
        for field in offers[places[0]].values():
            picks += [" or ", picking(field, role, column)]
        names = some([repr(table.header[at][:30]) for at in places], 4, "or")
        lacks = f"{table.name} gives no {some(things, 4, 'or')}. "
        holds = f"If {names} holds {'it' if len(things) == 1 else 'one'}, pick it: "
        notes[things] = Message(lacks, holds, *picks[1:], ".")
    return notes


def _unadvised(reading: Reading) -> list[int]:
    table = reading.table
    picks = (each.pick for doubt in table.doubts for each in doubt.remedies if each.column)
    advised = {found[0] for pick in picks if (found := column_and_unit(table, pick))}
    return [at for at in unused_columns(reading) if at not in advised]


def _names(reading: Reading, at: int, field: str) -> bool:
    heading = reading.table.header[at]
    if field == "count":
        return may_count(heading)
    return matching.match(heading, field, reading.role.noun) is not None


def _could_hold(reading: Reading, at: int) -> set[str]:
    """Return the amounts that a column could be. Its values decide, and its heading narrows."""
    table = reading.table
    named = {field for field in _AMOUNTS if _names(reading, at, field)}
    subject = re.split(r"(?i)[(\[/]|[\W_](?:per|pro|par|por)[\W_]", table.header[at])[0]
    words = {simplify(word.text) for word in matching.heading_words(subject)}  # not "per day"
    if not named and (not words or words & (SELDOM_AMOUNTS | OTHER_MEASURES)):
        return set()
    if (values := amounts_in(table, at, named=bool(named))) is None:
        return set()
    if named:
        # People at a site may be its capacity, and a user's weight may be its workload.
        return named | {PLAIN_RESOURCE} if named == {"count"} else named
    if any(_names(reading, at, field) for field in _OTHER_FIELDS):
        return set()
    unit = meaning_of(matching.heading_words(table.header[at])[1:], "radius_m", "sites").unit
    if unit is not None and unit.family == "length":
        return {"radius_m"}
    return {*_AMOUNTS} - ({"radius_m"} if np.median(values) < 1 else set())


def _lone_number(users: Reading, sites: Reading | None) -> int | None:
    """Return the users' only column of amounts, if it differs from row to row as people do."""
    table = users.table
    if not lacks_count(users):
        return None
    if users.amounts.keys() == {PLAIN_RESOURCE}:
        demand, column = users.amounts[PLAIN_RESOURCE], users.columns[PLAIN_RESOURCE]
        is_bare = not (demand.unit or column.picked)
        named = matching.match(table.header[column.at], PLAIN_RESOURCE, "users")
        is_demand = is_bare and named is not None and not named.tier
        if is_demand and _varies_widely(demand.values):
            return column.at
    could = {at: fields for at in _unadvised(users) if (fields := _could_hold(users, at))}
    if len(could) != 1 or users.amounts.keys() - {"cloud_cost"}:
        return None
    ((at, fields),) = could.items()
    # Under a heading that the sites have too, it is rather a resource.
    is_shared = sites and simplify(table.header[at]) in map(simplify, sites.table.header)
    values = amounts_in(table, at, named=False)
    varies = values is not None and values.min() < values.max()
    return at if "count" in fields and varies and not is_shared else None


def _moves(users: Reading) -> bool:
    places = pd.DataFrame(users.positions.points).drop_duplicates()
    return len(users.frame) < _REPEATS * len(places)


def _varies_widely(values: Floats) -> bool:
    return bool(values.max() > _WIDELY * max(values[values > 0].min(initial=np.inf), 1))


def _doubt_people(users: Reading, at: int) -> None:
    table, name = users.table, repr(users.table.header[at][:40])
    table.doubt(
        f"each of its {count(len(users.frame), 'row')} is one user, "
        f"but {name} may say how many people are there.",
        picking("count", USERS, table.pick_for(at), f"count people by {name}"),
        ignoring("count", USERS, "keep one user a row"),
    )
