"""Who covers whom: a spatial index in Earth-centred space, then WGS 84 geodesic distance.

Positions are rows of (longitude, latitude). Searching in three dimensions needs no projection,
so it holds across the antimeridian and at the poles.
"""

from dataclasses import replace

import numpy as np
from pyproj import Geod
from scipy.spatial import KDTree

from eua import limits
from eua.arrays import Floats, Ints
from eua.errors import InputError
from eua.model.pairs import Pairs

GEOD = Geod(ellps="WGS84")
_MEAN_EARTH_RADIUS_M = 6_371_008.8
_SHORT_M = 5_000  # up to here, a chord bent to the mean radius is within 0.01 mm of the geodesic
_RIM_M = 0.001  # this near to the edge of a radius, a distance is measured exactly
_SERVERS_PER_QUERY = 64  # more save calls, but hold more pairs in memory at once


def geodesic_metres(origins: Floats, targets: Floats) -> Floats:
    """Return the distance from each origin to the target in the same row."""
    if len(origins) == 1:  # pyproj would take one-element arrays for scalars
        return np.array([GEOD.inv(*origins[0].tolist(), *targets[0].tolist())[2]])
    return np.asarray(GEOD.inv(origins[:, 0], origins[:, 1], targets[:, 0], targets[:, 1])[2])


def earth_centred(positions: Floats) -> Floats:
    """Return each position as (x, y, z) in metres from the centre of the Earth."""
    longitude, latitude = np.radians(positions).T
    normal = GEOD.a / np.sqrt(1 - GEOD.es * np.sin(latitude) ** 2)
    ring = normal * np.cos(latitude)
    height = normal * (1 - GEOD.es) * np.sin(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), height])


def nearest_metres(origins: Floats, targets: Floats) -> Floats:
    """Return the distance from each origin to its nearest target."""
    _, nearest = KDTree(earth_centred(targets)).query(earth_centred(origins))
    return geodesic_metres(origins, targets[nearest])


def find_coverage(users: Floats, servers: Floats, radius_m: Floats) -> Pairs:
    """Return every pair whose distance is at most the server's radius."""
    empty = np.zeros(0, dtype=np.int32)
    if not len(users) or not len(servers):
        return Pairs(empty, empty, np.zeros(0), len(users), len(servers))
    _refuse_too_many_in_reach_of_all(len(users), int(np.isinf(radius_m).sum()))
    user_xyz, server_xyz = earth_centred(users), earth_centred(servers)
    tree = KDTree(user_xyz, balanced_tree=False)
    reach = radius_m + _RIM_M  # a chord is never longer than its geodesic, so nobody is missed
    batches = np.array_split(np.arange(len(servers)), -(-len(servers) // _SERVERS_PER_QUERY))
    if len(users) * len(servers) > limits.MAX_PAIRS:
        _refuse_too_many_pairs(tree, server_xyz, reach, batches)

    found: list[tuple[Ints, Ints, Floats]] = []
    for batch in batches:
        near = [
            np.array(tree.query_ball_point(server_xyz[i], reach[i]), dtype=np.int32) for i in batch
        ]
        user = np.concatenate(near)
        server = np.repeat(batch.astype(np.int32), [len(each) for each in near])
        step = user_xyz.take(user, axis=0) - server_xyz.take(server, axis=0)
        chord = np.sqrt(np.einsum("ij,ij->i", step, step))
        metres = chord * (1 + (chord / _MEAN_EARTH_RADIUS_M) ** 2 / 24)
        radius = radius_m[server]
        doubtful = np.flatnonzero((metres > _SHORT_M) | (np.abs(metres - radius) < _RIM_M))
        metres[doubtful] = geodesic_metres(users[user[doubtful]], servers[server[doubtful]])
        inside = metres <= radius
        found.append((user[inside], server[inside], metres[inside]))

    user, server, metres = (np.concatenate(column) for column in zip(*found, strict=True))
    found.clear()
    order = np.argsort(user.astype(np.min_scalar_type(len(users))), kind="stable")
    return Pairs(user[order], server[order], metres[order], len(users), len(servers))


def no_longer_than(metres: float, pairs: Pairs, users: Floats, servers: Floats) -> Pairs:
    """Return the pairs that `find_coverage` would still find with no radius longer than this."""
    lengths, doubtful = pairs.length.copy(), np.abs(pairs.length - metres) < _RIM_M
    if doubtful.any():
        ends = users[pairs.user[doubtful]], servers[pairs.server[doubtful]]
        lengths[doubtful] = geodesic_metres(*ends)
    return replace(pairs, length=lengths).where(lengths <= metres)


def _refuse_too_many_in_reach_of_all(users: int, unlimited_servers: int) -> None:
    if users * unlimited_servers > limits.MAX_UNLIMITED_PAIRS:
        raise InputError(
            f"with no limit on range, {users:,} rows of users and {unlimited_servers:,} sites form "
            f"over {limits.MAX_UNLIMITED_PAIRS:,} pairs, which is the limit; give the sites a "
            "radius, or gather the users into fewer rows with a count"
        )


def _refuse_too_many_pairs(
    tree: KDTree, server_xyz: Floats, reach: Floats, batches: list[Ints]
) -> None:
    count = 0
    for batch in batches:
        count += tree.query_ball_point(server_xyz[batch], reach[batch], return_length=True).sum()
        if count > limits.MAX_PAIRS:
            raise InputError(
                f"users and servers form more than {limits.MAX_PAIRS:,} covering pairs, which is "
                "the limit; check that the radii are in metres, or use fewer users or servers"
            )
