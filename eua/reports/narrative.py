"""Sentences computed from results. Fewer servers is never a win for a plan that serves fewer."""

from collections.abc import Sequence

import numpy as np

from eua.arrays import Floats, Mask, marked
from eua.model.instance import Instance
from eua.model.instance.generated import MELBOURNE, generated_parts
from eua.model.links import DISTANCE
from eua.model.results.plan_words import by_its_file, paid_for
from eua.model.results.result import Result
from eua.reports.tables import fullness
from eua.solvers import label_of
from eua.words import HOURS_PER_MONTH, count, in_figures, money

USUAL_PRICE = 0.5  # of a server-hour, where sites have none
_AS_MANY = "as many servers"
_MELBOURNE = "the EUA dataset of Lai and others (2018), with sites from the ACMA"


def outcome(result: Result) -> str:
    """Return a headline such as "All 512 users on 34 servers"."""
    users, servers = result.instance.n_people, count(result.hired, "server")
    if not users:
        return "There are no users to serve"
    if not result.allocated:
        return f"No edge server takes anyone: {count(users, 'user')} left to the cloud"
    if result.allocated == users:
        return f"All {users:,} users on {servers}" if users > 1 else f"The one user on {servers}"
    return f"{result.allocated:,} of {users:,} users on {servers}"


def outcome_for_goal(result: Result) -> str:
    """Return a headline such as "487 of 512 users on 32 servers: $11,680 a month"."""
    show = result.instance.gauge.show
    if result.total_cost is not None and result.instance.n_people:
        return _decision(result)
    if result.quality is not None and result.allocated:
        return f"{outcome(result)}: a total quality of {in_figures(result.quality)}"
    if result.objective == "longest-link" and result.longest_link is not None:
        return f"{outcome(result)}: no link over {show(result.longest_link)}"
    if result.objective == "links" and result.mean_link is not None:
        return f"{outcome(result)}: a mean link of {show(result.mean_link)}"
    return outcome(result) + (f": {monthly_money(result)} a month" if result.cost else "")


def _decision(result: Result) -> str:
    """Say what to rent, what all of it costs, and what that saves on the cloud alone."""
    rent = f"Rent {count(result.hired, 'site')}" if result.hired else "Rent no site"
    words = f"{rent}: {monthly_money(result)} a month"
    if result.cloud_only_cost is None:
        return f"{words}, for {result.allocated:,} of {count(result.instance.n_people, 'user')}"
    if not result.hired:
        return f"{words} in the cloud alone"
    saved = round(HOURS_PER_MONTH * result.cloud_only_cost - monthly_cost(result), 2)
    amount = f"{money(abs(saved), result.instance.currency)} {'less' if saved > 0 else 'more'} than"
    return f"{words}, {amount if saved else 'the same as'} the cloud alone"


def headline(result: Result, rival: Result) -> str:
    """Return a headline such as "All 512 users on 34 servers: 87 fewer than Greedy"."""
    if not result.allocated:
        return outcome(result)
    if _compare_by_total(result, rival):
        more = round(monthly_cost(result) - monthly_cost(rival), 2)
        amount = f"{money(abs(more), result.instance.currency)} a month"
        than = f"{amount} {'more' if more > 0 else 'less'} than" if more else "the same total as"
        return f"{outcome(result)}: {than} {label_of(rival.solver)}"
    if result.instance.required:
        return f"{outcome(result)}: {paid_for(result)}"
    users, servers = result.allocated - rival.allocated, result.hired - rival.hired
    name = label_of(rival.solver)
    if _both_meet_a_target(result, rival) and users:
        fleet = f"{abs(servers):,} {'more' if servers > 0 else 'fewer'} than" if servers else ""
        ending = f"{fleet or 'as many as'} {name} for the target"
    elif users:
        ending = f"{_difference(users, 'user')} than {name}"
        if users > 0 > servers:
            ending += f", on {_difference(servers, 'server')}"
    elif servers:
        ending = f"{abs(servers):,} {'more' if servers > 0 else 'fewer'} than {name}"
    else:
        ending = f"the same as {name}"
    return f"{outcome(result)}: {ending}"


def reason(result: Result, rival: Result, *, name_both: bool = False) -> str:
    """Say why one plan needs fewer servers, or return "" if the better one does not.

    An example is "Greedy's 117 servers are 35% full on average; these 34 are full."
    """
    if result.levels is not None:  # fewer servers are then no merit in themselves
        return ""
    lean, other = sorted((result, rival), key=lambda each: each.hired)
    is_worse = lean.allocated < other.allocated and not _both_meet_a_target(lean, other)
    is_worse |= lean.must_served < other.must_served or monthly_cost(lean) > monthly_cost(other)
    if lean.hired == other.hired:
        return _same_fleet(result, rival)
    if is_worse or not lean.allocated or not other.allocated:
        return ""

    def fleet(plan: Result, noun: str = "") -> str:
        if plan is result and not name_both:
            return f"these {plan.hired:,}{noun}" if plan.hired > 1 else "this one"
        return f"{label_of(plan.solver)}'s {f'{plan.hired:,}{noun}' if plan.hired > 1 else 'one'}"

    many, few, is_one = fleet(other, " servers"), fleet(lean), lean.hired == 1
    many = many[0].upper() + many[1:] if many.startswith("these") else many
    is_fuller = _is_full(lean) or _percent_full(lean) > _percent_full(other)
    if is_fuller and not _is_full(other):
        first = f"{many} are {_percent_full(other)}% full on average{_but_for_spares(other)}"
        second = f"{few} {'is' if is_one else 'are'} {_how_full(lean)}{_but_for_spares(lean)}"
        return f"{first}; {second}."
    # Its servers are no fuller, so they are larger or their users are lighter.
    less, more = (round(each.allocated / each.hired, 1) for each in (other, lean))
    if more <= less:
        return ""
    first = f"{many} hold {less:,g} {'user' if less == 1 else 'users'} each on average"
    return f"{first}; {few} {'holds' if is_one else 'hold'} {more:,g}."


def _same_fleet(first: Result, second: Result) -> str:
    """Say why one of two plans on as many servers serves more, if its servers are the fuller."""
    best, other = sorted((first, second), key=lambda each: -each.allocated)
    if best.allocated == other.allocated or not other.allocated or _is_full(other):
        return ""
    if not _is_full(best) and _percent_full(best) <= _percent_full(other):
        return ""
    unused = f"{label_of(other.solver)} leaves room unused"
    return f"{unused}: its servers are {_percent_full(other)}% full on average."


def tie(plans: Sequence[Result]) -> str:
    """Say why several solvers' plans are as good as each other, or return "" if they are not."""
    figures = {(p.allocated, p.must_served, p.hired, round(monthly_cost(p), 2)) for p in plans}
    if len(plans) < 2 or len(figures) > 1 or not plans[0].allocated or plans[0].levels:
        return ""
    plan, instance = plans[0], plans[0].instance
    pairs = instance.coverage
    is_idle = (pairs.per_server > 0) & ~plan.is_hired
    is_someones_only = np.zeros(instance.n_servers, dtype=bool)
    is_someones_only[pairs.server[pairs.per_user[pairs.user] == 1]] = True
    if not is_idle.any() and all(map(_is_full, plans)):
        why = f"every server in reach is hired, and is {_how_full(plan)}"
    elif plan.request.terms.has_budget and plan.unserved.any() and all(map(_is_full, plans)):
        why = f"the budget decides, and each server that it buys is {_how_full(plan)}"
    elif pairs.per_user.max() == 1:
        why = "no user has a choice of server"
    elif plan.hired == len(instance.required):
        why = "the servers that are already paid for are enough"
    elif is_someones_only[plan.is_hired].all():
        why = "each hired server is the only one in reach of some user"
    elif not any(each.optimal for each in plans):
        why = "the search has found nothing better than the quick rules"
    elif not is_idle.any():
        why = "even the best plan needs every server in reach"
    else:
        why = "the quick rules happen to find a plan as good as the best"
    return f"{'Both' if len(plans) == 2 else 'All'} solvers tie: {why}."


def _loads(result: Result) -> Floats:
    """Return how full each hired server is, as its mark on the map shows, leaving out spares."""
    loads: Floats = fullness(result)[_working(result)]
    return loads


def _working(result: Result) -> Mask:
    return result.is_hired & ~marked(result.instance.server_ids, result.spare)


def _percent_full(result: Result) -> int:
    """Return the mean load, which is never rounded to empty or to full."""
    return min(max(round(100 * float(_loads(result).mean())), 1), 99)


def _is_full(result: Result) -> bool:
    """True if no server, spares aside, has the room for even the lightest user."""
    instance = result.instance
    if result.catalogue is not None:  # its room is the site's, and not that of its machines
        return bool((_loads(result) >= instance.max_load / 100 - 1e-9).all())
    lightest, working = instance.amounts.demand.min(axis=0), _working(result)
    is_blocked = (result.room < lightest).any(axis=1) & (result.users_per_server > 0)
    return bool(is_blocked[working].all())


def _how_full(result: Result) -> str:
    if not _is_full(result):
        return f"{_percent_full(result)}% full"
    highest = result.instance.max_load
    return "full" if highest == 100 else f"as full as the limit of {highest:g}% allows"


def _but_for_spares(result: Result) -> str:
    return f", but for {count(len(result.spare), 'spare')}" if result.spare else ""


def after_changes(before: Result, after: Result) -> str:
    """Return a headline such as "All 532 users on 36 servers: 2 more servers, $730 more…"."""
    words = difference(before, after)
    words += " as before" if words == _AS_MANY else ""
    return f"{outcome(after)}{':' if after.allocated else ';'} {words}"


def difference(before: Result, after: Result) -> str:
    """Return words such as "6 more servers, $2,190 more a month, 3 fewer unserved"."""
    words = spending_difference(before, after)
    if before.quality is not None and after.quality is not None:
        words = f"{_quality_difference(after.quality - before.quality)}, {words}"
    if cloud := int(after.unserved.sum() - before.unserved.sum()):
        return f"{words}, {abs(cloud):,} {'more' if cloud > 0 else 'fewer'} unserved"
    return words


def spending_difference(before: Result, after: Result) -> str:
    """Return words such as "6 more servers, $2,190 more a month"."""
    servers = after.hired - before.hired
    has_costs = before.cost is not None and after.cost is not None
    monthly = round(monthly_cost(after) - monthly_cost(before), 2) if has_costs else 0
    parts = [_difference(servers, "server") if servers else _AS_MANY]
    if monthly:
        amount = money(abs(monthly), after.instance.currency)
        parts.append(f"{amount} {'more' if monthly > 0 else 'less'} a month")
    return ", ".join(parts)


def terms(result: Result) -> list[str]:
    """Return a few words for each term, and for any objective but the usual one."""
    given, objective, instance = result.request.terms, result.request.objective, result.instance
    currency, words = instance.currency, []
    if must := result.must_served + result.must_unserved:
        words.append(f"{count(must, 'user')} must be served")
    if given.serve is not None:
        words.append(f"Serve at least {count(given.serve, 'user')}")
    if given.max_servers is not None:
        words.append(f"At most {count(given.max_servers, 'server')}")
    if given.max_cost is not None:
        monthly = round(given.max_cost * HOURS_PER_MONTH, 2)
        words.append(f"At most {money(monthly, currency)} a month")
    elif objective.name == "cost":
        words.append("The lowest price")
    if objective.name == "total-cost":
        words.append("The lowest total cost")
    if objective.cloud_cost is not None:
        monthly = round(objective.cloud_cost * HOURS_PER_MONTH, 2)
        words.append(f"The cloud at {money(monthly, currency)} a person a month")
    if objective.link_cost is not None:
        monthly = round(objective.link_cost * HOURS_PER_MONTH, 2)
        unit = "km" if instance.gauge is DISTANCE else "ms"
        words.append(f"Links at {money(monthly, currency)} a person a month for each {unit}")
    if objective.machines is not None:
        words.append(f"{count(len(objective.machines), 'kind')} of machine")
    if objective.levels is not None:
        words.append(f"The highest quality, from {count(len(objective.levels), 'level')}")
    if objective.is_about_links:
        words.append(f"The shortest {'links' if objective.name == 'links' else 'longest link'}")
    if given.survive_failure:
        words.append("Survive any one failure")
    if objective.previous is not None:
        words.append("Move the fewest users")
    if objective.extra_servers is not None:
        words.append(f"The shortest links, with {count(objective.extra_servers, 'extra server')}")
    return words


def conditions(result: Result) -> list[str]:
    """Return a sentence for the terms and one for the changes, where there are any."""
    groups = {"Terms": terms(result)}
    groups["Changes"] = list(result.instance.changes)
    return [f"{name}: {'; '.join(each)}." for name, each in groups.items() if each]


def credit(instance: Instance) -> str:
    """Say where the data is from, and what of it was generated."""
    source = f", from {_MELBOURNE}" if instance.dataset.endswith(MELBOURNE) else ""
    parts = generated_parts(instance)
    generated = f" Generated at random: {', '.join(parts)}." if parts else ""
    doubted = " Warning: its files may have been misread." if instance.warnings else ""
    return f"Data: {instance.dataset}{source}.{generated}{doubted}"


def comparison(first: Result, second: Result) -> str:
    """Say how two solvers' plans differ, from the side of the better one."""
    if first.must_served != second.must_served:
        best, other = sorted((first, second), key=lambda each: -each.must_served)
        more = f"{best.must_served - other.must_served:,} more of those who must be served"
        return f"{label_of(best.solver)} serves {more} than {label_of(other.solver)}"
    if _compare_by_total(first, second):
        return _lower_total(first, second)
    if first.levels is not None and first.shortfall == second.shortfall:
        return _higher_quality(first, second)
    if _both_meet_a_target(first, second):
        return _cheaper_for_the_target(first, second)
    best, other = sorted((first, second), key=lambda each: (-each.allocated, each.hired))
    winner, loser = label_of(best.solver), label_of(other.solver)
    users, servers = best.allocated - other.allocated, best.hired - other.hired
    if users:
        on = _difference(servers, "server") if servers else "the same number of servers"
        return f"{winner} serves {_difference(users, 'user')} than {loser}, on {on}"
    served = count(best.allocated, "user")
    if servers:
        return f"{winner} serves the same {served} on {_difference(servers, 'server')} than {loser}"
    return f"Both serve {served} on {count(best.hired, 'server')}"


def _compare_by_total(first: Result, second: Result) -> bool:
    """True if both have a total cost, and are alike in every goal that comes before it."""
    if first.total_cost is None or second.total_cost is None:
        return False
    if first.must_served != second.must_served or first.shortfall != second.shortfall:
        return False
    return first.cloudless_served == second.cloudless_served or _both_meet_a_target(first, second)


def _lower_total(first: Result, second: Result) -> str:
    best, other = sorted((first, second), key=monthly_cost)
    if not (saved := round(monthly_cost(other) - monthly_cost(best), 2)):
        return f"Both cost {monthly_money(best)} a month in total"
    amount = money(saved, best.instance.currency)
    return f"{label_of(best.solver)} costs {amount} a month less than {label_of(other.solver)}"


def _higher_quality(first: Result, second: Result) -> str:
    best, other = sorted((first, second), key=lambda each: -(each.quality or 0))
    high, low = (in_figures(each.quality or 0) for each in (best, other))
    if best.quality == other.quality:
        return f"Both reach a total quality of {high}"
    winner, loser = label_of(best.solver), label_of(other.solver)
    return f"{winner} reaches a total quality of {high}; {loser}, {low}"


def _quality_difference(change: float) -> str:
    if not (change := round(change, 9)):
        return "the same quality"
    return f"{in_figures(abs(change))} {'more' if change > 0 else 'less'} quality"


def _both_meet_a_target(first: Result, second: Result) -> bool:
    """True if the plans compare by what they cost, however many more users either serves."""
    have_one_target = first.serve is not None and first.serve == second.serve
    return have_one_target and not first.shortfall and not second.shortfall


def _cheaper_for_the_target(first: Result, second: Result) -> str:
    best, other = sorted((first, second), key=lambda each: (each.cost or 0, each.hired))
    both = f"Both meet the target of {count(best.serve or 0, 'user')}"
    if best.hired < other.hired:
        return (
            f"{both}: {label_of(best.solver)} on {count(other.hired - best.hired, 'fewer server')}"
        )
    if best.cost != other.cost:
        return f"{both}: {label_of(best.solver)} for less money"
    return f"{both} on {count(best.hired, 'server')}"


def shorter_links(fewest: Result, more: Result) -> str:
    """Return a headline such as "2 more servers cut the mean link by 30%"."""
    extra, before = more.hired - (more.fewest_servers or 0), fewest.mean_link or 0
    if extra <= 0 or not before:
        mean = more.instance.gauge.show(more.mean_link or 0)
        return f"The fewest servers give a mean link of {mean}"
    cut = 1 - (more.mean_link or 0) / before
    by = f"{cut:.0%}" if cut >= 0.01 else "less than 1%"
    verb = "cuts" if extra == 1 else "cut"
    return f"{count(extra, 'more server')} {verb} the mean link by {by}"


def price_of_safety(plain: Result, safe: Result) -> str:
    """Return a headline such as "1 more server, and no single failure loses anyone"."""
    more = safe.hired - plain.hired
    price = count(more, "more server") if more > 0 else "No more servers"
    if safe.avoidable_loss:
        return f"{price}, and a single failure loses few whom other sites could serve"
    whom = "anyone" if safe.worst_loss == 0 else f"anyone who could be saved{by_its_file(safe)}"
    return f"{price}, and no single failure loses {whom}"


def monthly_cost(result: Result, flat_price: float = USUAL_PRICE) -> float:
    """Return a month's total cost, or else its rent, at `flat_price` where servers have none."""
    if result.total_cost is not None:
        return HOURS_PER_MONTH * result.total_cost
    return HOURS_PER_MONTH * (result.hired * flat_price if result.cost is None else result.cost)


def monthly_money(result: Result) -> str:
    return money(monthly_cost(result), result.instance.currency)


def saving(first: Result, second: Result, flat_price: float = USUAL_PRICE) -> str:
    if first.quality != second.quality:  # the two then buy different things
        return ""
    cheap, dear = sorted((first, second), key=lambda each: monthly_cost(each, flat_price))
    saved = monthly_cost(dear, flat_price) - monthly_cost(cheap, flat_price)
    name = label_of(cheap.solver)
    are_alike = _both_meet_a_target(first, second) or _compare_by_total(first, second)
    users = 0 if are_alike else cheap.allocated - dear.allocated
    amount = money(saved, first.instance.currency)
    if not saved:
        caveat = ", but they serve different numbers of users" if users else ""
        return f"Both cost the same{caveat}."
    if cheap.must_served < dear.must_served:
        fewer = f"{dear.must_served - cheap.must_served:,} fewer of those who must be served"
        return f"{name} costs {amount} a month less, but serves {fewer}."
    if users:
        caveat = ", so the costs are not like for like" * (users < 0)
        return (
            f"{name} costs {amount} a month less and serves {_difference(users, 'user')}{caveat}."
        )
    share = saved / monthly_cost(dear, flat_price)
    if _compare_by_total(first, second):  # `comparison` gives the amount
        percent = f"{share:.0%}" if share >= 0.01 else "less than 1%"
        return f"{name} saves {percent} of the total{_who_is_served(cheap, dear)}."
    return f"{name} saves {amount} a month ({share:.0%})."


def _who_is_served(cheap: Result, dear: Result) -> str:
    if not (users := cheap.allocated - dear.allocated):
        return ", and serves as many users"
    cloud = ", whom it leaves to the cloud" if users < 0 else ""
    return f", and serves {_difference(users, 'user')}{cloud}"


def _difference(change: int, noun: str) -> str:
    return count(abs(change), f"{'more' if change > 0 else 'fewer'} {noun}")
