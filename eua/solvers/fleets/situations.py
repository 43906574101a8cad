"""A set of users and the servers that are up. In each, a fleet must serve as many as all could."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from eua.arrays import Floats, Mask
from eua.model.plan import Plan
from eua.solvers import optimal
from eua.solvers.flows import counting, cuts
from eua.solvers.flows.flow import Network
from eua.solvers.heuristics import greedy, mcf
from eua.solvers.packing import ejection
from eua.solvers.problem import Problem
from eua.solvers.search import Clock, Search

_EJECTIONS = 300


def on_servers(problem: Problem, usable: Mask) -> Problem:
    """With the same numbering."""
    return replace(problem, pairs=problem.pairs.where(usable[problem.pairs.server]))


def complete(search: Search, start: Plan) -> None:
    """Offer `start`, with everyone else placed quickly in the room that it leaves."""
    problem = search.problem
    users = np.flatnonzero(start.per_user(problem.n_users) < problem.counts)
    servers = np.arange(problem.n_servers)
    in_use = problem.hired_by(start)
    rest = Search(replace(problem.among(users, servers, start), required=in_use), Clock())
    (optimal.most_users if problem.uniform else mcf.solve)(rest)
    search.offer(start + rest.plan.renumbered(users, servers))


def eject(search: Search) -> None:
    """A short search for room for more users of mixed workloads."""
    ejection.serve_more(search, _EJECTIONS, 0)


class Situation(ABC):
    def __init__(self, problem: Problem, down: int | None) -> None:
        self.problem, self.down = problem, down
        self.up = np.arange(problem.n_servers) != down

    @property
    @abstractmethod
    def most(self) -> int:
        """A bound on the users that all the sites could serve."""

    @abstractmethod
    def seed_rows(self) -> list[cuts.Rows]: ...

    @abstractmethod
    def broken_by(self, chosen: Mask, clock: Clock) -> cuts.Rows | None:
        """Rows that these servers break, or None if they serve enough."""

    @abstractmethod
    def plan_on(self, chosen: Mask) -> Plan:
        """For servers that have been found to serve enough."""

    @abstractmethod
    def broken_in_fractions(self, hired: Floats) -> cuts.Rows | None: ...


class Flowing(Situation):
    """One workload. The crowded servers must be hired, and the others must serve everyone else."""

    def __init__(self, problem: Problem, network: Network, down: int | None = None) -> None:
        super().__init__(problem, down)
        self.network = network
        self._like: Flowing | None = None

    @cached_property
    def _reduced(self) -> tuple[int, Mask, Network]:
        if self._like is not None:
            return self._like._reduced
        network = self.network
        flow = network.flow(self.problem.slots * self.up)
        crowded, forced = flow.crowded()
        return flow.served, forced, replace(network, size=network.size * ~crowded)

    @property
    def most(self) -> int:
        return self._reduced[0]

    @property
    def must_serve(self) -> Mask:
        return self._reduced[2].size > 0

    @property
    def _slots(self) -> np.ndarray:
        return self.problem.slots * (self.up & ~self._reduced[1])

    @cached_property
    def _seeds(self) -> list[cuts.Rows]:
        return cuts.seed_rows(self._reduced[2], self._slots, self.must_serve)

    def seed_rows(self) -> list[cuts.Rows]:
        if self._like is None:
            return [one_each(self._reduced[1]), *self._seeds]
        own = []
        for matrix, need in self._like._seeds:
            touched = matrix @ ~self.up > 0
            own.append((csr_array(matrix[touched].multiply(self.up)), need[touched]))
            own[-1][0].eliminate_zeros()
        return own

    def failures(self, clock: Clock) -> list["Flowing"]:
        """One situation for each server down. Those that need lose nobody share this reduction."""
        problem = self.problem
        situations = [Flowing(problem, self.network, down) for down in range(problem.n_servers)]
        doubtful = np.flatnonzero(~self._reduced[1] & ~problem.relied_on(1))
        untested = [doubtful] if len(doubtful) else []
        while untested:  # many can be shown to be harmless by one flow without them all
            clock.tick()
            slots, downs = problem.slots.copy(), untested.pop()
            slots[downs] = 0
            if self.network.flow(slots).served == self.most:
                for down in downs:
                    situations[down]._like = self
            elif len(downs) > 1:
                untested += downs[::2], downs[1::2]
        return situations

    def broken_by(self, chosen: Mask, clock: Clock) -> cuts.Rows | None:
        _, forced, network = self._reduced
        if (forced & ~chosen).any():
            return one_each(forced & ~chosen)
        flow = network.flow(self._slots * chosen)
        if not flow.unserved.any():
            return None
        region = np.where(self.must_serve, cuts.short_regions(flow), -1)
        return cuts.hall_rows(network, self._slots, region)

    def broken_in_fractions(self, hired: Floats) -> cuts.Rows | None:
        network = self._reduced[2]
        return cuts.hall_rows(network, self._slots, network.short_of(self._slots, hired))

    def plan_on(self, chosen: Mask) -> Plan:
        return self.network.flow(self.problem.slots * (chosen & self.up)).plan()


def one_each(servers: Mask) -> cuts.Rows:
    ones = np.ones(servers.sum(), dtype=np.int64)
    rows = ones, np.flatnonzero(servers), np.arange(len(ones) + 1)
    return csr_array(rows, (len(ones), len(servers))), ones


class Packed(Situation):
    """Mixed workloads. Enough is as many as in the best plan known for all the sites."""

    def __init__(self, problem: Problem, clock: Clock, down: int | None = None) -> None:
        super().__init__(problem, down)
        self._clock = clock
        self.start: Callable[[], Plan] = Plan.empty  # a plan for a situation much like this one
        self.witness = Plan.empty()  # serves enough on the servers that were last found to

    @cached_property
    def best(self) -> Search:
        return Search(on_servers(self.problem, self.up), self._clock)

    @property
    def most(self) -> int:
        return self.best.allocated_bound

    def extend(self, fleet: Mask, start: Plan, enough: int) -> Mask:
        """Find a good plan quickly, on the fleet if that is `enough`. Returns the servers in it."""
        trial = self.attempt(fleet, start, enough)
        if trial.allocated < enough:
            problem, start = on_servers(self.problem, self.up), trial.plan
            trial = Search(
                replace(problem, cost=problem.cost * ~fleet, required=fleet), self._clock
            )
            complete(trial, start)
            for method in (eject, greedy.solve, eject):
                if trial.allocated < enough and self._clock.remaining:
                    method(trial)
        self.best.offer(trial.plan)
        # `best` may serve as many on fewer servers, but those need not be the fleet's.
        self.witness = trial.plan if trial.allocated >= self.best.allocated else self.best.plan
        return self.witness.per_server(len(fleet)) > 0

    def attempt(self, chosen: Mask, start: Plan, enough: int) -> Search:
        usable = chosen & self.up
        trial = Search(on_servers(self.problem, usable), self._clock)
        kept = start.where(usable[start.server])
        if kept.total >= enough:
            trial.offer(kept)
            return trial
        complete(trial, kept)
        if trial.allocated < enough <= trial.allocated_bound and self._clock.remaining:
            eject(trial)
        return trial

    @cached_property
    def _by_slots(self) -> Flowing:
        problem = self.best.problem
        return Flowing(problem, Network.merged(problem.pairs, problem.counts))

    @property
    def _relaxed(self) -> Flowing | None:
        """Slots are upper limits, so their rows hold wherever they let no more users be served."""
        return self._by_slots if self._by_slots.most == self.best.allocated else None

    def seed_rows(self) -> list[cuts.Rows]:
        """In any case, the fleet needs the slots for this many users."""
        if self._relaxed is not None:
            return self._relaxed.seed_rows()
        served, slots = self.best.allocated, self.best.problem.slots
        if not served:
            return []
        return [(csr_array(np.minimum(slots, served)[None, :]), np.array([served]))]

    def broken_in_fractions(self, hired: Floats) -> cuts.Rows | None:
        return self._relaxed.broken_in_fractions(hired) if self._relaxed else None

    def broken_by(self, chosen: Mask, clock: Clock) -> cuts.Rows | None:
        if self._relaxed and (rows := self._relaxed.broken_by(chosen, clock)):
            return rows
        enough = self.best.allocated
        trial = self.attempt(chosen, self.witness, enough)
        trial.bound_users(enough)
        counting.bound_users(trial)
        if trial.allocated < enough <= trial.allocated_bound:
            optimal.most_users(trial)
        if trial.allocated >= enough:
            self.witness = trial.plan
            return None
        others = ~chosen & (self.best.problem.slots > 0)
        return csr_array(others[None, :].astype(np.int64)), np.ones(1, dtype=np.int64)

    def plan_on(self, chosen: Mask) -> Plan:
        return self.witness
