"""What "fits" means, for the solvers, the check and the tables alike: whole units, summed exactly.

An amount is the decimal that it is written as, so 0.1 + 0.1 + 0.1 fits in 0.3. Digits past the
14th are rounded in favour of fitting, so three of 5/3 fit in 5.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eua.arrays import Floats, Ints, sum_by
from eua.model.plan import Plan

PRICE_DIGITS = 12  # few enough that the rounding error of a sum of prices falls below them
_DIGITS = 14  # of one amount; a whole number keeps all that a float can hold
_SPAN_DIGITS = 18  # from a resource's largest useful capacity down to its unit
_OVERFULL_LOAD = 4 * 10**_SPAN_DIGITS  # over any capacity, yet within 64 bits
_TENS = 10 ** np.arange(_SPAN_DIGITS + 1)


@dataclass(frozen=True, eq=False)
class Amounts:
    """Workloads and capacities as whole numbers, with a column and a unit for each resource."""

    demand: Ints
    capacity: Ints

    @classmethod
    def of(cls, workload: Floats, capacity: Floats, counts: Ints) -> "Amounts":
        demand, room = np.zeros(workload.shape, np.int64), np.zeros(capacity.shape, np.int64)
        for resource in np.flatnonzero(workload.any(axis=0)):
            demand[:, resource], room[:, resource] = _in_whole_units(
                workload[:, resource], capacity[:, resource], float(counts @ workload[:, resource])
            )
        return cls(demand, room)


def rounded_price(amount: float) -> float:
    """Return an amount of money to the digits at which prices, totals and budgets compare."""
    return float(f"{amount:.{PRICE_DIGITS}g}")


def percent_of(amounts: Floats, percent: float) -> Floats:
    """Return this share of each amount. Rounding to 15 digits turns 110% of 10 back into 11."""
    if percent == 100:
        return amounts
    scaled = amounts * percent / 100 if percent else np.zeros_like(amounts)  # even of no limit
    return np.reshape([float(f"{each:.15g}") for each in scaled.flat], scaled.shape)


def in_units_of(demand: Ints, workload: Floats, amounts: Floats) -> Floats:
    """Return amounts of needed resources, unrounded, in the units that make `workload` `demand`."""
    units: Floats = (demand / np.where(workload > 0, workload, np.inf)).max(axis=0, initial=0)
    return amounts * units


def room_left(capacity: Ints, demand: Ints, plan: Plan) -> Ints:
    """Return what a plan leaves of each server's resources, which is negative if it is overfull."""
    demand = demand[plan.user]
    load = sum_by(plan.server, demand * plan.count[:, None], len(capacity))
    if int(demand.max(initial=0)) * plan.total > _OVERFULL_LOAD:  # the sums may have wrapped
        for resource, amounts in enumerate(demand.T):
            rough = np.bincount(plan.server, amounts * plan.count.astype(float), len(capacity))
            load[rough > _OVERFULL_LOAD, resource] = _OVERFULL_LOAD
    return capacity - load


def _in_whole_units(asked: Floats, offered: Floats, total: float) -> tuple[Ints, Ints]:
    """Return one resource's workloads and capacities as multiples of one unit."""
    if (asked == asked[0]).all():
        asked = asked[:1]
    # Clipping changes no decision, and stops one huge value from using up the digits.
    offered = np.minimum(offered, 2 * max(total, asked.max()))
    largest = offered.max(initial=0) or asked.max()
    digits, exponent = _decimals(np.minimum(asked, 2 * largest), np.floor)
    unit = max(exponent[asked > 0].min(), int(np.ceil(np.log10(largest))) - _SPAN_DIGITS)
    demand = np.maximum(_shifted(digits, exponent - unit), asked > 0)
    digits, exponent = _decimals(offered, np.ceil)
    common = np.gcd.reduce(demand)
    return demand // common, _shifted(digits, exponent - unit) // common


def _decimals(amounts: Floats, rounding: Callable[[Floats], Floats]) -> tuple[Ints, Ints]:
    """Return each amount as whole digits and a power of ten."""
    exponent = np.floor(np.log10(np.maximum(amounts, 1e-290))) + 1 - _DIGITS
    exponent = np.where(amounts <= 2**53, np.minimum(exponent, 0), exponent)
    scaled = amounts * 10.0**-exponent
    nearest = np.rint(scaled)
    digits = np.where(np.abs(scaled - nearest) <= 4e-16 * scaled, nearest, rounding(scaled))
    return digits.astype(np.int64), exponent.astype(np.int64)


def _shifted(digits: Ints, places: Ints) -> Ints:
    """Return the digits times ten to the power of `places`, rounded down."""
    power = _TENS[np.minimum(np.abs(places), _SPAN_DIGITS)]
    return np.where(places < 0, digits // power, digits * power)


def copies_that_fit(size: Ints, room: Ints, most: int = 2**31 - 1) -> Ints:
    """Return how many users or machines of one size fit in each row of `room`, up to `most`."""
    needed = size > 0
    fits: Ints = (room[:, needed] // size[needed]).min(axis=1, initial=most)
    return fits
