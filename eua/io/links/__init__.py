"""A table of the pairs that may be connected: one row a pair, or a matrix."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from eua import limits
from eua.errors import InputError
from eua.io.links import lengths, long_form, matrix, prices
from eua.io.links.ends import ENDS
from eua.io.points import Reading
from eua.io.tables.table import Table
from eua.model.coverage import geodesic_metres
from eua.model.links import Links
from eua.model.pairs import Pairs
from eua.remedies import Doubt, Message
from eua.words import count

FIELDS = (*ENDS, *lengths.GAUGES, "cost", "keep", "unit")


def read_links(
    table: Table, sites: Reading, users: Reading, picks: Mapping[str, str], currency: str = ""
) -> tuple[Links, list[str], list[Doubt], str]:
    """Return the links, notes on how they were read, doubts, and the currency of all the files."""
    if unknown := [field for field in picks if field not in FIELDS]:
        raise InputError(f"links have no field {unknown[0]!r}; use {', '.join(FIELDS)}")
    person, user_ids = pd.factorize(users.frame["id"])  # over time, an id has many rows
    table, ids = table.copy(), (pd.Index(user_ids), pd.Index(sites.frame["id"]))
    columns = long_form.columns_of(table, picks, ids)
    if columns.keys() >= {*ENDS}:
        listed = long_form.read(table, columns, ids, picks)
    else:
        listed = matrix.read(table, ids, picks)
    first_row = np.unique(person, return_index=True)[1]
    places = users.positions.points[first_row], sites.positions.points
    listed, values, unit = lengths.read(listed, picks, places)
    priced, currency = prices.read(listed, picks, currency)
    pairs = Pairs.sorted(listed.user, listed.server, values, (len(ids[0]), len(ids[1])), priced)
    if pairs.per_user[person].sum() > limits.MAX_PAIRS:  # counted before they are repeated
        over_time = len(person) > len(ids[0])
        steps = " for all steps together; use a longer step or" if over_time else ";"
        raise table.refusal(f"over the limit of {limits.MAX_PAIRS:,} links{steps} keep fewer")
    notes = [Message(f"{table.name}: {count(len(pairs), 'link')}. ", listed.said), *table.notes]
    if alone := np.count_nonzero(pairs.per_user == 0):
        notes.append(f"{table.name}: no link for {count(alone, 'row')} of {users.table.name}.")
    pairs = pairs.among(person, np.arange(pairs.n_servers))
    if listed.field is None:
        ends = users.positions.points[pairs.user], sites.positions.points[pairs.server]
        pairs = replace(pairs, length=geodesic_metres(*ends))
    links = Links(pairs, lengths.GAUGES[listed.field or "distance"], unit)
    return links, notes, table.doubts, currency
