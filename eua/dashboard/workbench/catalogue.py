"""Machines and quality levels as an address spells them."""

import csv
import io
from collections.abc import Iterable
from dataclasses import astuple
from typing import TypeVar

from eua.errors import InputError
from eua.model.levels import Level
from eua.model.machines import Machine

Kind = TypeVar("Kind", Machine, Level)


def spelled(kinds: Iterable[Machine | Level] | None) -> list[str]:
    """Return each as a row of CSV, with its price or quality second: "small,0.08,cpu=4"."""
    rows = []
    for name, resources, number in map(astuple, kinds or ()):
        amounts = (f"{key}={_in_full(amount)}" for key, amount in resources)
        csv.writer(row := io.StringIO()).writerow([name, _in_full(number), *amounts])
        rows.append(row.getvalue().removesuffix("\r\n"))
    return rows


def _in_full(number: float) -> str:
    return repr(number).removesuffix(".0")


def parsed(kind: type[Kind], texts: Iterable[str]) -> tuple[Kind, ...] | None:
    """Return what `spelled` wrote, or None for nothing, or raise `ValueError`."""
    kinds = []
    try:
        for text in texts:
            name, number, *amounts = next(csv.reader([text]))
            parts = (each.rpartition("=") for each in amounts)
            resources = tuple((key, float(amount)) for key, _, amount in parts)
            kinds.append(kind(name, resources, float(number)))
    except (csv.Error, InputError) as error:
        raise ValueError from error
    return tuple(kinds) or None
