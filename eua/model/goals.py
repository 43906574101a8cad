"""The goals of a plan. Ranking, `optimal`, JSON keys and explanations follow from them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from eua.words import count, money, nearness

if TYPE_CHECKING:
    from eua.model.result import Result


@dataclass(frozen=True)
class Goal:
    """`key` and `bound_key` are attributes of a `Result`, and keys of its JSON."""

    key: str
    bound_key: str
    gap: Callable[[Result], str]  # the value beside its bound, or "" if that says nothing
    reason: Callable[[Result], str]  # why no plan does better, or "" if that is plain
    sign: int = 1  # -1 where more is better


@dataclass(frozen=True)
class Standing:
    """How far a plan got with one goal. The bound is None where nothing is proven."""

    goal: Goal
    value: float | None  # None where there is nothing to measure
    bound: float | None

    @property
    def met(self) -> bool:
        return self.value is None or self.value == self.bound

    @property
    def rank(self) -> float:
        return self.goal.sign * (self.value or 0)

    @property
    def looseness(self) -> float:
        return math.inf if self.bound is None else -self.goal.sign * self.bound


def _within_budget(result: Result) -> str:
    return "" if result.max_servers is None else " within the budget"


def _with_those_paid_for(result: Result) -> str:
    return " with those already paid for" * bool(result.instance.required)


def _with_what_stays(result: Result) -> str:
    paid_for = _with_those_paid_for(result) + " to survive a failure" * result.survive_failure
    return paid_for + ("" if result.previous is None else " without moving more users")


def _on_these_terms(result: Result) -> str:
    """A goal is proven only among the plans that do as well on the goals before it."""
    return _within_budget(result) + _with_what_stays(result)


def _users_reason(result: Result) -> str:
    if result.allocated == result.instance.n_people:
        return ""
    return f"no plan{_within_budget(result)} serves more than {count(result.allocated, 'user')}"


def _servers_gap(result: Result) -> str:
    if not (bound := result.hired_bound):
        return ""
    needed = f"{bound:,} {'is' if bound == 1 else 'are'} needed{_with_what_stays(result)}"
    return f"{count(result.hired, 'server')}; at least {needed}"


def _servers_reason(result: Result) -> str:
    if result.hired == len(result.instance.required):
        return "the servers already paid for are enough"
    if result.hired == 1:
        return "one server is the fewest that can serve anyone"
    fewer = count(result.hired - 1, "server")
    if result.survive_failure:
        return f"no choice of {fewer} does{_with_those_paid_for(result)}"
    return (
        result.proof
        or f"an exact search rules out every choice of {fewer}{_with_what_stays(result)}"
    )


def _price_gap(result: Result) -> str:
    if not (result.cost and result.cost_bound):
        return ""
    currency = result.instance.currency
    needed = f"{money(result.cost_bound, currency)} is needed{_on_these_terms(result)}"
    return f"{money(result.cost, currency)} an hour; at least {needed}"


def _fewest_gap(result: Result) -> str:
    if not (bound := result.hired_bound):
        return ""
    return (
        f"{count(result.fewest_servers or 0, 'server')} would do, and perhaps as few as {bound:,}"
    )


def _fewest_reason(result: Result) -> str:
    fewest = count(result.fewest_servers or 0, "server")
    return f"it takes at least {fewest}{_with_what_stays(result)}"


def _links_gap(result: Result) -> str:
    mean, bound = result.mean_link, result.mean_link_bound
    if mean is None or not bound:
        return "shorter links may be possible"
    show = result.instance.gauge.show
    return f"a mean link of {show(mean)}, {nearness(mean, bound, show)}"


def _links_reason(result: Result) -> str:
    allowed = count(result.allowed_servers or 0, "server")
    return f"no plan on {allowed} has shorter links{_with_what_stays(result)}"


USERS = Goal(
    "allocated",
    "allocated_bound",
    lambda result: f"{count(result.allocated, 'user')}; up to {result.allocated_bound:,} might fit",
    _users_reason,
    sign=-1,
)
MOVES = Goal(
    "moved",
    "moved_bound",
    lambda result: f"{result.moved:,} moved; at least {result.moved_bound or 0:,} must move",
    lambda result: (
        f"at least {result.moved:,} must move{_within_budget(result)}" * bool(result.moved)
    ),
)
SERVERS = Goal("hired", "hired_bound", _servers_gap, _servers_reason)
PRICE = Goal(
    "cost",
    "cost_bound",
    _price_gap,
    lambda result: (
        f"an exact search rules out every cheaper choice of servers{_on_these_terms(result)}"
    ),
)
FEWEST = Goal("fewest_servers", "hired_bound", _fewest_gap, _fewest_reason)
LINKS = Goal("mean_link", "mean_link_bound", _links_gap, _links_reason)
SAFETY = Goal(
    "avoidable_loss",
    "avoidable_loss_bound",
    lambda result: f"after a failure, other sites might serve {result.avoidable_loss:,} more",
    lambda result: "whichever server fails, the rest serve as many as all other sites could",
)
