"""What to run: one setting varied over some values, and the paper's three sets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from eua.errors import InputError
from eua.scenarios.settings import Settings, with_settings

LABELS = {
    "user_count": "Users",
    "server_percent": "Servers available (%)",
    "capacity_percent": "Capacity (% of demand)",
    "radius": "Radius (m)",
    "radius_min_m": "Smallest radius (m)",
    "radius_max_m": "Largest radius (m)",
    "capacity_spread": "Capacity spread",
    "uneven": "Uneven resources",
    "mixed": "Three workload tiers",
    "recipe": "Recipe",
    "point": "Point",  # of the caller's own instances
    "capacity_mean": "Mean capacity",
    "capacity_sd": "Capacity's standard deviation",
}
VARIABLE = ("radius", *(each.name for each in fields(Settings) if each.name != "draw_prices"))


@dataclass(frozen=True)
class Sweep:
    """An experiment in which one setting takes several values, and the others stay fixed.

    Attributes:
        setting: A field of `Settings` other than `draw_prices`, or "radius" for both radii.
        values: The values that it takes. Those of "radius" are metres, or (low, high) pairs.
        base: The settings that stay fixed.
        name: What its rows and figures are called: letters, digits, "-" and "_".

    Raises:
        InputError: If the setting or the name cannot be used, or a value is repeated or invalid.
    """

    setting: str
    values: Sequence[Any]
    base: Settings = field(default_factory=Settings)
    name: str = "custom"

    def __post_init__(self) -> None:
        if self.setting not in VARIABLE:
            raise InputError(f"{self.setting!r} cannot be varied; use one of {', '.join(VARIABLE)}")
        plain = [np.asarray(value).tolist() for value in self.values]
        values = tuple(tuple(value) if isinstance(value, list) else value for value in plain)
        if not values or len(set(values)) < len(values):
            raise InputError(f"give {self.setting} at least one value, and each only once")
        if not self.name.replace("-", "").replace("_", "").isalnum():
            raise InputError(f"a sweep cannot be named {self.name!r}; use letters and digits")
        object.__setattr__(self, "values", values)
        for point in range(len(values)):
            settings_at(self, point, 0)

    @classmethod
    def paper(cls, number: int, *, seed: int = 0, recipe: str = "stated") -> "Sweep":
        """Return one of the paper's three sweeps.

        Args:
            number: 1 varies the users, 2 the servers available, and 3 the capacity, which by
                the tiered recipe is its mean.
            seed: The seed from which each run's own is derived.
            recipe: How radii and capacities are generated: "stated", "sample" or "tiered".

        Returns:
            The sweep, named after its number.

        Raises:
            InputError: If there is no such set or recipe, or the seed is invalid.
        """
        sets = {
            1: ("user_count", [2**power for power in range(2, 10)]),
            2: ("server_percent", list(range(10, 101, 10))),
            3: ("capacity_percent", list(range(100, 301, 50))),
        }
        if recipe == "tiered":
            sets[3] = ("capacity_mean", list(range(15, 56, 10)))
        if number not in sets:
            raise InputError(f"the paper has no set {number}; choose 1, 2 or 3")
        return cls(*sets[number], Settings(user_count=512, seed=seed, recipe=recipe), str(number))


def sweeps_for(
    which: str, vary: tuple[str, str] | None, base: Settings, given: Mapping[str, Any]
) -> list[Sweep]:
    """Return the sweeps that the command line or the dashboard asks for.

    They are set "1", "2", "3" or "all", unless `vary` has a setting and the text of its values.
    The `given` settings are fixed by name, and the others come from `base`.
    """
    base = with_settings(base, **given)
    if vary is not None:
        setting = vary[0].replace("-", "_")
        setting += "_m" if setting in ("radius_min", "radius_max") else ""
        return [Sweep(setting, parse_values(setting, vary[1]), base)]
    numbers = (1, 2, 3) if which == "all" else (int(which),)
    sweeps = [Sweep.paper(each, seed=base.seed, recipe=base.recipe) for each in numbers]
    sizes = ("capacity_mean", "capacity_sd") if base.recipe == "tiered" else ()
    free = {"seed", "recipe", *sizes} - {each.setting for each in sweeps}
    if fixed := [name for name in given if name not in free]:
        raise InputError(
            f"the paper's sets fix {', '.join(fixed)}; leave it out, or use --vary instead of --set"
        )
    kept = {name: getattr(base, name) for name in free}
    return [replace(each, base=replace(each.base, **kept)) for each in sweeps]


def settings_at(sweep: Sweep, point: int, run: int) -> Settings:
    """Return a run's settings. Its seed is the same at every point, so only the setting varies."""
    value = sweep.values[point]
    if sweep.setting == "radius":
        ends = value if isinstance(value, tuple) else (value,)
        if len(ends) not in (1, 2):
            raise InputError(
                f"the radius {value_at(sweep, point)} has {len(ends)} parts; give one number, "
                "or a range such as 100:150"
            )
        settings = replace(sweep.base, radius_min_m=ends[0], radius_max_m=ends[-1])
    elif sweep.setting == "workload" and not isinstance(value, tuple):
        settings = replace(sweep.base, workload=(value,))
    else:
        settings = replace(sweep.base, **{sweep.setting: value})
    seed = np.random.SeedSequence([run, settings.seed]).generate_state(1)[0]
    return replace(settings, seed=int(seed))


def value_at(sweep: Sweep, point: int) -> float | str:
    """Return a point's value as it is shown in tables and on axes."""
    return shown_value(sweep.values[point])


def shown_value(value: Any) -> float | str:
    if isinstance(value, tuple):
        return ":".join(f"{each:g}" for each in value)
    return str(value).lower() if value is None or isinstance(value, bool) else value


def needs_log_axis(values: list[float]) -> bool:
    """True if the values are positive, and too widely spread for a linear axis."""
    return min(values) > 0 and max(values) / min(values) > 20


def parse_values(setting: str, text: str) -> list[Any]:
    """Return the values in text such as "100,200", "true,false" or "100:150,450:750"."""

    def parse(item: str) -> Any:
        if setting == "recipe":
            return item.lower()
        if ":" in item:
            return tuple(map(float, item.split(":")))
        if setting in ("mixed", "uneven"):
            return {"true": True, "1": True, "false": False, "0": False}[item.lower()]
        return int(item) if item.isdecimal() else float(item)

    try:
        return [parse(item.strip()) for item in text.split(",")]
    except (ValueError, KeyError):
        raise InputError(
            f"the values {text!r} cannot be read; separate them by commas, as in 100,200 or "
            "true,false or 100:150,450:750"
        ) from None
