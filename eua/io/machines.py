"""Read a catalogue of machines, in the units and the currency of a dataset."""

from collections.abc import Iterable
from dataclasses import replace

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
from eua.model.currencies import one_currency
from eua.model.machines import MOST_KINDS, Machine
from eua.remedies import Message, Remedy
from eua.scenarios.dataset import Dataset, column_of, gives, resource_in
from eua.words import count

_CATALOGUE = replace(SITES, words=("machine", "catalog"))  # its headings are read as the sites' are
_OF_A_NAME = {*"name machine instance type model kind size flavor flavour sku id".split()}


def read_machines(
    file: File, dataset: Dataset | None = None, *, encoding: str | None = None
) -> tuple[Machine, ...]:
    """Read a catalogue, for the `machines` of `solve`.

    Args:
        file: A path or an open binary file, with a row for each kind of machine: its name, its
            resources and its price. Formats, headings and units are those of a sites file.
        dataset: The data that it is for. Amounts are converted to the units of its sites, and
            prices must be in its currency. Without it, both are taken as they stand.
        encoding: The encoding of text that declares none, such as "cp1251".

    Returns:
        The machines, with their prices for an hour.

    Raises:
        InputError: If the file cannot be read, lacks a column, or has another currency.
    """
    return machines_and_notes(file, dataset, encoding=encoding)[0]


def machines_and_notes(
    file: File, dataset: Dataset | None = None, *, encoding: str | None = None
) -> tuple[tuple[Machine, ...], tuple[str, ...]]:
    """Return a catalogue, and notes of which the first lists the columns that were read and not."""
    table = read_table(file, _CATALOGUE, {}, encoding)
    try:
        machines, account = _machines(table, dataset)
    except InputError as error:
        message = Message(message_of(error))
        if not any(isinstance(part, Remedy) for part in message.parts):
            raise
        cause = message.rpartition("; ")[0]  # its remedy picks a column, which only sites can do
        raise InputError(f"{cause}; correct that in the file") from None
    return machines, tuple(without_folders(each, [table.name]) for each in (account, *table.notes))


def _machines(table: Table, dataset: Dataset | None) -> tuple[tuple[Machine, ...], str]:
    if not table.has_header or not len(table.cells):
        raise table.refusal("it lists no machines; give a header row, and a row for each kind")
    if len(table.cells) > MOST_KINDS:
        raise table.refusal(f"it lists {len(table.cells):,} machines; keep at most {MOST_KINDS}")
    wanted = [*map(column_of, dataset.resources if dataset else ())] or [*KNOWN_RESOURCES]
    columns: dict[str, Column] = {}
    for field in ("price", *wanted):
        header = table.header_without(each.at for each in columns.values())
        if found := found_column(table, SITES, field, header, named=True):
            columns[field] = found
    if "price" not in columns:
        raise table.refusal(f"no price column among {table.listed_headings()}; add or rename one")
    if len(columns) == 1:
        labels = ", ".join(field_label(each, SITES) for each in wanted)
        raise table.refusal(f"no resource among {table.listed_headings()}; add columns: {labels}")
    drop_totals(table, columns["price"].at)
    _refuse_rows_of_words(table, columns.values())
    named_at, names = _names(table, table.columns_except(each.at for each in columns.values()))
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
    price = amounts.pop("price")
    if dataset and (problem := _other_currency(price.currency, dataset)):
        raise table.error(None, columns["price"].at, problem)
    units = dict(dataset.units if dataset else ())
    sizes = {
        resource_in(name): _converted(table, columns[name], each, units.get(resource_in(name)))
        for name, each in amounts.items()
    }
    machines = tuple(
        Machine(name, tuple((key, each[row]) for key, each in sizes.items()), price.values[row])
        for row, name in enumerate(names)
    )
    return machines, listing(table, count(len(machines), "machine"), read, unused)


def _refuse_rows_of_words(table: Table, columns: Iterable[Column]) -> None:
    """Refuse a row with no amount at all, such as one of units, a subheading or a footnote."""
    digits = [table.cells[each.at].str.contains(r"\d") for each in columns]
    if (row := first_true(~np.any(digits, axis=0))) is not None:
        raise table.refusal(
            f"{table.row_word} {table.cells.index[row]} has no amounts, so it is no machine; "
            "remove it, and put any units in the headings"
        )


def _other_currency(own: str, dataset: Dataset) -> str:
    """Return the cause and the remedy if prices would be shown in another currency, or else ""."""
    if one_currency(own, dataset.currency or "$") is not None:
        return ""
    if dataset.currency:
        return f"it is in {own}, and the other files in {dataset.currency}; use one"
    remedy = "take the currency out of this column, and read $ as " + own
    if gives(dataset.sites, "price") and not dataset.melbourne:
        remedy = f"add {own} to the heading of the sites' prices, or {remedy}"
    elif dataset.sites is not None and not dataset.melbourne:
        remedy = f"give the sites a column 'price ({own})' of fees or zeros, or {remedy}"
    return f"it is in {own}, but the other data names no currency and is shown in $; {remedy}"


def _names(table: Table, spare: list[int]) -> tuple[int, list[str]]:
    """Return the column that most plainly holds the machines' names, and those names."""
    named = [*matching.best_matches(table.header, "name", SITES.noun)]
    likely = [at for at in spare if not _OF_A_NAME.isdisjoint(table.words_in(at))]
    if not (candidates := [at for at in (*named, *likely, 0) if at in spare]):
        raise table.refusal(f"no name column among {table.listed_headings()}; add one")
    at = next((each for each in candidates if texts(table, each).is_unique), candidates[0])
    names = texts(table, at)
    if (row := first_true((names == "") | names.duplicated())) is not None:
        raise table.error(row, at, "the name is missing or repeated; give each machine its own")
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
