"""Decide which column of a table holds which field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from eua.errors import InputError
from eua.io.headings import matching
from eua.io.headings.dms import named_parts
from eua.io.headings.meaning import Meaning, kind_of, meaning_of
from eua.io.headings.vocabulary import KNOWN_RESOURCES, OWNERS, PLAIN_RESOURCE
from eua.io.headings.words import simplify, words_of
from eua.io.tables.table import SITES, Role, Table
from eua.remedies import Message, Remedy
from eua.scenarios.dataset import column_of, resource_in

COORDINATES = ("latitude", "longitude")
PLACES = (*COORDINATES, "position")
_ALIASES = {"radius": "radius_m", "capacity": PLAIN_RESOURCE, "demand": PLAIN_RESOURCE}
_WKT = r"\s*(SRID=\d+;)?(MULTI)?(POINT|POLYGON)[ ZM]*\("


@dataclass(frozen=True)
class Column:
    at: int
    meaning: Meaning
    picked: bool = False


def fields_of(role: Role, resources: Sequence[str]) -> list[str]:
    own, last = (["radius_m", "price"], "required") if role is SITES else ([], "count")
    return list(dict.fromkeys(["id", "name", *PLACES, *own, *resources, last]))


def spoken(field: str, role: Role) -> str:
    """A field as people know it, and as they may pick it."""
    plain = "capacity" if role is SITES else "demand"
    return {"radius_m": "radius", PLAIN_RESOURCE: plain}.get(field, resource_in(field))


def ignoring(field: str, role: Role, meaning: str = "") -> Remedy:
    """Make the remedy of reading no column as this field."""
    return picking(field, role, "", meaning)


def picking(
    field: str,
    role: Role,
    column: str | int | None = None,
    meaning: str = "",
    *,
    units: tuple[str, ...] | None = (),
) -> Remedy:
    """Make the remedy of picking a column for this field. None leaves the choice to the person."""
    name = spoken(field, role)
    return Remedy("column", "", meaning, file=role.noun, field=name, column=column, units=units)


def pick_for(table: Table, at: int) -> str:
    """What picks this column: its heading, unless that would be taken for another."""
    heading = table.header[at]
    return heading if heading and table.header.index(heading) == at else f"#{at + 1}"


def match_columns(
    table: Table, role: Role, resources: Sequence[str], picks: Mapping[str, str]
) -> dict[str, Column]:
    """A pick is a heading or a number from 1, then perhaps `:UNIT`. An empty one means none."""
    fields = fields_of(role, resources)
    picks = {_picked_field(name, fields): pick for name, pick in picks.items()}
    if unknown := [field for field in picks if field not in fields]:
        known = ", ".join(spoken(field, role) for field in fields)
        raise InputError(f"{role.noun} have no field {unknown[0]!r}; use {known}")
    matched = {
        field: picked_column(table, role, field, pick) for field, pick in picks.items() if pick
    }
    if table.points is not None or "position" in matched:
        fields = [
            field
            for field in fields
            if field not in PLACES or field in matched.keys() & {"position"}
        ]
    for field in fields:
        if field in picks:
            continue
        if field == "position" and (
            matched.keys() >= {*COORDINATES} or _pair_up(table, matched, picks)
        ):
            continue
        taken = {column.at for column in matched.values()}
        header = ["" if at in taken else heading for at, heading in enumerate(table.header)]
        if field in COORDINATES:
            found = _coordinate(table, role, field, header)
        else:
            found = found_column(table, role, field, header, tuple(resources) != KNOWN_RESOURCES)
        if found is None and field == "position" and {*COORDINATES}.isdisjoint(matched):
            found = _holding_shapes(table)
        if found:
            matched[field] = found
    if "position" in matched:
        fields = [field for field in fields if field not in COORDINATES]
    for field in COORDINATES:
        if field in fields and field not in matched:
            raise _no_coordinates(table, role, field)
    if "id" not in picks and "id" not in matched:
        found = other_id(table, role, {column.at for column in matched.values()})
        matched |= {"id": found} if found else {}
    return {field: matched[field] for field in fields if field in matched}


def _picked_field(name: str, fields: list[str]) -> str:
    if column_of(name) in fields:
        return column_of(name)
    return name if name in fields else _ALIASES.get(name, name)


def _coordinate(table: Table, role: Role, axis: str, header: list[str]) -> Column | None:
    """A whole column of decimals if there is one, else the degrees beside minutes and seconds."""
    if not (parts := named_parts(header, axis)):
        return found_column(table, role, axis, header, False)
    others = ["" if at in parts else heading for at, heading in enumerate(header)]
    whole = [
        Column(at, each.meaning)
        for at, each in matching.best_matches(others, axis, role.noun).items()
        if not each.tier and has_digits(table, at)
    ]
    stated = matching.match(header[parts[0]], axis, role.noun)
    return (
        whole[0] if len(whole) == 1 else Column(parts[0], stated.meaning if stated else Meaning())
    )


def _holding_shapes(table: Table) -> Column | None:
    """WKT is plain to see, whatever its heading."""
    firsts = (table.cells.sample(at, 1) for at in range(len(table.header)))
    found = [at for at, first in enumerate(firsts) if first.str.match(_WKT, case=False).any()]
    return Column(found[0], Meaning()) if len(found) == 1 else None


def has_digits(table: Table, at: int) -> bool:
    return bool(table.cells.sample(at).str.contains(r"\d").any())


def found_column(
    table: Table, role: Role, field: str, header: list[str], named: bool
) -> Column | None:
    if named and kind_of(field) == "resource" and header.count(field) == 1:
        return Column(header.index(field), matching.picked_meaning(field, field, role.noun))
    found = matching.best_matches(header, field, role.noun)
    if kind_of(field) not in ("text", "flag") and len(table.cells):
        # Under a loose heading, words show that the column is about something else.
        loose = [
            at for at, each in found.items() if each.tier or each.rest or field == PLAIN_RESOURCE
        ]
        if wordy := [at for at in loose if not has_digits(table, at)]:
            return found_column(
                table,
                role,
                field,
                ["" if at in wordy else each for at, each in enumerate(header)],
                named,
            )
    if len(found) > 1:
        rivals = " and ".join(repr(header[at]) for at in list(found)[:3])
        problem = f"{table.name}: columns {rivals} could each be the {spoken(field, role)}; "
        raise InputError(Message(problem, "remove one, or pick one (", picking(field, role), ")"))
    return next((Column(at, each.meaning) for at, each in found.items()), None)


def _pair_up(table: Table, matched: dict[str, Column], picks: Mapping[str, str]) -> bool:
    pair = matching.coordinate_pair(table.header) or matching.named_twice(table.header)
    if pair is None or {*COORDINATES} & {*matched, *picks}:
        return False
    for field, at in zip(COORDINATES, pair, strict=True):
        meaning = matching.picked_meaning(table.header[at], field, "sites")
        first = matching.heading_words(table.header[at])[0]
        meaning.unknown = [
            word for word in meaning.unknown if word != first and word.text not in "xy"
        ]
        matched[field] = Column(at, meaning)
    return True


def other_id(table: Table, role: Role, taken: set[int]) -> Column | None:
    """The first `*_id` column that tells the rows apart, unless it refers to the other file."""
    for at in id_columns(table, role, taken):
        if table.cells.sample(at).is_unique:  # most are ruled out without reading them whole
            cells = table.cells[at].str.strip()
            if cells.is_unique and (cells != "").all():
                return Column(at, Meaning())
    return None


def id_columns(table: Table, role: Role, taken: set[int]) -> list[int]:
    """Those whose headings begin or end with "id"."""
    foreign, found = OWNERS["users" if role is SITES else "sites"], []
    for at in sorted(range(len(table.header)), key=lambda at: table.header[at] == "feature id"):
        words = words_in(table, at)
        if (
            at not in taken
            and words
            and "id" in (words[0], words[-1])
            and foreign.isdisjoint(words)
        ):
            found.append(at)
    return found


def words_in(table: Table, at: int) -> list[str]:
    """Of a heading, but for remarks in brackets."""
    return [word.text for word in matching.heading_words(table.header[at]) if not word.aside]


def picked_column(table: Table, role: Role, field: str, pick: str) -> Column:
    if (at := position_of(table, pick, loosely=":" not in pick)) is not None:
        return Column(at, matching.picked_meaning(table.header[at], field, role.noun), picked=True)
    name, _, unit = pick.rpartition(":")
    if not name or (at := position_of(table, name)) is None:
        raise InputError(
            f"{table.name}: there is no column {name or pick!r}; choose from {listed(table)}"
        )
    meaning = meaning_of(words_of(unit), field, role.noun)
    if meaning.unknown and kind_of(field) != "resource":
        raise InputError(
            f"the unit {unit!r} is unknown for {spoken(field, role)}; "
            f"use {USUAL_UNITS[kind_of(field)]}"
        )
    meaning.unknown = [word._replace(aside=True) for word in meaning.unknown]
    return Column(at, meaning, picked=True)


USUAL_UNITS = {
    "angle": "deg, rad, m, or a hemisphere such as S",
    "length": "m, km, mi, yd or ft",
    "price": "a period and a currency, as in EUR/month",
    "resource": "one such as GB, MiB, Mbit/s or cores",
    "count": "thousands, or none",
    "duration": "ms, s or min",
    "flag": "none",
    "text": "none",
}


def position_of(table: Table, pick: str, *, loosely: bool = True) -> int | None:
    if pick in table.header:
        return table.header.index(pick)
    if (number := pick.removeprefix("#")).isdecimal() and 1 <= int(number) <= len(table.header):
        return int(number) - 1
    simple = [simplify(heading) for heading in table.header]
    return (
        simple.index(simplify(pick))
        if loosely and simplify(pick) and simplify(pick) in simple
        else None
    )


def _no_coordinates(table: Table, role: Role, field: str) -> InputError:
    if table.has_header:
        return missing_column(table, role, field)
    problem = (
        f"{table.name}, row {table.cells.index[0]}: there is no header row; add one that names "
        "latitude and longitude, or pick columns by number ("
    )
    return InputError(Message(problem, picking(field, role, 2), ")"))


def missing_column(table: Table, role: Role, field: str) -> InputError:
    """Make the error for a field that is needed, and that no heading names."""
    problem = f"{table.name}: no {field} column among {listed(table)}; "
    return InputError(Message(problem, "rename one, or pick one (", picking(field, role), ")"))


def listed(table: Table) -> str:
    shown = ", ".join(repr(heading[:30]) for heading in table.header[:12])
    return shown + (", ..." if len(table.header) > 12 else "")
