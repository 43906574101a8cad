"""Sites and users as they were loaded, before a scenario is built from them."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from eua.arrays import Floats, Ints
from eua.model.labels import NO_LABELS, Labels
from eua.model.links import Links
from eua.remedies import Doubt
from eua.scenarios.settings import unused_by

PAPER_USER_COUNT = 512
USERS_PER_SITE = 4  # as in the paper, where either users or sites have to be generated
_MOST_SCATTERED = 50_000  # so that a large file of sites alone still solves in seconds
# Fields whose name a resource may have too.
_RESERVED_NAMES = ("count", "required", "position", "step", "time", "must_serve", "cloud_cost")
_RESOURCE_SUFFIX = " (resource)"


def column_of(resource: str) -> str:
    """Return a resource's column in a frame, where a field of its name may stand beside it."""
    return resource + _RESOURCE_SUFFIX if resource in _RESERVED_NAMES else resource


def resource_in(column: str) -> str:
    """Return the resource that a column holds, undoing `column_of`."""
    name = column.removesuffix(_RESOURCE_SUFFIX)
    return name if name in _RESERVED_NAMES else column


@dataclass(frozen=True, eq=False)
class Points:
    """A frame's columns as plain arrays, which scenarios sample many times faster."""

    positions: Floats
    ids: np.ndarray
    names: np.ndarray
    fields: dict[str, Floats]  # those that are numbers or flags, such as `price` and `count`
    resources: dict[str, Floats]

    @cached_property
    def counts(self) -> Ints | None:
        return self.fields["count"].astype(np.int64) if "count" in self.fields else None

    @cached_property
    def step(self) -> Ints:
        return self.fields.get("step", np.zeros(len(self.ids))).astype(np.int64)

    @cached_property
    def person(self) -> Ints:
        """A number for each row's id, in the order in which the ids first appear."""
        return pd.factorize(self.ids)[0] if "step" in self.fields else np.arange(len(self.ids))

    @classmethod
    def of(cls, frame: gpd.GeoDataFrame, resources: tuple[str, ...]) -> "Points":
        numbers = _numbers(frame)
        amounts = {
            name: numbers.pop(column_of(name)) for name in resources if column_of(name) in numbers
        }
        ids, names = (frame[column].to_numpy(dtype=object) for column in ("id", "name"))
        return cls(shapely.get_coordinates(frame.geometry.to_numpy()), ids, names, numbers, amounts)

    @classmethod
    def numbered(cls, positions: Floats, prefix: str) -> "Points":
        ids = np.array([f"{prefix}{row + 1}" for row in range(len(positions))], dtype=object)
        return cls(positions, ids, np.full(len(positions), "", dtype=object), {}, {})


def _numbers(frame: gpd.GeoDataFrame) -> dict[str, Floats]:
    columns = frame.columns.drop(["id", "name", "geometry"])
    return {column: frame[column].to_numpy(dtype=float) for column in columns}


@dataclass(frozen=True)
class Steps:
    times: tuple[str, ...]  # as ISO 8601, or numbers
    hours: float | None  # the usual length of one, if the times tell


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """Sites and users, from `load_melbourne` or `read_dataset`. Treat its frames as read-only.

    Attributes:
        name: What to call the data in reports.
        sites: The sites, or None if none were given. Each has an `id`, a `name` and a WGS 84 point,
            and perhaps `radius_m`, an hourly `price`, `required` and a column for each resource.
        users: The users, or None if none were given. Each has an `id`, a `name` and a point, and
            perhaps a `count`, a `step`, `must_serve`, an hourly `cloud_cost` (infinite where there
            is none) and a column for each resource.
        resources: The names of the resources that the files give.
        notes: What was read and what was converted, in words.
        melbourne: Whether this is the paper's setting, be it the real data or the stand-in.
        synthetic: Whether this is the stand-in.
        currency: The sign or code of the prices' currency, if the file states one.
        account: Those of the notes that list the columns that were read from each file.
        links: The table of links, if one was given.
        steps: The time steps, if users are followed over time. A user's id then comes back.
        price_hint: The note to add if prices are generated although a column might hold them.
        doubts: The findings and remedies that `warnings` puts into words.
        units: Each resource that has a unit, with that unit's family, size and name.
        site_labels: The sites' other columns of few values: for each heading, each row's text.
        user_labels: The users' likewise.
        unkept: The headings of the users' other columns, which are empty or have too many values.
        unlimited: "range", "capacity" or both, if no site is to have a limit on it.
    """

    name: str
    sites: gpd.GeoDataFrame | None
    users: gpd.GeoDataFrame | None
    resources: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    melbourne: bool = False
    synthetic: bool = False
    currency: str = ""
    account: tuple[str, ...] = ()
    links: Links | None = None
    steps: Steps | None = None
    price_hint: str = ""
    doubts: tuple[Doubt, ...] = ()
    units: tuple[tuple[str, tuple[str, float, str]], ...] = ()
    site_labels: Labels = field(default_factory=lambda: NO_LABELS)
    user_labels: Labels = field(default_factory=lambda: NO_LABELS)
    unkept: tuple[str, ...] = ()
    unlimited: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each doubt about how the files were read, with the option that settles it."""
        return tuple(doubt.message() for doubt in self.doubts)

    @cached_property
    def _site_points(self) -> Points | None:
        return None if self.sites is None else Points.of(self.sites, self.resources)

    @cached_property
    def _user_points(self) -> Points | None:
        return None if self.users is None else Points.of(self.users, self.resources)

    @cached_property
    def checksum(self) -> str:
        """A SHA-256 of the content but for its labels, whatever format it was read from."""
        digest = hashlib.sha256()
        for frame, points in zip((self.sites, self.users), points_of(self), strict=True):
            digest.update(b"\0")
            if points is not None:
                columns = _numbers(frame)
                digest.update("\0".join([*points.ids, *map(resource_in, columns)]).encode())
                for numbers in (points.positions, *columns.values()):
                    digest.update(numbers.astype("<f8").tobytes())
        if self.links is not None:
            pairs = self.links.pairs
            for numbers in (pairs.user, pairs.server, pairs.length):
                digest.update(self.links.gauge.name.encode() + numbers.astype("<f8").tobytes())
            if pairs.cost is not None:
                digest.update(b"cost" + pairs.cost.astype("<f8").tobytes())
        digest.update("".join(self.unlimited).encode())
        return digest.hexdigest()


def points_of(dataset: Dataset) -> tuple[Points | None, Points | None]:
    """Return the sites and the users as arrays, or None for those that were not given."""
    return dataset._site_points, dataset._user_points


def people_in(dataset: Dataset) -> int | None:
    """Count the people, if users were given. Over time, count the ids or the busiest step."""
    if (users := dataset._user_points) is None:
        return None
    if users.counts is None:
        return int(users.person.max(initial=-1)) + 1
    return int(np.bincount(users.step, users.counts).max())


def as_sampled(dataset: Dataset, recipe: str) -> Dataset:
    """Return the data that a recipe starts from. The tiered one takes only Melbourne's sites."""
    if recipe == "tiered" and dataset.melbourne and dataset.steps is None:
        return replace(dataset, users=None, user_labels=NO_LABELS)
    return dataset


def default_user_count(dataset: Dataset) -> int:
    if (people := people_in(dataset)) is None:
        wanted = USERS_PER_SITE * (0 if dataset.sites is None else len(dataset.sites))
        return min(max(wanted, PAPER_USER_COUNT), _MOST_SCATTERED)
    return min(PAPER_USER_COUNT, people) if dataset.melbourne else people


def gives(frame: pd.DataFrame | None, field: str) -> bool:
    return frame is not None and field in frame


def gives_capacities(dataset: Dataset) -> bool:
    sites = dataset._site_points
    return "capacity" in dataset.unlimited or (sites is not None and bool(sites.resources))


def gives_workloads(dataset: Dataset) -> bool:
    return dataset._user_points is not None and bool(dataset._user_points.resources)


def gives_coverage(dataset: Dataset) -> bool:
    has_radii = "range" in dataset.unlimited or gives(dataset.sites, "radius_m")
    return dataset.links is not None or has_radii


def unused_settings(dataset: Dataset, recipe: str) -> set[str]:
    """Return the names of the settings that have no effect on this data, or by this recipe."""
    overridden = (
        (gives_coverage(dataset), {"radius_min_m", "radius_max_m"}),
        (gives_capacities(dataset), {*unused_by("stated"), *unused_by("tiered")}),
        (gives_workloads(dataset), {"workload", "mixed"}),
    )
    unused = {name for is_given, names in overridden if is_given for name in names}
    unused |= {*unused_by(recipe), *(["mixed"] if recipe == "tiered" else [])}
    unused |= {"recipe"} if all(is_given for is_given, _ in overridden) else set()
    return unused | ({"draw_prices"} if gives(dataset.sites, "price") else set())
