"""Where to look on a map: pockets of unserved users, and whatever has a given id or name."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eua.arrays import Floats
from eua.model.coverage import earth_centred
from eua.model.instance import Instance
from eua.model.results.result import Result
from eua.reports.tables import cloud_reasons

_POCKETS_ACROSS = 100  # a pocket's radius is at least the area's width divided by this


@dataclass(frozen=True)
class Pocket:
    users: int
    reason: str
    near: str  # the nearest server's name or id
    positions: Floats


def pockets(result: Result, most: int) -> list[Pocket]:
    """Return the largest groups of neighbours who are left to the cloud for one reason."""
    instance, rows = result.instance, np.flatnonzero(result.unserved)
    if not len(rows) or not instance.n_servers:
        return []
    points = earth_centred(instance.user_positions[rows])
    sites = earth_centred(instance.server_positions)
    extent = np.linalg.norm(np.ptp(np.vstack([points, sites]), axis=0))
    radius = max(extent / _POCKETS_ACROSS, min(np.median(instance.radius_m), extent / 8), 1)
    reason, reasons = pd.factorize(cloud_reasons(result)[rows])
    keys = np.column_stack([points // (radius / 2), reason])
    cell = pd.DataFrame(keys).groupby(list(range(4))).ngroup().to_numpy()
    people = np.bincount(cell, result.unserved[rows])
    sums = np.column_stack([np.bincount(cell, axis) for axis in (*points.T, reason * 1e9)])
    centres = sums / np.bincount(cell)[:, None]  # a fourth axis keeps the reasons apart
    tree = KDTree(centres)
    close = tree.sparse_distance_matrix(tree, radius, output_type="ndarray")
    found: list[Pocket] = []
    while len(found) < most and people.any():
        centre = np.bincount(close["i"], people[close["j"]]).argmax()
        cells = close["j"][(close["i"] == centre) & (people[close["j"]] > 0)]
        own = np.isin(cell, cells)
        server = int(np.linalg.norm(sites - points[own].mean(axis=0), axis=1).argmin())
        name = instance.server_names[server] or f"server {instance.server_ids[server]}"
        places = instance.user_positions[rows[own]]
        corners = places[[*places.argmin(axis=0), *places.argmax(axis=0)]]
        found.append(Pocket(int(people[cells].sum()), reasons[reason[own][0]], name, corners))
        people[cells] = 0
    return found


def find(instance: Instance, text: str, most: int) -> list[tuple[str, int]]:
    """Return the (kind, index) of whatever has just this id or name, or else contains it."""
    wanted = text.strip().casefold()
    kinds = (
        ("server", instance.server_ids, instance.server_names),
        ("user", instance.user_ids, instance.user_names),
    )
    for matches in (str.__eq__, str.__contains__):
        found = (
            (kind, index)
            for kind, ids, names in kinds
            for index, (key, name) in enumerate(zip(ids, names, strict=True))
            if matches(key.casefold(), wanted) or matches(name.casefold(), wanted)
        )
        if wanted and (first := list(islice(found, most))):
            return first
    return []
