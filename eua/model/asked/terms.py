"""The terms that a plan must keep. The solvers know them, and so does the independent check."""

from dataclasses import dataclass
from numbers import Integral

from eua.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Terms:
    max_servers: int | None = None
    survive_failure: bool = False

    @property
    def has_budget(self) -> bool:
        return self.max_servers is not None


def whole_number(name: str, number: object) -> int | None:
    if number is None:
        return None
    if not isinstance(number, Integral) or number < 0:
        raise InputError(f"{name} is {number}; give a whole number, 0 or more")
    return int(number)
