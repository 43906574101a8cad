"""Read a short list of machines or of quality levels: each a name, amounts and one number."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from eua.arrays import Floats, first_true
from eua.errors import InputError, message_of
from eua.io.account import listing, read_as, without_folders
from eua.io.columns import Column, field_label, found_column
from eua.io.formats import read_table
from eua.io.headings import matching
from eua.io.headings.units import CORE, Unit
from eua.io.headings.vocabulary import KNOWN_RESOURCES
from eua.io.points import texts
from eua.io.tables.source import File
from eua.io.tables.table import SITES, Table
from eua.io.values.amounts import ColumnAmounts, read_amounts
from eua.io.values.numbers import decimal_mark
from eua.io.values.rows import drop_totals
from eua.model.kinds import Resources
from eua.remedies import Message, Remedy
from eua.scenarios.dataset import Dataset, column_of, resource_in
from eua.words import count

_OF_A_NAME = {*"name instance type model kind size flavor flavour sku id tier".split()}

Rows = list[tuple[str, Resources, float]]
Objection = Callable[[ColumnAmounts], str]
"""Gives the cause and the remedy if the column of numbers cannot be used, and otherwise ""."""


@dataclass(frozen=True)
class ListOfKinds:
    """What such a list holds."""

    noun: str
    number: str  # the field that each row has beside its resources
    most: int
    sheet_words: tuple[str, ...]  # by which its sheet is found in a workbook


def read_kinds(
    file: File,
    kinds: ListOfKinds,
    dataset: Dataset | None,
    encoding: str | None,
    objection: Objection = lambda numbers: "",
) -> tuple[Rows, tuple[str, ...]]:
    """Return the rows, and notes of which the first lists the columns that were read and not."""
    # Its headings are read as the sites' are.
    table = read_table(file, replace(SITES, words=kinds.sheet_words), {}, encoding)
    try:
        rows, account = _rows(table, kinds, dataset, objection)
    except InputError as error:
        message = Message(message_of(error))
        if not any(isinstance(part, Remedy) for part in message.parts):
            raise
        cause = message.rpartition("; ")[0]  # its remedy picks a column, which only sites can do
        raise InputError(f"{cause}; correct that in the file") from None
    return rows, tuple(without_folders(each, [table.name]) for each in (account, *table.notes))


def _rows(
    table: Table, kinds: ListOfKinds, dataset: Dataset | None, objection: Objection
) -> tuple[Rows, str]:
    noun, number = kinds.noun, kinds.number
    if not table.has_header or not len(table.cells):
        raise table.refusal(f"it lists no {noun}s; give a header row, and a row for each kind")
    if len(table.cells) > kinds.most:
        raise table.refusal(f"it lists {len(table.cells):,} {noun}s; keep at most {kinds.most}")
    wanted = [*map(column_of, dataset.resources if dataset else ())] or [*KNOWN_RESOURCES]
    columns: dict[str, Column] = {}
    for field in (number, *wanted):
        header = table.header_without(each.at for each in columns.values())
        if found := found_column(table, SITES, field, header, named=True):
            columns[field] = found
    if number not in columns:
        raise table.refusal(
            f"no {number} column among {table.listed_headings()}; add or rename one"
        )
    if len(columns) == 1:
        labels = ", ".join(field_label(each, SITES) for each in wanted)
        raise table.refusal(f"no resource among {table.listed_headings()}; add columns: {labels}")
    drop_totals(table, columns[number].at)
    _refuse_rows_of_words(table, columns.values(), noun)
    named_at, names = _names(
        table, table.columns_except(each.at for each in columns.values()), noun
    )
    marks = (decimal_mark(table.cells[each.at]) for each in columns.values())
    mark = next(filter(None, marks), "")
    amounts = {
        name: read_amounts(table, SITES, name, each, mark, finite=True)
        for name, each in columns.items()
    }
    read = [read_as([table.header[named_at]], "name", SITES)] + [
        f"{read_as([table.header[each.at]], name, SITES)} {amounts[name].stated}".strip()
        for name, each in sorted(columns.items(), key=lambda pair: pair[1].at)
    ]
    unused = table.columns_except([named_at, *(each.at for each in columns.values())])
    numbers = amounts.pop(number)
    if problem := objection(numbers):
        raise table.error(None, columns[number].at, problem)
    units = dict(dataset.units if dataset else ())
    sizes = {
        resource_in(name): _converted(table, columns[name], each, units.get(resource_in(name)))
        for name, each in amounts.items()
    }
    rows = [
        (name, tuple((key, each[row]) for key, each in sizes.items()), numbers.values[row])
        for row, name in enumerate(names)
    ]
    return rows, listing(table, count(len(rows), noun), read, unused)


def _refuse_rows_of_words(table: Table, columns: Iterable[Column], noun: str) -> None:
    """Refuse a row with no amount at all, such as one of units, a subheading or a footnote."""
    digits = [table.cells[each.at].str.contains(r"\d") for each in columns]
    if (row := first_true(~np.any(digits, axis=0))) is not None:
        raise table.refusal(
            f"{table.row_word} {table.cells.index[row]} has no amounts, so it is no {noun}; "
            "remove it, and put any units in the headings"
        )


def _names(table: Table, spare: list[int], noun: str) -> tuple[int, list[str]]:
    """Return the column that most plainly holds the names, and those names."""
    named = [*matching.best_matches(table.header, "name", SITES.noun)]
    likely = [at for at in spare if not {noun, *_OF_A_NAME}.isdisjoint(table.words_in(at))]
    if not (candidates := [at for at in (*named, *likely, 0) if at in spare]):
        raise table.refusal(f"no name column among {table.listed_headings()}; add one")
    at = next((each for each in candidates if texts(table, each).is_unique), candidates[0])
    names = texts(table, at)
    if (row := first_true((names == "") | names.duplicated())) is not None:
        raise table.error(row, at, f"the name is missing or repeated; give each {noun} its own")
    return at, names.tolist()


def _converted(
    table: Table, column: Column, amounts: ColumnAmounts, stated: tuple[str, float, str] | None
) -> Floats:
    """Return the amounts in the dataset's unit. If only one of the two has a unit, both have it."""
    ours, theirs = amounts.unit, Unit(*stated) if stated else None
    if "cores" in (ours and ours.family, theirs and theirs.family):  # what a bare number means
        ours, theirs = ours or CORE, theirs or CORE
    if ours is None or theirs is None:
        return amounts.values
    if ours.family != theirs.family:
        problem = f"{ours.name} does not convert to the sites' {theirs.name}; use the same in both"
        raise table.error(None, column.at, problem)
    return amounts.values / (theirs.size / ours.size)
