"""What a map's symbols and colours mean. It lists only what is on that map."""

from typing import NamedTuple

import numpy as np

from eua.arrays import Mask
from eua.model.results.result import Result
from eua.reports.maps.colours import NEUTRAL, PALETTE, Colouring
from eua.reports.maps.symbols import SHADES, SYMBOLS
from eua.reports.maps.view import View

CITY_ROWS = 3000  # of users; more are shown as cells until the view is close


class LegendEntry(NamedTuple):
    symbol: str  # a key of `SYMBOLS`
    label: str
    colour: str  # for a symbol that has its own


def entry(symbol: str, label: str = "", colour: str = PALETTE[0]) -> LegendEntry:
    """Return a symbol's entry, under its usual label unless another is given."""
    return LegendEntry(symbol, label or SYMBOLS[symbol].label, colour)


def legend(result: Result, view: View, colours: Colouring) -> list[LegendEntry]:
    """Return the entries for a map on which each user is drawn."""
    instance, has_counts = result.instance, result.instance.counts is not None
    server_colour = PALETTE[0] if colours.users is None else NEUTRAL
    servers = {
        "hired": result.hired > len(result.spare),
        "idle": result.hired < instance.n_servers,
        "spare": bool(result.spare),
        "paid": bool(instance.required),
    }
    entries = [entry(name, colour=server_colour) for name, shown in servers.items() if shown]
    if colours.users is not None:
        used = np.unique(colours.users[result.unserved < instance.people]).tolist()
        entries += (entry("user", colours.labels[at], colours.palette[at]) for at in used)
    elif result.allocated:
        entries.append(entry("crowd" if has_counts else "user"))
    if result.unserved.any():
        entries.append(entry("slice" if has_counts else "cloud"))
    if result.moved_users.any():
        entries.append(entry("moved"))
    return entries + _marks(result, view)


def distant_legend(result: Result, view: View) -> list[LegendEntry]:
    """Return the entries for a city whose users are shown as cells."""
    cells = (entry("cell", label, colour) for _, colour, label in SHADES)
    return [entry("distant"), *cells, *_marks(result, view)]


def marked_as_must(result: Result) -> Mask:
    """Return which rows are marked as having to be served. On a city, only those left out are."""
    instance = result.instance
    if instance.must_serve is None:
        return np.zeros(instance.n_users, dtype=bool)
    people = result.unserved if instance.n_users > CITY_ROWS else instance.people
    return instance.must_serve & (people > 0)


def _marks(result: Result, view: View) -> list[LegendEntry]:
    instance = result.instance
    must = "Must be served, and is not" if instance.n_users > CITY_ROWS else ""
    marks = {
        entry("must", must): marked_as_must(result).any(),
        entry("off"): view.full is not None and set(view.full.server_ids) - {*instance.server_ids},
        entry("dropped"): len(view.dropped),
        entry("added"): view.handles,
        entry("ring", view.ring_legend): view.ringed & set(instance.server_ids),
    }
    return [each for each, shown in marks.items() if shown]
