"""Tests a file of sites or users, once it is read, against what was assumed of it."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from eua.io.account import is_numeric, unused_columns
from eua.io.columns import ignoring, pick_for, picking, words_in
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
_SAMPLE = 2000


def doubt_uncounted(users: Reading, picks: Mapping[str, str]) -> None:
    """A grid's one column of values is its people, whatever it is called."""
    table = users.table
    if "count" in users.columns or "count" in picks:
        return
    likely = [
        at
        for at in unused_columns(users)
        if is_numeric(users, at)
        and (
            _VALUE.fullmatch(simplify(table.header[at]))
            or matching.match(table.header[at], "count", "users")
        )
    ]
    if likely:
        heading = repr(table.header[likely[0]])
        table.doubt(
            f"each of its {count(len(users.frame), 'row')} is one user, "
            f"but {heading} may say how many people are there.",
            picking("count", USERS, pick_for(table, likely[0]), f"count people by {heading}"),
            ignoring("count", USERS, "keep one user a row"),
        )


def doubt_split(users: Reading) -> None:
    """The same places, listed again for each year or scenario, are not more people."""
    table = users.table
    if "one-moment" in table.assumed:
        return
    for at in unused_columns(users):
        if _SPLITS.isdisjoint(words_in(table, at)):
            continue
        rows = pd.DataFrame(users.positions.points).assign(step=users.frame.get("step", 0))
        part = pd.factorize(table.cells[at])[0]
        apart = len(rows.assign(part=part).drop_duplicates())
        if apart >= 1.8 * len(rows.drop_duplicates()):
            heading, field = repr(table.header[at]), "day" if "step" in users.frame else "time"
            table.doubt(
                f"the same places come back for {part.max() + 1:,} values of {heading}, "
                "and all those users are added up.",
                picking(field, USERS, pick_for(table, at), f"plan for each {heading} in turn"),
                assuming("one-moment", "add them up"),
            )
            return


def with_masts(sites: Reading) -> Reading:
    """Rows at one position are merged if that is asked for, and doubted if they look like one."""
    table = sites.table
    points = sites.positions.points
    _, first, mast = np.unique(points, axis=0, return_index=True, return_inverse=True)
    mast = mast.ravel()  # NumPy 2.0 gives it a second axis
    if len(first) == len(mast) or "separate-sites" in table.assumed:
        return sites
    rows, masts = count(len(mast), "row"), count(len(first), "position")
    if "one-mast" not in table.assumed:
        headings = (simplify(table.header[at]) for at in unused_columns(sites))
        if any(map(_OF_A_TRANSMITTER.search, headings)) or 2 * len(first) <= len(mast) * (
            "id" not in sites.columns and "name" not in sites.columns
        ):
            table.doubt(
                f"its {rows} stand at {masts}, and each is a server that can be hired. "
                "They may be transmitters on the same mast.",
                assuming("one-mast", "have one server at each position"),
                assuming("separate-sites", "keep them apart"),
            )
        return sites
    kept = np.sort(first)
    numbers = sites.frame.drop(columns=["id", "name", "geometry"])
    largest = numbers.groupby(mast.ravel()).transform("max")
    frame = sites.frame.assign(**dict(largest.items())).iloc[kept].reset_index(drop=True)
    table.notes.append(
        f"{table.name}: {rows} were merged into {masts}, with the largest of each value."
    )
    table.keep_rows(kept)
    return replace(
        sites,
        frame=frame,
        positions=replace(sites.positions, points=sites.positions.points[kept]),
        amounts={
            name: replace(each, values=frame[name].to_numpy())
            for name, each in sites.amounts.items()
        },
    )


def doubt_degrees(sites: Reading, users: Reading) -> None:
    """Small numbers under x and y pass for degrees, but then nobody is near a site."""
    table, radii = sites.table, sites.frame.get("radius_m")
    plain = "latitude" in sites.columns and simplify(sites.heading("latitude")) == "y"
    if not plain or radii is None or sites.positions.stated or "as-written" in table.assumed:
        return
    usual = float(
        np.median(nearest_metres(users.positions.points[:_SAMPLE], sites.positions.points))
    )
    if usual > max(100 * radii.max(), 10_000):
        table.doubt(
            f"x and y were taken for degrees, "
            f"so a typical user is {distance(usual)} from any site.",
            Remedy("crs", "metres", "read them as plain metres"),
            AS_WRITTEN,
        )
