"""A checked allocation at every step of a period."""

from dataclasses import dataclass
from typing import Any

from eua.model.results import period_words
from eua.model.results.checked_period import CheckedPeriod

_KEYS = (
    *("solver", "policy", "dataset", "steps", "users", "servers", "allocated", "allocated_bound"),
    *("peak_hired", "server_steps", "server_steps_bound", "handovers", "optimal", "seconds"),
)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Timeline(CheckedPeriod):
    """One of `results` for each of `times`. Figures are summed over the steps."""

    def __repr__(self) -> str:
        return f"<Timeline of {self.steps} steps on at most {self.peak_hired} servers>"

    def summary(self) -> str:
        """The answer in a few lines of text."""
        return period_words.summary(self)

    def to_dict(self) -> dict[str, Any]:
        """The figures that `eua timeline --json` prints."""
        names = list(_KEYS)
        if self.results[0].objective == "cost":
            names += ["cost", "cost_bound"]
        if self.serve is not None:
            names += ["serve", "shortfall", "shortfall_bound"]
        if self.failure:
            names.append("failure")
        figures = {name: getattr(self, name) for name in names}
        gauge = self.first.gauge
        figures |= {gauge.key("mean"): self.mean_link, gauge.key("max"): self.longest_link}
        figures["warnings"] = list(self.first.warnings)
        return figures if self.full_service is None else figures | self.full_service.figures()
