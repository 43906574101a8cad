"""Figures that only some methods work out. A `Result` carries whichever its method found."""

from dataclasses import dataclass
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
