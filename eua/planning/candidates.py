"""Where a new site could be of use: among the users who are short of room. See docs/methods.md."""

import numpy as np
from scipy.spatial import KDTree

from eua.arrays import Floats, Ints, Mask, starts_of
from eua.model.coverage import GEOD, earth_centred, find_coverage
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.solvers.flows.flow import Flow, Network, set_keys

# More positions may hold a better one, but slow both the search for coverage and the choice.
_MOST_PLACES = 6000  # on users
_MOST_CROSSINGS = 60_000  # where the circles round two of those cross
_MOST_PAIRS_TRIED = 1_500_000  # of a position and a user whom it covers
_CROSSED_NEIGHBOURS = 40  # for each place, as crossing all with all would grow with the square
_PULLED_IN_M = 0.25  # more than rounding a position to six decimals can move it


def crowded(pairs: Pairs, counts: Ints, plan: Plan) -> tuple[Mask, Mask]:
    """Mark the unserved users, their servers, those servers' users, and so on: all who can gain."""
    plan = plan.where(np.argsort(plan.user, kind="stable"))
    return Flow(
        Network.unmerged(pairs, counts), pairs, plan.user, plan.server, plan.count
    ).crowded()


def positions(users: Floats, unserved: Ints, radius_m: float) -> tuple[Floats, Pairs]:
    """Return the positions to try, and the users that each would cover.

    A site may as well stand on a user, or where the circles round two of them cross.
    """
    places = _sample(users[np.argsort(unserved == 0, kind="stable")], _MOST_PLACES)
    tried = np.vstack([places, _crossings(places, radius_m)]).round(6)
    reach = KDTree(earth_centred(users)).query_ball_point(
        earth_centred(tried), radius_m, return_length=True
    )
    tried = tried[np.cumsum(reach) - reach <= _MOST_PAIRS_TRIED]
    pairs = find_coverage(users, tried, np.full(len(tried), radius_m))
    kept = _undominated(pairs)
    return tried[kept], pairs.among(np.arange(len(users)), kept)


def _sample(places: Floats, most: int) -> Floats:
    """Return at most this many distinct places, at random but with the earlier ones more likely."""
    places = places[np.sort(np.unique(places, axis=0, return_index=True)[1])]
    if len(places) <= most:
        return places
    early = np.random.default_rng(0).random(len(places)) + np.linspace(0, 1, len(places))
    return places[np.argsort(early)[:most]]


def _crossings(places: Floats, radius_m: float) -> Floats:
    """Return points at which the circles round two neighbouring places cross."""
    radius = radius_m - _PULLED_IN_M
    if not 0 < radius < np.inf or len(places) < 2:
        return places[:0]
    points = earth_centred(places)
    ranks = list(range(2, min(_CROSSED_NEIGHBOURS + 2, len(places) + 1)))
    apart, neighbours = KDTree(points).query(points, ranks, distance_upper_bound=2 * radius)
    first, rank = np.nonzero(np.isfinite(apart))
    ends = np.unique(np.sort(np.column_stack([first, neighbours[first, rank]])), axis=0)
    one, other = places[np.random.default_rng(0).permutation(ends)[: _MOST_CROSSINGS // 2].T]
    # As lists, as pyproj would take one-element arrays for scalars.
    bearing, _, metres = np.array(GEOD.inv(*one.T.tolist(), *other.T.tolist()))
    turn = np.degrees(np.arccos(np.minimum(metres / (2 * radius), 1)))
    starts, bearings = np.repeat(one, 2, axis=0), np.column_stack([bearing - turn, bearing + turn])
    longitude, latitude = starts.T.tolist()
    found = GEOD.fwd(longitude, latitude, bearings.ravel().tolist(), [radius] * len(starts))
    return np.column_stack(found[:2])


def _undominated(pairs: Pairs) -> Ints:
    """Return one position for each set of users that no other position's set takes in."""
    by_place = np.argsort(pairs.server, kind="stable")
    users, starts = pairs.user[by_place], starts_of(pairs.server, pairs.n_servers)
    distinct = np.unique(set_keys(users, starts), return_index=True)[1]
    kept: list[int] = []
    kept_over = [0] * pairs.n_users  # for each user, one bit for each kept position that covers it
    for place in distinct[np.lexsort((distinct, -pairs.per_server[distinct]))].tolist():
        own, wider = users[starts[place] : starts[place + 1]].tolist(), -1
        for user in own:
            wider &= kept_over[user]
        if not wider:
            for user in own:
                kept_over[user] |= 1 << len(kept)
            kept.append(place)
    return np.array(sorted(kept), dtype=np.int64)
