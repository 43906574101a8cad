"""What is asked of a solve: its terms and its objective."""

from dataclasses import dataclass, field
from typing import Any

from eua.errors import InputError
from eua.model.asked.objective import OBJECTIVES, SAFETY, USERS, Goal, Objective
from eua.model.asked.terms import Terms, whole_number
from eua.model.instance import Instance


@dataclass(frozen=True)
class Request:
    terms: Terms = field(default_factory=Terms)
    objective: Objective = field(default_factory=Objective)

    @property
    def goals(self) -> tuple[Goal, ...]:
        """In strict order of priority. Keeping the terms comes before the objective."""
        safety = (SAFETY,) if self.terms.survive_failure else ()
        return USERS, *safety, *self.objective.goals

    @property
    def keywords(self) -> dict[str, Any]:
        """As `solve` and `Result` take it."""
        return {
            "objective": self.objective.name,
            "previous": self.objective.previous,
            "extra_servers": self.objective.extra_servers,
            **vars(self.terms),
        }

    @property
    def stated(self) -> dict[str, Any]:
        """The single values among the keywords that differ from their defaults."""
        usual = Request().keywords
        return {
            name: value
            for name, value in self.keywords.items()
            if name != "previous" and value != usual[name]
        }


def checked_request(
    instance: Instance,
    *,
    objective: str = "servers",
    previous: Any = None,
    extra_servers: int | None = None,
    max_servers: int | None = None,
    survive_failure: bool = False,
) -> Request:
    """From the keywords of `solve`. Raises `InputError` unless the instance can be asked this."""
    terms = Terms(
        max_servers=whole_number("max servers", max_servers),
        survive_failure=bool(survive_failure),
    )
    if previous is not None:
        allocation = getattr(previous, "allocation", previous)
        previous = {user: server for user, server in allocation.items() if server}
    if objective not in OBJECTIVES:
        raise InputError(f"there is no objective {objective!r}; choose servers or cost")
    extra_servers = whole_number("extra servers", extra_servers)
    request = Request(
        terms, Objective(name=objective, previous=previous, extra_servers=extra_servers)
    )
    _refuse_clashes(request)
    _refuse_what_the_instance_cannot_meet(request, instance)
    return request


# Each pair cannot be asked together, for the reason given. All others can.
_CLASHES = [
    ("surviving a failure", "a budget", "decides the servers"),
    ("surviving a failure", "re-planning", "decides the servers"),
    ("surviving a failure", "extra servers", "decides the servers"),
    ("the cost objective", "extra servers", "does not seek the fewest servers"),
]


def _refuse_clashes(request: Request) -> None:
    terms, objective = request.terms, request.objective
    asked = {
        "a budget": terms.has_budget,
        "surviving a failure": terms.survive_failure,
        "the cost objective": objective.name == "cost",
        "re-planning": objective.previous is not None,
        "extra servers": objective.extra_servers is not None,
    }
    for first, second, reason in _CLASHES:
        if asked[first] and asked[second]:
            raise InputError(
                f"{first} {reason}, so it cannot be combined with {second}; "
                "leave out one of the two"
            )


def _refuse_what_the_instance_cannot_meet(request: Request, instance: Instance) -> None:
    terms = request.terms
    if terms.max_servers is not None and terms.max_servers < len(instance.required):
        raise InputError(
            f"{len(instance.required):,} servers are required, but max servers is "
            f"{terms.max_servers:,}; raise it, or require fewer"
        )
    if request.objective.name == "cost" and instance.price is None:
        raise InputError(
            "the cost objective needs prices; give the sites a price column, "
            "or build the scenario with Settings(draw_prices=True)"
        )
