"""Positions for generated users. Asking for more users keeps the earlier ones where they were."""

import numpy as np

from eua.arrays import Floats, Ints
from eua.model.coverage import GEOD, find_coverage

_TRIED_AT_ONCE = 1024  # always as many, so that the draws do not depend on how many are wanted


def around_sites(wanted: int, sites: Floats, radius: Floats, rng: np.random.Generator) -> Floats:
    """Return positions that are each in a random site's range, and so denser where sites are."""
    which, bearing, area = rng.random((wanted, 3)).T
    return _in_discs((which * len(radius)).astype(int), bearing, area, sites, radius)


def evenly_within_coverage(
    wanted: int, sites: Floats, radius: Floats, rng: np.random.Generator
) -> Floats:
    """Return positions that are equally likely anywhere that some site reaches.

    A point in the range of k sites is drawn k times as often, so only one in k of those is kept.
    """
    if not radius.any():
        return around_sites(wanted, sites, radius, rng)
    kept, found = [np.zeros((0, 2))], 0
    while found < wanted:
        site = rng.choice(len(radius), _TRIED_AT_ONCE, p=radius**2 / (radius**2).sum())
        bearing, area, luck = rng.random((3, _TRIED_AT_ONCE))
        tried = _in_discs(site, bearing, area, sites, radius)
        kept.append(tried[luck * find_coverage(tried, sites, radius).per_user < 1])
        found += len(kept[-1])
    return np.concatenate(kept)[:wanted]


def _in_discs(site: Ints, bearing: Floats, area: Floats, sites: Floats, radius: Floats) -> Floats:
    """Return a point in each of these sites' range, from shares of a turn and of the disc."""
    metres = 0.999 * radius[site] * np.sqrt(area)  # so that rounding leaves it covered
    longitude, latitude = sites[site].T.tolist()
    moved = GEOD.fwd(longitude, latitude, (360 * bearing).tolist(), metres.tolist())
    return np.column_stack(moved[:2])
