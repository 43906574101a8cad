"""One allocation problem, and the ways to change it."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eua import limits
from eua.arrays import Floats, Ints, Mask, marked
from eua.errors import InputError
from eua.model.amounts import Amounts, percent_of, rounded_price
from eua.model.columns import Side, column, columns_of, rows_of, with_rows
from eua.model.coverage import find_coverage, no_longer_than
from eua.model.instance import checks, newcomers
from eua.model.instance.places import Crowd, Site
from eua.model.labels import NO_LABELS, Labels
from eua.model.links import DISTANCE, Gauge, Links
from eua.model.pairs import Pairs
from eua.words import count, some

NEW_SITE = "New site"  # the name of a server that was added
IN_A_CROWD = "In a crowd"  # and of a user
_NAMED = 6  # ids in the words for a change, which must fit on a line
_MOST_ROWS_IN_A_CROWD = 20_000  # a larger crowd is a row with a count, which solves far sooner


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance:
    """Servers and users, one row each. Lists are accepted, and become read-only arrays.

    Each method returns a changed instance, leaves all else as it was, and adds a line to `changes`.

    Attributes:
        server_positions: A (longitude, latitude) in WGS 84 for each server.
        radius_m: How far each server reaches, in metres. Infinity is no limit.
        capacity: For each server, how much it has of each resource, which may be infinite too.
        user_positions: A (longitude, latitude) for each row of users.
        workload: For each row of users, how much one of its people needs of each resource.
        resources: The names of the columns of `capacity` and `workload`.
        price: Each server's price for an hour, if servers have prices.
        server_ids: A different id for each server. By default they are s1, s2 and so on.
        user_ids: A different id for each row of users. By default they are u1, u2 and so on.
        server_names: A name to show for each server.
        user_names: A name to show for each row of users.
        dataset: The name of the data that the instance was built from.
        notes: What was generated rather than given, in words.
        currency: The sign or code of the prices' currency. By default it is dollars.
        counts: How many people each row of users stands for. By default it is one.
        required: The ids of the servers that are hired in any case.
        links: A dataset's table of links, which then decides coverage in place of the radii.
        changes: What the methods below have changed, in words.
        warnings: Doubts about how the files were read, in words.
        must_serve: True for each row of users that is served before all others, if any is.
        cloud_cost: What the cloud costs for an hour for one person of each row, if users have such
            prices. It is infinite for a row that has none.
        max_load: How full a server may be planned, in percent of its capacity.
        user_labels: The users' own columns, such as a district: for each heading, a text for each
            row. They decide nothing, and come along into tables, exports and `Result.groups`.
        server_labels: The servers' own columns, likewise.

    Raises:
        InputError: If an argument has the wrong shape, or a value that cannot be used.
    """

    # Each column is declared here and nowhere else, with the check that its values must pass.
    server_positions: Floats = field(metadata=column("servers", check=checks.positions))
    radius_m: Floats = field(metadata=column("servers", check=checks.reach))
    capacity: Floats = field(metadata=column("servers", check=checks.capacity))
    user_positions: Floats = field(metadata=column("users", check=checks.positions))
    workload: Floats = field(metadata=column("users", check=checks.amount_of_each_resource))
    resources: tuple[str, ...]
    price: Floats | None = field(default=None, metadata=column("servers", check=checks.amount))
    server_ids: Sequence[str] = field(default=(), metadata=column("servers", check=checks.ids))
    user_ids: Sequence[str] = field(default=(), metadata=column("users", check=checks.ids))
    server_names: Sequence[str] = field(default=(), metadata=column("servers", check=checks.names))
    user_names: Sequence[str] = field(default=(), metadata=column("users", check=checks.names))
    dataset: str = "custom"
    notes: tuple[str, ...] = ()
    currency: str = ""
    counts: Ints | None = field(default=None, metadata=column("users", check=checks.counts))
    required: Sequence[str] = ()
    links: Links | None = None
    changes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    must_serve: Mask | None = field(default=None, metadata=column("users", check=checks.flags))
    cloud_cost: Floats | None = field(
        default=None, metadata=column("users", check=checks.price_or_none)
    )
    max_load: float = 100
    user_labels: Labels = field(
        default_factory=lambda: NO_LABELS, metadata=column("users", check=checks.labels)
    )
    server_labels: Labels = field(
        default_factory=lambda: NO_LABELS, metadata=column("servers", check=checks.labels)
    )

    def __post_init__(self) -> None:
        self._check({each.name for each in fields(self)})

    @classmethod
    def from_arrays(
        cls,
        capacity: ArrayLike,
        workload: ArrayLike,
        covers: ArrayLike,
        *,
        resources: Sequence[str] | None = None,
    ) -> Instance:
        """Make an instance that has no positions. It can be solved and scored, but not mapped.

        Args:
            capacity: For each server, how much it has of each resource, or of the only one.
            workload: For each user, how much it needs, likewise.
            covers: A row for each user and a column for each server, which is true where that
                server reaches that user.
            resources: The names of the resources. By default they are resource1 and so on.

        Returns:
            The instance, whose servers and users are in the order given.

        Raises:
            InputError: If the shapes do not agree, or a value cannot be used.
        """
        has, needs = checks.table("capacity", capacity), checks.table("workload", workload)
        user, server = np.nonzero(checks.covers(covers, len(needs), len(has)))
        pairs = Pairs.sorted(user, server, np.zeros(len(user)), (len(needs), len(has)))
        numbered = (f"resource{each + 1}" for each in range(has.shape[1]))
        return cls(
            server_positions=np.zeros((len(has), 2)),
            radius_m=np.zeros(len(has)),
            capacity=has,
            user_positions=np.zeros((len(needs), 2)),
            workload=needs,
            resources=tuple(numbered if resources is None else resources),
            links=Links(pairs),
            notes=("There are no positions, so links have no lengths.",),
        )

    def _check(self, names: Collection[str]) -> None:
        """Check these fields, and keep read-only copies of those that are columns."""
        if not self.resources or len(set(self.resources)) < len(self.resources):
            raise InputError("resources must name at least one resource, and each only once")
        if not 0 < self.max_load <= 100:
            raise InputError(
                f"the highest load is {self.max_load:g}%; give more than 0, up to 100%"
            )
        rows = {"servers": self.n_servers, "users": self.n_users}
        for each in fields(self):
            values = getattr(self, each.name)
            is_left_out = values is None and each.default is None
            if each.name in names and each.metadata and not is_left_out:
                shape = checks.Shape(rows[each.metadata["side"]], len(self.resources))
                checked = each.metadata["check"](each.name, values, shape)
                object.__setattr__(self, each.name, checked)
        object.__setattr__(self, "resources", tuple(self.resources))
        if "required" in names:
            object.__setattr__(
                self, "required", tuple(dict.fromkeys(known_servers(self, self.required)))
            )
        pairs = self.links.pairs if self.links else None
        if pairs is not None and (pairs.n_users, pairs.n_servers) != (self.n_users, self.n_servers):
            raise InputError("the links are for other users or servers; build the scenario again")

    def __repr__(self) -> str:
        return f"<Instance of {self.dataset}: {self.n_people} users, {self.n_servers} servers>"

    @property
    def n_servers(self) -> int:
        """The number of servers, hired or not."""
        return len(self.server_positions)

    @property
    def n_users(self) -> int:
        """The number of rows of users, each of which may be many people."""
        return len(self.user_positions)

    @cached_property
    def people(self) -> Ints:
        """The number of people in each row of users."""
        return np.ones(self.n_users, dtype=np.int64) if self.counts is None else self.counts

    @cached_property
    def n_people(self) -> int:
        """The number of people in all the rows together."""
        return int(self.people.sum())

    @cached_property
    def is_required(self) -> Mask:
        """True for each server that is hired in any case."""
        return marked(self.server_ids, self.required)

    @cached_property
    def has_must_serve(self) -> bool:
        """True if anyone must be served."""
        return self.must_serve is not None and bool(self.people[self.must_serve].any())

    @cached_property
    def has_positions(self) -> bool:
        """False for an instance from `from_arrays`, whose positions and lengths are all zero."""
        if self.links is None:
            return True
        numbers = self.server_positions, self.user_positions, self.links.pairs.length
        return any(each.any() for each in numbers)

    @property
    def gauge(self) -> Gauge:
        """What the links are measured by: distance or latency."""
        return DISTANCE if self.links is None else self.links.gauge

    @cached_property
    def coverage(self) -> Pairs:
        """Every (user, server) pair in range, with the length of its link."""
        if self.links is not None:
            return self.links.pairs
        return find_coverage(self.user_positions, self.server_positions, self.radius_m)

    @cached_property
    def amounts(self) -> Amounts:
        """The workloads and capacities in whole units that decide what fits, up to `max_load`."""
        return Amounts.of(self.workload, percent_of(self.capacity, self.max_load), self.people)

    def price_of(self, hired: Mask) -> float | None:
        """Add up the prices of some servers.

        Args:
            hired: True for each server that counts.

        Returns:
            Their total price for an hour, or None if servers have no prices.
        """
        return None if self.price is None else rounded_price(self.price[hired].sum())

    def without(self, server_ids: Iterable[str]) -> Instance:
        """Switch servers off.

        Args:
            server_ids: The ids of those servers.

        Returns:
            The instance without them.

        Raises:
            InputError: If no server has one of the ids.
        """
        if not (gone := known_servers(self, server_ids)):
            return self
        kept = keep_servers(self, np.flatnonzero(~marked(self.server_ids, gone)))
        return kept._changed(f"Switched off: {some(gone, _NAMED)}", kept.coverage)

    def requiring(self, server_ids: Iterable[str]) -> Instance:
        """Mark servers as already paid for, so that they count as hired even when empty.

        Args:
            server_ids: The ids of those servers.

        Returns:
            The instance in which they are required too.

        Raises:
            InputError: If no server has one of the ids.
        """
        if not (more := known_servers(self, server_ids)):
            return self
        words = f"Already paid for: {some(more, _NAMED)}"
        return self._changed(words, self.coverage, required=(*self.required, *more))

    def within(self, max_link: float | None) -> Instance:
        """Rule out long links.

        Args:
            max_link: The longest link that is allowed, in metres or in the link table's own unit.
                None changes nothing.

        Returns:
            The instance without longer links.

        Raises:
            InputError: If the length is negative.
        """
        if max_link is None:
            return self
        if not max_link >= 0:
            raise InputError(f"the longest link is {max_link:g}; give zero or more")
        unit = "m" if self.links is None else self.links.table_unit[0]
        words = f"No link over {max_link:g} {unit}"
        if self.links is not None:
            links = self.links.within(max_link)
            return self._changed(words, links.pairs, links=links)
        radius_m = np.minimum(self.radius_m, max_link)
        if "coverage" not in vars(self):  # with the shorter radii, the search will be far smaller
            return replace(self, radius_m=radius_m, changes=(*self.changes, words))
        coverage = no_longer_than(
            max_link, self.coverage, self.user_positions, self.server_positions
        )
        return self._changed(words, coverage, radius_m=radius_m)

    def with_max_load(self, percent: float | None) -> Instance:
        """Keep room free on every server. Loads are still shown against the real capacities.

        Args:
            percent: How full a server may be planned, in percent. None changes nothing.

        Returns:
            The instance in which no plan fills a server further.

        Raises:
            InputError: If the percentage is not above 0, or is above 100.
        """
        if percent is None or percent == self.max_load:
            return self
        earlier = replaced(self, self.coverage, changes=changes_but_the_load(self))
        return earlier._changed(highest_load(percent), self.coverage, max_load=percent)

    def grown(self, percent: float) -> Instance:
        """Add users like those there are, or take some away, on the same servers.

        A new user is the twin of one who is there: in the same place, with the same needs.

        Args:
            percent: How many more users there are, in percent. A negative number means fewer.

        Returns:
            The instance with that many users.

        Raises:
            InputError: If the percentage is below -100, or takes the instance over a size limit.
        """
        if not percent:
            return self
        if not -100 <= percent < math.inf:
            raise InputError(f"growth is {percent:g}%; give -100 or more")
        words = f"{abs(percent):g}% {'more' if percent > 0 else 'fewer'} users"
        total = newcomers.grown_total(self.n_people, percent)
        over = f"{percent:g}% growth is over the limit of"
        if total > (most := limits.MAX_USERS if self.counts is None else limits.MAX_PEOPLE):
            raise InputError(f"{over} {most:,} users; give less")
        copies = newcomers.grown_counts(self.user_ids, self.counts, percent)
        if self.counts is not None:
            return self._changed(words, self.coverage, counts=copies)
        if self.coverage.per_user @ copies > limits.MAX_PAIRS:
            raise InputError(f"{over} {limits.MAX_PAIRS:,} covering pairs; give less")
        rows, ids = newcomers.twins(self.user_ids, copies)
        coverage = self.coverage.among(rows, np.arange(self.n_servers))
        return self._changed(words, coverage, **rows_of(self, "users", rows, user_ids=ids))

    def with_site(
        self,
        latitude: float,
        longitude: float,
        *,
        radius_m: float | None = None,
        capacity: Sequence[float] | None = None,
        price: float | None = None,
    ) -> Instance:
        """Add a server. Whatever is not given is the median of the others.

        Args:
            latitude: Where it stands, in degrees north.
            longitude: Where it stands, in degrees east.
            radius_m: How far it reaches, in metres.
            capacity: How much it has of each resource.
            price: Its price for an hour.

        Returns:
            The instance with the new server last, under the id new1, new2 or so on.

        Raises:
            InputError: If a value cannot be used, or a table of links decides coverage.
        """
        amounts = None if capacity is None else tuple(capacity)
        return with_sites(self, [Site(latitude, longitude, radius_m, amounts, price)])

    def with_crowd(self, latitude: float, longitude: float, people: int) -> Instance:
        """Add users at one point. They are like the other users, in the same proportions.

        They are blank in the users' own columns, as nothing says which district they are from.

        Args:
            latitude: Where they stand, in degrees north.
            longitude: Where they stand, in degrees east.
            people: How many they are.

        Returns:
            The instance with the new users last.

        Raises:
            InputError: If a value cannot be used, there are no users to take after, or a table
                of links decides coverage.
        """
        crowd = Crowd(latitude, longitude, people)
        refuse_with_links(self, "crowd")
        if not self.n_people:
            raise InputError(
                "there are no users whose workloads a crowd could have; give some first"
            )
        traits = _traits(self, "users").values()
        models, counts = newcomers.typical_rows(traits, self.people, crowd.people)
        has_counts = self.counts is not None or crowd.people > _MOST_ROWS_IN_A_CROWD
        if not has_counts:
            models = np.repeat(models, counts)
        positions = np.tile((longitude, latitude), (len(models), 1)).astype(float)
        new = rows_of(
            self,
            "users",
            models,
            user_positions=positions,
            user_ids=newcomers.fresh_ids(self.user_ids, ["crowd"] * len(models)),
            user_names=[IN_A_CROWD] * len(models),
            user_labels=self.user_labels.blanked(len(models)),
            counts=counts,
        )
        columns = with_rows(self, "users", new)
        if has_counts:
            columns["counts"] = np.append(self.people, counts)
        found = find_coverage(positions, self.server_positions, self.radius_m)
        words = f"A crowd of {crowd.people:,} at {latitude:.5f}, {longitude:.5f}"
        return self._changed(words, self.coverage.with_more_users(found), **columns)

    def resized(self, percent: float, server_ids: Iterable[str] | None = None) -> Instance:
        """Make servers larger or smaller.

        Args:
            percent: Their new capacity, in percent of what they have now.
            server_ids: The ids of those servers. By default, all are resized.

        Returns:
            The instance with the new capacities.

        Raises:
            InputError: If the percentage is negative, or no server has one of the ids.
        """
        ids = self.server_ids if server_ids is None else known_servers(self, server_ids)
        if percent == 100 or not ids:
            return self
        if not 0 <= percent < math.inf:
            raise InputError(f"a server's size is {percent:g}%; give zero or more")
        capacity, chosen = self.capacity.copy(), marked(self.server_ids, ids)
        capacity[chosen] = percent_of(capacity[chosen], percent)
        which = "every server" if server_ids is None else some(ids, _NAMED)
        return self._changed(f"Capacity at {percent:g}%: {which}", self.coverage, capacity=capacity)

    def _changed(self, words: str, coverage: Pairs, **changed: Any) -> Instance:
        return replaced(self, coverage, **changed, changes=(*self.changes, words))


def known_servers(instance: Instance, server_ids: Iterable[str]) -> list[str]:
    """Return the ids as a list, or raise `InputError` if no server has one of them."""
    ids = [server_ids] if isinstance(server_ids, str) else list(server_ids)
    if ids and (unknown := sorted(set(ids) - set(instance.server_ids))):
        example = f", such as {instance.server_ids[0]!r}" if instance.n_servers else ""
        raise InputError(f"no server has the id {unknown[0]!r}; use an id in the scenario{example}")
    return ids


def with_sites(instance: Instance, sites: Sequence[Site]) -> Instance:
    """Return the instance with these new servers, which are all sized by the same medians."""
    if not sites:
        return instance
    refuse_with_links(instance, "site")
    sites = [filled_in(instance, each) for each in sites]
    positions = np.array([(each.longitude, each.latitude) for each in sites])
    radii = np.array([each.radius_m for each in sites])
    enlarged = with_servers(
        instance, sites, find_coverage(instance.user_positions, positions, radii)
    )
    places = [f"({each.latitude:.5f}, {each.longitude:.5f})" for each in sites]
    words = f"{count(len(sites), 'new site')} at {some(places, _NAMED)}"
    return enlarged._changed(words, enlarged.coverage)


def with_servers(instance: Instance, sites: Sequence[Site], coverage: Pairs) -> Instance:
    """Return the instance with these sites as servers, whose own `coverage` is known."""
    if not sites:
        return instance
    usual = {name: newcomers.median(each) for name, each in _traits(instance, "servers").items()}
    new: dict[str, Any] = {
        name: [usual.get(name, "")] * len(sites) for name in columns_of(instance, "servers")
    }
    new |= {
        "server_positions": [(each.longitude, each.latitude) for each in sites],
        "radius_m": [each.radius_m for each in sites],
        "capacity": [each.capacity for each in sites],
        "price": [each.price for each in sites],
        "server_ids": newcomers.fresh_ids(instance.server_ids, ["new"] * len(sites)),
        "server_names": [NEW_SITE] * len(sites),
        "server_labels": instance.server_labels.blanked(len(sites)),
    }
    columns = with_rows(instance, "servers", new)
    return replaced(instance, instance.coverage.with_more_servers(coverage), **columns)


def filled_in(instance: Instance, site: Site) -> Site:
    """Return the site with the medians of the servers for whatever it leaves out."""
    if not instance.n_servers and (site.radius_m is None or site.capacity is None):
        raise InputError("there are no servers to size a new site by; give its radius and capacity")
    if site.capacity is not None and len(site.capacity) != len(instance.resources):
        raise InputError(
            f"a new site needs a capacity for each of {', '.join(instance.resources)}, "
            f"and has {len(site.capacity)}"
        )
    if site.price is not None and instance.price is None:
        raise InputError("a new site has a price, but the others have none; leave it out")
    traits = _traits(instance, "servers")
    missing = [name for name in traits if getattr(site, name, ...) is None]
    return replace(site, **{name: newcomers.median(traits[name]) for name in missing})


def refuse_with_links(instance: Instance, what: str) -> None:
    """Raise `InputError` if a table of links decides coverage, as a new place would have none."""
    if instance.links is not None:
        raise InputError(
            f"a table of links decides who reaches whom, and says nothing of a new {what}; "
            "add it and its links to the files"
        )


def refuse_without_positions(instance: Instance, what: str) -> None:
    """Raise `InputError` if the instance has no positions, which this needs."""
    if not instance.has_positions:
        raise InputError(
            f"{what} needs positions, and an instance from arrays has none; "
            "build it with Instance(...) or from files"
        )


def keep_users(instance: Instance, rows: Ints, **given: Any) -> Instance:
    """Return the instance with these rows of users. As they may repeat, they get new ids."""
    coverage = instance.coverage.among(rows, np.arange(instance.n_servers))
    given = {"user_ids": (), "user_names": ()} | given
    return replaced(instance, coverage, **rows_of(instance, "users", rows, **given))


def keep_servers(instance: Instance, kept: Ints) -> Instance:
    """Return the instance with only these servers, which must be in increasing order."""
    coverage = instance.coverage.among(np.arange(instance.n_users), kept)
    required = [instance.server_ids[index] for index in kept[instance.is_required[kept]]]
    return replaced(instance, coverage, **rows_of(instance, "servers", kept), required=required)


def repeated_rows(instance: Instance) -> Instance:
    """Return the instance with one row for each person."""
    rows = np.repeat(np.arange(instance.n_users), instance.people)
    return keep_users(instance, rows, counts=None)


def with_coverage(instance: Instance, coverage: Pairs) -> Instance:
    """Hand an instance the coverage that was already found for it, and return it."""
    vars(instance)["coverage"] = coverage
    return instance


def replaced(instance: Instance, coverage: Pairs, **changed: Any) -> Instance:
    """Return the instance with other fields, whose coverage is known without a search.

    Only those fields are checked and copied. The others are shared with the instance.
    """
    changed.setdefault("links", instance.links and replace(instance.links, pairs=coverage))
    other = object.__new__(type(instance))
    vars(other).update({each.name: getattr(instance, each.name) for each in fields(instance)})
    vars(other).update(changed)
    other._check(changed)
    if not changed.keys() & {"required", "server_ids"}:
        vars(other)["is_required"] = instance.is_required
    return with_coverage(other, coverage)


def sharing_servers(instance: Instance, other: Instance) -> Instance:
    """Return an equal instance that holds the other's server columns wherever they are the same."""
    shared = copy.copy(instance)
    for name in [*columns_of(instance, "servers"), "required", "is_required"]:
        ours, theirs = getattr(instance, name), getattr(other, name)
        is_array = isinstance(ours, np.ndarray)
        if ours is theirs or (np.array_equal(ours, theirs) if is_array else ours == theirs):
            vars(shared)[name] = theirs
    return shared


def highest_load(percent: float) -> str:
    """Return the words for a highest load, as they stand among an instance's changes."""
    return f"No server over {percent:g}% full"


def changes_but_the_load(instance: Instance) -> tuple[str, ...]:
    """Return the changes that an instance's columns show, which are all but the highest load."""
    return tuple(each for each in instance.changes if each != highest_load(instance.max_load))


def _traits(instance: Instance, side: Side) -> dict[str, Any]:
    """Return the columns of numbers that say what a row is like, not where it is or how many."""
    return {
        name: values
        for name, values in columns_of(instance, side).items()
        if isinstance(values, np.ndarray)
        and name not in ("server_positions", "user_positions", "counts")
    }
