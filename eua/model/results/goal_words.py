"""For each goal, words for how far a plan is from its bound, and for why it has met it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from eua.model.request.objective import (
    CLOUDLESS,
    FEWEST,
    LINKS,
    LONGEST,
    MOVES,
    MUST,
    PRICE,
    QUALITY,
    SAFETY,
    SERVERS,
    SHORTFALL,
    TOTAL,
    USERS,
    Goal,
)
from eua.model.results.cost_words import total_gap
from eua.model.results.findings import PartOfAFleet
from eua.words import count, in_figures, money, nearness

if TYPE_CHECKING:
    from eua.model.results.result import Result


class GoalWords(NamedTuple):
    """The two functions that put one goal into words."""

    gap: Callable[[Result], str]  # the value beside its bound, or "" if that says nothing
    reason: Callable[[Result], str]  # why no plan does better, or "" if that is plain


def _within_budget(result: Result) -> str:
    return " within the budget" if result.request.terms.has_budget else ""


def _with_those_paid_for(result: Result) -> str:
    return " with those already paid for" if result.instance.required else ""


def conditions(result: Result) -> str:
    """Return words for what else every rival plan must keep to, such as the servers paid for."""
    words = _with_those_paid_for(result)
    if result.instance.has_must_serve:
        words += " and" if words else " with"
        words += " those who must be served"
    if result.survive_failure:
        words += " to survive a failure"
    if result.previous is not None:
        words += " without moving more users"
    if result.finding(PartOfAFleet):
        words += " over the whole period"
    return words


def after_those_first(result: Result) -> str:
    """Return words for any users who come before a head count, as its bound holds only so."""
    goals = result.request.goals_on(result.instance)
    first = {MUST: "must be served", CLOUDLESS: "have no cloud cost"}
    whom = " or ".join(words for goal, words in first.items() if goal in goals)
    return whom and f" while those who {whom} come first"


def _for_the_target(result: Result) -> str:
    if result.serve is None or result.shortfall:
        return ""
    return f" for {count(result.serve, 'user')}"


def _on_these_terms(result: Result) -> str:
    """Return words for the plans among which a goal is proven: those as good in earlier goals."""
    return _for_the_target(result) + _within_budget(result) + conditions(result)


def _users_reason(result: Result) -> str:
    if result.allocated == result.instance.n_people:
        return ""
    served = count(result.allocated, "user")
    return f"no plan{_within_budget(result)} serves more than {served}{after_those_first(result)}"


def _must_reason(result: Result) -> str:
    if not result.must_unserved:
        return "all who must be served are"
    rivals = f"no plan{_within_budget(result)}"
    return f"{rivals} serves more than {result.must_served:,} of those who must be served"


def _must_gap(result: Result) -> str:
    most = result.must_served_bound or 0
    return f"{result.must_served:,} of those who must be served; up to {most:,} might fit"


def _cloudless_reason(result: Result) -> str:
    return f"at most {count(result.cloudless_served, 'user')} with no cloud cost can be served"


def _cloudless_gap(result: Result) -> str:
    most = result.cloudless_served_bound or 0
    return f"{count(result.cloudless_served, 'user')} with no cloud cost; up to {most:,} might fit"


def _total_reason(result: Result) -> str:
    terms = _for_the_target(result) + _with_those_paid_for(result)
    rivals = "no such plan" if result.instance.has_must_serve else "no plan"
    return f"{rivals}{_within_budget(result)} has a lower total cost{terms}"


def _total_gap(result: Result) -> str:
    if (share := total_gap(result)) is None:
        return ""
    gap = math.ceil(1000 * share) / 10  # rounded up, so that it stays true
    return f"the total is within {gap:g}% of the lowest possible"


def _quality_reason(result: Result) -> str:
    rivals = "no such plan" if result.instance.has_must_serve or result.shortfall else "no plan"
    terms = _for_the_target(result) + _within_budget(result)
    return f"{rivals}{terms} has a higher total quality"


def _quality_gap(result: Result) -> str:
    most = in_figures(result.quality_bound or 0)
    return f"a total quality of {in_figures(result.quality or 0)}; up to {most} might be reached"


def _servers_gap(result: Result) -> str:
    if not (bound := result.hired_bound):
        return ""
    terms = _for_the_target(result) + conditions(result)
    needed = f"{bound:,} {'is' if bound == 1 else 'are'} needed{terms}"
    return f"{count(result.hired, 'server')}; at least {needed}"


def _servers_reason(result: Result) -> str:
    if result.hired == len(result.instance.required):
        return "the servers already paid for are enough"
    if result.hired == 1:
        return "one server is the fewest that can serve anyone"
    fewer = count(result.hired - 1, "server")
    if result.survive_failure:
        return f"no choice of {fewer} does{_with_those_paid_for(result)}"
    terms = _for_the_target(result) + conditions(result)
    return result.proof or f"an exact search rules out every choice of {fewer}{terms}"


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
    return f"it takes at least {fewest}{conditions(result)}"


def _links_gap(result: Result) -> str:
    gap = _link_gap("mean", result.mean_link, result.mean_link_bound, result)
    return gap or "shorter links may be possible"


def _longest_gap(result: Result) -> str:
    gap = _link_gap("longest", result.longest_link, result.longest_link_bound, result)
    return gap or "a shorter longest link may be possible"


def _link_gap(kind: str, length: float | None, bound: float | None, result: Result) -> str:
    if length is None or not bound:
        return ""
    show = result.instance.gauge.show
    return f"a {kind} link of {show(length)}, {nearness(length, bound, show)}"


def _longest_reason(result: Result) -> str:
    longest = result.instance.gauge.show(result.longest_link or 0)
    return f"every plan for as many users within the budget has a link of {longest} or more"


def _links_reason(result: Result) -> str:
    if result.extra_servers is None:
        rivals = "no plan for as many users within the budget"
        return f"{rivals} has shorter links{conditions(result)}"
    allowed = count(result.allowed_servers or 0, "server")
    return f"no plan on {allowed} has shorter links{conditions(result)}"


def _users_gap(result: Result) -> str:
    return f"{count(result.allocated, 'user')}; up to {result.allocated_bound:,} might fit"


def _shortfall_reason(result: Result) -> str:
    return _users_reason(result) if result.shortfall else ""


def _moves_gap(result: Result) -> str:
    return f"{result.moved:,} moved; at least {result.moved_bound or 0:,} must move"


def _moves_reason(result: Result) -> str:
    return f"at least {result.moved:,} must move{_within_budget(result)}" if result.moved else ""


def _price_reason(result: Result) -> str:
    things = "machines" if result.catalogue else "servers"
    return f"an exact search rules out every cheaper choice of {things}{_on_these_terms(result)}"


def _safety_gap(result: Result) -> str:
    return f"after a failure, other sites might serve {result.avoidable_loss:,} more"


def _safety_reason(result: Result) -> str:
    enough = "as many as all other sites could"
    if result.serve is not None and not result.shortfall:
        loss = result.worst_loss
        kept = loss is not None and result.allocated - loss >= result.serve
        enough = f"at least {result.serve:,}" if kept else f"{result.serve:,}, or {enough}"
    return f"whichever server fails, the rest serve {enough}"


WORDS: dict[Goal, GoalWords] = {
    MUST: GoalWords(_must_gap, _must_reason),
    CLOUDLESS: GoalWords(_cloudless_gap, _cloudless_reason),
    QUALITY: GoalWords(_quality_gap, _quality_reason),
    TOTAL: GoalWords(_total_gap, _total_reason),
    USERS: GoalWords(_users_gap, _users_reason),
    SHORTFALL: GoalWords(_users_gap, _shortfall_reason),
    MOVES: GoalWords(_moves_gap, _moves_reason),
    SAFETY: GoalWords(_safety_gap, _safety_reason),
    SERVERS: GoalWords(_servers_gap, _servers_reason),
    PRICE: GoalWords(_price_gap, _price_reason),
    FEWEST: GoalWords(_fewest_gap, _fewest_reason),
    LINKS: GoalWords(_links_gap, _links_reason),
    LONGEST: GoalWords(_longest_gap, _longest_reason),
}
