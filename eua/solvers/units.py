"""Turn amounts into whole numbers, so that 0.1 + 0.1 + 0.1 fits in 0.3 exactly."""

import numpy as np

from eua.arrays import Floats, Ints

_RESOURCE_DIGITS = 13
_PRICE_DIGITS = 9


def whole_resources(workload: Floats, capacity: Floats) -> tuple[Ints, Ints]:
    """Workloads and capacities in each resource's own unit. Unneeded resources are dropped."""
    needed = np.flatnonzero(workload.any(axis=0))
    demand = np.zeros((len(workload), len(needed)), dtype=np.int64)
    room = np.zeros((len(capacity), len(needed)), dtype=np.int64)
    for column, resource in enumerate(needed):
        # Clipping changes no decision, and stops one huge value from using up the digits.
        offered = np.minimum(capacity[:, resource], 2 * workload[:, resource].sum())
        largest = offered.max(initial=0) or workload[:, resource].max()
        asked = np.minimum(workload[:, resource], 2 * largest)
        scale = _scale(2 * largest, _RESOURCE_DIGITS)
        # The nudges undo binary rounding; capacity's is larger, so an exact fit always stays one.
        whole = np.maximum(np.floor(asked * scale * (1 + 1e-15)), asked > 0).astype(np.int64)
        unit = np.gcd.reduce(whole)
        demand[:, column] = whole // unit
        room[:, column] = np.floor(offered * scale * (1 + 1e-14)).astype(np.int64) // unit
    return demand, room


def whole_prices(price: Floats) -> tuple[Ints, float]:
    """Prices as multiples of one unit, and that unit."""
    if not price.any():
        return np.zeros(len(price), dtype=np.int64), 1.0
    scale = _scale(price.max(), _PRICE_DIGITS)
    whole = np.rint(price * scale).astype(np.int64)
    unit = np.gcd.reduce(whole)
    return whole // unit, float(unit / scale)


def _scale(largest: float, digits: int) -> float:
    return float(10.0 ** min(digits - np.ceil(np.log10(largest)), 300))
