"""The total cost, the machines and the users who must be served, in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from eua.arrays import largest_remainder
from eua.model.amounts import rounded_price
from eua.model.machines import too_large
from eua.words import HOURS_PER_MONTH, count, money, some

if TYPE_CHECKING:
    from eua.model.results.result import Result

_MOST_SITES = 12  # so that a summary fits on a screen


def by_hour_and_month(hourly: float, currency: str) -> str:
    monthly = round(hourly * HOURS_PER_MONTH, 2)
    return f"{money(round(hourly, 9), currency)} an hour ({money(monthly, currency)} a month)"


def must_serve(result: Result) -> str:
    """Say whether those who must be served are, and name any who are not, or else return ""."""
    instance = result.instance
    if instance.must_serve is None or not instance.must_serve.any():
        return ""
    people = count(result.must_served + result.must_unserved, "user")
    if not result.must_unserved:
        return f"Must be served: {people}, and all are."
    rows = np.flatnonzero(instance.must_serve & (result.unserved > 0)).tolist()
    ids = some([instance.user_ids[row] for row in rows], 8)
    verb = "is not" if result.must_unserved == 1 else "are not"
    return f"Must be served: {people}, of whom {result.must_unserved:,} {verb}: {ids}."


def mix(machines: dict[str, int]) -> str:
    """Return the number of each kind of machine, with its name."""
    return some([f"{number:,} × {name}" for name, number in machines.items()], len(machines))


def machine_lines(result: Result) -> list[str]:
    """Return the lines of a summary that say what to rent, and where."""
    if result.catalogue is None or result.rented is None:
        return []
    totals = zip(result.catalogue, result.rented.sum(axis=0).tolist(), strict=True)
    lines = [f"Machines: {mix({kind.name: n for kind, n in totals if n}) or 'none'}"]
    if useless := too_large(result.catalogue, result.instance):
        lines[0] += f". Too large for any site: {', '.join(useless)}"
    sites = list(result.machines.items())
    lines += (f"  {key}: {mix(machines)}" for key, machines in sites[:_MOST_SITES])
    if len(sites) > _MOST_SITES:
        lines.append(f"  and at {count(len(sites) - _MOST_SITES, 'more site')}")
    return lines


def monthly_shares(hourly: Sequence[float], currency: str) -> list[str]:
    """Return the parts of a cost by the month, rounded so that they add up to it as it is shown."""
    total = rounded_price(HOURS_PER_MONTH * sum(hourly))
    units = 1 if total >= 1000 else 100  # as `money` shows the total
    shares = largest_remainder(round(total * units), np.array(hourly)).tolist() if hourly else []
    return [money(each / units, currency) for each in shares]


def total_gap(result: Result) -> float | None:
    """Return by what share of its bound a total cost may be too high, or None with no bound."""
    total, bound = result.total_cost, result.total_cost_bound
    if total is None or bound is None or total > bound == 0:
        return None
    return (total - bound) / (bound or 1)


def total_lines(result: Result) -> list[str]:
    """Return the lines of a summary that give the total cost and its parts."""
    if result.total_cost is None:
        return []
    currency = result.instance.currency
    parts = {"rent": result.cost, "links": result.link_cost, "the cloud": result.cloud_cost}
    listed = ", ".join(f"{name} {money(each or 0, currency)}" for name, each in parts.items())
    lines = [
        f"Total cost: {by_hour_and_month(result.total_cost, currency)}",
        f"  of which {listed} an hour",
    ]
    if (alone := result.cloud_only_cost) is not None:
        lines.append(f"The cloud alone: {by_hour_and_month(alone, currency)}")
    return lines
