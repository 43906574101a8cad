"""What a result proves, and its summary, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from eua.model.instance import Instance
from eua.model.request.objective import (
    CLOUDLESS,
    LINKS,
    LONGEST,
    MUST,
    PRICE,
    SERVERS,
    SHORTFALL,
    USERS,
    Goal,
    Standing,
)
from eua.model.results import cost_words, quality_words, site_words
from eua.model.results.cost_words import by_hour_and_month
from eua.model.results.findings import BoundsFromFile, FullService, Gaps, NewSites
from eua.model.results.goal_words import WORDS, after_those_first, conditions
from eua.words import count, money, nearness, some

if TYPE_CHECKING:
    from eua.model.results.result import Result

_CLOSE = 0.85  # a bound below this share of its goal's value is too loose to be worth a mention


def explanation(result: Result) -> str:
    """Say why the answer is optimal, or how far from that it may be."""
    words = _about_the_goals(result)
    if (found := result.finding(NewSites)) is None or not (claim := site_words.claim(found)):
        return words
    sites = "those" if found.sites else "today's"
    return f"{claim} With {sites} sites, it is {words[0].lower()}{words[1:]}"


def _about_a_saved_plan(result: Result) -> str:
    checked = "As it was saved, and checked again."
    if result.allocated_bound is None:
        return f"{checked} It has no bounds, so it is not proven optimal."
    if all(each.met for each in result.standings):
        return f"{checked} The bounds from its file call it optimal, but are not proven again."
    gaps = [WORDS[each.goal].gap(result) for each in gaps_worth_reporting(result)]
    # A picture cuts a long line short, so the source comes first.
    return f"{checked} The bounds are from its file. {not_proven(gaps, '')}"


def by_its_file(result: Result) -> str:
    """Return words to follow whatever rests on a bound, if the bounds are from a file."""
    return ", by its file" if result.finding(BoundsFromFile) else ""


def _about_the_goals(result: Result) -> str:
    if result.finding(BoundsFromFile):
        return _about_a_saved_plan(result)
    if result.allocated_bound is None and (result.interrupted or result.timed_out):
        return "A heuristic, stopped before it had come to every user."
    if result.allocated_bound is None:
        return "A heuristic: quick, but with no proof that nothing is better."
    if not all(each.met for each in result.standings):
        gaps = [WORDS[each.goal].gap(result) for each in gaps_worth_reporting(result)]
        return not_proven(gaps, result.failure)
    if result.max_servers == 0:
        reasons = ["the budget allows no server"]
    elif result.serve == 0 and not result.allocated:
        reasons = ["the target needs no server"]
    elif result.objective in ("total-cost", "quality"):
        reasons = [WORDS[each.goal].reason(result) for each in result.standings]
    elif not result.allocated and result.max_cost is not None:
        reasons = ["no server within the budget has both the range and the room for any user"]
    elif not result.allocated:
        reasons = ["no server that can be hired has both the range and the room for any user"]
    else:
        reasons = [WORDS[each.goal].reason(result) for each in result.standings]
    return f"Proven optimal: {', and '.join(filter(None, reasons))}."


def gaps_worth_reporting(result: Result) -> list[Standing]:
    """Return the standings that are worth telling of a result that is not proven.

    While the users are unproven, a bound on spending says something only if it is close, and
    nothing under a budget. Bounds on links are for as many users as are served, so they always do.
    """
    unmet = [each for each in result.standings if not each.met]
    if not unmet or unmet[0].goal not in (MUST, CLOUDLESS, USERS, SHORTFALL):
        return unmet
    users, *later = result.standings[result.standings.index(unmet[0]) :]

    def is_telling(each: Standing) -> bool:
        is_close = bool(each.value and _CLOSE <= (each.bound or 0) / each.value < 1)
        return each.goal in (LINKS, LONGEST) or (is_close and not result.request.terms.has_budget)

    return [users, *filter(is_telling, later)]


def link_quality(result: Result) -> str:
    """Say how near the links are to the best, or return "" if that is not known."""
    mean, bound = result.mean_link, result.mean_link_bound
    if mean is None or bound is None:
        return ""
    servers = (result.extra_servers and result.allowed_servers) or result.hired
    same = "at this price" if result.objective == "cost" else f"on {count(servers, 'server')}"
    if result.request.objective.is_about_links:
        same = "within the budget" + (
            " and with no longer link" if result.longest_link_bound else ""
        )
    if result.serve is not None:
        same += " for as many users"
    near = nearness(mean, bound, result.instance.gauge.show)
    return f"{near} {same}{conditions(result)}{by_its_file(result)}"


def target(result: Result) -> str:
    """Say whether the service target is met, or return "" if there is none."""
    if result.serve is None:
        return ""
    wanted = f"The target of {count(result.serve, 'user')}"
    if not result.shortfall:
        return f"{wanted} is met."
    if not result.shortfall_bound:
        return f"{wanted} is missed by {result.shortfall:,}, though another plan may reach it."
    within = " within the budget" if result.request.terms.has_budget else ""
    within += after_those_first(result)
    short = f"this plan is {result.shortfall:,} short"
    return f"{wanted} cannot be reached{within}{by_its_file(result)}: {short}."


def cost_of_serving_more(result: Result) -> str:
    """Say what the users beyond the target would take, or return "" if no more can be served."""
    if (full := result.finding(FullService)) is None:
        return ""
    price = None
    if full.cost is not None and result.cost is not None and full.cost > result.cost:
        price = by_hour_and_month(full.cost - result.cost, result.instance.currency)
    servers = count(full.hired - result.hired, "more server") if full.hired > result.hired else None
    proven = result.request.objective.spending if full.optimal else None
    takes = what_it_takes(servers, price, proven, result.instance)
    users = count(full.allocated - result.allocated, "more user")
    return f"Serving {users}, {full.allocated:,} in all, would take {takes}."


def not_proven(gaps: list[str], failure: str) -> str:
    """Say that an answer is not proven, how far it may be from the best, and what broke down."""
    known = "; ".join(filter(None, gaps))
    known = known or "the search stopped before it had a bound"
    cause = f" The search ended early: {failure}." if failure else ""
    return f"Not proven optimal: {known}.{cause}"


def what_it_takes(
    servers: str | None, price: str | None, proven: Goal | None, instance: Instance
) -> str:
    """Join more servers and more money. Whichever is not `proven` the least gets "at most"."""
    prices = instance.price
    has_one_price = prices is not None and 0 < prices.min() == prices.max()
    both_are_proven = proven is not None and has_one_price
    words = [
        amount if goal is proven or both_are_proven else f"at most {amount}"
        for goal, amount in {SERVERS: servers, PRICE: price and f"another {price}"}.items()
        if amount
    ]
    return " and ".join(words) or "nothing more"


def paid_for(result: Result) -> str:
    """Count the hired servers, as in "2 already paid for, and 3 more"."""
    required = len(result.instance.required)
    more = result.hired - required
    return f"{required:,} already paid for, and {f'{more:,}' if more else 'no'} more"


def unprotected(result: Result) -> str:
    """Name the users whom a failure loses whatever is hired, or return "" if there are none."""
    if not (people := int(result.unprotected.sum())):
        return ""
    rows = result.unprotected.nonzero()[0]
    ids = [result.instance.user_ids[row] for row in rows.tolist()]
    why, source = "for whom no other site in range has room", by_its_file(result)
    if (result.instance.coverage.per_user[rows] == 1).all():
        why, source = "whom only one site reaches", ""
    return f"No choice can protect {count(people, 'user')}, {why}{source}: {some(ids, 8)}."


def _spares(result: Result) -> str:
    if result.spare:
        return some(result.spare, 12)
    if (result.users_per_server[result.is_hired] == 0).any():
        return "none beyond those already paid for"
    return "none, as all have users" if result.hired else "none"


def summary(result: Result) -> str:
    instance = result.instance
    lines = [
        f"{result.allocated:,} of {count(instance.n_people, 'user')} "
        f"({result.allocated_percent:.1f}%) on {result.hired:,} of "
        f"{count(instance.n_servers, 'server')} ({result.hired_percent:.1f}%)",
        explanation(result),
    ]
    lines += (f"Warning: {each}" for each in result.warnings)
    if (found := result.finding(NewSites)) is not None:
        lines += site_words.lines(result, found)
    if instance.changes:
        lines.append(f"Changes: {'; '.join(instance.changes)}")
    lines += filter(
        None, [cost_words.must_serve(result), target(result), cost_of_serving_more(result)]
    )
    lines += quality_words.lines(result)
    if (gaps := result.finding(Gaps)) is not None:
        lines += gaps.lines()
    if result.survive_failure:
        lines += [f"Spare servers: {_spares(result)}"]
        lines += filter(None, [unprotected(result)])
    if instance.required:
        lines.append(f"Servers: {paid_for(result)}")
    if result.previous is not None:
        lines.append(f"Moved from their previous server: {count(result.moved, 'user')}")
    if result.cost is not None and (result.total_cost is None or result.max_cost is not None):
        name = "Total price" if result.total_cost is None else "Rent"
        price = f"{name}: {money(result.cost, instance.currency)} an hour"
        if result.max_cost is not None:
            price += f", of a budget of {by_hour_and_month(result.max_cost, instance.currency)}"
        lines.append(price)
    lines += cost_words.total_lines(result) + cost_words.machine_lines(result)
    if result.mean_link is not None:
        mean, quality = instance.gauge.show(result.mean_link), link_quality(result)
        lines.append(f"Mean link: {mean}, {quality}" if quality else f"Mean link: {mean}")
        lines.append(f"Longest link: {instance.gauge.show(result.longest_link or 0)}")
    lines.append(f"Solver: {result.solver}, {result.seconds:.3f} s. Data: {instance.dataset}")
    return "\n".join(lines)
