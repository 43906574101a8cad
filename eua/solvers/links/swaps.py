"""Shorten links on instances too large for an exact matching, many swaps at a time."""

import numpy as np

from eua.arrays import CLOUD, Ints, spans, starts_of
from eua.model.pairs import Pairs
from eua.solvers.clock import Clock

_SWAP_ROUNDS = 12  # each gains less than the last, and costs as much
_PASSES = 8  # to pair users off; whoever is left waits for the next round
_STEP = 1000  # of the finest unit of length; smaller gains are not worth a round


def swap_links(pairs: Pairs, lengths: Ints, slots: Ints, assignment: Ints, clock: Clock) -> Ints:
    """Return the assignment after moves to nearer servers, and swaps, even with the cloud."""
    cloud = pairs.n_servers
    user = np.concatenate([pairs.user, np.arange(pairs.n_users)])
    target = np.concatenate([pairs.server, np.full(pairs.n_users, cloud)])
    length = np.concatenate([np.rint(lengths / _STEP), np.zeros(pairs.n_users)]).astype(np.int64)
    place = np.where(assignment == CLOUD, cloud, assignment)
    present = np.zeros(pairs.n_users, dtype=np.int64)
    for _ in range(_SWAP_ROUNDS):
        if not clock.remaining:
            break
        origin = place[user]
        here = origin == target
        present[user[here]] = length[here]
        change = length - present[user]
        free = np.append(slots, 0) - np.bincount(place, minlength=cloud + 1)
        open_moves = np.flatnonzero((change < 0) & (free[target] > 0) & (origin != cloud))
        moves = _best_for_each(open_moves, user, change)
        moves = moves[np.lexsort((change[moves], target[moves]))]
        rank = np.arange(len(moves)) - starts_of(target[moves], cloud + 1)[target[moves]]
        moves = moves[rank < free[target[moves]]]
        busy = np.zeros(pairs.n_users, dtype=bool)
        busy[user[moves]] = True
        options = np.flatnonzero(~here & ~busy[user])
        swaps = options[_swaps(user[options], origin[options], target[options], change[options])]
        moves = np.concatenate([moves, swaps])
        if not len(moves):
            break
        place[user[moves]] = target[moves]
    return np.where(place == cloud, CLOUD, place)


def _swaps(user: Ints, origin: Ints, target: Ints, change: Ints) -> Ints:
    """Pair the keenest mover from a to b with the keenest from b to a, and so on, while it pays."""
    if not len(user):
        return np.zeros(0, dtype=np.int64)
    places = int(max(origin.max(), target.max())) + 1
    route = origin.astype(np.int64) * places + target
    # Coarser steps where need be, so that route and change share one sorting key.
    steps = min(int(np.ptp(change)) + 1, 2**62 // places**2)
    order = np.argsort(
        route * steps + (change - change.min()) * steps // (np.ptp(change) + 1), kind="stable"
    )
    route = route[order]
    first = np.flatnonzero(np.diff(route, prepend=-1))
    routes, sizes = route[first], np.diff(first, append=len(route))
    wanted = routes % places * places + routes // places
    back = np.minimum(np.searchsorted(routes, wanted), len(routes) - 1)
    count = np.minimum(sizes, sizes[back]) * ((routes[back] == wanted) & (routes < wanted))
    one, other = order[spans(first, count)], order[spans(first[back], count)]
    total = change[one] + change[other]
    paying = np.flatnonzero(total < 0)
    paying = paying[np.argsort(total[paying], kind="stable")]
    one, other = one[paying], other[paying]
    agreed, busy = [], np.zeros(user.max() + 1, dtype=bool)
    while len(one):  # a user makes one swap a round: the best that its partner also prefers
        favourite = np.full(len(busy), len(one))
        for side in (one, other):
            np.minimum.at(favourite, user[side], np.arange(len(one)))
        mutual = (favourite[user[one]] == np.arange(len(one))) & (
            favourite[user[other]] == np.arange(len(one))
        )
        agreed += [one[mutual], other[mutual]]
        busy[user[one[mutual]]] = busy[user[other[mutual]]] = True
        left = ~busy[user[one]] & ~busy[user[other]] & (len(agreed) < 2 * _PASSES)
        one, other = one[left], other[left]
    return np.concatenate([one, *agreed])


def _best_for_each(options: Ints, user: Ints, change: Ints) -> Ints:
    options = options[np.argsort(change[options], kind="stable")]
    return options[np.unique(user[options], return_index=True)[1]]
