"""The two ends of each link, by their ids."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from eua.arrays import Ints, Mask, first_true
from eua.errors import InputError
from eua.io.columns import Column
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import Table
from eua.remedies import Message
from eua.words import count

ENDS = ("user_id", "server_id")
NO_LINK = ["", "inf", "infinity", "∞", "-", "na", "n/a", "nan", "null", "none", "false", "no"]
NO_LINK += ["no route", *"no_route noroute unreachable timeout zero_results not_found".split()]

Ids = tuple[pd.Index, pd.Index]  # those of the users, and those of the sites


@dataclass(frozen=True)
class ListedLinks:
    """Links as a file lists them, with a row of `table` for each."""

    user: Ints
    server: Ints
    table: Table
    field: str | None  # "distance" or "latency", if there are values
    column: Column | None
    said: str  # how it was read
    cost: Column | None = None

    def only(self, kept: Mask, why: str) -> "ListedLinks":
        if kept.all():
            return self
        self.table.keep_rows(kept)
        said = Message(self.said, f" {why}, so no link: {count(np.count_nonzero(~kept), 'row')}.")
        return replace(self, user=self.user[kept], server=self.server[kept], said=said)


def share_known(names: pd.Series, known: pd.Index) -> float:
    return float(names.head(1000).isin(known).mean()) if len(names) else 0


def look_up_ids(table: Table, names: pd.Series, known: pd.Index, noun: str, at: int | None) -> Ints:
    """Look up the ids in column `at`, or in the header if that is None. Skipped ones get -1."""
    found: Ints = known.get_indexer(names)
    if (found < 0).any() and (plain := known.str.normalize("NFKC")).is_unique:
        found = plain.get_indexer(names.str.normalize("NFKC"))  # accents and spaces have two forms
    if (row := first_true(found < 0)) is None:
        return found
    name = names.iloc[row]
    bare = name.removesuffix(".0").lstrip("0")
    alike = known[known.str.removesuffix(".0").str.lstrip("0") == bare]
    if "skip-unknown" in table.assumed and not len(alike) and (found >= 0).any():
        skipped = count(names[found < 0].nunique(), f"unknown {noun}")
        table.note(f"the links of {skipped} were skipped.")
        return found
    problem = f"no {noun} has the id {name[:40]!r}; "
    if len(alike):
        problem += (
            f"{alike[0]!r} differs only by leading zeros or a decimal point, which spreadsheets "
            "change, so store ids as text in both files"
        )
    else:
        problem += f"correct it, or add the {noun} (ids there are like {known[0]!r})"
        if (found >= 0).any():
            problem = Message(problem, ", or skip such links: ", assuming("skip-unknown"))
    if at is None:
        raise InputError(Message(f"{table.name}, header: ", problem))
    raise table.error(row, at, problem)
