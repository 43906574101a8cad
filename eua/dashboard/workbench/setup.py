"""Everything that decides a plan, as one value."""

from dataclasses import dataclass, replace
from typing import Any

from eua.dashboard.parameters import Values, parse_workload
from eua.model.request.changes import Changes, parse_size
from eua.scenarios.settings import Settings
from eua.words import count, money, some

OBJECTIVES = {
    "servers": "the fewest servers",
    "cost": "the lowest price",
    "links": "the shortest links",
    "longest-link": "the shortest longest link",
}


@dataclass(frozen=True)
class GoalSettings:
    """The goal as the sidebar states it. A field at its default asks for nothing."""

    serve: str = ""
    servers: int = 0
    month: float = 0
    objective: str = "servers"
    extra: int = 0  # servers for the shortest links, unless there is a budget
    survive: bool = False

    @classmethod
    def of(cls, values: Values) -> "GoalSettings":
        extra = values["goal_extra"] if values["goal"] == "links" else 0
        budgets = values["budget_servers"], values["budget_month"]
        return cls(values["serve"], *budgets, values["goal"], extra, values["survive"])

    @property
    def is_about_links(self) -> bool:
        return self.objective in ("links", "longest-link")

    @property
    def counts_extra(self) -> bool:
        """True if short links are sought on a few extra servers, as there is no budget."""
        return self.objective == "links" and not (self.servers or self.month)

    @property
    def settings(self) -> dict[str, Any]:
        """The values of the address's parameters that state this goal."""
        budgets = {"budget_servers": self.servers, "budget_month": float(self.month)}
        extra = {"goal_extra": self.extra} if self.objective == "links" else {}
        return (
            {"serve": self.serve, "goal": self.objective, "survive": self.survive} | budgets | extra
        )

    @property
    def keywords(self) -> dict[str, Any]:
        """The arguments of `solve` that state this goal."""
        stated: dict[str, Any] = {
            "serve": self.serve,
            "max_servers": self.servers,
            "max_cost": self.month and f"{self.month:.12g}/month",
            "objective": self.objective != "servers" and not self.counts_extra and self.objective,
            "survive_failure": self.survive,
        }
        extra = {"extra_servers": self.extra} if self.counts_extra else {}
        return {name: value for name, value in stated.items() if value} | extra

    def setting_aside(self, *parts: str) -> tuple["GoalSettings", str]:
        """Return the goal without these parts, and the names of those that it had."""
        links = OBJECTIVES[self.objective].removeprefix("the ")
        known: dict[str, tuple[object, str, dict[str, Any]]] = {
            "serve": (self.serve, "target", {"serve": ""}),
            "servers": (self.servers, "budget in servers", {"servers": 0}),
            "month": (self.month, "budget in money", {"month": 0}),
            "cost": (self.objective == "cost", "lowest price", {"objective": "servers"}),
            "links": (self.is_about_links, links, {"objective": "servers", "extra": 0}),
            "survive": (self.survive, "surviving a failure", {"survive": False}),
        }
        goal, names = self, []
        for stated, name, unstated in map(known.__getitem__, parts):
            if stated:
                goal = replace(goal, **unstated)
                names.append(name if name.startswith("surviving") else f"the {name}")
        return goal, some(names, len(known))

    def whom(self) -> str:
        if not self.serve or self.serve.endswith("%"):
            return self.serve or "everyone"
        return f"{float(self.serve):.0%}" if "." in self.serve else f"{self.serve} users"

    def sentence(self, currency: str) -> str:
        """Return words such as "serve everyone, on any budget, with the fewest servers"."""
        budgets = [count(self.servers, "server")] if self.servers else []
        budgets += [f"{money(self.month, currency)} a month"] if self.month else []
        objective = OBJECTIVES["cost" if self.month and not self.is_about_links else self.objective]
        safe = ", and survive a failure" if self.survive else ""
        return f"serve {self.whom()}, on {some(budgets, 2) or 'any budget'}, with {objective}{safe}"


@dataclass(frozen=True)
class Setup:
    settings: Settings
    changes: Changes
    goal: GoalSettings
    price: float  # of a server-hour, where sites have none
    solver: str

    @classmethod
    def of(cls, values: Values) -> "Setup":
        changes = Changes(
            scale=values["scale"],
            growth=values["growth"],
            crowds=tuple(values["crowd"]),
            sites=tuple(values["site"]),
            sizes=tuple(dict(map(parse_size, values["resize"])).items()),
            without=tuple(values["off"]),
            require=tuple(sorted(values["require"])),
            max_link=values["max_link"] or None,
        )
        return cls(
            settings_in(values), changes, GoalSettings.of(values), values["price"], values["solver"]
        )

    def unchanged(self) -> "Setup":
        """Return the setup with the same terms, but none of the changes to the city."""
        kept = Changes(require=self.changes.require, max_link=self.changes.max_link)
        return replace(self, changes=kept)


def settings_in(values: Values) -> Settings:
    return Settings(
        user_count=values["users"],
        server_percent=values["servers"],
        capacity_percent=values["capacity"],
        seed=values["seed"],
        radius_min_m=values["radius_min"],
        radius_max_m=values["radius_max"],
        capacity_spread=values["spread"],
        uneven=values["uneven"],
        mixed=values["mixed"],
        workload=workload_in(values),
        recipe=values["recipe"],
    )


def workload_in(values: Values) -> tuple[float, ...] | None:
    """Return the workload that was typed, or None if it is empty, unreadable or not in use."""
    try:
        return None if values["mixed"] else parse_workload(values["workload"])
    except ValueError:
        return None
