"""Say what was read from a file, and what was not."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import PurePath

import numpy as np

from eua.io.columns import field_label
from eua.io.headings.words import simplify
from eua.io.points import Reading
from eua.io.tables.table import Role, Table
from eua.io.values.rows import yes_values
from eua.remedies import Message
from eua.words import count, some

OWN_MARK = "own:"  # before a heading, it says that the column is a label whatever it is called


def what_was_read(reading: Reading, kept: Collection[int] = ()) -> list[str]:
    """Return notes on a file. The first lists the columns that were read, only `kept`, and not."""
    table, role = reading.table, reading.role
    read = []
    if table.points is not None and "position" not in reading.columns:
        read.append("the geometry")
    for field, column in reading.columns.items():
        places = [column.at, *reading.positions.also.get(field, ())]
        words = read_as([table.header[at] for at in places], field, role)
        if field in reading.amounts:
            words += f" {reading.amounts[field].stated}"
        elif column.yes is not None:
            values = [repr(each[:40]) for each in yes_values(table, column.at, column.yes)]
            words += f" where it is {some(values, 8, 'or')}"
        elif field in ("longitude", "position") and reading.positions.stated:
            words += f" ({reading.positions.stated})"
        elif column.meaning.sides == {-1}:
            words += f" {'south' if field == 'latitude' else 'west'}"
        read.append(words.strip())
    size = count(len(reading.frame), role.noun[:-1])
    if "time" in reading.columns:
        size = f"{count(len(reading.frame), 'row')} of users"
    elif "count" in reading.columns:
        people = count(reading.frame["count"].sum(), "user")
        size = f"{count(len(reading.frame), 'row')} of {people}"
    line = listing(table, size, read, unused_columns(reading), kept)
    return [line, *table.notes, *_at_the_origin(reading)]


def read_as(headings: Sequence[str], field: str, role: Role) -> str:
    """Return a field's name, after its headings if they call it something else."""
    name = field_label(field, role)
    plain = len(headings) == 1 and simplify(headings[0]) in (simplify(name), simplify(field))
    return name if plain else f"{' + '.join(repr(each[:40]) for each in headings)} as {name}"


def listing(
    table: Table, size: str, read: Sequence[str], unused: Iterable[int], kept: Collection[int] = ()
) -> str:
    """Return the note that gives a file's size, what was read from it, and its other columns."""
    line = f"{table.name}: {size}. Read {', '.join(read)}."
    others = [at for at in unused if table.header[at] and at not in kept]
    for words, places in (("Kept as labels", kept), ("Not used", others)):
        if places:
            line += f" {words}: {some([repr(table.header[at][:30]) for at in places], 8)}."
    return line


def without_folders(note: str, paths: Iterable[str]) -> str:
    """Take the folders out of these paths in a note, as notes travel in reports."""
    parts = list(Message(note).parts)
    for path in paths:
        name = PurePath(path).name
        parts = [each.replace(path, name) if isinstance(each, str) else each for each in parts]
    return Message(*parts)


def unused_columns(reading: Reading) -> list[int]:
    used = {column.at for column in reading.columns.values()}
    used |= {at for places in reading.positions.also.values() for at in places}
    used |= {at for at, heading in enumerate(reading.table.header) if heading.startswith(OWN_MARK)}
    return reading.table.columns_except(used)


def _at_the_origin(reading: Reading) -> list[str]:
    rows = np.flatnonzero(~reading.positions.points.any(axis=1))
    if not len(rows):
        return []
    ids = some([repr(each[:30]) for each in reading.frame["id"].iloc[rows]], 4)
    where = f"{'is' if len(rows) == 1 else 'are'} at 0, 0"
    return [f"{reading.table.name}: {ids} {where}, which often stands for an unknown position."]
