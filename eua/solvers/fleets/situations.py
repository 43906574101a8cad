"""The situations in which one fleet must serve enough: failures, or the steps of a period."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from eua.arrays import Floats, Ints, Mask
from eua.model.plan import Plan
from eua.solvers import measures, optimal
from eua.solvers.clock import Clock
from eua.solvers.fleets.copies import Copies
from eua.solvers.fleets.must_serve import (
    just_enough,
    merit,
    must_alone,
    must_bound,
    must_first,
    quick_plan,
)
from eua.solvers.flows import counting, cuts
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.heuristics import greedy
from eua.solvers.packing import ejection
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.variants.fill import completed

_EJECTIONS = 5000  # the most patience of a search that runs for every step or failure


def eject(search: Search) -> None:
    """Search briefly for room for more users of mixed workloads."""
    ejection.improve(
        search, measures.unserved, min(_EJECTIONS, ejection.patience_for(search.problem))
    )


class Situation(ABC):
    """A set of users, and the servers that are up: all but the one that is `down`.

    A fleet serves *enough* in it if it serves as many as all those sites could, or else the target.
    """

    def __init__(self, problem: Problem, down: int | None) -> None:
        self.problem, self.down = problem, down
        self.copies = Copies()
        self.up = np.arange(problem.n_servers) != down

    @property
    @abstractmethod
    def most(self) -> int:
        """A bound on the users that all the sites could serve."""

    @property
    @abstractmethod
    def most_must(self) -> int:
        """A bound on how many of those who must be served all the sites could serve."""

    @abstractmethod
    def seed_rows(self) -> list[cuts.Rows]:
        """Return the rows that are worth having before any fleet is tested."""

    @abstractmethod
    def broken_by(self, chosen: Mask, clock: Clock) -> cuts.Rows | None:
        """Return rows that these servers break, or None if they serve enough."""

    @abstractmethod
    def plan_on(self, chosen: Mask) -> Plan:
        """Return a plan on servers that have been found to serve enough."""

    @abstractmethod
    def broken_in_fractions(self, hired: Floats) -> cuts.Rows | None:
        """Return any rows that these fractions of servers break."""


class _Reduced(NamedTuple):
    """What a maximum flow on all the sites leaves to be decided."""

    most: int
    forced: Mask  # servers that must be hired
    network: Network  # of the users left for the others
    may_lose: int  # of those users, under a target
    harmless: Mask  # servers whose failure plainly leaves enough


@dataclass
class _UsualPlan:
    """A fleet's plan with all servers up. On a city it saves a flow for nearly every failure."""

    chosen: Mask
    plan: Plan
    spared: Mask  # servers whose users are all beyond the target
    least_served: float = math.inf  # after any failure so far


class UniformSituation(Situation):
    """With one workload, the crowded servers must be hired and the others must serve the rest.

    Where a target leaves a choice of users, no server is forced, and so many may go unserved.
    Only then can a fleet serve enough and still fail those who must be served, so they are tested
    as a situation of their own.
    """

    def __init__(self, problem: Problem, network: Network, down: int | None = None) -> None:
        super().__init__(problem, down)
        self.network = network
        self._all_up: UniformSituation | None = None  # if this failure shares its reduction
        self._usual: _UsualPlan | None = None

    @cached_property
    def _must_alone(self) -> "UniformSituation | None":
        if self.problem.must is None:
            return None
        alone = must_alone(self.problem)
        return UniformSituation(alone, Network.merged(alone.pairs, alone.counts), self.down)

    @property
    def _also_tested(self) -> "UniformSituation | None":
        return None if self.problem.target is None else self._must_alone

    @cached_property
    def _reduced(self) -> _Reduced:
        if self._all_up is not None:
            return self._all_up._reduced
        network, wanted = self.network, self.problem.wanted
        flow = network.flow(self.problem.slots * self.up)
        if flow.served > wanted:
            may_lose = self.problem.n_people - wanted
            return _Reduced(wanted, np.zeros_like(self.up), network, may_lose, self._spared(flow))
        crowded, forced = flow.crowded()
        others = replace(network, size=network.size * ~crowded)
        return _Reduced(flow.served, forced, others, 0, np.zeros_like(self.up))

    def _spared(self, flow: Flow) -> Mask:
        """Mark the servers without whose users this flow still meets the target."""
        return flow.served - flow.load >= self.problem.wanted

    @property
    def most(self) -> int:
        return self._reduced.most

    @property
    def most_must(self) -> int:
        return 0 if self._must_alone is None else self._must_alone.most

    @property
    def never_lost(self) -> Mask:
        """True for each group that a fleet has to serve in full."""
        return (self._reduced.network.size > 0) & (self._reduced.may_lose == 0)

    @property
    def _slots(self) -> np.ndarray:
        return self.problem.slots * (self.up & ~self._reduced.forced)

    @cached_property
    def _seeds(self) -> list[cuts.Rows]:
        if self._reduced.may_lose:
            return [self._rows(np.zeros_like(self.network.size))]
        return cuts.seed_rows(self._reduced.network, self._slots, self.never_lost)

    def _rows(self, region: Ints) -> cuts.Rows:
        """Return a row for each region, or one for them all if some of their users may be lost."""
        network, may_lose = self._reduced.network, self._reduced.may_lose
        if may_lose:
            return cuts.row_allowing_losses(network, self._slots, region >= 0, may_lose)
        return cuts.hall_rows(network, self._slots, region)

    def seed_rows(self) -> list[cuts.Rows]:
        own = self._also_tested.seed_rows() if self._also_tested else []
        if self._all_up is None:
            return [one_each(self._reduced.forced), *self._seeds, *own]
        for matrix, need in self._all_up._seeds:
            touched = matrix @ ~self.up > 0
            own.append((csr_array(matrix[touched].multiply(self.up)), need[touched]))
            own[-1][0].eliminate_zeros()
        return own

    def failures(self, clock: Clock) -> list["UniformSituation"]:
        """Return a situation for each server down. Those that lose nobody share this reduction."""
        problem = self.problem
        situations = [
            UniformSituation(problem, self.network, down) for down in range(problem.n_servers)
        ]
        if self._must_alone is not None:
            for situation, alone in zip(situations, self._must_alone.failures(clock), strict=True):
                situation._must_alone = alone
        harmless = self._reduced.harmless
        for down in np.flatnonzero(harmless):
            situations[down]._all_up = self
        doubtful = np.flatnonzero(~self._reduced.forced & ~problem.relied_on(1) & ~harmless)
        untested = [doubtful] if len(doubtful) else []
        while untested:  # many can be shown to be harmless by one flow without them all
            clock.tick()
            slots, downs = problem.slots.copy(), untested.pop()
            slots[downs] = 0
            if self.network.flow(slots).served >= self.most:
                for down in downs:
                    situations[down]._all_up = self
            elif len(downs) > 1:
                untested += downs[::2], downs[1::2]
        return situations

    def broken_by(self, chosen: Mask, clock: Clock) -> cuts.Rows | None:
        if self._also_tested and (rows := self._also_tested.broken_by(chosen, clock)):
            return rows
        _, forced, network, may_lose, _ = self._reduced
        if (forced & ~chosen).any():
            return one_each(forced & ~chosen)
        if (usual := self._usual_plan(chosen)) is not None and usual.spared[self.down]:
            return None
        flow = network.flow(self._slots * chosen)
        if flow.unserved.sum() <= may_lose:
            return None
        return self._rows(np.where(network.size > 0, cuts.short_regions(flow), -1))

    def _usual_plan(self, chosen: Mask) -> _UsualPlan | None:
        """Return the plan with all up, if this is a failure and a target leaves users to spare."""
        if (all_up := self._all_up) is None or not self._reduced.may_lose:
            return None
        if all_up._usual is None or not np.array_equal(all_up._usual.chosen, chosen):
            flow = self.network.flow(self.problem.slots * chosen)
            all_up._usual = _UsualPlan(chosen.copy(), flow.plan(), self._spared(flow))
        return all_up._usual

    def broken_in_fractions(self, hired: Floats) -> cuts.Rows | None:
        matrix, need = self._rows(self._reduced.network.short_of(self._slots, hired))
        if self._also_tested and (more := self._also_tested.broken_in_fractions(hired)):
            return vstack([matrix, more[0]], format="csr"), np.append(need, more[1])
        return matrix, need

    def plan_on(self, chosen: Mask) -> Plan:
        return must_first(self.problem, self._plan_for_enough(chosen), chosen & self.up)

    def _plan_for_enough(self, chosen: Mask) -> Plan:
        if (usual := self._usual_plan(chosen)) is not None and usual.spared[self.down]:
            others = usual.plan.where(usual.plan.server != self.down)
            if others.total >= usual.least_served:  # so it is not the worst failure
                return others
        plan = self.network.flow(self.problem.slots * (chosen & self.up)).plan()
        if usual is not None:
            usual.least_served = min(usual.least_served, plan.total)
        return plan


def one_each(servers: Mask) -> cuts.Rows:
    """Return a row for each of these servers that says it must be hired."""
    ones = np.ones(servers.sum(), dtype=np.int64)
    rows = ones, np.flatnonzero(servers), np.arange(len(ones) + 1)
    return csr_array(rows, (len(ones), len(servers))), ones


class MixedSituation(Situation):
    """With mixed workloads, enough is as many as in the best plan known for all the sites.

    The quick methods only count heads. If they drop some who must be served, they try again with
    just the people of that best plan.
    """

    def __init__(self, problem: Problem, clock: Clock, down: int | None = None) -> None:
        super().__init__(problem, down)
        self._clock = clock
        self.start: Callable[[], Plan] = Plan.empty  # a plan for a situation much like this one
        self.witness = Plan.empty()  # the plan that showed the last fleet to serve enough
        self._by_slots: UniformSituation | None = None

    @cached_property
    def best(self) -> Search:
        """The search for the most users on all the sites that are up."""
        return Search(self.problem.on(self.up), self._clock)

    @property
    def most(self) -> int:
        return self.best.most_served

    @property
    def most_must(self) -> int:
        return must_bound(self.best)

    def is_enough(self, plan: Plan) -> bool:
        """True if the plan serves as many as the best known, with as many who must be served."""
        return merit(self.problem, plan) >= merit(self.problem, self.best.plan)

    def extend(self, sites: Mask, start: Plan, enough: int) -> Mask:
        """Return these sites, and any more that a quick plan needs to serve `enough`."""
        fleet = self.copies.of(sites)
        plan = self._grown(self.problem.plain(), fleet, start, enough)
        self.best.offer(plan)
        if self.problem.must is not None and not self.best.met(measures.unserved_must):
            self.best.offer(quick_plan(self.best.problem))
        if self.problem.must is not None and not self.is_enough(plan):
            same = self._people_of_the_best
            plan = self._grown(same, fleet, _within(same, plan), same.n_people)
        # `best` may serve as many on fewer servers, but those need not be the fleet's.
        self.witness = plan if self.is_enough(plan) else self.best.plan
        return sites | self.copies.sites_of(self.witness.per_server(len(fleet)) > 0)

    @property
    def _people_of_the_best(self) -> Problem:
        return self.problem.only_those_in(just_enough(self.problem, self.best.plan))

    def _grown(self, problem: Problem, fleet: Mask, start: Plan, enough: int) -> Plan:
        """Return a quick plan for `enough` people, on few servers besides the fleet."""
        trial = attempt(problem, fleet & self.up, start, enough, self._clock)
        if trial.served < enough:
            problem, start = problem.on(self.up), trial.plan
            trial = Search(
                replace(problem, cost=problem.cost * ~fleet, required=fleet), self._clock
            )
            trial.offer(completed(trial.problem, start))
            for method in (eject, greedy.solve, eject):
                if trial.served < enough and self._clock.remaining:
                    method(trial)
        return trial.plan

    @property
    def _relaxed(self) -> UniformSituation:
        """The situation by slots alone. They are upper limits, so its rows hold here too."""
        if self._by_slots is None or self._by_slots.problem.target != self.best.served:
            problem = replace(self.best.problem.plain(), target=self.best.served)
            self._by_slots = UniformSituation(
                problem, Network.merged(problem.pairs, problem.counts)
            )
        return self._by_slots

    def seed_rows(self) -> list[cuts.Rows]:
        return self._relaxed.seed_rows()

    def broken_in_fractions(self, hired: Floats) -> cuts.Rows | None:
        return self._relaxed.broken_in_fractions(hired)

    def broken_by(self, chosen: Mask, clock: Clock) -> cuts.Rows | None:
        if rows := self._relaxed.broken_by(chosen, clock):
            return rows
        enough = self.best.served
        usable = chosen & self.up
        trial = attempt(self.problem.plain(), usable, self.witness, enough, self._clock)
        trial.bound_users(enough)
        counting.bound_users(trial)
        if enough <= trial.most_served and not self.is_enough(trial.plan):
            if self.problem.must is not None:
                trial = self._trial_with_must_first(usable, trial.plan)
            if not self.is_enough(trial.plan):
                optimal.most_users(trial)
        if self.is_enough(trial.plan):
            self.witness = trial.plan
            return None
        others = ~chosen & (self.best.problem.slots > 0)
        return csr_array(others[None, :].astype(np.int64)), np.ones(1, dtype=np.int64)

    def _trial_with_must_first(self, usable: Mask, start: Plan) -> Search:
        same, trial = self._people_of_the_best, Search(self.problem.on(usable), self._clock)
        trial.offer(start)
        trial.offer(attempt(same, usable, _within(same, start), same.n_people, self._clock).plan)
        return trial

    def plan_on(self, chosen: Mask) -> Plan:
        if self.problem.target is None:
            return self.witness
        return completed(self.problem.on(chosen & self.up), self.witness)


def attempt(problem: Problem, usable: Mask, start: Plan, enough: int, clock: Clock) -> Search:
    """Return a search that has tried briefly to serve `enough` on these servers."""
    trial = Search(problem.on(usable), clock)
    kept = start.where(usable[start.server])
    if kept.total >= enough:
        trial.offer(kept)
        return trial
    trial.offer(completed(trial.problem, kept))
    if trial.served < enough <= trial.most_served and clock.remaining:
        eject(trial)
    return trial


def _within(problem: Problem, plan: Plan) -> Plan:
    """Return the plan without the people whom the problem does not have."""
    return problem.trimmed(plan.where(problem.counts[plan.user] > 0))
