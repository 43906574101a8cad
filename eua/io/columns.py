"""Decide which column of a table holds which field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from eua.errors import InputError
from eua.io.formats import h3_cells
from eua.io.headings import matching
from eua.io.headings.dms import named_parts
from eua.io.headings.meaning import Meaning, kind_of, meaning_of
from eua.io.headings.vocabulary import KNOWN_RESOURCES, NO_LIMIT, OWNERS, PLAIN_RESOURCE
from eua.io.headings.words import simplify, words_of
from eua.io.tables.table import SITES, Role, Table
from eua.remedies import Message, Remedy
from eua.scenarios.dataset import column_of, resource_in

COORDINATES = ("latitude", "longitude")
PLACES = (*COORDINATES, "position")
_ALIASES = {"radius": "radius_m", "capacity": PLAIN_RESOURCE, "demand": PLAIN_RESOURCE}
_WKT = r"\s*(SRID=\d+;)?(MULTI)?(POINT|POLYGON)[ ZM]*\("
USUAL_UNITS = {
    "angle": "deg, rad, m, or a hemisphere such as S",
    "length": "m, km, mi, yd or ft",
    "price": "a period and a currency, as in EUR/month",
    "resource": "one such as GB, MiB, Mbit/s or cores",
    "count": "thousands, or none",
    "duration": "ms, s or min",
    "time": "dmy, mdy or ymd, for the order of a date's parts",
    "text": "none",
}


@dataclass(frozen=True)
class Column:
    at: int  # from 0
    meaning: Meaning
    picked: bool = False
    yes: str | None = None  # the values that mean yes, with commas, if a flag was picked by them
    unit: str = ""  # as it was typed after the colon of a pick


def fields_of(role: Role, resources: Sequence[str]) -> list[str]:
    own = ["radius_m", "price"] if role is SITES else []
    last = ["required"] if role is SITES else ["count", "must_serve", "cloud_cost"]
    return list(dict.fromkeys(["id", "name", *PLACES, *own, *resources, *last]))


def field_label(field: str, role: Role) -> str:
    """Return a field's name as people know it, and as they may pick it."""
    plain = "capacity" if role is SITES else "demand"
    labels = {"radius_m": "radius", "link_cost": "cost", PLAIN_RESOURCE: plain}
    return labels.get(field, resource_in(field))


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
    name = field_label(field, role)
    return Remedy("column", "", meaning, file=role.noun, field=name, column=column, units=units)


def settle(table: Table, picks: Mapping[str, str]) -> None:
    """Record which fields a person has picked or ignored, so that no advice asks again."""
    table.picks = {**table.picks, **picks}


def is_ignored(table: Table, field: str) -> bool:
    return table.picks.get(field) == ""


def is_settled(table: Table, field: str) -> bool:
    """True if a person has picked a column for this field, or ignored it."""
    return field in table.picks


def match_columns(
    table: Table, role: Role, resources: Sequence[str], picks: Mapping[str, str]
) -> dict[str, Column]:
    """Return the column of each field that the table has.

    A pick is a heading or a number from 1, then perhaps `:UNIT`, or for a flag `:VALUE`. An empty
    one means none.
    """
    fields = fields_of(role, resources)
    picks = {picked_field(name, fields): pick for name, pick in picks.items()}
    if unknown := [field for field in picks if field not in fields]:
        known = ", ".join(field_label(field, role) for field in fields)
        raise InputError(f"{role.noun} have no field {unknown[0]!r}; use {known}")
    settle(table, picks)
    matched = {
        field: picked_column(table, role, field, pick) for field, pick in picks.items() if pick
    }
    if table.points is not None or "position" in matched:
        unneeded = COORDINATES if "position" in matched else PLACES
        fields = [field for field in fields if field not in unneeded]
    for field in fields:
        if field in picks:
            continue
        if field == "position" and (
            matched.keys() >= {*COORDINATES} or _match_coordinate_pair(table, matched, picks)
        ):
            continue
        header = table.header_without(column.at for column in matched.values())
        if field in COORDINATES:
            found = _coordinate(table, role, field, header)
        else:
            found = found_column(
                table, role, field, header, named=tuple(resources) != KNOWN_RESOURCES
            )
        if found is None and field == "position" and {*COORDINATES}.isdisjoint(matched):
            found = _wkt_column(table) or _h3_column(table, role)
        if found:
            matched[field] = found
    if "position" in matched:
        fields = [field for field in fields if field not in COORDINATES]
    for field in COORDINATES:
        if field in fields and field not in matched:
            raise _no_coordinates(table, role, field)
    if "id" not in picks and "id" not in matched:
        found = unique_id_column(table, role, {column.at for column in matched.values()})
        matched |= {"id": found} if found else {}
    return {field: matched[field] for field in fields if field in matched}


def picked_field(name: str, fields: list[str]) -> str:
    if column_of(name) in fields:
        return column_of(name)
    return name if name in fields else _ALIASES.get(name, name)


def _coordinate(table: Table, role: Role, axis: str, header: list[str]) -> Column | None:
    """Find a column of decimal degrees, or else the degrees beside minutes and seconds."""
    if not (parts := named_parts(header, axis)):
        return found_column(table, role, axis, header)
    others = ["" if at in parts else heading for at, heading in enumerate(header)]
    whole = [
        Column(at, each.meaning)
        for at, each in matching.best_matches(others, axis, role.noun).items()
        if not each.tier and table.has_digits(at)
    ]
    stated = matching.match(header[parts[0]], axis, role.noun)
    degrees = Column(parts[0], stated.meaning if stated else Meaning())
    return whole[0] if len(whole) == 1 else degrees


def _wkt_column(table: Table) -> Column | None:
    """Find the one column that holds WKT, whatever its heading."""
    firsts = (table.cells.sample(at, 1) for at in range(len(table.header)))
    found = [at for at, first in enumerate(firsts) if first.str.match(_WKT, case=False).any()]
    return Column(found[0], Meaning()) if len(found) == 1 else None


def _h3_column(table: Table, role: Role) -> Column | None:
    if len(found := h3_cells.finest_columns(table)) > 1:
        rivals = " and ".join(repr(table.header[at]) for at in found[:3])
        pick = picking("position", role, table.pick_for(found[0]))
        raise table.refusal(f"columns {rivals} each hold H3 cells; pick one (", pick, ")")
    return Column(found[0], Meaning()) if found else None


def found_column(
    table: Table, role: Role, field: str, header: list[str], *, named: bool = False
) -> Column | None:
    """Find a field by its heading. A resource that a person `named` is first sought as is."""
    if named and kind_of(field) == "resource" and header.count(field) == 1:
        return Column(header.index(field), matching.picked_meaning(field, field, role.noun))
    found = matching.best_matches(header, field, role.noun)
    if kind_of(field) not in ("text", "flag") and len(table.cells):
        # Under a loose heading, words show that the column is about something else.
        is_plain = field == PLAIN_RESOURCE
        loose = [at for at, each in found.items() if each.tier or each.rest or is_plain]
        if wordy := [at for at in loose if not _has_amounts(table, at)]:
            others = ["" if at in wordy else each for at, each in enumerate(header)]
            return found_column(table, role, field, others, named=named)
    if len(found) > 1:
        rivals = " and ".join(repr(header[at]) for at in list(found)[:3])
        problem = f"columns {rivals} could each be the {field_label(field, role)}; "
        raise table.refusal(problem, "remove one, or pick one (", picking(field, role), ")")
    return next((Column(at, each.meaning) for at, each in found.items()), None)


def _has_amounts(table: Table, at: int) -> bool:
    cells = table.cells.sample(at)
    return table.has_digits(at) or any(NO_LIMIT.fullmatch(each.strip()) for each in cells)


def _match_coordinate_pair(
    table: Table, matched: dict[str, Column], picks: Mapping[str, str]
) -> bool:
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


def unique_id_column(table: Table, role: Role, taken: set[int]) -> Column | None:
    """Find the first `*_id` column that tells the rows apart."""
    for at in id_columns(table, role, taken):
        if table.cells.sample(at).is_unique:  # most are ruled out without reading them whole
            cells = table.cells[at].str.strip()
            if cells.is_unique and (cells != "").all():
                return Column(at, Meaning())
    return None


def id_columns(table: Table, role: Role, taken: set[int]) -> list[int]:
    """List the columns whose headings begin or end with "id", but for the other file's ids."""
    foreign, found = OWNERS["users" if role is SITES else "sites"], []
    for at in sorted(range(len(table.header)), key=lambda at: table.header[at] == "feature id"):
        words = table.words_in(at)
        is_id = "id" in words[:1] + words[-1:]
        if is_id and at not in taken and foreign.isdisjoint(words):
            found.append(at)
    return found


def column_and_unit(table: Table, pick: str) -> tuple[int, str | None] | None:
    """Return the column that a pick names and any unit after it, or None if it names none."""
    if (at := _find_picked(table, pick, loosely=":" not in pick)) is not None:
        return at, None
    name = pick
    while name := name.rpartition(":")[0]:  # a heading and a value may both hold colons
        if (at := _find_picked(table, name)) is not None:
            return at, pick[len(name) + 1 :]
    return None


def picked_column(table: Table, role: Role, field: str, pick: str) -> Column:
    if (found := column_and_unit(table, pick)) is None:
        name = pick.rpartition(":")[0] or pick
        raise table.refusal(f"there is no column {name!r}; choose from {table.listed_headings()}")
    at, unit = found
    if unit is None:
        return Column(at, matching.picked_meaning(table.header[at], field, role.noun), picked=True)
    if kind_of(field) == "flag":
        return Column(at, Meaning(), picked=True, yes=unit)
    meaning = meaning_of(words_of(unit), field, role.noun)
    if meaning.unknown and kind_of(field) != "resource":
        raise InputError(
            f"the unit {unit!r} is unknown for {field_label(field, role)}; "
            f"use {USUAL_UNITS[kind_of(field)]}"
        )
    meaning.unknown = [word._replace(aside=True) for word in meaning.unknown]
    return Column(at, meaning, picked=True, unit=unit)


def _find_picked(table: Table, pick: str, *, loosely: bool = True) -> int | None:
    if pick in table.header:
        return table.header.index(pick)
    if (number := pick.removeprefix("#")).isdecimal() and 1 <= int(number) <= len(table.header):
        return int(number) - 1
    simple, wanted = list(map(simplify, table.header)), simplify(pick)
    return simple.index(wanted) if loosely and wanted and wanted in simple else None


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
    problem = f"no {field} column among {table.listed_headings()}; rename one, or pick one ("
    return table.refusal(problem, picking(field, role), ")")
