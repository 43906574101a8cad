"""Where an experiment's instances come from: sweeps over a dataset, or the caller's own."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from eua.errors import InputError
from eua.experiments.sweep import Sweep, settings_at, shown_value, value_at
from eua.model.instance import Instance
from eua.scenarios.dataset import (
    PAPER_USER_COUNT,
    Dataset,
    as_sampled,
    default_user_count,
    gives_capacities,
    gives_coverage,
    people_in,
    unused_settings,
)
from eua.scenarios.generate import build_scenario
from eua.scenarios.settings import RADII, Settings
from eua.words import some

# A manifest leaves these settings out at their defaults, and so keeps the earlier versions' form.
_LATER_SETTINGS = ("recipe", "capacity_mean", "capacity_sd")


class Task(NamedTuple):
    sweep: int
    point: int
    run: int


class Point(NamedTuple):
    """Where a task's results go in the tables."""

    set: str
    setting: str
    value: float | str


class Trial(NamedTuple):
    instance: Instance
    seed: int
    settings: dict[str, float | None]  # those that every row of `runs.csv` has


@dataclass(frozen=True)
class Generated:
    """So many random instances at each point of some sweeps."""

    dataset: Dataset
    sweeps: tuple[Sweep, ...]
    runs: int

    def __post_init__(self) -> None:
        if self.runs < 1:
            raise InputError(f"runs is {self.runs}; give 1 or more")
        if not self.sweeps or len({each.name for each in self.sweeps}) < len(self.sweeps):
            raise InputError("give at least one sweep, and each its own name")
        for sweep in self.sweeps:
            self._refuse_too_many_users(sweep)
            self._refuse_a_setting_with_no_effect(sweep)

    @property
    def name(self) -> str:
        return self.dataset.name

    @property
    def seed(self) -> int:
        return int(self.sweeps[0].base.seed)

    @property
    def format_version(self) -> int:
        """The earliest version of the folder's format that holds these sweeps."""
        every = [each for sweep in self.sweeps for each in _at_each_point(sweep)]
        sizes = {size for each in every for size in (each.capacity_mean, each.capacity_sd)}
        if sizes != {None} or any(each.recipe == "tiered" for each in every):
            return 3
        recipes = (s.setting == "recipe" or s.base.recipe != Settings.recipe for s in self.sweeps)
        return 2 if any(recipes) else 1

    def tasks(self) -> list[Task]:
        return [
            Task(index, point, run)
            for index, sweep in enumerate(self.sweeps)
            for point, run in product(range(len(sweep.values)), range(self.runs))
        ]

    def point(self, task: Task) -> Point:
        sweep = self.sweeps[task.sweep]
        return Point(sweep.name, sweep.setting, value_at(sweep, task.point))

    def trial(self, task: Task) -> Trial:
        settings = settings_at(self.sweeps[task.sweep], task.point, task.run)
        if self.dataset.users is None and settings.user_count is None:
            settings = replace(settings, user_count=PAPER_USER_COUNT)  # as stored sweeps have it
        percent = None if settings.recipe == "tiered" else settings.capacity_percent
        columns = {"server_percent": settings.server_percent, "capacity_percent": percent}
        return Trial(build_scenario(self.dataset, settings), settings.seed, columns)

    def description(self, set_name: str) -> str:
        """Return the data's name, with the recipe and whatever else the set fixes otherwise."""
        (sweep,) = (each for each in self.sweeps if each.name == set_name)
        usual, base = asdict(Settings(recipe=sweep.base.recipe)), asdict(sweep.base)
        left_out = {sweep.setting, *self.unused_settings()}
        left_out |= {"radius_min_m", "radius_max_m"} if sweep.setting == "radius" else set()
        fixed = [
            f"{name.replace('_', ' ')} {shown_value(value)}".removesuffix(".0")
            for name, value in base.items()
            if name not in left_out and (value != usual[name] or name in ("recipe", "seed"))
        ]
        return ", ".join([self.name, *fixed])

    def unused_settings(self) -> set[str]:
        """Return the names of the settings that have no effect at any point."""
        recipes = {each.recipe for sweep in self.sweeps for each in _at_each_point(sweep)}
        return set.intersection(*(unused_settings(self.dataset, each) for each in recipes))

    def identity(self) -> dict[str, Any]:
        sweeps = list(map(_as_stored, self.sweeps))
        return {"dataset_checksum": self.dataset.checksum, "sweeps": sweeps, "runs": self.runs}

    def _refuse_too_many_users(self, sweep: Sweep) -> None:
        for settings in _at_each_point(sweep):
            data = as_sampled(self.dataset, settings.recipe)
            wanted = settings.user_count or default_user_count(data)
            if (people := people_in(data)) is not None and wanted > people:
                raise InputError(
                    f"set {sweep.name} needs {wanted:,} users, but the data has "
                    f"{people:,}; vary a setting of your own instead"
                )

    def _refuse_a_setting_with_no_effect(self, sweep: Sweep) -> None:
        data, recipe = self.dataset, sweep.base.recipe
        setting = "radius_min_m" if sweep.setting == "radius" else sweep.setting
        is_moot = setting == "recipe" and gives_coverage(data) and gives_capacities(data)
        if is_moot or all(setting in unused_settings(data, each) for each in RADII):
            raise InputError(
                f"varying {sweep.setting} would change nothing, as the data gives those values; "
                "remove their columns, or vary another setting"
            )
        if setting in unused_settings(data, recipe):
            other = "stated" if recipe == "tiered" else "tiered"
            raise InputError(
                f"varying {sweep.setting} would change nothing by the {recipe} recipe; "
                f"vary another setting, or choose the {other} recipe"
            )


@dataclass(frozen=True)
class Given:
    """The caller's own instances. Each is one run, and its place in its list is its seed."""

    points: tuple[tuple[float | str, tuple[Instance, ...]], ...]
    seed = 0
    format_version = 3

    @classmethod
    def of(cls, given: object) -> "Given":
        """Return them from one list, or from a mapping of each point's value to its list."""
        by_value = given if isinstance(given, Mapping) else {"all": given}
        points = []
        for value, own in by_value.items():
            instances = tuple(own) if isinstance(own, Iterable) else (own,)
            if not instances or not all(isinstance(each, Instance) for each in instances):
                raise InputError(
                    "an experiment needs a dataset and sweeps, or a list of instances, or a "
                    "mapping from each point's value to such a list"
                )
            points.append((_as_a_value(value), instances))
        if not points or len({str(value) for value, _ in points}) < len(points):
            raise InputError("give at least one point, and each its own value")
        return cls(tuple(points))

    @property
    def name(self) -> str:
        names = dict.fromkeys(each.dataset for _, own in self.points for each in own)
        return some(list(names), 3)

    def description(self, set_name: str) -> str:
        return "given instances" if self.name == Instance.dataset else self.name

    def tasks(self) -> list[Task]:
        runs = (range(len(own)) for _, own in self.points)
        return [Task(0, point, run) for point, own in enumerate(runs) for run in own]

    def point(self, task: Task) -> Point:
        return Point("own", "point", self.points[task.point][0])

    def trial(self, task: Task) -> Trial:
        columns = dict[str, float | None](server_percent=None, capacity_percent=None)
        return Trial(self.points[task.point][1][task.run], task.run, columns)

    def identity(self) -> dict[str, Any]:
        return {"instances": [[value, len(own), _checksum(own)] for value, own in self.points]}


def _at_each_point(sweep: Sweep) -> list[Settings]:
    return [settings_at(sweep, point, 0) for point in range(len(sweep.values))]


def _as_stored(sweep: Sweep) -> dict[str, Any]:
    stored = asdict(sweep)
    for name in _LATER_SETTINGS:
        if stored["base"][name] == getattr(Settings, name):
            del stored["base"][name]
    return stored


def _as_a_value(key: object) -> float | str:
    """Return a number as a plain one, which goes on a numeric axis, and anything else as text."""
    is_number = isinstance(key, Real) and not isinstance(key, bool) and math.isfinite(key)
    value: float | str = np.asarray(key).tolist() if is_number else str(key)
    return value


def _checksum(instances: Iterable[Instance]) -> str:
    """Return a SHA-256 of all in the instances that a built-in solver goes by in a sweep."""
    digest = hashlib.sha256()
    for each in instances:
        reach = [each.server_positions, each.radius_m, each.user_positions]
        if each.links is not None:
            reach = [each.links.pairs.user, each.links.pairs.server, each.links.pairs.length]
        amounts = [each.capacity, each.workload, each.people, each.max_load]
        first = each.must_serve if each.has_must_serve else ()
        digest.update(repr(each.resources).encode())
        for numbers in map(np.asarray, (*reach, *amounts, each.is_required, first)):
            digest.update(str(numbers.shape).encode() + numbers.astype("<f8").tobytes())
    return digest.hexdigest()
