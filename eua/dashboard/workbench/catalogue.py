"""A catalogue of machines as an address spells it."""

import csv
import io
from collections.abc import Iterable

from eua.errors import InputError
from eua.model.machines import Machine


def spelled(machines: Iterable[Machine] | None) -> list[str]:
    """Return each machine as a row of CSV, such as "small,0.08,cpu=4,memory=8"."""
    rows = []
    for each in machines or ():
        amounts = (f"{name}={_in_full(amount)}" for name, amount in each.resources)
        csv.writer(row := io.StringIO()).writerow([each.name, _in_full(each.price), *amounts])
        rows.append(row.getvalue().removesuffix("\r\n"))
    return rows


def _in_full(number: float) -> str:
    return repr(number).removesuffix(".0")


def parse_machine(text: str) -> Machine:
    """Return the machine that `spelled` wrote, or raise `ValueError`."""
    try:
        name, price, *amounts = next(csv.reader([text]))
        parts = (each.rpartition("=") for each in amounts)
        return Machine(name, tuple((key, float(amount)) for key, _, amount in parts), float(price))
    except (csv.Error, InputError) as error:
        raise ValueError from error
