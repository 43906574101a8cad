"""What any plan costs for an hour: rent, links and the cloud. No solver's figure is trusted."""

from dataclasses import replace

import numpy as np

from eua.arrays import Floats, Ints, Mask
from eua.model.amounts import rounded_price
from eua.model.instance import Instance
from eua.model.links import DISTANCE
from eua.model.machines import Machine
from eua.model.pairs import Pairs
from eua.model.plan import Plan, look_up, pair_keys


def cloud_prices(instance: Instance, rate: float | None) -> Floats:
    """Return what the cloud costs for one person of each row, or infinity if it is no option.

    The users' own column counts where it has a value, and `rate` for the others.
    """
    own = np.full(instance.n_users, np.inf) if instance.cloud_cost is None else instance.cloud_cost
    return own if rate is None else np.where(np.isinf(own), rate, own)


def link_prices(instance: Instance, links: Pairs, rate: float | None) -> Floats:
    """Return what each of these links costs for one person: by `rate`, or else by their table."""
    if rate is not None:
        return links.length * rate / (1000 if instance.gauge is DISTANCE else 1)
    return np.zeros(len(links)) if links.cost is None else links.cost


def rent(
    instance: Instance, hired: Mask, machines: tuple[Machine, ...] | None, rented: Ints | None
) -> float | None:
    """Return the hired sites' prices and their machines', or None if nothing has a price."""
    if machines is None or rented is None:
        return instance.price_of(hired)
    return rounded_price((instance.price_of(hired) or 0) + machine_rents(machines, rented).sum())


def machine_rents(machines: tuple[Machine, ...], rented: Ints) -> Floats:
    """Return what the machines at each site cost, without the site's own fee."""
    return rented @ np.array([each.price for each in machines])


def site_rents(
    instance: Instance, hired: Mask, machines: tuple[Machine, ...] | None, rented: Ints | None
) -> Floats:
    """Return what each site costs: its fee if it is hired, and its machines."""
    fees = np.zeros(instance.n_servers) if instance.price is None else instance.price * hired
    return fees if machines is None or rented is None else fees + machine_rents(machines, rented)


def with_table_costs(instance: Instance, links: Pairs) -> Pairs:
    """Return these links with the costs that the instance's table of links gives them, if any."""
    if (table := instance.coverage).cost is None:
        return links
    listed, wanted = pair_keys(table.user, table.server), pair_keys(links.user, links.server)
    return replace(links, cost=look_up(listed, table.cost, wanted, np.nan))


def link_costs(instance: Instance, plan: Plan, lengths: Floats, rate: float | None) -> Floats:
    """Return what the links of each part of a plan cost."""
    used = Pairs(plan.user, plan.server, lengths, instance.n_users, instance.n_servers)
    return link_prices(instance, with_table_costs(instance, used), rate) * plan.count


def link_cost(instance: Instance, plan: Plan, lengths: Floats, rate: float | None) -> float:
    return rounded_price(float(link_costs(instance, plan, lengths, rate).sum()))


def cloud_costs(instance: Instance, unserved: Ints, rate: float | None) -> Floats:
    """Return what these people of each row cost in the cloud. Those with no price count nothing."""
    prices = cloud_prices(instance, rate)
    return np.where(np.isinf(prices), 0, prices) * unserved


def cloud_cost(instance: Instance, unserved: Ints, rate: float | None) -> float:
    return rounded_price(float(cloud_costs(instance, unserved, rate).sum()))
