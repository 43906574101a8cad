"""The check that every result passes. It shares no code or cached data with the solvers."""

import numpy as np
from numpy.typing import ArrayLike

from eua.arrays import CLOUD, Floats, Ints
from eua.errors import InfeasibleError
from eua.model.coverage import geodesic_metres
from eua.model.instance import Instance

TOLERANCE = 1e-9
"""The share by which a load may exceed capacity, as decimals do not add up exactly in binary."""


def checked_assignment(instance: Instance, assignment: ArrayLike) -> Ints:
    """A read-only copy, if it has a server index or -1 for each user."""
    try:
        array = np.array(assignment)
    except ValueError:
        array = np.array(None)
    if array.shape != (instance.n_users,) or (array.size and array.dtype.kind not in "iu"):
        raise InfeasibleError(
            f"an allocation needs {instance.n_users} whole numbers, one for each user: "
            "a server's index, or -1 for the cloud"
        )
    if (wrong := (array < CLOUD) | (array >= instance.n_servers)).any():
        raise InfeasibleError(
            f"there is no server {array[wrong][0]}; use 0 to {instance.n_servers - 1}, or -1"
        )
    array = array.astype(np.int64)
    array.flags.writeable = False
    return array


def checked_distances(instance: Instance, assignment: Ints) -> Floats:
    """Each user's distance to its server (NaN for the cloud), if all are in range."""
    users = np.flatnonzero(assignment != CLOUD)
    servers = assignment[users]
    metres = np.full(instance.n_users, np.nan)
    metres[users] = geodesic_metres(
        instance.user_positions[users], instance.server_positions[servers]
    )
    for user in users[metres[users] > instance.radius_m[servers]][:1]:
        server = assignment[user]
        raise InfeasibleError(
            f"user {instance.user_ids[user]!r} is {metres[user]:,.1f} m from server "
            f"{instance.server_ids[server]!r}, which reaches {instance.radius_m[server]:,.1f} m"
        )
    return metres


def checked_load(instance: Instance, assignment: Ints) -> Floats:
    """Each server's load of each resource, if all are within capacity."""
    placed = assignment != CLOUD
    load = np.zeros(instance.capacity.shape)
    for resource, amounts in enumerate(instance.workload[placed].T):
        load[:, resource] = np.bincount(assignment[placed], amounts, instance.n_servers)
    for server, resource in np.argwhere(load > instance.capacity * (1 + TOLERANCE))[:1]:
        raise InfeasibleError(
            f"server {instance.server_ids[server]!r} carries {load[server, resource]:g} "
            f"{instance.resources[resource]} but has only {instance.capacity[server, resource]:g}"
        )
    return load
