"""What is asked of a solve: its terms and its objective."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from eua.errors import InputError
from eua.model.feasibility import within_money
from eua.model.instance import Instance
from eua.model.request.objective import SAFETY, SHORTFALL, USERS, Goal, Objective, check_objective
from eua.model.request.terms import Terms, hourly_budget, people_to_serve, whole_number
from eua.words import money


@dataclass(frozen=True)
class Request:
    """All that is asked of one solve: the terms to keep, and the objective to seek."""

    terms: Terms = field(default_factory=Terms)
    objective: Objective = field(default_factory=Objective)

    @property
    def goals(self) -> tuple[Goal, ...]:
        """The goals in strict order of priority, with the terms' before the objective's."""
        users = USERS if self.terms.serve is None else SHORTFALL
        safety = (SAFETY,) if self.terms.survive_failure else ()
        return users, *safety, *self.objective.goals

    @property
    def counts_money(self) -> bool:
        return self.objective.name == "cost" or self.terms.max_cost is not None

    @property
    def keywords(self) -> dict[str, Any]:
        """The request as the keywords that `solve` and `Result` take."""
        return {
            "objective": self.objective.name,
            "previous": self.objective.previous,
            "extra_servers": self.objective.extra_servers,
            **vars(self.terms),
        }

    @property
    def features(self) -> frozenset[str]:
        """All that is asked beyond the plain problem: keywords of `solve`, and the objective."""
        return features_of(self.keywords)

    @property
    def stated(self) -> dict[str, Any]:
        """The single values among the keywords that differ from their defaults."""
        usual = Request().keywords
        return {
            name: value
            for name, value in self.keywords.items()
            if name != "previous" and value != usual.get(name)
        }


def features_of(keywords: Mapping[str, Any]) -> frozenset[str]:
    """Return the names of the keywords of `solve` that ask for something, and the objective."""
    asked = {name for name, value in keywords.items() if value is not None and value is not False}
    return frozenset({*asked, keywords["objective"]} - {"objective", "servers"})


def checked_request(
    instance: Instance,
    *,
    objective: str = "servers",
    previous: Any = None,
    extra_servers: int | None = None,
    serve: object = None,
    max_servers: int | None = None,
    max_cost: object = None,
    survive_failure: bool = False,
) -> Request:
    """Return the request for these keywords of `solve`, or raise `InputError` if they are bad."""
    terms = Terms(
        serve=people_to_serve(serve, instance.n_people),
        max_servers=whole_number("max servers", max_servers),
        max_cost=hourly_budget(max_cost, instance.currency),
        survive_failure=bool(survive_failure),
    )
    if previous is not None:
        allocation = getattr(previous, "allocation", previous)
        previous = {user: server for user, server in allocation.items() if server}
    check_objective(objective)
    if terms.max_cost is not None and objective == "servers":
        objective = "cost"  # whoever counts money wants the lowest price
    extra_servers = whole_number("extra servers", extra_servers)
    request = Request(
        terms, Objective(name=objective, previous=previous, extra_servers=extra_servers)
    )
    _refuse_clashes(request)
    _refuse_what_the_instance_cannot_meet(request, instance)
    return request


# The features that each of the names below stands for.
_FEATURES = {
    "a service target": {"serve"},
    "a budget in money": {"max_cost"},
    "a budget": {"max_servers", "max_cost"},
    "surviving a failure": {"survive_failure"},
    "the cost objective": {"cost"},
    "an objective about links": {"links", "longest-link"},
    "the longest link": {"longest-link"},
    "re-planning": {"previous"},
    "extra servers": {"extra_servers"},
}
# Each pair cannot be asked together, for the reason given. All others can.
_CLASHES = [
    ("surviving a failure", "a budget", "decides the servers"),
    ("surviving a failure", "re-planning", "decides the servers"),
    ("surviving a failure", "extra servers", "decides the servers"),
    ("a service target", "extra servers", "leaves out users whom more servers would serve"),
    ("a budget in money", "extra servers", "does not seek the fewest servers"),
    ("the cost objective", "extra servers", "does not seek the fewest servers"),
    ("an objective about links", "extra servers", "spends the whole budget"),
    ("an objective about links", "a service target", "serves the most users first"),
    ("the longest link", "re-planning", "is sought among all plans"),
]


def clashing_with(features: Collection[str]) -> frozenset[str]:
    """Return the features that cannot be combined with one of these."""
    pairs = [(_FEATURES[first], _FEATURES[second]) for first, second, _ in _CLASHES]
    pairs += [(second, first) for first, second in pairs]
    return frozenset().union(*(other for one, other in pairs if one.intersection(features)))


def _refuse_clashes(request: Request) -> None:
    """Raise `InputError` if the request asks for things that cannot be combined."""
    terms, objective, features = request.terms, request.objective, request.features
    for first, second, reason in _CLASHES:
        if features & _FEATURES[first] and features & _FEATURES[second]:
            raise InputError(
                f"{first} {reason}, so it cannot be combined with {second}; "
                "leave out one of the two"
            )
    if objective.is_about_links and not terms.has_budget:
        raise InputError(
            "an objective about links needs a budget, or every site would be hired; "
            "give max servers or max cost"
        )


def _refuse_what_the_instance_cannot_meet(request: Request, instance: Instance) -> None:
    terms = request.terms
    if terms.max_servers is not None and terms.max_servers < len(instance.required):
        raise InputError(
            f"{len(instance.required):,} servers are required, but max servers is "
            f"{terms.max_servers:,}; raise it, or require fewer"
        )
    if request.counts_money and instance.price is None:
        what = "the cost objective" if terms.max_cost is None else "a budget in money"
        raise InputError(
            f"{what} needs prices; give the sites a price column, "
            "or build the scenario with Settings(draw_prices=True)"
        )
    if terms.max_cost is not None and not within_money(
        instance, instance.is_required, terms.max_cost
    ):
        paid = money(instance.price_of(instance.is_required) or 0, instance.currency)
        raise InputError(
            f"the required servers cost {paid} an hour, but max cost is "
            f"{money(terms.max_cost, instance.currency)}; raise it, or require fewer"
        )
