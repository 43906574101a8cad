"""Test a file of sites or users, once it is read, against what was assumed of it."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from eua.io.account import is_numeric, unused_columns
from eua.io.columns import ignoring, picking
from eua.io.headings import matching
from eua.io.headings.words import simplify
from eua.io.points import Reading
from eua.io.tables.assumptions import AS_WRITTEN, assuming
from eua.io.tables.table import USERS
from eua.model.coverage import nearest_metres
from eua.remedies import Remedy
from eua.words import count, distance

_VALUE = re.compile(r"z|val(ue)?|band\d*|dn|n|weight|total|gridcode|sum|(tot)?pop\w*|\w+pop")
_OF_A_TRANSMITTER = re.compile(
    r"freq|band(?!w)|^tx|azimuth|sector|antenna|transmitter|carrier|arfcn"
)
_SPLITS = {*"scenario year month week weekday day season run replicate period shift".split()}
_SAMPLE_ROWS = 2000  # enough for a steady median
_REPEATS = 1.8  # rows a place: nearly every place comes back at least once


def may_count(heading: str) -> bool:
    """True if numbers under this heading may say how many people a row stands for."""
    return bool(_VALUE.fullmatch(simplify(heading)) or matching.match(heading, "count", "users"))


def may_split(heading: str) -> bool:
    """True if the same users may be listed again for each value under this heading."""
    return any(each.text in _SPLITS and not each.aside for each in matching.heading_words(heading))


def doubt_uncounted(users: Reading, picks: Mapping[str, str]) -> None:
    """Raise a doubt if an unused column, such as a grid's values, may count people."""
    table = users.table
    if "count" in users.columns or "count" in picks:
        return
    for at in unused_columns(users):
        name = table.header[at]
        if may_count(name) and is_numeric(users, at):
            break
    else:
        return
    table.doubt(
        f"each of its {count(len(users.frame), 'row')} is one user, "
        f"but {name!r} may say how many people are there.",
        picking("count", USERS, table.pick_for(at), f"count people by {name!r}"),
        ignoring("count", USERS, "keep one user a row"),
    )


def doubt_split(users: Reading) -> None:
    """Raise a doubt if the same places are listed again for each year or scenario."""
    table = users.table
    if "one-moment" in table.assumed:
        return
    for at in unused_columns(users):
        if not may_split(table.header[at]):
            continue
        rows = pd.DataFrame(users.positions.points).assign(step=users.frame.get("step", 0))
        part = pd.factorize(table.cells[at])[0]
        apart = len(rows.assign(part=part).drop_duplicates())
        if apart >= _REPEATS * len(rows.drop_duplicates()):
            heading, field = repr(table.header[at]), "day" if "step" in users.frame else "time"
            table.doubt(
                f"the same places come back for {part.max() + 1:,} values of {heading}, "
                "and all those users are added up.",
                picking(field, USERS, table.pick_for(at), f"plan for each {heading} in turn"),
                assuming("one-moment", "add them up"),
            )
            return


def merge_or_doubt_masts(sites: Reading) -> Reading:
    """Merge the rows at each position if asked to, or raise a doubt if they look like a mast."""
    table = sites.table
    points = sites.positions.points
    _, first, mast = np.unique(points, axis=0, return_index=True, return_inverse=True)
    n_positions, n_rows = len(first), len(points)
    if n_positions == n_rows or "separate-sites" in table.assumed:
        return sites
    rows, masts = count(n_rows, "row"), count(n_positions, "position")
    if "one-mast" not in table.assumed:
        headings = (simplify(table.header[at]) for at in unused_columns(sites))
        lists_transmitters = any(map(_OF_A_TRANSMITTER.search, headings))
        unnamed = sites.columns.keys().isdisjoint({"id", "name"})
        if lists_transmitters or (unnamed and n_positions <= n_rows / 2):
            table.doubt(
                f"its {rows} stand at {masts}, and each is a server that can be hired. "
                "They may be transmitters on the same mast.",
                assuming("one-mast", "have one server at each position"),
                assuming("separate-sites", "keep them apart"),
            )
        return sites
    kept = np.sort(first)
    numbers = sites.frame.drop(columns=["id", "name", "geometry"])
    largest = numbers.groupby(mast.ravel()).transform("max")  # NumPy 2.0 gives `mast` two axes
    frame = sites.frame.assign(**dict(largest.items())).iloc[kept].reset_index(drop=True)
    table.note(f"{rows} were merged into {masts}, with the largest of each value.")
    table.keep_rows(kept)
    amounts = {name: replace(a, values=frame[name].to_numpy()) for name, a in sites.amounts.items()}
    positions = replace(sites.positions, points=points[kept])
    return replace(sites, frame=frame, positions=positions, amounts=amounts)


def doubt_degrees(sites: Reading, users: Reading) -> None:
    """Raise a doubt if x and y passed for degrees, but then nobody is near a site."""
    table, radii = sites.table, sites.frame.get("radius_m")
    plain = "latitude" in sites.columns and simplify(sites.heading("latitude")) == "y"
    if not plain or radii is None or sites.positions.stated or "as-written" in table.assumed:
        return
    gaps = nearest_metres(users.positions.points[:_SAMPLE_ROWS], sites.positions.points)
    usual = float(np.median(gaps))
    if usual > max(100 * radii.max(), 10_000):
        table.doubt(
            "x and y were taken for degrees, "
            f"so a typical user is {distance(usual)} from any site.",
            Remedy("crs", "metres", "read them as plain metres"),
            AS_WRITTEN,
        )
