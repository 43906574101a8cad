"""Sites and users as loaded, before a scenario is drawn from them."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from eua.arrays import Floats, Ints
from eua.model.links import Links
from eua.remedies import Doubt

PAPER_USER_COUNT = 512
USERS_PER_SITE = 4  # as in the paper, where either users or sites have to be drawn
_MOST_SCATTERED = 50_000
_LATER_FIELDS = ("count", "required", "position", "step", "time")  # resources may be so named too
_MARK = " (resource)"


def column_of(resource: str) -> str:
    """A resource's column in a frame, where a field of the same name may stand beside it."""
    return resource + _MARK if resource in _LATER_FIELDS else resource


def resource_in(column: str) -> str:
    """The inverse of `column_of`."""
    name = column.removesuffix(_MARK)
    return name if name in _LATER_FIELDS else column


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
        """A number for each id, in the order of their first rows."""
        return pd.factorize(self.ids)[0] if "step" in self.fields else np.arange(len(self.ids))

    @classmethod
    def of(cls, frame: gpd.GeoDataFrame, resources: tuple[str, ...]) -> "Points":
        numbers = _numbers(frame)
        amounts = {
            name: numbers.pop(column_of(name)) for name in resources if column_of(name) in numbers
        }
        return cls(
            shapely.get_coordinates(frame.geometry.to_numpy()),
            frame["id"].to_numpy(dtype=object),
            frame["name"].to_numpy(dtype=object),
            numbers,
            amounts,
        )

    @classmethod
    def drawn(cls, positions: Floats, prefix: str) -> "Points":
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
    """Made by `load_melbourne` or `read_dataset`. Treat its frames as read-only.

    Both frames have `id`, `name` and WGS 84 points, and any of `resources` that were given. Sites
    may also have `radius_m`, `price` and `required`, and users a `count`. A frame is None if
    its file was not given.
    """

    name: str
    sites: gpd.GeoDataFrame | None
    users: gpd.GeoDataFrame | None
    resources: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    melbourne: bool = False  # the paper's setting, real or stand-in
    synthetic: bool = False
    currency: str = ""  # of the prices, as a sign or a code, if the file states one
    account: tuple[str, ...] = ()  # those of the notes that say what was read from each file
    links: Links | None = None
    steps: Steps | None = None  # over time, where users have a `step`, and come back under one id
    price_hint: str = ""  # said if prices are drawn although a column might hold them
    doubts: tuple[Doubt, ...] = ()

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
        """A SHA-256 of the content, whatever format it was read from."""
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
        return digest.hexdigest()


def points_of(dataset: Dataset) -> tuple[Points | None, Points | None]:
    """The sites and the users."""
    return dataset._site_points, dataset._user_points


def people_in(dataset: Dataset) -> int | None:
    """None where no users were given. Over time: the ids, or the busiest step's counts."""
    if (users := dataset._user_points) is None:
        return None
    if users.counts is None:
        return int(users.person.max(initial=-1)) + 1
    return int(np.bincount(users.step, users.counts).max())


def default_user_count(dataset: Dataset) -> int:
    if (people := people_in(dataset)) is None:
        wanted = USERS_PER_SITE * (0 if dataset.sites is None else len(dataset.sites))
        return min(max(wanted, PAPER_USER_COUNT), _MOST_SCATTERED)
    return min(PAPER_USER_COUNT, people) if dataset.melbourne else people


def gives(frame: pd.DataFrame | None, field: str) -> bool:
    return frame is not None and field in frame


def gives_capacities(dataset: Dataset) -> bool:
    return dataset._site_points is not None and bool(dataset._site_points.resources)


def gives_workloads(dataset: Dataset) -> bool:
    return dataset._user_points is not None and bool(dataset._user_points.resources)


def gives_coverage(dataset: Dataset) -> bool:
    return dataset.links is not None or gives(dataset.sites, "radius_m")
