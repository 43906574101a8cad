"""Shorten a plan's links, with the cost that it has or with a few more servers."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from eua.arrays import Floats, Mask
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.flows.flow import Network
from eua.solvers.highs.statement import NEAR
from eua.solvers.links import program
from eua.solvers.links.assign import reassign
from eua.solvers.links.multipliers import Lagrangian
from eua.solvers.links.relocate import relocate, with_more_servers
from eua.solvers.search import Clock, Search

_GOALS = measures.unserved, measures.moved, measures.length
_QUICK_PAIRS = 60_000
_LARGEST_PROGRAM_PAIRS = 300_000
_ROUNDS = 60
_CALM = 0.4  # multipliers need to move less where slots are plentiful
_REACH = 1.1  # of a multiplier; a user is seldom served from further away
_RELOCATIONS = 2


class LinkStage:
    """`search` holds the shortest plan that is as good as `plan`, but for `extra` servers."""

    def __init__(self, plan: Search, extra: int, clock: Clock) -> None:
        limit = plan.cost + extra
        if extra and plan.problem.max_servers is not None:
            limit = min(limit, plan.problem.max_servers)
        self._limit, self._extra, self.served = limit, limit - plan.cost, plan.allocated
        self.search = Search(replace(plan.problem, max_cost=limit), clock, goals=_GOALS)
        self.search.offer(plan.plan)
        self.bounded = False  # whether the bound on the length is worth stating
        self._settled = False  # whether reassigning on the same servers is not worth another try
        self._tried: set[bytes] = set()

    @property
    def proven(self) -> bool:
        return self.search.met(measures.length)

    def shorten(self) -> None:
        """What is cheap. It is bounded by work, and merely stops if time runs out."""
        search, problem = self.search, self.search.problem
        if self.proven:
            return
        quick, first = len(problem.pairs) <= _QUICK_PAIRS, (search.plan, search.hired)
        if quick and self._lagrangian_chooses:
            self._ascend(_ROUNDS, _CALM if self._extra else 1, tries=2)
        if search.plan is first[0] or self._may_be_shorter(first[1]):
            self._reassign(*first)
        if self._extra and (more := self._limit - int(problem.cost @ search.hired)):
            chosen = with_more_servers(problem, search.plan, more, search.clock)
            self._reassign(search.plan, chosen)
        self._polish(_RELOCATIONS if quick else 0)

    def improve(self, effort: int = 1) -> None:
        """More rounds of multipliers, which bound any plan, and more of their choices."""
        if not self.proven:
            self._ascend(
                2 * _ROUNDS * effort, _CALM / 2 if self.bounded else _CALM, tries=6 * effort
            )
            self._polish(_RELOCATIONS)

    def prove(self) -> None:
        """Ends with a proof, or by raising `OutOfTime`."""
        search, effort = self.search, 1
        self.improve()
        too_large = len(search.problem.pairs) > _LARGEST_PROGRAM_PAIRS
        while not self.proven and too_large and np.isfinite(search.clock.deadline):
            search.clock.tick()
            self.improve(effort := effort + 1)
        if not self.proven:
            self.bounded = True
            program.prove(search)

    def choices_with(self, room: int) -> list[Mask]:
        """Promising sets of servers with this many slots, the best first. It spoils the bound."""
        if len(self.search.problem.pairs) > _QUICK_PAIRS or not self._lagrangian_chooses:
            return []
        self._lagrangian.room = room
        rounds = list(self._lagrangian.ascend(self._limit, _ROUNDS, 1, self.search.clock))
        choices = [self._favourites(self._lagrangian.share), *(each >= 1 for each in rounds[::-1])]
        return list({each.tobytes(): each for each in choices[: _ROUNDS // 2]}.values())

    @property
    def _lagrangian_chooses(self) -> bool:
        """Otherwise it only bounds, as it knows nothing of packing or of moves."""
        return self.search.problem.uniform and self.search.problem.previous is None

    def _may_be_shorter(self, chosen: Mask) -> bool:
        """With no limit on capacity, would these servers beat the best so far?"""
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
        reach = _REACH * self._lagrangian.multiplier if roughly and self.bounded else None
        if search.offer(reassign(search.problem, start, chosen, search.clock, reach)):
            self._settled = reach is None
        elif start is search.plan and reach is None:
            self._settled = True

    def _polish(self, rounds: int) -> None:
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
        problem, pairs = self.search.problem, self.search.problem.pairs
        keep, forced = np.ones(len(pairs), dtype=bool), np.zeros(problem.n_servers, dtype=bool)
        if problem.uniform and self.served < problem.reachable:
            flow = self._network.flow(problem.slots)
            if flow.served == self.served:  # crowded servers are then hired, and full of their own
                crowded, forced = flow.crowded()
                keep = crowded[pairs.user] | ~forced[pairs.server]
        lagrangian = Lagrangian(
            pairs.where(keep),
            problem.lengths[keep],
            problem.counts,
            problem.slots,
            problem.cost,
            self.served,
            forced,
        )
        lagrangian.start_at(
            round(np.count_nonzero(problem.slots) / max(self.search.hired.sum(), 1) + 0.5)
        )
        return lagrangian

    def _ascend(self, rounds: int, heat: float, *, tries: int) -> None:
        """Try the latest choices, and the servers that were chosen most often."""
        search, lagrangian = self.search, self._lagrangian
        choices = []
        for hired in lagrangian.ascend(self._limit, rounds, heat, search.clock):
            choices.append(hired >= 1)
            self.bounded = True
            search.clock.on_tick()
        near = search.values[measures.length] <= lagrangian.bound * (1 + NEAR)
        search.bound(measures.length, search.values[measures.length] if near else lagrangian.bound)
        if not self._lagrangian_chooses:
            return
        for chosen in [self._favourites(lagrangian.share), *choices[: rounds // 2 : -1]]:
            if not tries or self.proven or not search.clock.remaining:
                return
            if chosen.tobytes() not in self._tried:
                self._tried.add(chosen.tobytes())
                flow = self._network.flow(search.problem.slots * chosen)
                if flow.served >= self.served:
                    tries -= 1
                    self._reassign(flow.plan(), chosen, roughly=True)

    def _favourites(self, share: Floats) -> Mask:
        order = np.argsort(-share, kind="stable")
        chosen = np.zeros(len(share), dtype=bool)
        chosen[order[np.cumsum(self.search.problem.cost[order]) <= self._limit]] = True
        return chosen | self.search.problem.required
