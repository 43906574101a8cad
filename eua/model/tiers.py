"""The later papers' three workloads, which are also the default quality levels."""

from collections.abc import Sequence

import numpy as np

from eua.arrays import Floats

TIERS = {"cpu": (1, 2, 5), "memory": (2, 3, 7), "storage": (1, 3, 6), "bandwidth": (2, 4, 6)}


def tiers_of(resources: Sequence[str]) -> Floats:
    """Return a row for each tier, lightest first. Any other resource has the amounts of cpu."""
    return np.array([TIERS.get(name, TIERS["cpu"]) for name in resources], dtype=float).T
