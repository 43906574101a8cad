"""The check that every result passes. It shares with the solvers only the units of amounts."""

import numpy as np
from numpy.typing import ArrayLike

from eua.arrays import CLOUD, Floats, Ints, Mask, first_true
from eua.errors import InfeasibleError
from eua.model.amounts import Amounts, room_left
from eua.model.coverage import geodesic_metres
from eua.model.instance import Instance
from eua.model.levels import Level, level_amounts, needs_of
from eua.model.machines import Catalogue
from eua.model.plan import Plan, look_up, pair_keys


def checked_assignment(instance: Instance, assignment: ArrayLike) -> Ints:
    """Return a read-only copy of an assignment, if it has a server index or -1 for each user."""
    if (array := _whole_numbers(assignment, (instance.n_users,))) is None:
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


def checked_pairs(instance: Instance, pairs: ArrayLike, n_levels: int) -> tuple[Ints, Ints]:
    """Return each user's server and level, from a pair of their indices for each."""
    if (array := _whole_numbers(pairs, (instance.n_users, 2))) is None:
        raise InfeasibleError(
            f"with levels, an allocation needs {instance.n_users} pairs of whole numbers, one for "
            "each user: a server's index or -1 for the cloud, and a level's index"
        )
    server, level = array.astype(np.int64).T
    if (wrong := (server != CLOUD) & ((level < 0) | (level >= n_levels))).any():
        raise InfeasibleError(f"there is no level {level[wrong][0]}; use 0 to {n_levels - 1}")
    return server, level


def _whole_numbers(given: ArrayLike, shape: tuple[int, ...]) -> Ints | None:
    """Return the numbers if they have this shape and are whole, even as floats, or else None."""
    try:
        array = np.array(given)
    except ValueError:
        return None
    if not array.size and not shape[0]:
        return np.zeros(shape, dtype=np.int64)
    if array.dtype.kind == "f" and (abs(array) < 2**53).all() and not (array % 1).any():
        array = array.astype(np.int64)
    return array if array.shape == shape and array.dtype.kind in "iu" else None


def check_counts(instance: Instance, plan: Plan) -> None:
    if (plan.count <= 0).any() or (plan.user < 0).any() or (plan.server < 0).any():
        raise InfeasibleError("a part of a row has no people, or no user or server")
    if (user := first_true(plan.per_user(instance.n_users) > instance.people)) is not None:
        raise InfeasibleError(f"more of {instance.user_ids[user]!r} are served than there are")


def checked_lengths(instance: Instance, plan: Plan) -> Floats:
    """Return the length of each of the plan's links, if all are in range."""
    users, servers = plan.user, plan.server
    if instance.links is not None:
        table = instance.links.pairs
        keys = pair_keys(table.user, table.server)
        lengths = look_up(keys, table.length, pair_keys(users, servers), np.nan)
        if (part := first_true(np.isnan(lengths))) is not None:
            raise InfeasibleError(
                f"user {instance.user_ids[users[part]]!r} has no link to server "
                f"{instance.server_ids[servers[part]]!r}"
            )
        return lengths
    metres = geodesic_metres(instance.user_positions[users], instance.server_positions[servers])
    if (part := first_true(metres > instance.radius_m[servers])) is not None:
        user, server = users[part], servers[part]
        raise InfeasibleError(
            f"user {instance.user_ids[user]!r} is {metres[part]:,.1f} m from server "
            f"{instance.server_ids[server]!r}, which reaches {instance.radius_m[server]:,.1f} m"
        )
    return metres


def checked_room(instance: Instance, plan: Plan) -> Ints:
    """Return the whole units that each server has left, if all are within capacity."""
    return _checked_room(instance, instance.amounts, instance.workload, plan)


def checked_room_at_levels(instance: Instance, plan: Plan, levels: tuple[Level, ...]) -> Ints:
    """Return the same for a plan in which each person needs what its level does."""
    per_level = plan.per_level
    if (
        per_level is None
        or per_level.shape != (len(plan.count), len(levels))
        or (per_level < 0).any()
        or (per_level.sum(axis=1) != plan.count).any()
    ):
        raise InfeasibleError("each user who is served needs exactly one of the levels")
    part, level, people = plan.split_by_level()
    amounts, needs = level_amounts(levels, instance), needs_of(levels, instance)
    return _checked_room(instance, amounts, needs, Plan(level, plan.server[part], people))


def _checked_room(instance: Instance, amounts: Amounts, needs: Floats, plan: Plan) -> Ints:
    """Check a plan whose "users" are rows of these `needs`."""
    room = room_left(amounts.capacity, amounts.demand, plan)
    if (room < 0).any():
        server, resource = np.argwhere(room < 0)[0]
        own = plan.where(plan.server == server)
        limit = "has only" if instance.max_load == 100 else f"may use {instance.max_load:g}% of"
        raise InfeasibleError(
            f"server {instance.server_ids[server]!r} carries "
            f"{own.count @ needs[own.user, resource]:.15g} "
            f"{instance.resources[resource]} but {limit} {instance.capacity[server, resource]:.15g}"
        )
    return room


def check(
    instance: Instance, plan: Plan, levels: tuple[Level, ...] | None = None
) -> tuple[Floats, Ints]:
    """Check a plan's counts, links and loads, and return the links' lengths and the room left."""
    check_counts(instance, plan)
    lengths = checked_lengths(instance, plan)
    if levels is None:
        return lengths, checked_room(instance, plan)
    return lengths, checked_room_at_levels(instance, plan, levels)


def within_money(cost: float | None, max_cost: float, items: int) -> bool:
    """True if a cost keeps the budget, allowing for the last digit of each of so many prices."""
    if cost is None:
        raise InfeasibleError("a budget in money needs prices, and the servers have none")
    return cost <= max_cost * (1 + 1e-11 * (2 + items))


def check_budgets(
    hired: int, cost: float | None, max_servers: int | None, max_cost: float | None
) -> None:
    if max_servers is not None and hired > max_servers:
        raise InfeasibleError(f"{hired} servers are hired, over the {max_servers} allowed")
    if max_cost is not None and not within_money(cost, max_cost, hired):
        raise InfeasibleError(
            f"the hired servers cost {cost:.12g} an hour, over the {max_cost:.12g} allowed"
        )


def checked_rental(catalogue: Catalogue, plan: Plan) -> Ints:
    """Return each site's cheapest machines, once they are seen to fit it and to hold its load."""
    rented = catalogue.cheapest(plan)
    if (
        rented is None
        or (rented < 0).any()
        or (rented @ catalogue.size > catalogue.room).any()
        or (room_left(rented @ catalogue.usable, catalogue.demand, plan) < 0).any()
    ):
        raise InfeasibleError("a site has more users than any machines that fit in it can hold")
    return rented


def check_nobody_is_left_out(instance: Instance, plan: Plan, room: Ints, hired: Mask) -> None:
    """Check that nobody who fits on a hired server is turned away, as a target does not ask it."""
    pairs, waiting = instance.coverage, plan.per_user(instance.n_users) < instance.people
    pairs = pairs.where(waiting[pairs.user] & hired[pairs.server])
    fits = np.all(instance.amounts.demand[pairs.user] <= room[pairs.server], axis=1)
    if (pair := first_true(fits)) is not None:
        raise InfeasibleError(
            f"user {instance.user_ids[pairs.user[pair]]!r} is left out, although the hired server "
            f"{instance.server_ids[pairs.server[pair]]!r} has room"
        )


class Checker:
    """Checks many plans on one instance, and measures each link only once."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._in_range = np.zeros(0, dtype=np.int64)

    def __call__(self, plan: Plan) -> None:
        instance, keys, known = self._instance, pair_keys(plan.user, plan.server), self._in_range
        check_counts(instance, plan)
        checked_room(instance, plan)
        at = np.searchsorted(known, keys)
        new = np.append(known, -1)[at] != keys
        if new.any():
            checked_lengths(instance, plan.where(new))
            self._in_range = np.sort(np.append(known, keys[new]), kind="stable")
