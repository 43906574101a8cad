"""The choices that turn a dataset into a scenario."""

from dataclasses import asdict, dataclass
from numbers import Integral, Real
from typing import Any

from eua import limits
from eua.errors import InputError
from eua.words import some

# Each recipe's smallest and largest radius.
RADII = {"stated": (450, 750), "sample": (150, 220), "tiered": (100, 150)}
TIERED_MEAN, TIERED_SD = 35, 10  # of each resource of a server


class _FromRecipe(int):
    """A radius that nobody chose, so that it follows the recipe through `dataclasses.replace`."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to sample a dataset, and to generate what it lacks. The defaults are the paper's.

    A setting has no effect on what the dataset already gives.

    Attributes:
        user_count: How many users to sample: by default 512 for Melbourne, and all of a file.
        server_percent: The percentage of the sites that are available.
        capacity_percent: The capacity of all sites, as a percentage of all users' workload.
        seed: Which random sample and values to take.
        radius_min_m: The smallest radius in metres: by default the recipe's, such as 450.
        radius_max_m: The largest radius in metres: by default the recipe's, such as 750.
        capacity_spread: The standard deviation of the weights by which capacity is shared out.
        uneven: Whether each resource of a server has a weight of its own.
        workload: What every user needs: by default cpu 1, memory 1, vram 0.5 and bandwidth 4.
        mixed: Whether each user instead has one of three workloads: light, medium or heavy.
        draw_prices: Whether to generate a price an hour for each site, if the dataset has none.
        recipe: "stated" follows the paper's text, and "sample" its first author's instances.
            "tiered" is the later papers' setting: small cells, the three workloads, and
            capacities that do not follow demand. On Melbourne it generates any number of users.
        capacity_mean: By the tiered recipe, a server's mean amount of each resource: by default 35.
        capacity_sd: By the tiered recipe, the standard deviation of those amounts: by default 10.

    Raises:
        InputError: If a value is out of range, or both `workload` and `mixed` are given.
    """

    user_count: int | None = None
    server_percent: float = 100
    capacity_percent: float = 300
    seed: int = 0
    radius_min_m: float = _FromRecipe(450)
    radius_max_m: float = _FromRecipe(750)
    capacity_spread: float = 0.2
    uneven: bool = False
    workload: tuple[float, ...] | None = None
    mixed: bool = False
    draw_prices: bool = False
    recipe: str = "stated"
    capacity_mean: float | None = None
    capacity_sd: float | None = None

    def __post_init__(self) -> None:
        if self.recipe not in RADII:
            recipes = some(list(RADII), len(RADII), "or")
            raise InputError(f"there is no recipe {self.recipe!r}; choose {recipes}")
        for name, radius in zip(("radius_min_m", "radius_max_m"), RADII[self.recipe], strict=True):
            if isinstance(getattr(self, name), _FromRecipe):
                object.__setattr__(self, name, _FromRecipe(radius))
        if self.user_count is not None:
            _require("user count", self.user_count, 0, limits.MAX_PEOPLE, whole=True)
        _require("server percent", self.server_percent, 0, 100)
        _require("capacity percent", self.capacity_percent, 0, 100_000)
        _require("seed", self.seed, 0, 2**63 - 1, whole=True)
        _require("smallest radius", self.radius_min_m, 0, 1_000_000)
        _require("largest radius", self.radius_max_m, self.radius_min_m, 1_000_000)
        _require("capacity spread", self.capacity_spread, 0, 10)
        for name, value in (("mean", self.capacity_mean), ("sd", self.capacity_sd)):
            if value is not None:
                _require(f"capacity {name}", value, 0, 1e12)
        if self.workload is not None:
            if self.mixed:
                raise InputError("a workload and mixed workloads were both asked for; choose one")
            for amount in self.workload:
                _require("workload", amount, 0, 1e15)
            if not any(self.workload):
                raise InputError("the workload is empty; give at least one amount above 0")
            object.__setattr__(self, "workload", tuple(map(float, self.workload)))


def with_settings(earlier: Settings, **given: Any) -> Settings:
    """Return the earlier settings with others in their place. Usual radii follow the recipe."""
    values = asdict(earlier)
    for name, usual in zip(("radius_min_m", "radius_max_m"), RADII[earlier.recipe], strict=True):
        if values[name] == usual:
            del values[name]
    if given.keys() & {"workload", "mixed"}:
        del values["workload"], values["mixed"]
    return Settings(**values | given)


def unused_by(recipe: str) -> tuple[str, ...]:
    """Return the names of the settings for capacity that a recipe has no use for."""
    if recipe == "tiered":
        return "capacity_percent", "capacity_spread", "uneven"
    return "capacity_mean", "capacity_sd"


def _require(name: str, value: object, low: float, high: float, *, whole: bool = False) -> None:
    if isinstance(value, Integral if whole else Real):
        number: float = value  # type: ignore[assignment]
        if low <= number <= high:  # which NaN is not
            return
    kind = "a whole number" if whole else "a number"
    raise InputError(f"{name} is {value}; give {kind} from {low:,.15g} to {high:,.15g}")
