"""A result as tables: one row a user, or one row a server."""

import geopandas as gpd
import numpy as np
import pandas as pd

from eua.arrays import CLOUD, Floats
from eua.model.result import Result

OUT_OF_RANGE = "out of range"
TOO_LARGE = "too large for any covering server"
FULL = "covering servers full"
NOT_HIRED = "no covering server with room is hired"
NOT_PLACED = "not placed, though a hired server has room"


def user_table(result: Result) -> gpd.GeoDataFrame:
    """Each user's server and distance, or the reason why it is left to the cloud."""
    return _with_points(user_rows(result), result.instance.user_positions)


def server_table(result: Result) -> gpd.GeoDataFrame:
    """Each server's users, and its load against capacity for each resource."""
    return _with_points(server_rows(result), result.instance.server_positions)


def user_rows(result: Result) -> pd.DataFrame:
    instance = result.instance
    columns = {
        "user_id": instance.user_ids,
        "server_id": np.array([*instance.server_ids, ""], dtype=object)[result.assignment],
        "distance_m": result.distance_m.round(2),
        "reason": cloud_reasons(result),
        "name": instance.user_names,
        "servers_in_range": instance.coverage.per_user,
    }
    if result.previous is not None:
        columns["previous_server_id"] = [
            result.previous.get(each, "") for each in instance.user_ids
        ]
        columns["moved"] = result.moved_users
    for resource, amounts in zip(instance.resources, instance.workload.T, strict=True):
        columns[f"{resource}_workload"] = amounts
    return pd.DataFrame(columns)


def server_rows(result: Result) -> pd.DataFrame:
    instance, share = result.instance, utilisation(result)
    binding = np.where(result.is_hired, share.argmax(axis=1), CLOUD)
    columns = {
        "server_id": instance.server_ids,
        "name": instance.server_names,
        "hired": result.is_hired,
        "users": result.users_per_server,
        "utilisation": share.max(axis=1).round(4),
        "binding_resource": np.array([*instance.resources, ""], dtype=object)[binding],
        "radius_m": instance.radius_m,
    }
    if instance.price is not None:
        columns["price"] = instance.price
    for index, resource in enumerate(instance.resources):
        columns[f"{resource}_load"] = result.load[:, index].round(9)
        columns[f"{resource}_capacity"] = instance.capacity[:, index]
    return pd.DataFrame(columns)


def utilisation(result: Result) -> Floats:
    """Load over capacity, for each server and resource."""
    capacity = result.instance.capacity
    share = np.divide(result.load, capacity, out=np.zeros(capacity.shape), where=capacity > 0)
    return np.minimum(share, 1)


def cloud_reasons(result: Result) -> np.ndarray:
    """For each user, why it has no server; empty if it has one."""
    instance, waiting = result.instance, result.assignment == CLOUD
    pairs = instance.coverage.where(waiting[instance.coverage.user])
    fits_empty, fits_now = np.ones((2, len(pairs)), dtype=bool)
    amounts = instance.amounts
    for needs, capacity, room in zip(
        amounts.demand.T, amounts.capacity.T, result.room.T, strict=True
    ):
        fits_empty &= needs[pairs.user] <= capacity[pairs.server]
        fits_now &= needs[pairs.user] <= room[pairs.server]
    reasons = np.where(waiting, OUT_OF_RANGE, "").astype(object)
    reasons[pairs.user] = TOO_LARGE
    reasons[pairs.user[fits_empty]] = FULL
    reasons[pairs.user[fits_now]] = NOT_HIRED
    reasons[pairs.user[fits_now & (result.is_hired[pairs.server])]] = NOT_PLACED
    return reasons


def alternatives(result: Result, user: int) -> pd.DataFrame:
    """The servers that cover a user, nearest first, and whether each could take it."""
    instance = result.instance
    servers, metres = instance.coverage.servers_of(user), instance.coverage.metres_of(user)
    needed = instance.amounts.demand[user]
    states = {
        "serves this user": servers == result.assignment[user],
        "too small": (needed > instance.amounts.capacity[servers]).any(axis=1),
        "full": (needed > result.room[servers]).any(axis=1),
        "not hired": ~result.is_hired[servers],
    }
    table = {
        "server_id": [instance.server_ids[server] for server in servers],
        "distance_m": metres.round(),
        "state": np.select(list(states.values()), list(states), "has room"),
    }
    return pd.DataFrame(table).sort_values("distance_m", ignore_index=True)


def _with_points(rows: pd.DataFrame, positions: Floats) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(rows, geometry=gpd.points_from_xy(*positions.T), crs=4326)
