"""The fields of an `Instance`, and what follows from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eua.arrays import Floats, Ints, Mask
from eua.errors import InputError
from eua.model.amounts import Amounts
from eua.model.coverage import find_coverage
from eua.model.instance.validation import (
    checked_amounts,
    checked_counts,
    checked_ids,
    checked_positions,
    checked_texts,
)
from eua.model.links import DISTANCE, Gauge, Links
from eua.model.pairs import Pairs


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class World:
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
    changes: tuple[str, ...] = ()  # what its methods have changed, in words
    warnings: tuple[str, ...] = ()  # doubts about how its files were read

    def __post_init__(self) -> None:
        if not self.resources or len(set(self.resources)) < len(self.resources):
            raise InputError("resources must name at least one resource, and each only once")
        m, n, k = len(self.server_positions), len(self.user_positions), len(self.resources)
        clean: dict[str, object] = {
            "server_positions": checked_positions("server_positions", self.server_positions, m),
            "user_positions": checked_positions("user_positions", self.user_positions, n),
            "radius_m": checked_amounts("radius_m", self.radius_m, (m,)),
            "capacity": checked_amounts("capacity", self.capacity, (m, k)),
            "workload": checked_amounts("workload", self.workload, (n, k)),
            "price": None if self.price is None else checked_amounts("price", self.price, (m,)),
            "resources": tuple(self.resources),
            "server_ids": checked_ids("server_ids", self.server_ids, m),
            "user_ids": checked_ids("user_ids", self.user_ids, n),
            "server_names": checked_texts("server_names", self.server_names, m) or ("",) * m,
            "user_names": checked_texts("user_names", self.user_names, n) or ("",) * n,
        }
        clean["counts"] = None if self.counts is None else checked_counts(self.counts, n)
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "required", tuple(dict.fromkeys(self._known(self.required))))
        if self.links and (self.links.pairs.n_users, self.links.pairs.n_servers) != (n, m):
            raise InputError("the links are for other users or servers; build the scenario again")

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
