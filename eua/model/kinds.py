"""The checks that machines and quality levels share, as each is a name, amounts and one number."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeVar

from eua.errors import InputError

Kind = TypeVar("Kind")
Resources = tuple[tuple[str, float], ...]


def checked_numbers(
    noun: str, name: str, resources: Resources, **number: float
) -> tuple[Resources, float]:
    """Return the amounts as pairs and the one number as a float, or raise `InputError`."""
    pairs = tuple(dict(resources).items())
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a {noun} has no name; give each one")
    for what, amount in (*pairs, *number.items()):
        if not isinstance(amount, Real) or not 0 <= float(amount) < math.inf:
            raise InputError(f"{noun} {name!r} has a {what} of {amount}; give zero or more")
    return tuple((key, float(each)) for key, each in pairs), float(*number.values())


def checked_kinds(
    given: Iterable[Kind], kind: type[Kind], whole: str, most: int
) -> tuple[Kind, ...]:
    """Return from one to `most` objects of a class with different names, or raise `InputError`."""
    plural = f"{kind.__name__.lower()}s"
    kinds: tuple[Any, ...] = tuple(given) if isinstance(given, Iterable) else (given,)
    if not kinds or not all(isinstance(each, kind) for each in kinds):
        raise InputError(f"{whole} has no {plural}; give a list of them, as read_{plural} does")
    if len(kinds) > most:
        raise InputError(f"{whole} has {len(kinds):,} {plural}; keep at most {most}")
    names = [each.name for each in kinds]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two {plural} are called {repeated[0]!r}; give each its own name")
    return kinds
