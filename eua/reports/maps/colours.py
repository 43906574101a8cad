"""A colour for each hired server, different from its neighbours'."""

import numpy as np
from scipy.spatial import KDTree

from eua.arrays import Floats, Ints
from eua.model.coverage import earth_centred

# Mid-tones, so that each stands out on both a light and a dark map. Red is kept for the cloud, and
# there is no olive or brown, which is how red looks to many colour-blind people.
PALETTE = (
    *("#2B7BDE", "#FFA800", "#12AD85", "#B04FD9", "#00A9C7"),
    *("#E8579F", "#5B7C99", "#7FB2F0", "#6F6AE8", "#8E5A8C"),
)
CLOUD_COLOUR = "#E03131"


def neighbourly_colours(positions: Floats) -> Ints:
    """Return for each point the index of the colour whose nearest wearer is farthest away."""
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
