"""A checked allocation, with what is proven about it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from eua.arrays import Mask
from eua.model.instance import Instance
from eua.model.plan import Plan
from eua.model.request.objective import LINKS, LONGEST
from eua.model.results import plan_words
from eua.model.results.checked_plan import CheckedPlan

_ALWAYS_REPORTED = (
    *("allocated", "hired", "allocated_bound", "hired_bound", "optimal"),
    *("mean_distance_m", "mean_distance_bound_m", "seconds", "max_distance_m"),
)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result(CheckedPlan):
    """A request and its answer. `assignment` holds each user's server index, or -1 for the cloud.

    Where a row is split, it holds the server that takes most, and `allocation` has all the parts.

    Construction raises `InfeasibleError` unless coverage, capacity and the terms all hold. The
    bounds are on the optimal allocation's figures, and are None where nothing is proven.
    """

    def __repr__(self) -> str:
        return f"<Result of {self.solver}: {self.allocated} users on {self.hired} servers>"

    if not TYPE_CHECKING:  # which would then take any misspelt name for a figure

        def __getattr__(self, name: str) -> Any:
            """A method's own figures are attributes too."""
            for finding in vars(self).get("findings", ()):
                if name in (figures := finding.figures()):
                    return figures[name]
            return object.__getattribute__(self, name)

    @property
    def explanation(self) -> str:
        """Why the answer is optimal, or how far from it the answer may be."""
        return plan_words.explanation(self)

    def summary(self) -> str:
        """The answer in a few lines of text."""
        return plan_words.summary(self)

    def to_dict(self) -> dict[str, Any]:
        """The figures that `eua solve --json` prints."""
        figures: dict[str, Any] = {
            "solver": self.solver,
            "dataset": self.instance.dataset,
            "users": self.instance.n_people,
            "servers": self.instance.n_servers,
        }
        names = [*_ALWAYS_REPORTED, *self.request.stated]
        for goal in self.request.goals:
            if goal not in (LINKS, LONGEST):  # whose keys go by the unit
                names += [goal.key, goal.bound_key]
        names += [self.instance.gauge.key("mean", part) for part in ("", "bound")]
        names.append(self.instance.gauge.key("max"))
        if LONGEST in self.request.goals:
            names.append(self.instance.gauge.key("max", "bound"))
        if self.instance.required:
            figures["required"] = len(self.instance.required)
        if self.survive_failure:
            names.append("worst_loss")
            figures |= {"spare": len(self.spare), "unprotected": int(self.unprotected.sum())}
        if self.instance.changes:
            figures["changes"] = list(self.instance.changes)
        for finding in self.findings:
            figures |= finding.figures()
        if self.failure:
            names.append("failure")
        figures |= {name: getattr(self, name) for name in names}
        return figures | {"warnings": list(self.instance.warnings)}


def answer(instance: Instance, plan: Plan) -> dict[str, Any]:
    """A plan, as keywords for a `Result`."""
    parts = None if instance.counts is None else plan
    return {"assignment": plan.assignment(instance.n_users), "parts": parts}


def spare_ids(instance: Instance, hired: Mask, plan: Plan) -> tuple[str, ...]:
    idle = hired & (plan.per_server(instance.n_servers) == 0) & ~instance.is_required
    return tuple(instance.server_ids[server] for server in np.flatnonzero(idle).tolist())


def rank(result: Result) -> tuple[float, ...]:
    """Sorts answers to one request: the best plan first, and of equals the best proven."""
    standings = result.standings
    return *(each.rank for each in standings), *(each.looseness for each in standings)
