"""Figures that only some methods work out. A `Result` carries whichever its method found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from eua.arrays import Ints
from eua.model.instance.places import Site
from eua.model.plan import Plan
from eua.words import count, in_figures


class Finding:
    """What one method found beside its plan."""

    @property
    def settled(self) -> bool:
        """False if the result is not optimal, whatever the bounds on its goals say."""
        return True

    def figures(self) -> dict[str, Any]:
        """Return what it adds to the JSON."""
        return {}


@dataclass(frozen=True, eq=False)
class FailurePlans(Finding):
    """Who goes where after each failure. `Result` checks them, and counts the losses itself."""

    usual: Plan  # with all servers up
    moves: Mapping[int, Plan]  # from that plan, for each server that fails
    needed: Ints  # for each server, the people to serve after its failure; 0 until that is known
    is_complete: bool  # whether every hired server's failure has been planned for
    worst_loss_bound: int  # some failure loses this many, however the hired servers are used
    unavoidable: Ints  # for each server, the people whom its failure loses even with every site
    must_needed: Ints  # as `needed`, of those who must be served

    def figures(self) -> dict[str, Any]:
        return {"worst_loss_bound": self.worst_loss_bound}


@dataclass(frozen=True)
class BoundsFromFile(Finding):
    """Marks a result whose bounds were read from a project. Nothing may be proven from them."""

    @property
    def settled(self) -> bool:
        return False

    def figures(self) -> dict[str, Any]:
        return {"bounds_from_file": True}


@dataclass(frozen=True)
class NotBuiltIn(Finding):
    """Marks a plan from someone's own function or file, whose name may be a built-in solver's."""

    spelling: str = ""  # by which --solver names the function, if it can


@dataclass(frozen=True)
class Gaps(Finding):
    """From `score`: how far an allocation is from our bounds, and how full its servers are."""

    utilisation_percent: float
    bounds_are_reached: bool  # by some plan, so that the gaps are exact and not just at most
    must_served_gap: int | None = None
    allocated_gap: int | None = None
    hired_gap: int | None = None
    quality_gap: float | None = None

    def figures(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def lines(self) -> list[str]:
        """Return the figures as lines of a summary."""
        gaps = [f"{self.must_served_gap:,} who must be served"] if self.must_served_gap else []
        if self.quality_gap is not None:
            gaps.append(f"{in_figures(self.quality_gap)} in quality for as many users")
        else:
            gaps.append(count(self.allocated_gap or 0, "user"))
            gaps.append(f"{count(self.hired_gap or 0, 'server')} for as many users")
        how = "Some plan reaches it."
        if not self.bounds_are_reached:
            how = "The search ended unproven, so the true gap may be smaller."
        return [
            f"Gap to our bound: {', and '.join(gaps)}. {how}",
            f"Utilisation: {self.utilisation_percent:.1f}% of the hired servers' capacity",
        ]


class PartOfAFleet(Finding):
    """Marks one step of a fixed fleet's timeline, whose bounds are for the whole period."""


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
    """The sites that `expand` added, which are the instance's last servers."""

    allocated_before: int  # by the best plan found without them
    allocated_before_bound: int
    sites: tuple[Site, ...]
    enlarged: tuple[str, ...]  # for each, the id of a full server that it only adds room to, or ""
    positions_tried: int
    is_best_choice: bool  # whether it is proven that no other positions tried would do better
    most_at_one_position: int | None = None  # if that limit was reached, and more might help

    @property
    def is_gain_proven(self) -> bool:
        """True if no plan without the new sites serves more than `allocated_before`."""
        return self.allocated_before == self.allocated_before_bound

    @property
    def settled(self) -> bool:
        return self.is_best_choice and self.is_gain_proven

    def figures(self) -> dict[str, Any]:
        return {
            "allocated_before": self.allocated_before,
            "allocated_before_bound": self.allocated_before_bound,
            "new_sites": len(self.sites),
            "positions_tried": self.positions_tried,
            "sites": [
                asdict(site) | {"enlarges": server or None}
                for site, server in zip(self.sites, self.enlarged, strict=True)
            ],
        }
