"""Decide which column of a table holds which field."""

from collections.abc import Mapping, Sequence

from eua.errors import InputError
from eua.io import headers
from eua.io.formats.table import SITES, Role, Table

COORDINATES = ("latitude", "longitude")


def fields_of(role: Role, resources: Sequence[str]) -> list[str]:
    return ["id", "name", *COORDINATES, *(["radius_m", "price"] * (role is SITES)), *resources]


def match_columns(
    table: Table, role: Role, resources: Sequence[str], picks: Mapping[str, str]
) -> dict[str, int]:
    """Each field's position. A pick is a heading, a column number from 1, or "" for none."""
    fields = fields_of(role, resources)
    picks = {"radius_m" if field == "radius" else field: pick for field, pick in picks.items()}
    if unknown := [field for field in picks if field not in fields]:
        raise InputError(f"{role.noun} have no field {unknown[0]!r}; use {', '.join(fields)}")
    matched = {field: _picked(table, pick) for field, pick in picks.items() if pick}
    if table.points is not None:
        fields = [field for field in fields if field not in COORDINATES]
    for field in (field for field in fields if field not in picks):
        found = [
            at for at in headers.find(field, table.header, role.noun) if at not in matched.values()
        ]
        if len(found) > 1:
            rivals = " and ".join(repr(table.header[position]) for position in found[:3])
            raise InputError(
                f"{table.name}: columns {rivals} could each be the {field}; "
                f"remove one, or pick one ({role.flag} {field}=COLUMN)"
            )
        if found:
            matched[field] = found[0]
    for field in COORDINATES:
        if field in fields and field not in matched:
            raise _no_coordinates(table, role, field)
    return {field: matched[field] for field in fields if field in matched}


def _picked(table: Table, pick: str) -> int:
    simple = [headers.simplify(heading) for heading in table.header]
    if pick in table.header:
        return table.header.index(pick)
    if (number := pick.removeprefix("#")).isdecimal() and 1 <= int(number) <= len(simple):
        return int(number) - 1
    if headers.simplify(pick) and headers.simplify(pick) in simple:
        return simple.index(headers.simplify(pick))
    raise InputError(f"{table.name}: there is no column {pick!r}; choose from {_listed(table)}")


def _no_coordinates(table: Table, role: Role, field: str) -> InputError:
    if not table.has_header:
        return InputError(
            f"{table.name}, row {table.cells.index[0]}: there is no header row; add one that names "
            f"latitude and longitude, or pick columns by number ({role.flag} {field}=2)"
        )
    return InputError(
        f"{table.name}: no {field} column among {_listed(table)}; "
        f"rename one, or pick one ({role.flag} {field}=COLUMN)"
    )


def _listed(table: Table) -> str:
    shown = ", ".join(repr(heading[:30]) for heading in table.header[:12])
    return shown + (", ..." if len(table.header) > 12 else "")
