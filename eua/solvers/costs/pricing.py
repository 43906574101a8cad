"""State a request's machines, its tariff and who comes first, as features of a problem."""

from dataclasses import replace

import numpy as np

from eua.arrays import Floats, Ints
from eua.errors import InputError
from eua.model import costs
from eua.model.instance import Instance
from eua.model.machines import Catalogue, machines_that_fit
from eua.model.plan import Plan
from eua.model.request.objective import Objective
from eua.solvers.highs.safety import LARGEST_WEIGHT
from eua.solvers.highs.statement import DOUBT
from eua.solvers.money import MachineOffer, Tariff
from eua.solvers.problem import Problem
from eua.solvers.units import whole_prices

_MOST_UNITS = 10**9  # in one price, so that the total for two billion people fits in 64 bits
_MOST_CLOUD_OVER_RENT = 10**6  # beyond this, a price would be left with under three digits


def with_machines(problem: Problem, catalogue: Catalogue, cost: Ints) -> Problem:
    """Return the problem in the catalogue's units, with no more capacity than machines can give."""
    mean = problem.counts @ catalogue.demand.astype(float)
    largest = _largest_mixes(catalogue, mean)
    is_one_measure = problem.uniform or catalogue.size.shape[1] == 1
    is_exact = catalogue.mixes is not None and is_one_measure
    capacity = largest @ catalogue.usable if is_exact else catalogue.room
    offer = MachineOffer(catalogue, cost, is_exact, largest)
    return problem.with_amounts(catalogue.demand, capacity, machines=offer)


def _largest_mixes(catalogue: Catalogue, mean: Floats) -> Ints:
    """Return for each site the mix that holds most users of the mean workload, or a large one."""

    def users_held(usable: Ints) -> Floats:
        held: Floats = (usable[:, mean > 0] / mean[mean > 0]).min(axis=1, initial=np.inf)
        return held

    if (mixes := catalogue.mixes) is not None:
        rooms, room_of = np.unique(catalogue.room, axis=0, return_inverse=True)
        held = users_held(mixes.usable)
        best = [np.where((mixes.size <= room).all(axis=1), held, -1).argmax() for room in rooms]
        return mixes.counts[np.array(best, dtype=np.int64)[room_of.ravel()]]
    counts = np.zeros((len(catalogue.room), len(catalogue.kinds)), dtype=np.int64)
    for kind in np.argsort(-users_held(catalogue.usable), kind="stable"):
        size, left = catalogue.size[kind], catalogue.room - counts @ catalogue.size
        counts[:, kind] = machines_that_fit(size, left)
    return counts


def with_tariff(
    problem: Problem, instance: Instance, objective: Objective, fees: Floats
) -> tuple[Problem, float, bool]:
    """Return the problem for the total cost, its unit of money, and whether prices are rounded."""
    pairs = costs.with_table_costs(instance, problem.pairs)
    cloud = costs.cloud_prices(instance, objective.cloud_cost)
    is_cloudless = np.isinf(cloud)
    parts = [
        fees,
        np.array([each.price for each in objective.machines or ()]),
        np.where(is_cloudless, 0, cloud),
        costs.link_prices(instance, pairs, objective.link_cost),
    ]
    whole, unit = whole_prices(prices := np.concatenate(parts))
    if is_rounded := bool(whole.max(initial=0) > _MOST_UNITS):
        _refuse_a_vast_cloud_cost(parts[2], np.append(fees, parts[1]))
        unit = float(prices.max() / _MOST_UNITS)
        whole = np.rint(prices / unit).astype(np.int64)
    fee, machine, away, link = np.split(whole, np.cumsum(list(map(len, parts[:3]))))
    pairs = replace(pairs, cost=link.astype(float) if link.any() else None)
    problem = replace(problem, pairs=pairs, tariff=Tariff(fee, machine, away))
    if not is_cloudless.all():  # then serving one more is no goal, unless there is a target
        problem = replace(problem, target=0, cloudless=is_cloudless if is_cloudless.any() else None)
    return problem, unit, is_rounded


def _refuse_a_vast_cloud_cost(cloud: Floats, rents: Floats) -> None:
    if 0 < rents.max(initial=0) * _MOST_CLOUD_OVER_RENT < cloud.max(initial=0):
        raise InputError(
            f"a cloud cost of {cloud.max():g} is too far above the prices to be added to them; "
            "leave it empty for users who have no cloud, or mark them as must_serve"
        )


def on_sites_that_pay(problem: Problem, plan: Plan) -> Plan:
    """Return the plan without the sites that cost more than they save, and hold nobody of rank."""
    prices, n_sites = problem.prices, problem.n_servers
    rent = prices.fee.astype(float)
    if problem.machines is not None:
        if (rented := problem.machines.catalogue.cheapest(plan)) is None:
            return plan
        rent += rented @ prices.machine.astype(float)
    links = 0 if problem.pairs.cost is None else problem.pairs.cost[problem.places_of(plan)]
    saved = (prices.cloud[plan.user] - links) * plan.count.astype(float)
    is_kept = np.bincount(plan.server, saved, n_sites) > rent
    is_kept[plan.server[problem.rank[plan.user] > 0]] = True
    return plan.where(is_kept[plan.server])


def has_long_prices(problem: Problem) -> bool:
    """True if the total cost has prices of more digits than HiGHS tells apart."""
    return _largest_price(problem) > LARGEST_WEIGHT


def unproven_units(problem: Problem, *, is_rounded: bool) -> int:
    """Return by how much a bound on the total may be too high, from rounding or from HiGHS."""
    rounding = (problem.n_people + problem.n_servers) * is_rounded  # under a unit for each price
    return rounding + int(DOUBT * _largest_price(problem)) * has_long_prices(problem)


def cheapest_rent(problem: Problem) -> int:
    """Return the lowest price of a site or a machine that is not free, or else 0."""
    rents = np.append(problem.prices.fee, problem.prices.machine)
    return int(rents[rents > 0].min()) if rents.any() else 0


def _largest_price(problem: Problem) -> float:
    if (tariff := problem.tariff) is None:
        return 0
    prices = tariff.fee, tariff.machine, tariff.cloud, problem.pairs.cost
    return max(float(each.max(initial=0)) for each in prices if each is not None)
