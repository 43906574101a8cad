"""What is asked of a solve: its terms and its objective."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from eua.errors import InputError
from eua.model.costs import cloud_prices
from eua.model.feasibility import within_money
from eua.model.instance import Instance, refuse_without_positions
from eua.model.levels import Level, checked_levels, needs_of
from eua.model.machines import Machine, check_catalogue, checked_machines
from eua.model.request.objective import (
    CLOUDLESS,
    LINKS,
    LONGEST,
    MUST,
    SAFETY,
    SHORTFALL,
    USERS,
    Goal,
    Objective,
    check_objective,
    sought,
)
from eua.model.request.terms import Terms, hourly_budget, people_to_serve, whole_number
from eua.words import money

# A result uses these names for what its plan comes to, and so has others for what was asked.
_IN_A_RESULT = {"cloud_cost": "cloud_rate", "link_cost": "link_rate", "machines": "catalogue"}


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

    def goals_on(self, instance: Instance) -> tuple[Goal, ...]:
        """Return the goals, with those that come from who the instance's users are."""
        goals = self.goals
        if self.objective.name == "total-cost":
            has_no_price = np.isinf(cloud_prices(instance, self.objective.cloud_cost))
            if not has_no_price.all():  # the others are served only if that pays, or for a target
                goals = tuple(each for each in goals if each is not USERS)
                goals = (CLOUDLESS, *goals) if has_no_price.any() else goals
        elif self.objective.name == "quality":  # only a target puts a number of users before it
            goals = tuple(each for each in goals if each is not USERS)
        return (MUST, *goals) if instance.has_must_serve else goals

    @property
    def counts_money(self) -> bool:
        return self.objective.name in ("cost", "total-cost") or self.terms.max_cost is not None

    @property
    def keywords(self) -> dict[str, Any]:
        """The request as the keywords that `solve` takes."""
        return {
            "objective": self.objective.name,
            "previous": self.objective.previous,
            "extra_servers": self.objective.extra_servers,
            "levels": self.objective.levels,
            **{name: getattr(self.objective, name) for name in _IN_A_RESULT},
            **vars(self.terms),
        }

    @property
    def fields(self) -> dict[str, Any]:
        """The request as the keywords that `Result` takes."""
        return {_IN_A_RESULT.get(name, name): value for name, value in self.keywords.items()}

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
            if name not in ("previous", "machines", "levels") and value != usual.get(name)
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
    cloud_cost: object = None,
    link_cost: object = None,
    machines: Iterable[Machine] | None = None,
    levels: Iterable[Level] | str | None = None,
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
    stated = Objective(
        name=objective,
        previous=previous,
        extra_servers=whole_number("extra servers", extra_servers),
        cloud_cost=hourly_budget(cloud_cost, instance.currency, "the cloud cost"),
        link_cost=hourly_budget(link_cost, instance.currency, "the link cost"),
        machines=checked_machines(machines),
        levels=checked_levels(levels),
    )
    name = sought(objective, Request(terms, stated).features)
    request = Request(terms, replace(stated, name=name))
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
    "the total cost": {"total-cost", "cloud_cost", "link_cost"},
    "a cloud cost or a link cost": {"cloud_cost", "link_cost"},
    "a catalogue of machines": {"machines"},
    "an objective about links": {"links", "longest-link"},
    "the longest link": {"longest-link"},
    "re-planning": {"previous"},
    "extra servers": {"extra_servers"},
    "the highest quality": {"quality", "levels"},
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
    ("the cost objective", "a cloud cost or a link cost", "counts only the rent"),
    ("an objective about links", "a cloud cost or a link cost", "counts no total"),
    ("the total cost", "extra servers", "does not seek the fewest servers"),
    ("the total cost", "re-planning", "is sought among all plans"),
    ("the total cost", "surviving a failure", "is for a plan in which no server fails"),
    ("a catalogue of machines", "extra servers", "is chosen from by price"),
    ("a catalogue of machines", "an objective about links", "is chosen from by price"),
    ("a catalogue of machines", "re-planning", "is chosen from afresh"),
    ("a catalogue of machines", "surviving a failure", "is sized for a plan in which none fails"),
    ("the highest quality", "the cost objective", "is an objective of its own"),
    ("the highest quality", "the total cost", "is an objective of its own"),
    ("the highest quality", "an objective about links", "is an objective of its own"),
    ("the highest quality", "a catalogue of machines", "is sought on the servers as they are"),
    ("the highest quality", "extra servers", "does not seek the fewest servers"),
    ("the highest quality", "re-planning", "is sought among all plans"),
    ("the highest quality", "surviving a failure", "is for a plan in which no server fails"),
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
    if objective.name == "quality" and objective.levels is None:
        raise InputError('the quality objective needs levels; give your own, or "default"')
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
    if request.goals[-1] in (LINKS, LONGEST) or request.objective.link_cost is not None:
        refuse_without_positions(instance, "a goal about links")
    if request.objective.levels is not None:
        needs_of(request.objective.levels, instance)
    if request.objective.machines is not None:
        check_catalogue(request.objective.machines, instance)
    elif request.counts_money and instance.price is None:
        objective = f"the {request.objective.name} objective"
        what = objective if terms.max_cost is None else "a budget in money"
        raise InputError(
            f"{what} needs prices; give the sites a price column, "
            "or build the scenario with Settings(draw_prices=True)"
        )
    required = instance.price_of(instance.is_required) or 0
    if terms.max_cost is not None and not within_money(
        required, terms.max_cost, len(instance.required)
    ):
        paid = money(required, instance.currency)
        raise InputError(
            f"the required servers cost {paid} an hour, but max cost is "
            f"{money(terms.max_cost, instance.currency)}; raise it, or require fewer"
        )
