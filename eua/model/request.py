"""What is asked of a solve, beyond the instance itself."""

from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from eua.errors import InputError
from eua.model import goals
from eua.model.goals import Goal
from eua.model.instance import Instance
from eua.model.previous import Allocation

OBJECTIVES = {"servers": goals.SERVERS, "cost": goals.PRICE}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Request:
    """The fields are the keywords of `solve`."""

    objective: str = "servers"
    max_servers: int | None = None
    previous: Allocation | None = None
    extra_servers: int | None = None
    survive_failure: bool = False

    @property
    def goals(self) -> tuple[Goal, ...]:
        """In strict order of priority."""
        moves = [goals.MOVES] * (self.previous is not None)
        if self.extra_servers is not None:
            return goals.USERS, *moves, goals.FEWEST, goals.LINKS
        safety = [goals.SAFETY] * self.survive_failure
        return goals.USERS, *moves, *safety, OBJECTIVES[self.objective]


def asked(request: Request) -> dict[str, Any]:
    """Every field, as keywords for a result or another request."""
    return {each.name: getattr(request, each.name) for each in fields(Request)}


def stated(request: Request) -> dict[str, Any]:
    """The single values that differ from their defaults."""
    given = {name: value for name, value in asked(request).items() if name != "previous"}
    return {name: value for name, value in given.items() if value != getattr(Request, name)}


def checked_request(instance: Instance, **options: Any) -> Request:
    """Raises `InputError` unless this can be asked of the instance."""
    for name in ("max_servers", "extra_servers"):
        if (number := options.get(name)) is not None:
            if not isinstance(number, Integral) or number < 0:
                words = name.replace("_", " ")
                raise InputError(f"{words} is {number}; give a whole number, 0 or more")
            options[name] = int(number)
    if (previous := options.get("previous")) is not None:
        plan = getattr(previous, "allocation", previous)
        options["previous"] = {user: server for user, server in plan.items() if server}
    request = Request(**options)
    if request.max_servers is not None and request.max_servers < len(instance.required):
        raise InputError(
            f"{len(instance.required):,} servers are required, but max servers is "
            f"{request.max_servers:,}; raise it, or require fewer"
        )
    others = {"a budget": request.max_servers, "re-planning": request.previous}
    others["extra servers"] = request.extra_servers
    for name in (
        name for name, value in others.items() if value is not None and request.survive_failure
    ):
        raise InputError(
            f"surviving a failure decides the servers, so it cannot be combined with {name}; "
            "leave out one of the two"
        )
    if request.objective not in OBJECTIVES:
        raise InputError(f"there is no objective {request.objective!r}; choose servers or cost")
    if request.objective == "cost" and request.extra_servers is not None:
        raise InputError(
            "extra servers are counted from the fewest, which the cost objective does not seek; "
            "leave out one of the two"
        )
    if request.objective == "cost" and instance.price is None:
        raise InputError(
            "the cost objective needs prices; give the sites a price column, "
            "or build the scenario with Settings(draw_prices=True)"
        )
    return request
