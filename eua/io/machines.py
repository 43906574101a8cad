"""Read a catalogue of machines, in the units and the currency of a dataset."""

from dataclasses import replace

from eua.arrays import Floats, first_true
from eua.errors import InputError, message_of
from eua.io.columns import Column, field_label, found_column
from eua.io.formats import read_table
from eua.io.headings import matching
from eua.io.headings.units import CORE, Unit, one_currency
from eua.io.headings.vocabulary import KNOWN_RESOURCES
from eua.io.points import texts
from eua.io.tables.source import File
from eua.io.tables.table import SITES, Table
from eua.io.values.amounts import ColumnAmounts, read_amounts
from eua.io.values.numbers import decimal_mark
from eua.io.values.rows import drop_totals
from eua.model.machines import MOST_KINDS, Machine
from eua.remedies import Message, Remedy
from eua.scenarios.dataset import Dataset, column_of, resource_in

_CATALOGUE = replace(SITES, words=("machine", "catalog"))  # its headings are read as the sites' are
_OF_A_NAME = {*"name machine instance type model kind size flavor flavour sku id".split()}


def read_machines(
    file: File, dataset: Dataset | None = None, *, encoding: str | None = None
) -> tuple[Machine, ...]:
    """Read a catalogue, for the `machines` of `solve`.

    Args:
        file: A path or an open binary file, with a row for each kind of machine: its name, its
            resources and its price. Formats, headings and units are those of a sites file.
        dataset: The data that it is for. Amounts are converted to the units of its sites.
        encoding: The encoding of text that declares none, such as "cp1251".

    Returns:
        The machines, with their prices for an hour.

    Raises:
        InputError: If the file cannot be read, lacks a column, or has another currency.
    """
    table = read_table(file, _CATALOGUE, {}, encoding)
    try:
        return _machines(table, dataset or Dataset(name="", sites=None, users=None))
    except InputError as error:
        message = Message(message_of(error))
        if not any(isinstance(part, Remedy) for part in message.parts):
            raise
        cause = message.rpartition("; ")[0]  # its remedy picks a column, which only sites can do
        raise InputError(f"{cause}; correct that in the file") from None


def _machines(table: Table, dataset: Dataset) -> tuple[Machine, ...]:
    if not table.has_header or not len(table.cells):
        raise table.refusal("it lists no machines; give a header row, and a row for each kind")
    if len(table.cells) > MOST_KINDS:
        raise table.refusal(f"it lists {len(table.cells):,} machines; keep at most {MOST_KINDS}")
    wanted = [*map(column_of, dataset.resources)] or [*KNOWN_RESOURCES]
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
    names = _names(table, table.columns_except(each.at for each in columns.values()))
    marks = (decimal_mark(table.cells[each.at]) for each in columns.values())
    mark = next(filter(None, marks), "")
    amounts = {name: read_amounts(table, SITES, name, each, mark) for name, each in columns.items()}
    price = amounts.pop("price")
    if one_currency(price.currency, dataset.currency) is None:
        problem = f"it is in {price.currency}, and the other files in {dataset.currency}; use one"
        raise table.error(None, columns["price"].at, problem)
    sizes = {
        resource_in(name): _converted(table, columns[name], each, dataset, resource_in(name))
        for name, each in amounts.items()
    }
    return tuple(
        Machine(name, tuple((key, each[row]) for key, each in sizes.items()), price.values[row])
        for row, name in enumerate(names)
    )


def _names(table: Table, spare: list[int]) -> list[str]:
    """Return the machines' names, from the column that is most plainly theirs."""
    named = [*matching.best_matches(table.header, "name", SITES.noun)]
    likely = [at for at in spare if not _OF_A_NAME.isdisjoint(table.words_in(at))]
    if not (candidates := [at for at in (*named, *likely, 0) if at in spare]):
        raise table.refusal(f"no name column among {table.listed_headings()}; add one")
    at = next((each for each in candidates if texts(table, each).is_unique), candidates[0])
    names = texts(table, at)
    if (row := first_true((names == "") | names.duplicated())) is not None:
        raise table.error(row, at, "the name is missing or repeated; give each machine its own")
    return names.tolist()


def _converted(
    table: Table, column: Column, amounts: ColumnAmounts, dataset: Dataset, resource: str
) -> Floats:
    """Return the amounts in the dataset's unit. If only one of the two has a unit, both have it."""
    stated = dict(dataset.units).get(resource)
    ours, theirs = amounts.unit, Unit(*stated) if stated else None
    if "cores" in (ours and ours.family, theirs and theirs.family):  # what a bare number means
        ours, theirs = ours or CORE, theirs or CORE
    if ours is None or theirs is None:
        return amounts.values
    if ours.family != theirs.family:
        problem = f"{ours.name} does not convert to the sites' {theirs.name}; use the same in both"
        raise table.error(None, column.at, problem)
    return amounts.values / (theirs.size / ours.size)
