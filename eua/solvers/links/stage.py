"""Shorten a plan's links, with the cost that it has or with a few more servers."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from eua.arrays import Floats, Mask
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.alongside import BackgroundSearch, race
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.compiled.items import estimate_bundles
from eua.solvers.flows.flow import Network
from eua.solvers.highs.statement import NEAR
from eua.solvers.links import program, relink
from eua.solvers.links.assign import reassign
from eua.solvers.links.multipliers import Lagrangian
from eua.solvers.links.relocate import relocate, with_more_servers
from eua.solvers.packing import ejection
from eua.solvers.search import Search
from eua.solvers.variants.fill import completed

ALL_THE_BUDGET = 2**61  # as `extra`
LINK_GOALS = measures.unserved, measures.moved, measures.length
_QUICK_PAIRS = 60_000  # up to here, a round of multipliers or a flow takes a few milliseconds
_LARGEST_PROGRAM_PAIRS = 300_000  # a larger program would not get started within a time limit
_ROUNDS = 60  # of multipliers, which bring the paper's setting within a few percent of its bound
_FLEETS_TRIED = 2  # of the multipliers' choices, as each costs a matching
_HEAT_WITH_EXTRA = 0.4  # multipliers need to move less where slots are plentiful
_REACH = 1.1  # of a multiplier; a user is seldom served from further away
_RELOCATIONS = 2  # with reassigning in between; a later round seldom moves a server
_WIDE = 4  # hired servers in a typical user's range; with fewer, most fleets leave someone out
_FEW_ITEMS, _MANY_ITEMS = 30, 20_000  # too few to be worth the kernel, and too many for a quick one
_QUICK_CYCLES, _QUICK_ITEMS = 4, 3000  # a few tenths of a second; more items get one cycle
_PATIENCE = 300  # fruitless steps for each item, after which the program is the better hope
_SHARES_OF_SPARE_ROOM = 0.8, 1  # less room lets nearer servers in, but the users may not fit


class LinkStage:
    """`search` holds the shortest plan that is as good as `earlier`, but for an `extra` cost."""

    has_bound = True  # unless its problem leaves out some of the plans that are as good

    def __init__(self, earlier: Search, extra: int, clock: Clock) -> None:
        limit = earlier.cost + extra
        if extra and earlier.problem.budgets:
            limit = min(limit, earlier.problem.budgets[0].most)
        self._limit, self._extra, self.served = limit, limit - earlier.cost, earlier.served
        self.search = Search(earlier.problem.within_cost(limit), clock, goals=LINK_GOALS)
        self.search.offer(earlier.plan)
        self._settled = False  # whether reassigning on the same servers is not worth another try

    @property
    def proven(self) -> bool:
        return self.search.met(measures.length)

    def shorten(self) -> None:
        """Run the cheap techniques. They are bounded by work, and merely stop if time runs out."""
        search, problem = self.search, self.search.problem
        if self.proven:
            return
        quick, first = len(problem.pairs) <= _QUICK_PAIRS, (search.plan, search.hired)
        multipliers_suffice = quick and self._lagrangian_chooses and self._coverage_is_wide
        if quick and self._lagrangian_chooses and not problem.has_counts:
            self._choose_by_multipliers()
        elif quick and self._coverage_is_wide and problem.previous is None:
            with suppress(OutOfTime):
                self._repack_on_better_servers()
        if search.plan is first[0] or self._may_be_shorter(first[1]):
            self._reassign(*first)
        if self._extra and self._limit > problem.cost @ search.hired:
            # An unspent budget is a poor answer, so this little work is done even if time is out.
            clock = Clock(math.inf, search.clock.stop) if quick else search.clock
            chosen = with_more_servers(problem, search.plan, self._near, clock)
            self._settled |= search.offer(reassign(problem, search.plan, chosen, clock))
        self._relocate(_RELOCATIONS if quick else 0)
        if not (multipliers_suffice and search.bounds[measures.length]):
            with suppress(OutOfTime):
                self._search_briefly()

    def prove(self) -> None:
        """Prove the shortest links, or raise `OutOfTime`."""
        search, problem = self.search, self.search.problem
        if self.proven:
            return
        items = estimate_bundles(problem)
        patience: float = _PATIENCE * min(items, items**2 / 100)  # tiny problems are soon proven
        if len(problem.pairs) > _LARGEST_PROGRAM_PAIRS and math.isfinite(search.clock.deadline):
            patience = math.inf
        cycles = partial(relink.Annealing, near=self._near)
        bound = partial(self._bound, cycles=6 if math.isinf(patience) else 3)
        race(search, measures.length, bound, cycles, patience, restart=False)
        if not self.proven:
            race(search, measures.length, program.prove, cycles, 0)

    @property
    def _coverage_is_wide(self) -> bool:
        """True if most fleets can serve everyone, so that the multipliers choose well."""
        problem = self.search.problem
        hired = (self.search.hired.sum() + min(self._extra, 1)) / max(problem.n_servers, 1)
        return bool(len(problem.pairs) * hired >= _WIDE * problem.n_users)

    @cached_property
    def _near(self) -> Pairs:
        problem = self.search.problem
        paid = problem.cost[problem.cost > 0]
        hired = self.search.hired.sum() + self._extra / (paid.mean() if len(paid) else 1)
        return relink.nearest(problem, int(min(hired, problem.max_servers or hired)))

    def _search_briefly(self) -> None:
        """Run the kernel on one core, and raise the multipliers' bound on the other."""
        search, problem = self.search, self.search.problem
        search.clock.tick()
        movers = estimate_bundles(problem) - len(problem.staying(search.plan).user)
        if self.proven or not _FEW_ITEMS <= movers <= _MANY_ITEMS:
            return
        bounding = BackgroundSearch(search, partial(self._bound, cycles=1))
        try:
            cycles = relink.Annealing(search, self._near)
            for _ in range(_QUICK_CYCLES if movers <= _QUICK_ITEMS else 1):
                cycles.advance()
            while not bounding.ended:
                search.clock.tick()
                bounding.wait()
        finally:
            bounding.stop()
            search.bound(measures.length, bounding.search.bounds[measures.length])

    def _bound(self, search: Search, cycles: int) -> None:
        """Raise the bound with fresh multipliers, as this runs in another thread."""
        lagrangian = self._new_lagrangian(search)
        for cycle in range(cycles):
            rounds, heat = _ROUNDS * 2 ** min(cycle, 3), 0.25**cycle
            for _ in lagrangian.ascend(self._limit, rounds, heat, search.clock, adaptive=True):
                search.bound(measures.length, lagrangian.bound)

    def _repack_on_better_servers(self) -> None:
        """Pack mixed workloads, which waste room, on a better fleet with nearly as much as now."""
        search, problem = self.search, self.search.problem
        if problem.uniform or estimate_bundles(problem) < _FEW_ITEMS:
            return
        lagrangian = self._new_lagrangian(search)
        needed, spare = lagrangian.room, lagrangian.room_of(search.hired) - lagrangian.room
        for share in _SHARES_OF_SPARE_ROOM:
            lagrangian.room = needed + share * spare
            for _ in lagrangian.ascend(self._limit, _ROUNDS // 2, 0.5, search.clock, adaptive=True):
                pass
            chosen = self._favourites(lagrangian.share)
            trial = Search(problem.on(chosen).without_budgets(), search.clock)
            trial.offer(completed(trial.problem, search.plan.where(chosen[search.plan.server])))
            trial.bound_users(self.served)
            ejection.improve(trial, measures.unserved, ejection.patience_for(problem) // 20 + 1)
            if trial.served == self.served:
                self._reassign(trial.plan, chosen)
                return

    def fleets_with_room(self, room: int) -> list[Mask]:
        """Return promising fleets with this many slots, the best first. This spoils the bound."""
        if len(self.search.problem.pairs) > _QUICK_PAIRS or not self._lagrangian_chooses:
            return []
        self._lagrangian.room = room
        rounds = self._lagrangian.ascend(self._limit, _ROUNDS, 1, self.search.clock)
        return self._fleets_among([each >= 1 for each in rounds])

    @property
    def _lagrangian_chooses(self) -> bool:
        """True unless there is packing or a previous plan, of which multipliers know nothing."""
        return self.search.problem.uniform and self.search.problem.previous is None

    def _may_be_shorter(self, chosen: Mask) -> bool:
        """True if these servers would beat the best so far, had they no limit on capacity."""
        problem = self.search.problem
        pairs = problem.pairs.where(chosen[problem.pairs.server])
        nearest = np.minimum.reduceat(
            problem.whole_lengths(pairs), pairs.starts[:-1][pairs.per_user > 0]
        )
        order = np.argsort(nearest)
        people = np.minimum(np.cumsum(problem.counts[pairs.per_user > 0][order]), self.served)
        return nearest[order] @ np.diff(people, prepend=0) < self.search.values[measures.length]

    def _reassign(self, start: Plan, chosen: Mask, *, roughly: bool = False) -> None:
        search = self.search
        reach = (
            _REACH * self._lagrangian.multiplier
            if roughly and self.search.bounds[measures.length]
            else None
        )
        if search.offer(reassign(search.problem, start, chosen, search.clock, reach)):
            self._settled = reach is None
        elif start is search.plan and reach is None:
            self._settled = True

    def _relocate(self, rounds: int) -> None:
        """Relocate servers, with `rounds` of reassigning in between."""
        search = self.search
        for rounds_left in reversed(range(rounds + 1)):
            if not search.clock.remaining or not search.offer(
                relocate(search.problem, search.plan)
            ):
                break
            self._settled = not rounds
            if rounds_left:
                self._reassign(search.plan, search.hired, roughly=True)
        if not self._settled and not self.proven:
            self._reassign(search.plan, search.hired)

    @cached_property
    def _network(self) -> Network:
        return Network.unmerged(self.search.problem.pairs, self.search.problem.counts)

    @cached_property
    def _lagrangian(self) -> Lagrangian:
        return self._new_lagrangian(self.search)

    def _new_lagrangian(self, search: Search) -> Lagrangian:
        problem, forced = search.problem, np.zeros(search.problem.n_servers, dtype=bool)
        pairs = replace(problem.pairs, length=problem.lengths)
        ceiling = np.full(problem.n_users, np.inf)
        if len(pairs) > _QUICK_PAIRS:  # a pair that is longer than its multiplier plays no part
            cut, pairs = self._near.per_user < pairs.per_user, self._near
            ceiling[cut] = pairs.length[pairs.starts[1:][cut] - 1]
        if problem.uniform and self.served < problem.reachable:
            flow = self._network.flow(problem.slots)
            if flow.served == self.served:  # crowded servers are then hired, and full of their own
                crowded, forced = flow.crowded()
                pairs = pairs.where(crowded[pairs.user] | ~forced[pairs.server])
        lagrangian = Lagrangian(problem, pairs, ceiling, self.served, forced)
        hired = max(search.hired.sum(), 1)
        lagrangian.start_at(round(np.count_nonzero(problem.slots) / hired + 0.5))
        return lagrangian

    def _choose_by_multipliers(self) -> None:
        """Try the servers that the multipliers chose most often, and then their latest choices."""
        search, lagrangian, choices = self.search, self._lagrangian, []
        heat = _HEAT_WITH_EXTRA if self._extra else 1
        for hired in lagrangian.ascend(self._limit, _ROUNDS, heat, search.clock):
            choices.append(hired >= 1)
            search.clock.ticked.notify()
        near = search.values[measures.length] <= lagrangian.bound * (1 + NEAR)
        search.bound(measures.length, search.values[measures.length] if near else lagrangian.bound)
        tries = _FLEETS_TRIED
        for chosen in self._fleets_among(choices):
            if not tries or self.proven or not search.clock.remaining:
                return
            if (flow := self._network.flow(search.problem.slots * chosen)).served >= self.served:
                tries -= 1
                self._reassign(flow.plan(), chosen, roughly=True)

    def _fleets_among(self, choices: list[Mask]) -> list[Mask]:
        """Return the multipliers' favourites and their later choices, the last first, once each."""
        fleets = [self._favourites(self._lagrangian.share), *choices[: _ROUNDS // 2 : -1]]
        return list({each.tobytes(): each for each in fleets}.values())

    def _favourites(self, share: Floats) -> Mask:
        order = np.argsort(-share, kind="stable")
        chosen = np.zeros(len(share), dtype=bool)
        chosen[order[np.cumsum(self.search.problem.cost[order]) <= self._limit]] = True
        return chosen | self.search.problem.required


def shortened_on(earlier: Search, fleet: Mask) -> Plan:
    """Return an earlier search's plan with short links, on a fleet that is hired in any case."""
    problem = earlier.problem
    search = Search(problem, earlier.clock, goals=LINK_GOALS)
    search.offer(earlier.plan)
    search.offer(reassign(problem, earlier.plan, fleet, earlier.clock))
    if not problem.uniform and _FEW_ITEMS <= estimate_bundles(problem) <= _MANY_ITEMS:
        cycles = relink.Annealing(search, relink.nearest(problem, int(fleet.sum())), fleet)
        with suppress(OutOfTime):
            for _ in range(_QUICK_CYCLES):
                cycles.advance()
    return search.plan
