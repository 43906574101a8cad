"""State a request's machines, its tariff and who comes first, as features of a problem."""

from dataclasses import replace

import numpy as np

from eua.arrays import Floats, Ints
from eua.model import costs
from eua.model.instance import Instance
from eua.model.machines import Catalogue
from eua.model.plan import look_up, pair_keys
from eua.model.request.objective import Objective
from eua.solvers.money import MachineOffer, Tariff
from eua.solvers.problem import Problem
from eua.solvers.units import whole_prices

_MOST_UNITS = 10**9  # in one price, so that the total for two billion people fits in 64 bits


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
        if size.any():
            counts[:, kind] = (left[:, size > 0] // size[size > 0]).min(axis=1)
    return counts


def with_tariff(
    problem: Problem, instance: Instance, objective: Objective, fees: Floats
) -> tuple[Problem, float, bool]:
    """Return the problem for the total cost, its unit of money, and whether prices are rounded."""
    pairs, table = problem.pairs, instance.coverage
    if table.cost is not None:
        keys = pair_keys(table.user, table.server), pair_keys(pairs.user, pairs.server)
        pairs = replace(pairs, cost=look_up(keys[0], table.cost, keys[1], np.nan))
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
        unit = float(prices.max() / _MOST_UNITS)
        whole = np.rint(prices / unit).astype(np.int64)
    fee, machine, away, link = np.split(whole, np.cumsum(list(map(len, parts[:3]))))
    pairs = replace(pairs, cost=link.astype(float) if link.any() else None)
    problem = replace(problem, pairs=pairs, tariff=Tariff(fee, machine, away))
    if not is_cloudless.all():  # then serving one more is no goal, unless there is a target
        problem = replace(problem, target=0, cloudless=is_cloudless if is_cloudless.any() else None)
    return problem, unit, is_rounded
