"""Sample people from rows with counts, in time that follows the rows."""

import numpy as np

from eua.arrays import Ints

_HALVINGS = 64  # more than a float has bits, so that only true ties remain


def sample_people(counts: Ints, wanted: int, rng: np.random.Generator) -> Ints:
    """Return how many of each row are among the first `wanted` to arrive, so that samples nest.

    A row's people arrive evenly between the times 0 and 1, from a random offset.
    """
    offset = rng.random(len(counts))

    def arrived(time: float) -> Ints:
        return np.clip(np.ceil(time * counts - offset), 0, counts).astype(np.int64)

    if wanted >= counts.sum():
        return counts
    early, late = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (early + late) / 2
        early, late = (middle, late) if arrived(middle).sum() <= wanted else (early, middle)
    sample = arrived(early)
    sample[np.flatnonzero(arrived(late) > sample)[: wanted - sample.sum()]] += 1  # a dead heat
    return sample
