"""The check that every result passes. It shares with the solvers only the units of amounts."""

import numpy as np
from numpy.typing import ArrayLike

from eua.arrays import CLOUD, Floats, Ints
from eua.errors import InfeasibleError
from eua.model.amounts import room_left
from eua.model.coverage import geodesic_metres
from eua.model.instance import Instance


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


def checked_distances(instance: Instance, users: Ints, servers: Ints) -> Floats:
    """The distance from each of these users to its server, if all are in range."""
    metres = geodesic_metres(instance.user_positions[users], instance.server_positions[servers])
    for link in np.flatnonzero(metres > instance.radius_m[servers])[:1]:
        user, server = users[link], servers[link]
        raise InfeasibleError(
            f"user {instance.user_ids[user]!r} is {metres[link]:,.1f} m from server "
            f"{instance.server_ids[server]!r}, which reaches {instance.radius_m[server]:,.1f} m"
        )
    return metres


def checked_room(instance: Instance, users: Ints, servers: Ints) -> Ints:
    """Each server's spare whole units, if these users fit on these servers."""
    room = room_left(instance.amounts.capacity, servers, instance.amounts.demand[users])
    for server, resource in np.argwhere(room < 0)[:1]:
        load = instance.workload[users[servers == server], resource].sum()
        raise InfeasibleError(
            f"server {instance.server_ids[server]!r} carries {load:.15g} "
            f"{instance.resources[resource]} but has only "
            f"{instance.capacity[server, resource]:.15g}"
        )
    return room
