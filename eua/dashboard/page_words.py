"""The readers name the command line's flags as remedies. A page has controls instead."""

import re
import shlex

from eua.io.tables.table import LINKS, SITES, USERS

_NOUNS = {role.flag: role.noun for role in (SITES, USERS, LINKS)}
_PICK = re.compile(
    rf"""({"|".join(_NOUNS)})(?: ((?:'[^']*'|"'")+|[\w@%+=:,./-]*=(?:[\w@%+=:,./-]*\w)?))?"""
)
_OTHERS = {
    "(such as --crs ": "(under Reading options, such as ",
    "(--crs)": "(under Reading options)",
    "(--encoding)": "(under Reading options)",
    "--encoding": "encoding under Reading options",
    "as with --step ": "with a time step under Reading options, such as ",
    "with --step": "with a time step under Reading options",
    "use `eua timeline`": "give a time step under Reading options",
}


_READING_OPTION = re.compile(r"--(assume|step|crs) ([\w:=.-]*\w)")
_CONTROLS = {"assume": "Assume", "step": "Time step", "crs": "Coordinate system"}


def without_flags(message: str) -> str:
    for flag, words in _OTHERS.items():
        message = message.replace(flag, words)
    message = _READING_OPTION.sub(_as_an_option, message)
    return _PICK.sub(_as_a_pick, message)


def _as_a_pick(found: re.Match[str]) -> str:
    place = f"under Pick the columns of the {_NOUNS[found[1]]}"
    if not found[2]:
        return place
    field, _, pick = shlex.split(found[2])[0].partition("=")
    column, _, unit = pick.partition(":")
    if field == "unit":
        return f"{place}, give the unit"
    choice = {"": "None", "COLUMN": "its column"}.get(column, repr(column))
    choice = f"column {column}" if column.isdecimal() else choice
    with_unit = {"": "", "UNIT": ", with its unit"}.get(unit, f", with the unit {unit}")
    return f"{place}, set {field} to {choice}{with_unit}"


def _as_an_option(found: re.Match[str]) -> str:
    return f"under Reading options, set {_CONTROLS[found[1]]} to {found[2]}"
