"""A colour for each hired server, different from its neighbours'."""

import numpy as np
from scipy.spatial import KDTree

from eua.arrays import Floats, Ints
from eua.model.coverage import earth_centred

# Mid-tones, so that each stands out on both a light and a dark map. Red is kept for the cloud.
PALETTE = (
    *("#2B7BDE", "#F08C00", "#12A56B", "#B04FD9", "#00A9C7"),
    *("#E8579F", "#8AA800", "#A8703F", "#6F6AE8", "#C9A400"),
)


def neighbourly_colours(positions: Floats) -> Ints:
    """Each point takes the colour whose nearest wearer is farthest away."""
    colour = np.full(len(positions), -1)
    if not len(positions):
        return colour
    points = earth_centred(positions)
    ranks = range(1, min(3 * len(PALETTE), len(points)) + 1)
    for point, nearest in enumerate(KDTree(points).query(points, k=list(ranks))[1]):
        taken = [each for each in dict.fromkeys(colour[nearest].tolist()) if each >= 0]
        unused = [each for each in range(len(PALETTE)) if each not in taken]
        colour[point] = unused[0] if unused else taken[-1]
    return colour
