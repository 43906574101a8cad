"""Changes to the world. They turn an instance into another, so solvers never hear of them."""

from dataclasses import dataclass

from eua.errors import InputError
from eua.model.instance import Instance


@dataclass(frozen=True, kw_only=True)
class Changes:
    without: tuple[str, ...] = ()  # the ids of servers that are switched off
    require: tuple[str, ...] = ()  # and of those that are already paid for
    max_link: float | None = None

    def __post_init__(self) -> None:
        if both := set(self.require) & set(self.without):
            raise InputError(f"server {min(both)!r} is both required and switched off; choose one")

    def applied_to(self, instance: Instance) -> Instance:
        return instance.without(self.without).requiring(self.require).within(self.max_link)
