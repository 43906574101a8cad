"""The choices that turn a dataset into a scenario."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from eua import limits
from eua.errors import InputError

RADII = {"stated": (450, 750), "sample": (150, 220)}
"""Each recipe's smallest and largest radius."""


class _FromRecipe(int):
    """A radius that nobody chose, so that it follows the recipe through `dataclasses.replace`."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are the paper's. Settings for what a dataset already gives have no effect."""

    user_count: int | None = None
    """How many users to sample: by default 512 for Melbourne, and every user of a file."""
    server_percent: float = 100
    """The share of sites that are available."""
    capacity_percent: float = 300
    """The capacity of all sites together, as a share of the users' combined workload."""
    seed: int = 0
    radius_min_m: float = _FromRecipe(450)
    radius_max_m: float = _FromRecipe(750)
    capacity_spread: float = 0.2
    """The standard deviation of the weights by which capacity is shared out."""
    uneven: bool = False
    """Draw a weight for each resource of a server, instead of one for the server."""
    workload: tuple[float, ...] | None = None
    """What every user needs: by default cpu 1, memory 1, vram 0.5 and bandwidth 4."""
    mixed: bool = False
    """Give each user one of three workload tiers instead."""
    draw_prices: bool = False
    """Draw a price an hour for each site, if the dataset has none."""
    recipe: str = "stated"
    """How to draw: as "stated" in the paper, or like its first author's "sample" instances."""

    def __post_init__(self) -> None:
        if self.recipe not in RADII:
            raise InputError(f"there is no recipe {self.recipe!r}; choose {' or '.join(RADII)}")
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
        if self.workload is not None:
            if self.mixed:
                raise InputError("a workload and mixed workloads were both asked for; choose one")
            for amount in self.workload:
                _require("workload", amount, 0, 1e15)
            if not any(self.workload):
                raise InputError("the workload is empty; give at least one amount above 0")
            object.__setattr__(self, "workload", tuple(map(float, self.workload)))


def _require(name: str, value: object, low: float, high: float, *, whole: bool = False) -> None:
    if isinstance(value, Integral if whole else Real):
        number: float = value  # type: ignore[assignment]
        if low <= number <= high and not math.isnan(number):
            return
    kind = "a whole number" if whole else "a number"
    raise InputError(f"{name} is {value}; give {kind} from {low:,.15g} to {high:,.15g}")
