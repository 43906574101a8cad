"""Figures that only some methods work out. A `Result` carries whichever its method found."""

from dataclasses import asdict, dataclass
from typing import Any

from eua.arrays import Ints


class Finding:
    def figures(self) -> dict[str, Any]:
        """What it adds to the JSON."""
        return {}


@dataclass(frozen=True, eq=False)
class UnavoidableLosses(Finding):
    """For each server, the users whom its failure would lose even if every site were hired."""

    per_server: Ints


@dataclass(frozen=True)
class FullService(Finding):
    """Beside a service target: the same solver's plan for as many users as can be served."""

    allocated: int
    hired: int  # over time, in server-steps
    cost: float | None
    optimal: bool

    def figures(self) -> dict[str, Any]:
        return {"full_service": asdict(self)}
