"""Sentences computed from results. Fewer servers is never a win for a plan that serves fewer."""

from eua.model.answers.plan_words import paid_for
from eua.model.result import Result
from eua.solvers import label_of
from eua.words import HOURS_PER_MONTH, count, money


def outcome(result: Result) -> str:
    """For example, "All 512 users on 34 servers"."""
    users, servers = result.instance.n_people, count(result.hired, "server")
    if not users:
        return "There are no users to serve"
    if not result.allocated:
        return f"No edge server takes anyone: {count(users, 'user')} left to the cloud"
    if result.allocated == users:
        return f"All {users:,} users on {servers}" if users > 1 else f"The one user on {servers}"
    return f"{result.allocated:,} of {users:,} users on {servers}"


def headline(result: Result, rival: Result) -> str:
    """For example, "All 512 users on 34 servers: 87 fewer than Greedy"."""
    if not result.allocated:
        return outcome(result)
    if result.instance.required:
        return f"{outcome(result)}: {paid_for(result)}"
    users, servers = result.allocated - rival.allocated, result.hired - rival.hired
    name = label_of(rival.solver)
    if users:
        ending = f"{_difference(users, 'user')} than {name}"
        if users > 0 > servers:
            ending += f", on {_difference(servers, 'server')}"
    elif servers:
        ending = f"{abs(servers):,} {'more' if servers > 0 else 'fewer'} than {name}"
    else:
        ending = f"the same as {name}"
    return f"{outcome(result)}: {ending}"


def comparison(first: Result, second: Result) -> str:
    """The difference between two plans, from the side of the better one."""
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


def shorter_links(fewest: Result, more: Result) -> str:
    """For example, "2 more servers cut the mean link by 30%"."""
    extra, before = more.hired - (more.fewest_servers or 0), fewest.mean_link or 0
    if extra <= 0 or not before:
        mean = more.instance.gauge.show(more.mean_link or 0)
        return f"The fewest servers give a mean link of {mean}"
    cut = 1 - (more.mean_link or 0) / before
    by = f"{cut:.0%}" if cut >= 0.01 else "less than 1%"
    verb = "cuts" if extra == 1 else "cut"
    return f"{count(extra, 'more server')} {verb} the mean link by {by}"


def price_of_safety(plain: Result, safe: Result) -> str:
    """For example, "1 more server, and no single failure loses anyone"."""
    more = safe.hired - plain.hired
    price = count(more, "more server") if more > 0 else "No more servers"
    if safe.avoidable_loss:
        return f"{price}, and a single failure loses few whom other sites could serve"
    whom = "anyone" if safe.worst_loss == 0 else "anyone who could be saved"
    return f"{price}, and no single failure loses {whom}"


def monthly_cost(result: Result, flat_price: float) -> float:
    """By the servers' own prices where they have them, else at one price a server-hour."""
    return HOURS_PER_MONTH * (result.hired * flat_price if result.cost is None else result.cost)


def monthly_money(result: Result, flat_price: float) -> str:
    return money(monthly_cost(result, flat_price), result.instance.currency)


def saving(first: Result, second: Result, flat_price: float) -> str:
    cheap, dear = sorted((first, second), key=lambda each: monthly_cost(each, flat_price))
    saved = monthly_cost(dear, flat_price) - monthly_cost(cheap, flat_price)
    name, users = label_of(cheap.solver), cheap.allocated - dear.allocated
    amount = money(saved, first.instance.currency)
    if not saved:
        caveat = ", but they serve different numbers of users" if users else ""
        return f"Both cost the same{caveat}."
    if users:
        return (
            f"{name} costs {amount} a month less and serves {_difference(users, 'user')}, "
            "so the costs are not like for like."
        )
    return f"{name} saves {amount} a month ({saved / monthly_cost(dear, flat_price):.0%})."


def _difference(change: int, noun: str) -> str:
    return count(abs(change), f"{'more' if change > 0 else 'fewer'} {noun}")
