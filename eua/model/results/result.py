"""A checked allocation, with its figures and what is proven about them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from eua.arrays import Floats, Ints, Mask, marked
from eua.model import costs, feasibility
from eua.model.amounts import Amounts, rounded_price
from eua.model.instance import Instance
from eua.model.levels import Level, level_amounts, needs_of
from eua.model.links import DISTANCE, LATENCY
from eua.model.machines import Catalogue, Machine, sizes_of
from eua.model.plan import Plan
from eua.model.previous import Allocation, earlier_plan
from eua.model.request import Request
from eua.model.request.objective import LINKS, LONGEST, Objective, Standing
from eua.model.request.terms import Terms
from eua.model.results import groups, plan_words
from eua.model.results.findings import BoundsFromFile, FailurePlans, Finding
from eua.model.results.generated_limits import generated_limits
from eua.model.results.unprotected import unprotected
from eua.model.survival import must_served_after_failures, served_after_failures

Found = TypeVar("Found", bound=Finding)

_ALWAYS_REPORTED = (
    *("allocated", "hired", "allocated_bound", "hired_bound", "optimal"),
    *("mean_distance_m", "mean_distance_bound_m", "seconds", "max_distance_m"),
)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """A checked plan, as `solve` returns it, with its figures and what is proven about them.

    A bound is a figure that no plan can beat. It is None where nothing is proven, as with a
    heuristic. Links are in metres, or in milliseconds where a table gives latencies.

    Attributes:
        instance: The servers and the users.
        solver: The name of the solver that made the plan.
        assignment: Each row's server index, or -1 for the cloud. A row that is split among
            servers has the one that takes most of it.
        parts: The plan in full, which counts in place of `assignment` with counts or levels.
        spare: The ids of the servers that are hired although they have no users.
        objective: What was minimised, as given to `solve`.
        previous: The earlier allocation from which few users should move.
        extra_servers: How many more servers than the fewest were allowed.
        serve: The service target, in people.
        max_servers: The budget in servers.
        max_cost: The budget in money for an hour.
        survive_failure: Whether the plan was to survive the failure of any one server.
        cloud_rate: The `cloud_cost` that was given to `solve`, for an hour.
        link_rate: The `link_cost` that was given, likewise.
        catalogue: The `machines` that were given.
        levels: The quality levels that were given.
        must_served_bound: No plan serves more of those who must be served than this.
        cloudless_served_bound: No such plan serves more of those who have no cloud cost.
        total_cost_bound: No plan that is as good in the earlier goals has a lower total cost.
        quality_bound: No such plan has a higher total quality than this.
        allocated_bound: No such plan serves more people than this.
        hired_bound: No plan that is as good in the earlier goals hires fewer servers than this.
        cost_bound: No such plan costs less than this.
        moved_bound: No such plan moves fewer people than this.
        mean_link_bound: No such plan has a shorter mean link than this.
        longest_link_bound: No such plan has a shorter longest link than this.
        fewest_servers: With `extra_servers`, the fewest that were found to serve as many users.
        avoidable_loss: With `survive_failure`, the most people that one failure may lose although
            other sites could serve them.
        worst_loss: With `survive_failure`, the most people that one failure loses, once every
            failure has been checked.
        proof: Why the bound on the servers holds, in words, where a short argument exists.
        findings: The figures that only some methods work out.
        seconds: How long the solve took.
        interrupted: Whether Ctrl-C or a stop event ended the search.
        timed_out: Whether the time limit ended it.
        failure: The error that ended it early, if one did.
        plan: How many people of each row are on each server.
        lengths: The length of each link in `plan`.
        load: For each server, how much of each resource its users take.
        room: For each server, what is left of each, in the whole units of `amounts`.
        users_per_server: The number of people on each server.
        rented: With a catalogue, how many machines of each kind each server has.
        is_hired: True for each server that has users, is required or is spare.

    Raises:
        InfeasibleError: If the plan breaks a constraint, or a term of the request.
    """

    instance: Instance
    solver: str
    assignment: Ints
    parts: Plan | None = None
    spare: tuple[str, ...] = ()

    # The request, as the keywords of `solve`.
    objective: str = "servers"
    previous: Allocation | None = None
    extra_servers: int | None = None
    serve: int | None = None
    max_servers: int | None = None
    max_cost: float | None = None
    survive_failure: bool = False
    cloud_rate: float | None = None
    link_rate: float | None = None
    catalogue: tuple[Machine, ...] | None = None
    levels: tuple[Level, ...] | None = None

    # What is proven, and the values of the goals that the plan alone does not show.
    allocated_bound: int | None = None
    hired_bound: int | None = None
    cost_bound: float | None = None
    total_cost_bound: float | None = None
    quality_bound: float | None = None
    must_served_bound: int | None = None
    cloudless_served_bound: int | None = None
    moved_bound: int | None = None
    mean_link_bound: float | None = None
    longest_link_bound: float | None = None
    fewest_servers: int | None = None
    avoidable_loss: int = 0
    worst_loss: int | None = None
    avoidable_loss_bound: ClassVar[int] = 0
    proof: str = ""
    findings: tuple[Finding, ...] = ()

    # How the search ended.
    seconds: float = 0.0
    interrupted: bool = False
    timed_out: bool = False
    failure: str = ""

    plan: Plan = field(init=False)
    lengths: Floats = field(init=False)
    load: Floats = field(init=False)
    room: Ints = field(init=False)
    users_per_server: Ints = field(init=False)
    is_hired: Mask = field(init=False)
    rented: Ints | None = field(init=False)

    def __post_init__(self) -> None:
        instance = self.instance
        assignment = feasibility.checked_assignment(instance, self.assignment)
        plan = self.parts or Plan.of(assignment)
        if self.levels is not None and not len(plan.user):
            plan = replace(plan, per_level=np.zeros((0, len(self.levels)), dtype=np.int64))
        if instance.counts is not None:
            counts = plan.count if self.parts else instance.counts[plan.user]
            plan = Plan.gathered(plan.user, plan.server, counts, plan.per_level)
        lengths, room = feasibility.check(instance, plan, self.levels)
        object.__setattr__(self, "plan", plan)
        load = [np.bincount(plan.server, each, instance.n_servers) for each in self.taken.T]
        held = plan.per_server(instance.n_servers)
        for name, value in {
            "assignment": assignment,
            "lengths": lengths,
            "room": room,
            "load": np.column_stack(load).astype(float),
            "users_per_server": held,
            "is_hired": (held > 0) | instance.is_required | marked(instance.server_ids, self.spare),
        }.items():
            value.flags.writeable = False
            object.__setattr__(self, name, value)
        rented = None
        if self.catalogue is not None:
            rented = feasibility.checked_rental(Catalogue.of(instance, self.catalogue), plan)
        object.__setattr__(self, "rented", rented)
        # Links and costs are worked out afresh here, so a solver cannot give a bound that equals
        # one exactly. It gives infinity for a proven figure, which is now cut down to that figure.
        for name in ("mean_link", "longest_link"):
            if (bound := getattr(self, f"{name}_bound")) is not None:
                length = getattr(self, name)
                object.__setattr__(self, f"{name}_bound", min(bound, length) if length else length)
        for name in ("cost", "total_cost", "quality"):
            if getattr(self, f"{name}_bound") == math.inf:
                object.__setattr__(self, f"{name}_bound", getattr(self, name))
        feasibility.check_budgets(self.hired, self.cost, self.allowed_servers, self.max_cost)
        never_begun = not plan.total and (self.timed_out or self.interrupted)
        more_would_cost = self.catalogue is not None or self.objective == "total-cost"
        if self.serve is not None and not (never_begun or more_would_cost or self.levels):
            feasibility.check_nobody_is_left_out(instance, plan, room, self.is_hired)
        if (failures := self.finding(FailurePlans)) is not None:
            self._count_losses(failures)
        elif self.survive_failure and instance.coverage.per_server[~self.is_hired].any():
            # With no plan for its failure, a server may lose users whom an unhired site could save.
            needed = min(self.allocated, self.allocated if self.serve is None else self.serve)
            at_risk = needed - (self.allocated - int(held.max()))
            object.__setattr__(self, "avoidable_loss", max(self.avoidable_loss, at_risk))

    def _count_losses(self, failures: FailurePlans) -> None:
        """Check the plan for each failure, and take the losses from those plans alone."""
        served = served_after_failures(self.instance, self.is_hired, failures.usual, failures.moves)
        worst_loss = int((self.allocated - served[self.is_hired]).max(initial=0))
        object.__setattr__(self, "worst_loss", worst_loss if failures.is_complete else None)
        short = failures.needed - served
        if self.instance.has_must_serve:
            must = must_served_after_failures(self.instance, failures.usual, failures.moves)
            short = np.maximum(short, failures.must_needed - must)
        object.__setattr__(self, "avoidable_loss", int(short.max(initial=0)))

    def __repr__(self) -> str:
        return f"<Result of {self.solver}: {self.allocated} users on {self.hired} servers>"

    @cached_property
    def request(self) -> Request:
        """The terms and the objective that the plan answers."""
        return Request(
            Terms(**{each.name: getattr(self, each.name) for each in fields(Terms)}),
            Objective(
                name=self.objective,
                previous=self.previous,
                extra_servers=self.extra_servers,
                cloud_cost=self.cloud_rate,
                link_cost=self.link_rate,
                machines=self.catalogue,
                levels=self.levels,
            ),
        )

    def finding(self, kind: type[Found]) -> Found | None:
        """Look up what one method found beside its plan.

        Args:
            kind: The class of the finding.

        Returns:
            The finding of that class, or None if there is none.
        """
        return next((each for each in self.findings if isinstance(each, kind)), None)

    @property
    def allowed_servers(self) -> int | None:
        """The most servers that the budget or `extra_servers` allows, if either is given."""
        limits = [self.max_servers]
        if self.extra_servers is not None and self.fewest_servers is not None:
            limits.append(self.fewest_servers + self.extra_servers)
        return min((each for each in limits if each is not None), default=None)

    @property
    def allocated(self) -> int:
        """The number of people who are served."""
        return int(self.users_per_server.sum())

    @property
    def hired(self) -> int:
        """The number of hired servers."""
        return int(self.is_hired.sum())

    @property
    def shortfall(self) -> int:
        """How many fewer are served than the service target asks."""
        return max((self.serve or 0) - self.allocated, 0)

    @property
    def shortfall_bound(self) -> int | None:
        """No plan has a smaller shortfall than this."""
        if self.allocated_bound is None:
            return None
        return max((self.serve or 0) - self.allocated_bound, 0)

    @property
    def allocated_percent(self) -> float:
        """The people who are served, in percent of all."""
        return 100 * self.allocated / max(self.instance.n_people, 1)

    @property
    def hired_percent(self) -> float:
        """The hired servers, in percent of all."""
        return 100 * self.hired / max(self.instance.n_servers, 1)

    @property
    def utilisation_percent(self) -> float:
        """The mean over resources of what is used, in percent of the hired servers' capacity."""
        used, capacity = self.load.sum(axis=0), self.capacity[self.is_hired].sum(axis=0)
        shares = used[capacity > 0] / capacity[capacity > 0]
        return 100 * float(shares.mean()) if len(shares) else 0.0

    @property
    def taken(self) -> Floats:
        """For each part of `plan`, how much of each resource its people take."""
        if self.levels is None or self.plan.per_level is None:
            return self.instance.workload[self.plan.user] * self.plan.count[:, None]
        return self.plan.per_level @ needs_of(self.levels, self.instance)

    @cached_property
    def amounts(self) -> Amounts:
        """The instance's `amounts`. With levels, its `demand` has a row for each of those."""
        if self.levels is None:
            return self.instance.amounts
        return level_amounts(self.levels, self.instance)

    @cached_property
    def people_per_level(self) -> dict[str, int]:
        """With levels, how many people are served at each, by its name."""
        if self.levels is None or self.plan.per_level is None:
            return {}
        people = self.plan.per_level.sum(axis=0).tolist()
        return dict(zip((each.name for each in self.levels), people, strict=True))

    @property
    def quality(self) -> float | None:
        """With levels, the sum of the quality of everyone who is served."""
        if self.levels is None:
            return None
        people = self.people_per_level
        return rounded_price(math.fsum(each.quality * people[each.name] for each in self.levels))

    @property
    def _has_lengths(self) -> bool:
        return bool(self.allocated) and self.instance.has_positions

    @cached_property
    def mean_link(self) -> float | None:
        """The mean link of those served, in metres or in milliseconds. None if nobody is."""
        return float(self.lengths @ self.plan.count / self.allocated) if self._has_lengths else None

    @property
    def mean_distance_m(self) -> float | None:
        """The mean link, if links are distances."""
        return self.mean_link if self.instance.gauge is DISTANCE else None

    @property
    def mean_distance_bound_m(self) -> float | None:
        """The bound on the mean link, if links are distances."""
        return self.mean_link_bound if self.instance.gauge is DISTANCE else None

    @property
    def mean_latency_ms(self) -> float | None:
        """The mean link, if links are latencies."""
        return self.mean_link if self.instance.gauge is LATENCY else None

    @property
    def mean_latency_bound_ms(self) -> float | None:
        """The bound on the mean link, if links are latencies."""
        return self.mean_link_bound if self.instance.gauge is LATENCY else None

    @cached_property
    def longest_link(self) -> float | None:
        """The longest link, in metres or in milliseconds. None if nobody is served."""
        return float(self.lengths.max()) if self._has_lengths else None

    @property
    def max_distance_m(self) -> float | None:
        """The longest link, if links are distances."""
        return self.longest_link if self.instance.gauge is DISTANCE else None

    @property
    def max_distance_bound_m(self) -> float | None:
        """The bound on the longest link, if links are distances."""
        return self.longest_link_bound if self.instance.gauge is DISTANCE else None

    @property
    def max_latency_ms(self) -> float | None:
        """The longest link, if links are latencies."""
        return self.longest_link if self.instance.gauge is LATENCY else None

    @property
    def max_latency_bound_ms(self) -> float | None:
        """The bound on the longest link, if links are latencies."""
        return self.longest_link_bound if self.instance.gauge is LATENCY else None

    @cached_property
    def distance_m(self) -> Floats:
        """Each row's mean distance to its servers. NaN for the cloud, and for latencies."""
        plan, rows = self.plan, self.instance.n_users
        served = plan.per_user(rows)
        measured = (served > 0) & (self.instance.gauge is DISTANCE)
        total = np.bincount(plan.user, self.lengths * plan.count, rows)
        metres = np.divide(total, served, out=np.full(rows, np.nan), where=measured)
        metres.flags.writeable = False
        return metres

    @cached_property
    def unprotected(self) -> Ints:
        """How many of each row are served, and have no other site with the range and the room."""
        found = self.finding(FailurePlans)
        losses = np.zeros_like(self.users_per_server) if found is None else found.unavoidable
        return unprotected(self.instance, self.plan, self.room, losses)

    @cached_property
    def unserved(self) -> Ints:
        """How many of each row are left to the cloud."""
        return self.instance.people - self.plan.per_user(self.instance.n_users)

    @property
    def cost(self) -> float | None:
        """The rent for an hour: the hired servers' prices and their machines', if there are any."""
        return costs.rent(self.instance, self.is_hired, self.catalogue, self.rented)

    @cached_property
    def link_cost(self) -> float | None:
        """Under the objective "total-cost", what the links cost for an hour."""
        if self.objective != "total-cost":
            return None
        return costs.link_cost(self.instance, self.plan, self.lengths, self.link_rate)

    @cached_property
    def cloud_cost(self) -> float | None:
        """Under the objective "total-cost", what those who are not served cost for an hour."""
        if self.objective != "total-cost":
            return None
        return costs.cloud_cost(self.instance, self.unserved, self.cloud_rate)

    @property
    def total_cost(self) -> float | None:
        """Under the objective "total-cost", the rent, the links and the cloud together."""
        if self.link_cost is None or self.cloud_cost is None:
            return None
        return rounded_price((self.cost or 0) + self.link_cost + self.cloud_cost)

    @property
    def cloud_only_cost(self) -> float | None:
        """What the cloud would cost for everyone, if the total counts and all have a cloud cost."""
        if self.total_cost is None or self._is_cloudless.any():
            return None
        return costs.cloud_cost(self.instance, self.instance.people, self.cloud_rate)

    @cached_property
    def machines(self) -> dict[str, dict[str, int]]:
        """With a catalogue, how many machines of each name to rent, for each site's id."""
        if self.catalogue is None or self.rented is None:
            return {}
        names = [each.name for each in self.catalogue]
        return {
            key: {name: number for name, number in zip(names, row, strict=True) if number}
            for key, row in zip(self.instance.server_ids, self.rented.tolist(), strict=True)
            if any(row)
        }

    @cached_property
    def capacity(self) -> Floats:
        """Each server's real capacity in this plan. With a catalogue, that is its machines'."""
        if self.catalogue is None or self.rented is None:
            return self.instance.capacity
        return self.rented @ sizes_of(self.catalogue, self.instance)

    @property
    def must_served(self) -> int:
        """The number of people who must be served, and are."""
        return self.plan.people_among(self.instance.must_serve)

    @property
    def must_unserved(self) -> int:
        """The number of people who must be served, and are not."""
        must = self.instance.must_serve
        return 0 if must is None else int(self.unserved[must].sum())

    @property
    def cloudless_served(self) -> int:
        """The number of people who have no cloud cost, and are served."""
        return int(self.plan.count[self._is_cloudless[self.plan.user]].sum())

    @property
    def _is_cloudless(self) -> Mask:
        return np.isinf(costs.cloud_prices(self.instance, self.cloud_rate))

    @cached_property
    def allocation(self) -> dict[str, Any]:
        """The server id for each served user's id, or with counts the people on each server."""
        users, servers, plan = self.instance.user_ids, self.instance.server_ids, self.plan
        links = zip(plan.user.tolist(), plan.server.tolist(), plan.count.tolist(), strict=True)
        if self.instance.counts is None:
            return {users[user]: servers[server] for user, server, _ in links}
        shares: dict[str, dict[str, int]] = {}
        for user, server, count in links:
            shares.setdefault(users[user], {})[servers[server]] = count
        return shares

    @cached_property
    def moved_users(self) -> Ints:
        """How many of each row had a server before, and are now anywhere else, even the cloud."""
        return moved_from(self, self.previous or {})

    @property
    def moved(self) -> int:
        """The number of people who are no longer on the server that `previous` gave them."""
        return int(self.moved_users.sum())

    @cached_property
    def standings(self) -> tuple[Standing, ...]:
        """Each goal with its value and bound, in order of priority."""
        return tuple(
            Standing(goal, getattr(self, goal.key), getattr(self, goal.bound_key))
            for goal in self.request.goals_on(self.instance)
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the files, and about generated values that leave users unserved."""
        return *self.instance.warnings, *(each.message() for each in generated_limits(self))

    @property
    def optimal(self) -> bool:
        """True only when every goal meets its bound."""
        settled = all(each.settled for each in self.findings)
        return settled and all(each.met for each in self.standings)

    @property
    def full_service(self) -> dict[str, Any]:
        """Beside a service target, the figures of a plan that serves as many users as it can."""
        return dict(self._found("full_service"))

    @property
    def allocated_before(self) -> int:
        """From `expand`: the people who are served without the new sites."""
        return int(self._found("allocated_before"))

    @property
    def allocated_before_bound(self) -> int:
        """From `expand`: no plan without the new sites serves more people than this."""
        return int(self._found("allocated_before_bound"))

    @property
    def must_served_gap(self) -> int:
        """From `score`: how many fewer of those who must be served it serves than the bound."""
        return int(self._found("must_served_gap"))

    @property
    def allocated_gap(self) -> int:
        """From `score`: how many fewer people are served than the bound."""
        return int(self._found("allocated_gap"))

    @property
    def hired_gap(self) -> int:
        """From `score`: how many more servers are hired than the bound for as many people."""
        return int(self._found("hired_gap"))

    @property
    def quality_gap(self) -> float:
        """From `score` with levels: how far the total quality is below that for as many people."""
        return float(self._found("quality_gap"))

    @property
    def bounds_are_reached(self) -> bool:
        """From `score`: True if some plan reaches the bounds, so that the gaps are exact."""
        return bool(self._found("bounds_are_reached"))

    @property
    def worst_loss_bound(self) -> int:
        """With `survive_failure`: the least that `worst_loss` could be on the hired servers."""
        return int(self._found("worst_loss_bound"))

    @property
    def new_sites(self) -> int:
        """From `expand`: how many sites were added. They are the last servers of `instance`."""
        return int(self._found("new_sites"))

    @property
    def positions_tried(self) -> int:
        """From `expand`: how many positions the new sites were chosen among."""
        return int(self._found("positions_tried"))

    @property
    def sites(self) -> list[dict[str, Any]]:
        """From `expand`: the position, radius, capacity and price of each new site."""
        return list(self._found("sites"))

    def _found(self, name: str) -> Any:
        """Return a figure of the findings. Without it there is no such attribute, for `hasattr`."""
        for finding in self.findings:
            if name in (figures := finding.figures()):
                return figures[name]
        raise AttributeError(
            f"this result has no {name!r}; `to_dict()` shows the figures that it has"
        )

    @property
    def explanation(self) -> str:
        """Why the answer is optimal, or how far from it the answer may be."""
        return plan_words.explanation(self)

    def summary(self) -> str:
        """Put the answer into words.

        Returns:
            A few lines of text, as `eua solve` prints them.
        """
        return plan_words.summary(self)

    def groups(self, column: str) -> pd.DataFrame:
        """Break the plan down by one of the users' own columns.

        A server's rent is shared among its users by load. Under the objective "total-cost", a
        group also bears its own links and its own users in the cloud.

        Args:
            column: One of the headings in the instance's `user_labels`.

        Returns:
            A row for each value, with `users`, `allocated`, `mean_distance_m` or `mean_latency_ms`,
                and the `cost` for an hour, which is NaN without prices. Blanks are the value "".
                The rent of servers without users is in `attrs["empty_servers_cost"]`.

        Raises:
            InputError: If the users have no such column.
        """
        return groups.groups(self, column)

    def to_dict(self) -> dict[str, Any]:
        """Gather the figures.

        Returns:
            What `eua solve --json` prints.
        """
        figures: dict[str, Any] = {
            "solver": self.solver,
            "dataset": self.instance.dataset,
            "users": self.instance.n_people,
            "servers": self.instance.n_servers,
        }
        names = [*_ALWAYS_REPORTED, *self.request.stated]
        if self.objective == "total-cost":
            names += ["cost", "link_cost", "cloud_cost", "cloud_only_cost"]
            names += [
                each for each in ("cloud_rate", "link_rate") if getattr(self, each) is not None
            ]
        if self.catalogue is not None:
            names.append("machines")
        if self.levels is not None:
            figures["people_per_level"] = self.people_per_level
        if self.instance.has_must_serve:
            names.append("must_unserved")
        if self.instance.max_load != 100:
            figures["max_load"] = self.instance.max_load
        for goal in self.request.goals_on(self.instance):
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
        return figures | {"warnings": list(self.warnings)}


def moved_from(result: Result, previous: Allocation) -> Ints:
    """Return how many of each row had a server in `previous`, and are now anywhere else."""
    rows = result.instance.n_users
    if not previous:
        return np.zeros(rows, dtype=np.int64)
    earlier, had = earlier_plan(result.instance, previous)
    return had - (result.plan & earlier).per_user(rows)


def answer(instance: Instance, plan: Plan, hired: Mask | None = None) -> dict[str, Any]:
    """Return a plan as keywords for a `Result`. Any `hired` server that it leaves idle is spare."""
    parts = None if instance.counts is None and plan.per_level is None else plan
    keywords: dict[str, Any] = {"assignment": plan.assignment(instance.n_users), "parts": parts}
    if hired is not None:
        idle = hired & (plan.per_server(instance.n_servers) == 0) & ~instance.is_required
        keywords["spare"] = tuple(
            instance.server_ids[each] for each in np.flatnonzero(idle).tolist()
        )
    return keywords


def rank(result: Result) -> tuple[float, ...]:
    """Return a key that sorts answers to one request: best plan first, then best proven."""
    standings, is_from_file = result.standings, result.finding(BoundsFromFile) is not None
    looseness = (each.looseness for each in standings)
    return *(each.rank for each in standings), is_from_file, *looseness


def with_proven_bounds_only(result: Result) -> Result:
    """Return the result, but without its bounds if they are only the word of a file."""
    if result.finding(BoundsFromFile) is None:
        return result
    bounds: dict[str, Any] = {each.name: None for each in fields(result) if "_bound" in each.name}
    return replace(result, **bounds)
