"""Changes to the world. They turn an instance into another, so solvers never hear of them."""

from dataclasses import dataclass

from eua.errors import InputError
from eua.model.instance import Instance, with_sites
from eua.model.instance.places import Crowd, Site


@dataclass(frozen=True, kw_only=True)
class Changes:
    """A planner's changes, made in the order of the fields, so a new site can be resized too."""

    scale: float = 100  # every server's capacity, in percent
    growth: float = 0  # in percent
    crowds: tuple[Crowd, ...] = ()
    sites: tuple[Site, ...] = ()
    sizes: tuple[tuple[str, float], ...] = ()  # a server's id, and its capacity in percent
    without: tuple[str, ...] = ()  # the ids of servers that are switched off
    require: tuple[str, ...] = ()  # and of those that are already paid for
    max_link: float | None = None
    max_load: float | None = None  # in percent

    def __post_init__(self) -> None:
        if both := set(self.require) & set(self.without):
            raise InputError(f"server {min(both)!r} is both required and switched off; choose one")

    def applied_to(self, instance: Instance) -> Instance:
        instance = instance.resized(self.scale).grown(self.growth)
        for crowd in self.crowds:
            instance = instance.with_crowd(crowd.latitude, crowd.longitude, crowd.people)
        instance = with_sites(instance, self.sites)
        for server, percent in self.sizes:
            instance = instance.resized(percent, [server])
        instance = instance.without(self.without).requiring(self.require)
        return instance.within(self.max_link).with_max_load(self.max_load)


def parse_size(text: str) -> tuple[str, float]:
    """Return the id and the percentage in "ID=PERCENT". An empty id stands for every server."""
    server, _, percent = text.rpartition("=")
    try:
        return server, float(percent.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"{text[:60]!r} is not a size; give ID=PERCENT, as in s1=200") from None
