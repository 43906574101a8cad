"""Hiring over time: one fixed fleet, or the fewest servers at each step."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from eua.arrays import Floats, Ints, Mask
from eua.model.plan import Plan
from eua.solvers import measures, optimal
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.fleets.fleet import Fleet, FleetPool
from eua.solvers.fleets.handovers import Trace
from eua.solvers.fleets.situations import MixedSituation, Situation, UniformSituation
from eua.solvers.flows import counting, one_workload, quick_fleet
from eua.solvers.flows.flow import Network
from eua.solvers.packing import ejection
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.signals import Signal
from eua.solvers.variants.fill import completed, fullest

_PROOF_SHARE = 0.7  # of the time; the rest is for handovers
_BUSIEST_SHARE = 0.2
_MANY_SERVERS = 300
_FLEET_ROUNDS, _STEP_ROUNDS = 12, 3


class Policy(ABC):
    """Holds each step's best plan, hired servers and bounds, whenever it is stopped."""

    def __init__(self, problems: Sequence[Problem], persons: Sequence[Ints], clock: Clock) -> None:
        self._problems, self._clock = problems, clock
        self.trace = Trace([each.without_target() for each in problems], persons)
        self.searches = [Search(problem, clock) for problem in problems]
        for search in self.searches:  # whatever the time, every step has an answer
            search.offer(completed(search.problem, Plan.empty()))
            if search.problem.uniform:
                search.bound_users(search.served)
            counting.bound_cost(search)
        self.plans = [search.plan for search in self.searches]
        self._handovers_reduced = False  # whether handovers were cut since the plans last changed
        self.changed = Signal()

    @property
    @abstractmethod
    def hired(self) -> list[Mask]: ...

    @property
    @abstractmethod
    def cost_bounds(self) -> list[int]: ...

    @property
    def most_users(self) -> list[int]:
        return [search.most_served for search in self.searches]

    def solve(self) -> None:
        """Ends with a proof, or by raising `OutOfTime`."""
        share = 1 if self._problems[0].crowds else _PROOF_SHARE  # counts have no handovers
        while True:
            with self._clock.share(share) as proving:
                self._prove()
            if proving.completed:
                break
            self._clock.tick()
            self._reduce_handovers()
        self._reduce_handovers()

    @abstractmethod
    def _prove(self) -> None:
        """The most users at every step, on the cheapest servers."""

    @abstractmethod
    def _reduce_handovers(self) -> None:
        """Cut the handovers, leaving users and cost as they are."""

    def _steady(self, plans: list[Plan], hired: list[Mask]) -> list[Plan]:
        """With few handovers. Under a target, the hired servers are first filled."""
        plans = [
            plan if problem.target is None else fullest(problem, plan, servers, self._clock)
            for problem, plan, servers in zip(self._problems, plans, hired, strict=True)
        ]
        return self.trace.steady(plans, hired, self._clock)

    def _situation(self, search: Search, *, flowing: bool) -> Situation:
        problem = search.problem
        if flowing:
            return UniformSituation(problem, Network.unmerged(problem.pairs, problem.counts))
        situation = MixedSituation(problem, self._clock)
        situation.best, situation.witness = search, search.plan
        return situation


class Fixed(Policy):
    def __init__(self, problems: Sequence[Problem], persons: Sequence[Ints], clock: Clock) -> None:
        super().__init__(problems, persons, clock)
        used = np.logical_or.reduce([search.hired for search in self.searches])
        self._fleet = Fleet(problems[0], used, clock)
        self._fleet.changed.subscribe(self.changed.notify)
        self._uniform = all(each.uniform for each in problems)  # a pool takes one kind of situation
        self._fleet.bound_cost(max(search.cost_bound for search in self.searches))
        self._steps = [self._situation(each, flowing=self._uniform) for each in self.searches]
        self._busiest = busiest = int(np.argmax([each.n_people for each in problems]))
        outwards = [*range(busiest, len(problems)), *reversed(range(busiest))]
        for step, situation in enumerate(self._steps):
            if isinstance(situation, MixedSituation):
                situation.start = partial(self._start, step)
        self._pool = FleetPool(self._fleet, [self._steps[step] for step in outwards], self._adopt)

    @property
    def hired(self) -> list[Mask]:
        return [self._fleet.hired] * len(self.plans)

    @property
    def cost_bounds(self) -> list[int]:
        return [self._fleet.cost_bound] * len(self.plans)

    def _adopt(self, chosen: Mask, plans: Iterator[tuple[Situation, Plan]]) -> None:
        found = dict(plans)
        self.plans, self._handovers_reduced = [found[each] for each in self._steps], False

    def _start(self, step: int) -> Plan:
        """The busiest step's own plan, and for any other that of its neighbour on that side."""
        if step == self._busiest:
            return self.searches[step].plan
        source = step + (1 if step < self._busiest else -1)
        return self.trace.carried(self._steps[source].plan_on(self._fleet.hired), source, step)

    def _prove(self) -> None:
        if self._fleet.proven:
            return
        busiest = self.searches[self._busiest]
        if not self._uniform or busiest.problem.target is not None:
            # The busiest step alone gives a bound, and a good fleet to grow.
            with self._clock.share(_BUSIEST_SHARE):
                optimal.solve(busiest)
            self._fleet.bound_cost(busiest.cost_bound)
            if self._uniform:
                self._pool.repair(busiest.hired)
        self._pool.solve()

    def _reduce_handovers(self) -> None:
        """Of equally cheap fleets, those whose range users seldom leave give fewest handovers."""
        trace = self.trace
        if self._handovers_reduced:
            return
        self.plans = self._steady(self.plans, self.hired)
        followed = not any(each.crowds for each in self._problems)
        if followed and self._uniform and trace.handovers(self.plans):
            slots = np.max([each.slots for each in self._problems], axis=0)
            turnover = trace.turnover()
            with suppress(OutOfTime):
                if not self._try(turnover * slots):
                    self._try(turnover)
        self._handovers_reduced = True
        self.changed.notify()

    def _try(self, weights: Floats) -> bool:
        whole = np.rint(1000 * weights / max(weights.max(), 1e-9)).astype(np.int64)
        if (other := self._pool.prefer(whole, _FLEET_ROUNDS)) is None:
            return False
        plans = [each.plan_on(other) for each in self._steps]
        plans = self.trace.steady(plans, [other] * len(plans), self._clock)
        if better := self.trace.handovers(plans) < self.trace.handovers(self.plans):
            self._fleet.hired, self.plans = other, plans
        return better


class Elastic(Policy):
    def solve(self) -> None:
        if self._problems[0].n_servers > _MANY_SERVERS:
            self._thin_out_every_step()
        super().solve()

    @property
    def hired(self) -> list[Mask]:
        return list(map(Problem.hired_by, self._problems, self.plans))

    @property
    def cost_bounds(self) -> list[int]:
        return [search.cost_bound for search in self.searches]

    def _prove(self) -> None:
        """Each step gets a share of the time, and those that need more get it afterwards."""
        shares = 2  # of an equal one; a step that is cut short must do much of its work again
        while waiting := [at for at, search in enumerate(self.searches) if not search.proven]:
            for done, step in enumerate(waiting):
                self._clock.tick()
                search = self.searches[step]
                before = search.plan
                if step and not search.problem.crowds:
                    carried = self.trace.carried(self.plans[step - 1], step - 1, step)
                    search.offer(completed(search.problem, carried))
                with self._clock.share(shares / (len(waiting) - done + shares - 1)):
                    _solve_step(search)
                if search.plan is not before:
                    self.plans[step], self._handovers_reduced = search.plan, False
                self.changed.notify()
            shares *= 4

    def _thin_out_every_step(self) -> None:
        """On a city, a good plan for every step comes before the best for any."""
        hired = self._problems[0].required
        for step, search in enumerate(self.searches):
            problem, clock = search.problem, self._clock
            if problem.uniform and problem.target is None:
                network = Network.merged(problem.pairs, problem.counts)
                start = hired | problem.relied_on(1)
                flow, hired = quick_fleet.hire_by_regions(problem, network, start, clock)
                search.offer(quick_fleet.thinned(problem, flow, hired, clock).plan())
            else:
                ejection.improve(search, measures.cost, 10 * problem.n_users)
            self.plans[step], hired = search.plan, search.hired
            self.changed.notify()

    def _reduce_handovers(self) -> None:
        """Prefer the servers of the step before, and then keep users on them."""
        if self._handovers_reduced:
            return
        hired = self.hired
        with self._clock.share(0.6):
            self._prefer_hired(hired)
        self.plans, self._handovers_reduced = self._steady(self.plans, hired), True
        self.changed.notify()

    def _prefer_hired(self, hired: list[Mask]) -> None:
        for step in range(1, len(hired)):
            self._clock.tick()
            problem, before, now = self._problems[step], hired[step - 1], hired[step]
            if not (now & ~before).any():
                continue
            situation = self._situation(self.searches[step], flowing=problem.uniform)
            if isinstance(situation, MixedSituation):
                enough = min(self.plans[step].total, problem.wanted)
                plan = situation.attempt(before, self.plans[step], enough).plan
                used = problem.hired_by(plan)
                cheap = problem.cost @ used <= problem.cost @ now
                if cheap and plan.total >= enough:
                    self.plans[step], hired[step] = plan, used
                continue
            pool = FleetPool(Fleet(problem, now, self._clock), [situation], lambda *_: None)
            same = problem.cost @ before <= problem.cost @ now and pool.allows(before)
            if (other := before if same else pool.prefer(~before * 1, _STEP_ROUNDS)) is not None:
                self.plans[step], hired[step] = situation.plan_on(other), other


def _solve_step(search: Search) -> None:
    if search.problem.uniform and search.problem.target is None:
        # On crowds, the heuristics would take longer than the proof.
        one_workload.solve(search, heuristics=False)
    else:
        optimal.solve(search)


POLICIES: dict[str, type[Policy]] = {"fixed": Fixed, "elastic": Elastic}
