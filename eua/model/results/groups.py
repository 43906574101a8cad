"""A plan broken down by one of the users' own columns, with each value's share of the cost."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from eua.arrays import Floats
from eua.errors import InputError
from eua.model import costs
from eua.model.amounts import rounded_price
from eua.model.instance import Instance
from eua.model.labels import BLANK, MOST_VALUES
from eua.model.results.cost_words import monthly_shares
from eua.words import money, some

if TYPE_CHECKING:
    from eua.model.results.result import Result

EMPTY_SERVERS = "empty_servers_cost"


def heading_of(instance: Instance, column: str) -> str:
    """Return the heading of the users' own column that is meant, in whatever case it was typed."""
    headings = list(instance.user_labels)
    alike = [each for each in headings if each.casefold() == str(column).strip().casefold()]
    if column in headings or len(alike) == 1:
        return column if column in headings else alike[0]
    remedy = f"give the users' file one with at most {MOST_VALUES} different values"
    if headings:
        remedy = f"choose {some([repr(each[:30]) for each in headings], 8, 'or')}, or {remedy}"
    raise InputError(f"the users have no column {str(column)[:40]!r} to group by; {remedy}")


def groups(result: Result, column: str) -> pd.DataFrame:
    """Return the table of `Result.groups`."""
    instance, plan = result.instance, result.plan
    heading = heading_of(instance, column)
    label = instance.user_labels[heading]
    size, of_part = len(label.values), label.codes[plan.user]
    served = label.totals(instance.people - result.unserved)
    lengths = np.bincount(of_part, result.lengths * plan.count, size)
    cost, apart = np.full(size, np.nan), None
    if result.cost is not None or result.total_cost is not None:
        rents = costs.site_rents(instance, result.is_hired, result.catalogue, result.rented)
        cost = np.bincount(of_part, rents[plan.server] * _shares_of_load(result), size)
        apart = rounded_price(rents[result.users_per_server == 0].sum())
    if result.total_cost is not None:
        links = costs.link_costs(instance, plan, result.lengths, result.link_rate)
        cloud = costs.cloud_costs(instance, result.unserved, result.cloud_rate)
        cost = cost + np.bincount(of_part, links, size) + np.bincount(label.codes, cloud, size)
    figures = {
        "users": label.totals(instance.people),
        "allocated": served,
        instance.gauge.key("mean"): lengths / np.where(served > 0, served, np.nan),
        "cost": list(map(rounded_price, cost.tolist())),
    }
    table = pd.DataFrame(figures, index=pd.Index(label.values, name=heading))
    table = table[table["users"] > 0]
    table.attrs[EMPTY_SERVERS] = apart
    return table


def _shares_of_load(result: Result) -> Floats:
    """Return each part's share of its server's load.

    A resource counts by how much of the server's capacity it takes, so units do not matter. Where
    nobody on a server needs anything, its people share alike.
    """
    plan, n_servers = result.plan, result.instance.n_servers
    needs, capacity = result.taken, result.capacity[plan.server]
    size = np.divide(needs, capacity, out=np.zeros(needs.shape), where=capacity > 0).sum(axis=1)
    is_loaded = np.bincount(plan.server, size, n_servers) > 0
    load = np.where(is_loaded[plan.server], size, plan.count)
    return load / np.bincount(plan.server, load, n_servers)[plan.server]


def group_figures(result: Result, column: str) -> dict[str, Any]:
    """Return the keys that a breakdown adds to the result's JSON."""
    table = groups(result, column)
    by_value = table.astype(object).where(table.notna(), None).to_dict("index")
    return {"group_by": table.index.name, "groups": by_value, **table.attrs}


def group_cells(result: Result, column: str, *, hourly: bool = True) -> list[list[str]]:
    """Return the breakdown as people read it: a row of headings, the groups, and their total."""
    instance, table = result.instance, groups(result, column)
    apart, total = table.attrs[EMPTY_SERVERS], result.total_cost or result.cost or 0

    def people(users: int, served: int, mean: float) -> list[str]:
        return [f"{users:,}", f"{served:,}", instance.gauge.show(mean) if served else ""]

    def paid(cost: float, month: str) -> list[str]:
        if apart is None:
            return []
        amounts = [money(cost, instance.currency)] * hourly
        return [*amounts, month, f"{cost / total:.1%}" if total else ""]

    parts = [*table["cost"].fillna(0), apart or 0]
    *months, month_apart = monthly_shares(parts, instance.currency)
    about_cost = [] if apart is None else ["Cost an hour"] * hourly + ["Cost a month", "Share"]
    rows = [[str(table.index.name), "Users", "Served", "Mean link", *about_cost]]
    for (value, users, served, mean, cost), month in zip(table.itertuples(), months, strict=True):
        rows.append([value or BLANK, *people(users, served, mean), *paid(cost, month)])
    if apart:
        rows.append(["Empty servers", "", "", "", *paid(apart, month_apart)])
    everyone = people(instance.n_people, result.allocated, result.mean_link or 0)
    return [*rows, ["In all", *everyone, *paid(total, *monthly_shares([total], instance.currency))]]
