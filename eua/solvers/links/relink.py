"""Shorten a plan's links by the ruin and recreate kernel."""

import numpy as np

from eua.arrays import Mask
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.solvers.compiled import relinking
from eua.solvers.compiled.items import Bundles, budget_limits, estimate_bundles
from eua.solvers.links.assign import reassign
from eua.solvers.problem import Problem
from eua.solvers.search import Search

_CHOICES = 8  # hired servers among a user's nearest sites; one further off is hardly ever used
_FIRST_STEPS, _DOUBLINGS = 4, 7  # for each item: a quick gain first, and slower cooling later
_MOST_STEPS = 60_000  # in a cycle, so that even a city's has cooled within a second or so
_USUAL_HELD = 30  # items on a server; a step frees them all, so fuller servers get fewer steps
_FIRST_HEATS, _LAST_HEAT = (0.2, 0.8), 0.02  # cycles take turns to polish and to shake up


def nearest(problem: Problem, hired: int) -> Pairs:
    """Return the pairs worth trying with so many servers, nearest first, in whole lengths."""
    pairs, most = problem.pairs, _CHOICES * -(-problem.n_servers // max(hired, 1)) + 16
    # One sort of plain numbers, each a user, a length and the pair's place among the user's.
    widest, longest = int(pairs.per_user.max(initial=1)), int(problem.lengths.max(initial=0)) + 1
    firsts = pairs.starts[pairs.user]
    place = np.arange(len(pairs)) - firsts
    keys = np.sort((pairs.user.astype(np.int64) * longest + problem.lengths) * widest + place)
    kept = (firsts + keys % widest)[place < most]
    return Pairs(
        pairs.user[kept], pairs.server[kept], problem.lengths[kept], pairs.n_users, pairs.n_servers
    )


def anneal(search: Search, near: Pairs, steps: int, seed: int, fleet: Mask | None = None) -> None:
    """Anneal the search's best plan. With a `fleet`, those servers stay and no other is hired."""
    problem, staying = search.problem, search.problem.staying(search.plan)
    bundles = Bundles.of(problem, search.plan - staying if staying.total else search.plan, staying)
    if not len(bundles.row):
        return
    rules = relinking.HiringRules(
        search.hired if fleet is None else fleet,
        ~problem.hired_by(staying) & (fleet is None),
        problem.cost,
        (~problem.required).astype(np.int64),
        *budget_limits(problem),
        roomy=problem.roomy,
    )
    placement = bundles.placement(problem, near, staying)
    placement = placement._replace(pairs=_with_those_in_use(problem, bundles, placement.pairs))
    state = relinking.start(placement, rules, seed)
    before = state.now.shortest
    relinking.set_heat(state, _FIRST_HEATS[seed % 2], _LAST_HEAT, steps)
    try:
        relinking.walk.run(state, steps, search.clock)
    finally:
        if state.now.shortest < before:
            search.offer(bundles.plan(relinking.best_servers(state)) + staying)


class Annealing:
    """Anneals again and again, for longer each time, and reassigns exactly in between."""

    def __init__(self, search: Search, near: Pairs, fleet: Mask | None = None) -> None:
        self._search, self._near, self._fleet = search, near, fleet
        self._items, self._cycle, self.idle_steps = estimate_bundles(search.problem), 0, 0

    def advance(self) -> bool:
        search, before = self._search, self._search.plan
        steps = min(_FIRST_STEPS * self._items * 2 ** min(self._cycle, _DOUBLINGS), _MOST_STEPS)
        held = self._items / max(search.hired.sum(), 1) if self._cycle < _DOUBLINGS else 0
        steps = steps if held <= _USUAL_HELD else max(int(steps * _USUAL_HELD / held), 200)
        anneal(search, self._near, steps, self._cycle, self._fleet)
        self._cycle += 1
        if search.plan is before:
            self.idle_steps += steps
        else:
            hired = search.hired if self._fleet is None else self._fleet
            search.offer(reassign(search.problem, search.plan, hired, search.clock))
            self.idle_steps = 0
        return True


def _with_those_in_use(problem: Problem, bundles: Bundles, near: Pairs) -> Pairs:
    """Return the nearest pairs, and after them any link in use that is not among them."""
    listed = np.zeros(near.n_users, dtype=bool)
    listed[near.user[near.server == bundles.server[near.user]]] = True
    if not len(far := np.flatnonzero(~listed & (bundles.server >= 0))):
        return near
    lengths = problem.lengths_in(Plan(bundles.row[far], bundles.server[far], far))
    added = zip(
        (near.user, near.server, near.length), (far, bundles.server[far], lengths), strict=True
    )
    user, server, length = (np.insert(old, near.starts[far + 1], new) for old, new in added)
    return Pairs(user, server, length, near.n_users, near.n_servers)
