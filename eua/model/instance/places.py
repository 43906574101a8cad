"""A new site and a new crowd, as values that flags and addresses can spell."""

import math
from dataclasses import dataclass

from eua import limits
from eua.errors import InputError

_SITE_FORM = "LAT,LON, and then any of radius=M, capacity=A:B:.. and price=P"


@dataclass(frozen=True)
class Site:
    """A new server. Whatever is None is the median of the servers that there are."""

    latitude: float
    longitude: float
    radius_m: float | None = None
    capacity: tuple[float, ...] | None = None
    price: float | None = None

    def __post_init__(self) -> None:
        _check_position(self.latitude, self.longitude)
        if self.price == math.inf:  # as a radius or a capacity may be
            raise InputError("a new site has an amount of inf as its price; give zero or more")
        for amount in (self.radius_m, self.price, *(self.capacity or ())):
            if amount is not None and not amount >= 0:
                raise InputError(f"a new site has an amount of {amount:g}; give zero or more")

    @classmethod
    def parse(cls, text: str) -> "Site":
        try:
            latitude, longitude, *rest = text.split(",")
            given = {name.strip(): value for name, value in (each.split("=") for each in rest)}
            radius, capacity, price = (given.pop(n, None) for n in ("radius", "capacity", "price"))
            if given:
                raise ValueError
            numbers = (
                None if radius is None else float(radius),
                None if capacity is None else tuple(map(float, capacity.split(":"))),
                None if price is None else float(price),
            )
            north, east = float(latitude), float(longitude)
        except ValueError:
            raise InputError(f"{text[:60]!r} is not a site; give {_SITE_FORM}") from None
        return cls(north, east, *numbers)

    def __str__(self) -> str:
        parts = [f"{self.latitude:.10g}", f"{self.longitude:.10g}"]
        if self.radius_m is not None:
            parts.append(f"radius={self.radius_m:.12g}")
        if self.capacity is not None:
            parts.append("capacity=" + ":".join(f"{each:.15g}" for each in self.capacity))
        if self.price is not None:
            parts.append(f"price={self.price:.12g}")
        return ",".join(parts)


@dataclass(frozen=True)
class Crowd:
    """A number of new users who all stand at one point."""

    latitude: float
    longitude: float
    people: int

    def __post_init__(self) -> None:
        _check_position(self.latitude, self.longitude)
        if not (1 <= self.people <= limits.MAX_PEOPLE and self.people % 1 == 0):
            raise InputError(
                f"a crowd has {self.people:g} people; "
                f"give a whole number from 1 to {limits.MAX_PEOPLE:,}"
            )
        object.__setattr__(self, "people", int(self.people))

    @classmethod
    def parse(cls, text: str) -> "Crowd":
        try:
            latitude, longitude, people = text.split(",")
            numbers = float(latitude), float(longitude), int(people)
        except ValueError:
            raise InputError(f"{text[:60]!r} is not a crowd; give LAT,LON,PEOPLE") from None
        return cls(*numbers)

    def __str__(self) -> str:
        return f"{self.latitude:.10g},{self.longitude:.10g},{self.people}"


def _check_position(latitude: float, longitude: float) -> None:
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise InputError(
            f"{latitude:g},{longitude:g} is off the globe; give the latitude first, "
            "and then the longitude, in degrees"
        )
