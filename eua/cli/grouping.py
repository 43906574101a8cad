"""`--group-by`, which breaks a plan down by one of the users' own columns."""

from __future__ import annotations

import argparse
import unicodedata
from typing import TYPE_CHECKING

from eua.errors import InputError
from eua.words import printable, shortened

# The rest is imported late, as --help needs no NumPy.
if TYPE_CHECKING:
    from eua.model.instance import Instance
    from eua.model.results.result import Result
    from eua.scenarios.dataset import Dataset

_WIDEST = 40  # characters of a value, so that a row fits on a line


def add_option(parser: argparse.ArgumentParser) -> None:
    about = "users, served, mean link and cost for each value of a users' column"
    parser.add_argument("--group-by", metavar="COLUMN", help=about)


def check(options: argparse.Namespace, instance: Instance, dataset: Dataset) -> None:
    """Refuse a column that was not kept, before a long solve is wasted on it."""
    from eua.model.labels import MOST_LETTERS, MOST_VALUES
    from eua.model.results.groups import heading_of

    if (column := options.group_by) is None:
        return
    unkept = {each.casefold() for each in dataset.unkept}
    if column not in instance.user_labels and column.casefold() in unkept:
        raise InputError(
            f"the users' column {column[:40]!r} has too many values to group by, or none; give it "
            f"1 to {MOST_VALUES} different ones, of up to {MOST_LETTERS} characters each"
        )
    options.group_by = heading_of(instance, column)


def table(result: Result, column: str) -> str:
    """Return the breakdown as lines of text, with the figures aligned on the right."""
    from eua.model.results.groups import group_cells

    rows = [
        [shortened(printable(value), _WIDEST), *figures]
        for value, *figures in group_cells(result, column)
    ]
    widths = [max(map(_width, cells)) for cells in zip(*rows, strict=True)]
    lines = (
        [value + " " * (widths[0] - _width(value)), *map(str.rjust, figures, widths[1:])]
        for value, *figures in rows
    )
    return "\n".join("  ".join(cells).rstrip() for cells in lines)


def _width(text: str) -> int:
    """Return the cells that a text takes in a terminal, where a Chinese character takes two."""
    spacing = (each for each in text if not unicodedata.combining(each))
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in spacing)
