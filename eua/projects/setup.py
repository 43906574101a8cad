"""Everything but the data that decides a plan, as one value."""

from dataclasses import asdict, dataclass, field, replace

from eua.model.request.changes import Changes
from eua.projects.goal import StatedGoal
from eua.scenarios.dataset import Dataset, unused_settings
from eua.scenarios.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Setup:
    """One plan's scenario, changes, goal and solver. Projects store these fields by name."""

    settings: Settings = field(default_factory=Settings)
    changes: Changes = field(default_factory=Changes)
    goal: StatedGoal = field(default_factory=StatedGoal)
    solver: str = "optimal"
    price: float | None = None  # of a server-hour, where sites have none; 0 asks for no costs
    # Generated prices are scaled so that these servers cost `price` on average, if any are named.
    priced_for: tuple[str, ...] = ()
    must_serve: float = 0  # the percentage of users who are generated as such, if the data has none

    def asking(self, goal: StatedGoal, solver: str | None = None) -> "Setup":
        return replace(self, goal=goal, solver=solver or self.solver)

    def reset(self) -> "Setup":
        """Return the setup with only its scenario and its flat price."""
        return Setup(settings=replace(self.settings, draw_prices=False), price=self.price)

    def before_failure(self) -> "Setup":
        """Return the setup in which the servers that have failed are still on."""
        off = tuple(key for key in self.changes.without if key not in self.goal.failed)
        changes, goal = replace(self.changes, without=off), replace(self.goal, failed=())
        return replace(self, changes=changes, goal=goal)

    def unchanged(self) -> "Setup":
        """Return the setup with the same terms, but none of the changes to the city."""
        changes = self.changes
        kept = Changes(
            require=changes.require, max_link=changes.max_link, max_load=changes.max_load
        )
        return replace(self.before_failure(), changes=kept)

    def listed_settings(self, dataset: Dataset) -> dict[str, object]:
        """Return the settings for a report, without those that the data overrides."""
        listed = asdict(self.settings) | ({} if self.price is None else {"price": self.price})
        unused = unused_settings(dataset, self.settings.recipe)
        has_other_prices = self.settings.draw_prices or "draw_prices" in unused
        unused |= {"price"} if has_other_prices and not self.priced_for else set()
        return {name: value for name, value in listed.items() if name not in unused}
