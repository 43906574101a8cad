"""What each change to the world does to an instance's fields. `Instance` has the methods."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eua import limits
from eua.arrays import Floats, Ints
from eua.errors import InputError
from eua.model.coverage import find_coverage
from eua.model.instance import newcomers
from eua.model.instance.fields import World
from eua.model.instance.places import Crowd, Site
from eua.model.pairs import Pairs

Edit = tuple[dict[str, Any], Pairs]
"""The fields that change, and the coverage afterwards."""

NEW_SITE = "New site"  # its name
_MOST_ROWS_IN_A_CROWD = 20_000  # a larger one is a row with a count


def growth(world: World, percent: float) -> Edit:
    """A new user is the twin of one who is there: in the same place, with the same needs."""
    if not -100 <= percent < math.inf:
        raise InputError(f"growth is {percent:g}%; give -100 or more")
    total = math.floor(world.n_people * (100 + percent) / 100 + 0.5)
    if total > (most := limits.MAX_USERS if world.counts is None else limits.MAX_PEOPLE):
        raise InputError(f"{percent:g}% growth is over the limit of {most:,} users; give less")
    if world.counts is not None:
        return {"counts": newcomers.shared_out(total, world.counts)}, world.coverage
    if not world.n_users:
        return {}, world.coverage
    copies = newcomers.copies_of(world.user_ids, total)
    if world.coverage.per_user @ copies > limits.MAX_PAIRS:
        raise InputError(
            f"{percent:g}% growth is over the limit of {limits.MAX_PAIRS:,} covering pairs; "
            "give less"
        )
    kept = np.flatnonzero(copies)
    twins = np.repeat(kept, copies[kept] - 1)
    rows, ids = np.append(kept, twins), world.user_ids
    coverage = world.coverage.among(rows, np.arange(world.n_servers))
    new_ids = newcomers.fresh_ids(ids, (f"{ids[row]}+" for row in twins.tolist()))
    return {
        "user_positions": world.user_positions[rows],
        "workload": world.workload[rows],
        "user_ids": [*(ids[row] for row in kept.tolist()), *new_ids],
        "user_names": [world.user_names[row] for row in rows.tolist()],
        "links": world.links and replace(world.links, pairs=coverage),
    }, coverage


def filled_in(world: World, site: Site) -> Site:
    """The site, with the medians of the servers for whatever it leaves out."""
    if not world.n_servers and (site.radius_m is None or site.capacity is None):
        raise InputError("there are no servers to size a new site by; give its radius and capacity")
    if site.capacity is not None and len(site.capacity) != len(world.resources):
        raise InputError(
            f"a new site needs a capacity for each of {', '.join(world.resources)}, "
            f"and has {len(site.capacity)}"
        )
    if site.price is not None and world.price is None:
        raise InputError("a new site has a price, but the others have none; leave it out")
    usual_price = None if world.price is None else _median(world.price)
    return replace(
        site,
        radius_m=_median(world.radius_m) if site.radius_m is None else site.radius_m,
        capacity=site.capacity or tuple(map(_median, world.capacity.T)),
        price=usual_price if site.price is None else site.price,
    )


def new_sites(world: World, sites: Sequence[Site]) -> Edit:
    refuse_with_links(world, "site")
    sites = [filled_in(world, each) for each in sites]
    positions = np.array([(each.longitude, each.latitude) for each in sites])
    radii = np.array([each.radius_m for each in sites])
    ids = newcomers.fresh_ids(world.server_ids, ["new"] * len(sites))
    found = find_coverage(world.user_positions, positions, radii)
    shape = world.n_users, world.n_servers + len(sites)
    return {
        "server_positions": np.vstack([world.server_positions, positions]),
        "radius_m": np.append(world.radius_m, radii),
        "capacity": np.vstack([world.capacity, [each.capacity for each in sites]]),
        "price": None if world.price is None else [*world.price, *(each.price for each in sites)],
        "server_ids": [*world.server_ids, *ids],
        "server_names": [*world.server_names, *[NEW_SITE] * len(sites)],
    }, _joined(world.coverage, found.user, found.server + world.n_servers, found.length, shape)


def new_crowd(world: World, crowd: Crowd) -> Edit:
    """Its people stand on one point, and have the workloads of the others, in proportion."""
    refuse_with_links(world, "crowd")
    if not world.n_people:
        raise InputError("there are no users whose workloads a crowd could have; give some first")
    workload, counts = newcomers.typical_workloads(world.workload, world.people, crowd.people)
    counted = world.counts is not None or crowd.people > _MOST_ROWS_IN_A_CROWD
    if not counted:
        workload = np.repeat(workload, counts, axis=0)
    rows = len(workload)
    positions = np.tile((crowd.longitude, crowd.latitude), (rows, 1)).astype(float)
    found = find_coverage(positions, world.server_positions, world.radius_m)
    shape = world.n_users + rows, world.n_servers
    return {
        "user_positions": np.vstack([world.user_positions, positions]),
        "workload": np.vstack([world.workload, workload]),
        "counts": np.append(world.people, counts) if counted else None,
        "user_ids": [*world.user_ids, *newcomers.fresh_ids(world.user_ids, ["crowd"] * rows)],
        "user_names": [*world.user_names, *["In a crowd"] * rows],
    }, _joined(world.coverage, found.user + world.n_users, found.server, found.length, shape)


def resizing(world: World, percent: float, servers: Ints) -> Edit:
    if not 0 <= percent < math.inf:
        raise InputError(f"a server's size is {percent:g}%; give zero or more")
    capacity = world.capacity.copy()
    # 15 digits turn 110% of 10 back into 11.
    scaled = [float(f"{each:.15g}") for each in (capacity[servers] * percent / 100).ravel()]
    capacity[servers] = np.reshape(scaled, (len(servers), capacity.shape[1]))
    return {"capacity": capacity}, world.coverage


def refuse_with_links(world: World, what: str) -> None:
    if world.links is not None:
        raise InputError(
            f"a table of links decides who reaches whom, and says nothing of a new {what}; "
            "add it and its links to the files"
        )


def _median(values: Floats) -> float:
    """Where most have none, as sites that cover nobody, it is that of those that have some."""
    some = values[values > 0]
    return float(f"{np.median(values) or np.median(some):.15g}") if len(some) else 0.0


def _joined(
    pairs: Pairs, user: Ints, server: Ints, length: Floats, shape: tuple[int, int]
) -> Pairs:
    user, server = np.append(pairs.user, user), np.append(pairs.server, server)
    order = np.argsort(user, kind="stable")
    return Pairs(user[order], server[order], np.append(pairs.length, length)[order], *shape)
