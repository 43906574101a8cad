"""Read a catalogue of machines, in the units and the currency of a dataset."""

from eua.io.kinds import ListOfKinds, read_kinds
from eua.io.tables.source import File
from eua.model.currencies import one_currency
from eua.model.machines import MOST_KINDS, Machine
from eua.scenarios.dataset import Dataset, gives

_CATALOGUE = ListOfKinds("machine", "price", MOST_KINDS, ("machine", "catalog"))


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
    rows, notes = read_kinds(
        file, _CATALOGUE, dataset, encoding, lambda price: _other_currency(price.currency, dataset)
    )
    return tuple(Machine(*row) for row in rows), notes


def _other_currency(own: str, dataset: Dataset | None) -> str:
    """Return the cause and the remedy if prices would be shown in another currency, or else ""."""
    if dataset is None or one_currency(own, dataset.currency or "$") is not None:
        return ""
    if dataset.currency:
        return f"it is in {own}, and the other files in {dataset.currency}; use one"
    remedy = "take the currency out of this column, and read $ as " + own
    if gives(dataset.sites, "price") and not dataset.melbourne:
        remedy = f"add {own} to the heading of the sites' prices, or {remedy}"
    elif dataset.sites is not None and not dataset.melbourne:
        remedy = f"give the sites a column 'price ({own})' of fees or zeros, or {remedy}"
    return f"it is in {own}, but the other data names no currency and is shown in $; {remedy}"
