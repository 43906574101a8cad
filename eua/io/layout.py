"""Test where the sites stand: several on one mast, or nowhere near their users."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from eua.arrays import Ints
from eua.io.account import unused_columns
from eua.io.headings.words import simplify
from eua.io.points import Reading
from eua.io.tables.assumptions import AS_WRITTEN, assuming
from eua.model.coverage import nearest_metres
from eua.remedies import Remedy
from eua.words import count, distance

_OF_A_TRANSMITTER = re.compile(
    r"freq|band(?!w)|^tx|a[zc]imut|se[ck]t(o|eu)r|anten|transmitter|carrier|arfcn"
)
_SAMPLE_ROWS = 2000  # enough for a steady median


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
        if _look_like_masts(sites, mast.ravel()):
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


def _look_like_masts(sites: Reading, mast: Ints) -> bool:
    """True if rows share positions by design. `mast` numbers each row's position."""
    table, unused, n_masts = sites.table, unused_columns(sites), int(mast.max()) + 1
    names = [sites.columns[field].at for field in ("id", "name") if field in sites.columns]
    if any(_OF_A_TRANSMITTER.search(simplify(table.header[at])) for at in (*names, *unused)):
        return True
    if n_masts == 1:  # named servers that all stand together are a rack, or have no real place
        return not names
    if n_masts <= len(mast) * 2 / 3:
        return True
    for at in (*names, *unused):  # a column that names the masts
        coded = table.cells.coded(at, n_masts)
        if coded is None or len(coded[1]) <= n_masts:
            continue
        if len(pd.DataFrame({"mast": mast, "name": coded[0]}).drop_duplicates()) == n_masts:
            return True
    return False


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
