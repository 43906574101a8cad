"""Keep a file's other columns of few values, and write them so that they are read back as such."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from eua.io.account import OWN_MARK, unused_columns
from eua.io.columns import fields_of
from eua.io.headings import matching
from eua.io.headings.vocabulary import KNOWN_RESOURCES
from eua.io.headings.words import simplify
from eua.io.plausibility import may_count, may_split
from eua.io.points import Reading
from eua.io.spreadsheet_text import restore
from eua.io.tables.table import Role, Table
from eua.io.values.rows import is_veto
from eua.model.labels import MOST_LETTERS, MOST_VALUES, Label, Labels

_MOST_SPELLINGS = 3 * MOST_VALUES  # as values that differ only by spaces around them are one
_ROW_NUMBERS = ("fid", "feature id")  # which spatial formats add themselves


def read_labels(reading: Reading) -> dict[int, Label]:
    """Return by position the columns to keep: those that are unused, or were picked by a value."""
    table, labels = reading.table, {}
    for at in _candidates(reading):
        if (coded := table.cells.coded(at, _MOST_SPELLINGS)) is None:
            continue
        label = Label.coded(coded[0], _as_meant(table, coded[1]))
        if label.is_few and len(label.values) > 1:
            if "count" in reading.frame:
                sizes = label.totals(reading.frame["count"].to_numpy(dtype=np.int64))
                label = replace(label, sizes=tuple(sizes.tolist()))
            labels[at] = label
    return labels


def left_out(reading: Reading, labels: dict[int, Label]) -> tuple[str, ...]:
    """Return the headings of the columns that were not kept, because of their values."""
    return tuple(reading.table.header[at] for at in _candidates(reading) if at not in labels)


def _candidates(reading: Reading) -> list[int]:
    """Return the columns that are kept if they have few values."""
    table = reading.table
    by_value = (each.at for each in reading.columns.values() if each.yes is not None)
    marked = (at for at, heading in enumerate(table.header) if heading.startswith(OWN_MARK))
    places = sorted({*unused_columns(reading), *by_value, *marked})
    named = (at for at in places if table.has_header and table.header[at] not in _ROW_NUMBERS)
    return [at for at in named if 0 < len(table.header[at]) <= MOST_LETTERS]


def by_heading(table: Table, labels: dict[int, Label]) -> Labels:
    """Return the columns under their headings, of which a repeated one is numbered."""
    named: dict[str, Label] = {}
    for at, label in labels.items():
        heading = table.header[at].removeprefix(OWN_MARK) or OWN_MARK
        name = heading = _as_meant(table, [heading])[0]
        number = 1
        while name in named:
            name = f"{heading} {(number := number + 1)}"
        named[name] = label
    return Labels(named)


def to_write(labels: Labels, role: Role, resources: Sequence[str]) -> dict[str, np.ndarray]:
    """Return the columns as text. A heading that would be read as something else is marked."""
    fields = [*fields_of(role, [*resources, *KNOWN_RESOURCES]), "time"]
    return {
        OWN_MARK * _would_be_read(heading, role, fields) + heading: label.texts()
        for heading, label in labels.items()
    }


def _would_be_read(heading: str, role: Role, fields: Iterable[str]) -> bool:
    is_field = any(
        simplify(heading) == simplify(field) or matching.match(heading, field, role.noun)
        for field in fields
    )
    is_doubted = may_count(heading) or may_split(heading) or is_veto(heading)
    return is_field or is_doubted or heading.startswith(OWN_MARK) or heading in _ROW_NUMBERS


def _as_meant(table: Table, texts: Sequence[str]) -> list[str]:
    cells = pd.Series(texts, dtype=str).str.strip()
    return (restore(cells) if table.row_word == "row" else cells).tolist()
