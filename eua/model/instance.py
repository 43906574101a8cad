"""One allocation problem: servers, users and what they have and need."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eua import limits
from eua.arrays import Floats, Ints, Mask
from eua.errors import InputError
from eua.model.amounts import Amounts
from eua.model.coverage import find_coverage
from eua.model.links import DISTANCE, Gauge, Links
from eua.model.pairs import Pairs


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance:
    """Servers and users, one row each. Lists are accepted, and become read-only arrays.

    Positions are (longitude, latitude) in WGS 84. `capacity` and `workload` have one column for
    each resource. `price` is per server-hour. `notes` says what was drawn rather than given.

    With `counts`, a row of users is that many people. `required` lists the ids of servers that are
    hired in any case. `links`, which a dataset may bring, decides coverage in place of the radii.
    """

    server_positions: Floats
    radius_m: Floats
    capacity: Floats
    user_positions: Floats
    workload: Floats
    resources: tuple[str, ...]
    price: Floats | None = None
    server_ids: Sequence[str] = ()
    user_ids: Sequence[str] = ()
    server_names: Sequence[str] = ()
    user_names: Sequence[str] = ()
    dataset: str = "custom"
    notes: tuple[str, ...] = ()
    currency: str = ""
    counts: Ints | None = None
    required: Sequence[str] = ()
    links: Links | None = None

    def __post_init__(self) -> None:
        if not self.resources or len(set(self.resources)) < len(self.resources):
            raise InputError("resources must name at least one resource, and each only once")
        m, n, k = len(self.server_positions), len(self.user_positions), len(self.resources)
        clean: dict[str, object] = {
            "server_positions": _positions("server_positions", self.server_positions, m),
            "user_positions": _positions("user_positions", self.user_positions, n),
            "radius_m": _amounts("radius_m", self.radius_m, (m,)),
            "capacity": _amounts("capacity", self.capacity, (m, k)),
            "workload": _amounts("workload", self.workload, (n, k)),
            "price": None if self.price is None else _amounts("price", self.price, (m,)),
            "resources": tuple(self.resources),
            "server_ids": _ids("server_ids", self.server_ids, m),
            "user_ids": _ids("user_ids", self.user_ids, n),
            "server_names": _texts("server_names", self.server_names, m) or ("",) * m,
            "user_names": _texts("user_names", self.user_names, n) or ("",) * n,
        }
        clean["counts"] = None if self.counts is None else _counts(self.counts, n)
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "required", tuple(dict.fromkeys(self._known(self.required))))
        if self.links and (self.links.pairs.n_users, self.links.pairs.n_servers) != (n, m):
            raise InputError("the links are for other users or servers; build the scenario again")

    def __repr__(self) -> str:
        return f"<Instance of {self.dataset}: {self.n_people} users, {self.n_servers} servers>"

    @property
    def n_servers(self) -> int:
        return len(self.server_positions)

    @property
    def n_users(self) -> int:
        """The rows, each of which may be many people."""
        return len(self.user_positions)

    @cached_property
    def people(self) -> Ints:
        """Each row's count."""
        return np.ones(self.n_users, dtype=np.int64) if self.counts is None else self.counts

    @cached_property
    def n_people(self) -> int:
        return int(self.people.sum())

    @cached_property
    def is_required(self) -> Mask:
        return marked(self.server_ids, self.required)

    @property
    def gauge(self) -> Gauge:
        return DISTANCE if self.links is None else self.links.gauge

    @cached_property
    def coverage(self) -> Pairs:
        """Every (user, server) pair in range, with its distance."""
        if self.links is not None:
            return self.links.pairs
        return find_coverage(self.user_positions, self.server_positions, self.radius_m)

    @cached_property
    def amounts(self) -> Amounts:
        """Workloads and capacities in the whole units that decide what fits."""
        return Amounts.of(self.workload, self.capacity, self.people)

    def price_of(self, hired: Mask) -> float | None:
        """These servers' total price an hour, if servers have prices."""
        return None if self.price is None else float(f"{self.price[hired].sum():.12g}")

    def without(self, server_ids: Iterable[str]) -> Instance:
        """The same instance with these servers switched off."""
        gone = set(self._known(server_ids))
        kept = [index for index, each in enumerate(self.server_ids) if each not in gone]
        return keep_servers(self, np.array(kept, dtype=np.int64))

    def requiring(self, server_ids: Iterable[str]) -> Instance:
        """The same instance with these servers already paid for."""
        if not (more := self._known(server_ids)):
            return self
        return with_coverage(replace(self, required=(*self.required, *more)), self.coverage)

    def within(self, max_link: float | None) -> Instance:
        """The same instance without longer links: in metres, or in its link table's own unit."""
        if max_link is None:
            return self
        if not max_link >= 0:
            raise InputError(f"the longest link is {max_link:g}; give zero or more")
        if self.links is not None:
            return replace(self, links=self.links.within(max_link))
        return replace(self, radius_m=np.minimum(self.radius_m, max_link))

    def _known(self, server_ids: Iterable[str]) -> list[str]:
        ids = [server_ids] if isinstance(server_ids, str) else list(server_ids)
        if ids and (unknown := sorted(set(ids) - set(self.server_ids))):
            example = f", such as {self.server_ids[0]!r}" if self.n_servers else ""
            raise InputError(
                f"no server has the id {unknown[0]!r}; use an id in the scenario{example}"
            )
        return ids


def marked(ids: Sequence[str], wanted: Iterable[str]) -> Mask:
    if not (chosen := set(wanted)):
        return np.zeros(len(ids), dtype=bool)
    return np.array([each in chosen for each in ids], dtype=bool)


def keep_users(instance: Instance, rows: Ints, **changes: Any) -> Instance:
    """The instance with these rows of users, numbered afresh unless `changes` gives their ids."""
    coverage = instance.coverage.among(rows, np.arange(instance.n_servers))
    usual: dict[str, Any] = {
        "user_positions": instance.user_positions[rows],
        "workload": instance.workload[rows],
        "user_ids": (),
        "user_names": (),
        "counts": None if instance.counts is None else instance.counts[rows],
        "links": instance.links and replace(instance.links, pairs=coverage),
    }
    return with_coverage(replace(instance, **usual | changes), coverage)


def keep_servers(instance: Instance, kept: Ints) -> Instance:
    """The instance with only these servers, which must be in increasing order."""
    if len(kept) == instance.n_servers:
        return instance
    coverage = instance.coverage.among(np.arange(instance.n_users), kept)
    smaller = replace(
        instance,
        server_positions=instance.server_positions[kept],
        radius_m=instance.radius_m[kept],
        capacity=instance.capacity[kept],
        price=None if instance.price is None else instance.price[kept],
        server_ids=[instance.server_ids[index] for index in kept],
        server_names=[instance.server_names[index] for index in kept],
        required=[instance.server_ids[index] for index in kept[instance.is_required[kept]]],
        links=instance.links and replace(instance.links, pairs=coverage),
    )
    return with_coverage(smaller, coverage)


def repeated_rows(instance: Instance) -> Instance:
    """The instance with one row a person."""
    return keep_users(
        instance, np.repeat(np.arange(instance.n_users), instance.people), counts=None
    )


def with_coverage(instance: Instance, coverage: Pairs) -> Instance:
    """Hand an instance the coverage that was already found for it."""
    vars(instance)["coverage"] = coverage
    return instance


def _array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers with shape {shape}") from None
    if not array.size and not shape[0]:
        array = array.reshape(shape)
    if array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} has a missing or infinite value; give finite numbers")
    array.flags.writeable = False
    return array


def _amounts(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = _array(name, values, shape)
    if (array < 0).any():
        raise InputError(f"{name} has a negative value; give zero or more")
    return array


def _counts(values: ArrayLike, rows: int) -> Ints:
    counts = _amounts("counts", values, (rows,))
    if (counts % 1).any() or counts.sum() > limits.MAX_PEOPLE:
        raise InputError(f"counts must be whole numbers, and at most {limits.MAX_PEOPLE:,} in all")
    whole = counts.astype(np.int64)
    whole.flags.writeable = False
    return whole


def _positions(name: str, values: ArrayLike, count: int) -> Floats:
    array = _array(name, values, (count, 2))
    if (np.abs(array) > (180, 90)).any():
        raise InputError(f"{name} is off the globe; give (longitude, latitude) rows in degrees")
    return array


def _texts(name: str, values: Sequence[str], count: int) -> tuple[str, ...]:
    if len(values) not in (0, count):
        raise InputError(f"{name} must have {count} entries, not {len(values)}")
    return tuple(map(str, values))


def _ids(name: str, values: Sequence[str], count: int) -> tuple[str, ...]:
    ids = _texts(name, values, count) or tuple(f"{name[0]}{row + 1}" for row in range(count))
    if len(set(ids)) < count or "" in ids:
        raise InputError(f"{name} has an empty or repeated id; give each row its own")
    return ids
