"""Figures that only some methods work out. A `Result` carries whichever its method found."""

from dataclasses import asdict, dataclass
from typing import Any

from eua.arrays import Ints
from eua.model.instance.places import Site


class Finding:
    settled = True  # if not, the result is not optimal, whatever its bounds say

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


@dataclass(frozen=True)
class NewSites(Finding):
    """They are the instance's last servers. `settled`: no other positions tried would do better."""

    allocated_before: int
    sites: tuple[Site, ...]
    enlarged: tuple[str, ...]  # for each, the id of a full server that it only adds room to, or ""
    positions_tried: int
    settled: bool = False

    def figures(self) -> dict[str, Any]:
        return {
            "allocated_before": self.allocated_before,
            "new_sites": len(self.sites),
            "positions_tried": self.positions_tried,
            "sites": [
                asdict(site) | {"enlarges": server or None}
                for site, server in zip(self.sites, self.enlarged, strict=True)
            ],
        }
