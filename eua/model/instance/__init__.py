"""One allocation problem, and the ways to change it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eua.arrays import Ints
from eua.errors import InputError
from eua.model.instance import edits
from eua.model.instance.fields import World, marked
from eua.model.instance.places import Crowd, Site
from eua.model.pairs import Pairs
from eua.words import count, some

_NAMED = 6  # ids in the words for a change


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance(World):
    """Servers and users, one row each. Lists are accepted, and become read-only arrays.

    Positions are (longitude, latitude) in WGS 84. `capacity` and `workload` have one column for
    each resource. `price` is per server-hour. `notes` says what was drawn rather than given.

    With `counts`, a row of users is that many people. `required` lists the ids of servers that are
    hired in any case. `links`, which a dataset may bring, decides coverage in place of the radii.

    Each method returns a changed instance, leaves all else as it was, and adds a line to `changes`.
    """

    def __repr__(self) -> str:
        return f"<Instance of {self.dataset}: {self.n_people} users, {self.n_servers} servers>"

    def without(self, server_ids: Iterable[str]) -> Instance:
        """The same instance with these servers switched off."""
        if not (gone := self._known(server_ids)):
            return self
        kept = np.flatnonzero(~marked(self.server_ids, gone))
        return keep_servers(self, kept, changes=self._and(f"Switched off: {some(gone, _NAMED)}"))

    def requiring(self, server_ids: Iterable[str]) -> Instance:
        """The same instance with these servers already paid for."""
        if not (more := self._known(server_ids)):
            return self
        edit = {"required": (*self.required, *more)}, self.coverage
        return _edited(self, edit, f"Already paid for: {some(more, _NAMED)}")

    def within(self, max_link: float | None) -> Instance:
        """The same instance without longer links: in metres, or in its link table's own unit."""
        if max_link is None:
            return self
        if not max_link >= 0:
            raise InputError(f"the longest link is {max_link:g}; give zero or more")
        unit = "m" if self.links is None else self.links.table_unit[0]
        changes = self._and(f"No link over {max_link:g} {unit}")
        if self.links is not None:
            return replace(self, links=self.links.within(max_link), changes=changes)
        return replace(self, radius_m=np.minimum(self.radius_m, max_link), changes=changes)

    def grown(self, percent: float) -> Instance:
        """With this many percent more users like those there are, or fewer, on the same servers."""
        if not percent:
            return self
        words = f"{abs(percent):g}% {'more' if percent > 0 else 'fewer'} users"
        return _edited(self, edits.growth(self, percent), words)

    def with_site(
        self,
        latitude: float,
        longitude: float,
        *,
        radius_m: float | None = None,
        capacity: Sequence[float] | None = None,
        price: float | None = None,
    ) -> Instance:
        """With one more server, last among them. What is not given is the median of the others."""
        amounts = None if capacity is None else tuple(capacity)
        return with_sites(self, [Site(latitude, longitude, radius_m, amounts, price)])

    def with_crowd(self, latitude: float, longitude: float, people: int) -> Instance:
        """With more users at this point, whose workloads are like those of the others."""
        crowd = Crowd(latitude, longitude, people)
        words = f"A crowd of {crowd.people:,} at {latitude:.5f}, {longitude:.5f}"
        return _edited(self, edits.new_crowd(self, crowd), words)

    def resized(self, percent: float, server_ids: Iterable[str] | None = None) -> Instance:
        """With these servers, or all, at this percentage of their capacity."""
        ids = self.server_ids if server_ids is None else self._known(server_ids)
        if percent == 100 or not ids:
            return self
        edit = edits.resizing(self, percent, np.flatnonzero(marked(self.server_ids, ids)))
        which = "every server" if server_ids is None else some(ids, _NAMED)
        return _edited(self, edit, f"Capacity at {percent:g}%: {which}")

    def _and(self, change: str) -> tuple[str, ...]:
        return *self.changes, change


def with_sites(instance: Instance, sites: Sequence[Site]) -> Instance:
    """All at once, so that each is sized by the same medians."""
    if not sites:
        return instance
    places = [f"({each.latitude:.5f}, {each.longitude:.5f})" for each in sites]
    words = f"{count(len(sites), 'new site')} at {some(places, _NAMED)}"
    return _edited(instance, edits.new_sites(instance, sites), words)


def _edited(instance: Instance, edit: edits.Edit, words: str) -> Instance:
    fields, coverage = edit
    return with_coverage(replace(instance, **fields, changes=instance._and(words)), coverage)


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


def keep_servers(instance: Instance, kept: Ints, **more: Any) -> Instance:
    """The instance with only these servers, which must be in increasing order."""
    coverage = instance.coverage.among(np.arange(instance.n_users), kept)
    smaller = replace(
        instance,
        **server_arrays(instance, kept),
        server_ids=[instance.server_ids[index] for index in kept],
        server_names=[instance.server_names[index] for index in kept],
        required=[instance.server_ids[index] for index in kept[instance.is_required[kept]]],
        links=instance.links and replace(instance.links, pairs=coverage),
        **more,
    )
    return with_coverage(smaller, coverage)


def server_arrays(instance: Instance, servers: Ints) -> dict[str, Any]:
    """The fields that hold numbers for each server, for these ones."""
    return {
        "server_positions": instance.server_positions[servers],
        "radius_m": instance.radius_m[servers],
        "capacity": instance.capacity[servers],
        "price": None if instance.price is None else instance.price[servers],
    }


def repeated_rows(instance: Instance) -> Instance:
    """The instance with one row a person."""
    return keep_users(
        instance, np.repeat(np.arange(instance.n_users), instance.people), counts=None
    )


def with_coverage(instance: Instance, coverage: Pairs) -> Instance:
    """Hand an instance the coverage that was already found for it."""
    vars(instance)["coverage"] = coverage
    return instance
