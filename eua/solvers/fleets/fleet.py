"""The cheapest servers that serve enough in every situation. See docs/methods.md."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array, vstack

from eua.arrays import Floats, Ints, Mask
from eua.model.plan import Plan
from eua.solvers import measures, optimal, tuning
from eua.solvers.clock import Clock
from eua.solvers.fleets.must_serve import for_counting_heads, just_enough, must_bound, must_served
from eua.solvers.fleets.situations import MixedSituation, Situation, UniformSituation, one_each
from eua.solvers.flows import cuts, one_workload
from eua.solvers.flows.swaps import swap_search
from eua.solvers.highs.statement import Limit, LinearObjective, Listener
from eua.solvers.packing import ejection, mixed_workloads
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.signals import Signal
from eua.solvers.steps import Step, run

_FLEET_SWAPS = 6000  # patience of the swaps, each of whose successes is tested in every situation
_SEEDED = 40  # steps whose first rows are in the pool from the start; all would swell the master
_FIRST_FEW = 3  # situations that give rows in one test; each takes a flow, and their rows are alike
_STEPS_FOR_ONE_MORE = 20  # as the steps of a long period differ more than a few rows can show
_PREFERRING_NODES = 20  # for an equally cheap fleet, which needs no proof
_FEW_FOR_TWO = 12  # a group with more servers seldom lacks two, so it gets no row for that
_MOST_LAYERED_PAIRS = 10_000_000  # in one search of all the situations, for its memory


class Fleet:
    """The best servers so far. It starts as some that are known to serve enough."""

    def __init__(self, problem: Problem, useful: Mask, clock: Clock) -> None:
        self.clock, self.prices, self.required = clock, problem.cost, problem.required
        self.hired = useful | problem.required
        self.essential = np.zeros_like(useful)  # known to be in every fleet that serves enough
        self.cost_bound = 0
        self.settled = False  # whether `hired` was tested, and every situation's target is proven
        self.changed = Signal()

    @property
    def cost(self) -> int:
        return int(self.prices @ self.hired)

    @property
    def proven(self) -> bool:
        return self.settled and self.cost <= self.cost_bound

    def bound_cost(self, least: int) -> None:
        if least > self.cost_bound:
            self.cost_bound = least
            self.changed.notify()


Adopt = Callable[[Mask, Iterator[tuple[Situation, Plan]]], None]
"""Is shown a fleet and its plan in each situation, before the fleet is taken."""


class FleetPool(cuts.Pool):
    """The cuts of many situations on one fleet.

    The first situation has all servers up. Mixed ones start from the plans for earlier ones.
    """

    def __init__(self, fleet: Fleet, situations: Sequence[Situation], adopt: Adopt) -> None:
        super().__init__(fleet, fleet.prices)
        self.fleet, self.situations, self._adopt = fleet, situations, adopt
        # Those that were last found wanting come first.
        self._queue = sorted(situations, key=lambda each: -each.problem.n_people)
        self._passed: dict[Situation, Mask] = {}  # the servers that last served enough in each
        self._has_failures = any(each.down is not None for each in situations)
        self._seeded: set[Situation] = set()

    def solve(self) -> None:
        """Prove the cheapest fleet, or raise `OutOfTime`."""
        fleet = self.fleet
        mixed = [each for each in self.situations if isinstance(each, MixedSituation)]
        is_mostly_decided = 2 * fleet.essential.sum() > fleet.hired.sum() > _SEEDED
        if mixed and not fleet.settled:
            self._start_mixed(mixed)
        elif not fleet.settled and fleet.cost <= fleet.cost_bound:
            self.accept(fleet.hired)
        elif not fleet.settled and is_mostly_decided:  # as in a city, where seeding takes long
            self.repair(fleet.essential)
        if fleet.proven:
            return
        for situation in self._queue[: None if self._has_failures else _SEEDED]:
            fleet.clock.tick()
            self._seed(situation)
        self.add(*one_each(fleet.essential))
        self._two_for_each()
        if not len(self.need):
            self.test(fleet.required.copy())
            return
        if mixed:
            cuts.relax(self)
        else:
            cuts.round_relaxation(self)
            if not fleet.settled:
                self.repair(fleet.required)
            swap_search(self, fleet.hired, _FLEET_SWAPS)
        one_workload.prove(self)

    def broken_by(self, chosen: Mask, thorough: bool) -> csr_array | None:
        chosen, found = chosen | self.fleet.required, []
        first = self.situations[:1] if self._has_failures and thorough else []
        few = max(_FIRST_FEW, len(self._queue) // _STEPS_FOR_ONE_MORE)
        for situation in self._relevant(chosen, [*first, *self._queue]):
            self.fleet.clock.tick()
            own = situation.copies.of(chosen)
            if (passed := self._passed.get(situation)) is not None and (passed <= own).all():
                continue
            if (rows := situation.broken_by(own, self.fleet.clock)) is None:
                self._passed[situation] = own
                continue
            self._queue.remove(situation)
            self._queue.insert(0, situation)
            found.append(self.add(*situation.copies.by_site(rows)))
            if situation.down is None:
                self._seed(situation)
            # What is short with all servers up is short after every failure too.
            enough = situation.down is None and (self._has_failures or len(found) >= few)
            # Under a target a city is one part, and a server that mends one failure mends most.
            city = situation.problem.target is not None and len(self.cost) > tuning.MANY_SERVERS
            if enough or not thorough or (self._has_failures and city):
                break
        return vstack(found, format="csr") if found else None

    def allows(self, chosen: Mask) -> bool:
        """True if these servers serve enough in every situation."""
        known = (self.matrix @ chosen >= self.need).all()
        return bool(known) and self.broken_by(chosen, thorough=False) is None

    def accept(self, chosen: Mask) -> None:
        if not self.fleet.settled or self.cost @ chosen < self.fleet.cost:
            self.take(chosen | self.fleet.required, settled=True)

    def take(self, chosen: Mask, *, settled: bool) -> None:
        """Make these servers the fleet, and hand over their plans."""
        relevant = self._relevant(chosen, self.situations)
        self._adopt(chosen, ((each, each.plan_on(each.copies.of(chosen))) for each in relevant))
        self.fleet.hired, self.fleet.settled = chosen.copy(), settled
        self.fleet.changed.notify()

    def separate(self, hired: Floats) -> None:
        for situation in self._queue[:_FIRST_FEW]:
            if (rows := situation.broken_in_fractions(situation.copies.of(hired))) is not None:
                self.add(*situation.copies.by_site(rows))

    def prefer(self, weights: Ints, rounds: int) -> Mask | None:
        """Return a fleet that costs no more and has less of these weights, if one is found."""
        fleet = self.fleet
        self._seed(self._queue[0])
        if not len(self.need):
            return None
        for _ in range(rounds):
            program, hired = self.master()
            program.add_limit(Limit(hired, self.cost, fleet.cost))
            found: list[Floats] = []
            options = cuts.MASTER_OPTIONS | {"mip_max_nodes": _PREFERRING_NODES}
            objective = LinearObjective(hired, weights * ~fleet.required)
            below = int(weights @ (fleet.hired & ~fleet.required))
            program.minimise(objective, fleet.clock, Listener(found.append), below=below, **options)
            choices = [each[: len(hired)] > 0.5 for each in found[::-1]]
            if not (choices := [each for each in choices if self.cost @ each <= fleet.cost]):
                break
            if self.broken_by(choices[0], thorough=True) is None:
                return choices[0] | fleet.required
        return None

    def _relevant(self, chosen: Mask, situations: Sequence[Situation]) -> Iterator[Situation]:
        """Leave out the failures of servers that are not hired, as they change nothing."""
        return (each for each in situations if each.down is None or chosen[each.down])

    def _seed(self, situation: Situation) -> None:
        if situation not in self._seeded:
            self._seeded.add(situation)
            for rows in situation.seed_rows():
                self.add(*situation.copies.by_site(rows))

    def _two_for_each(self) -> None:
        """Ask two servers for each group that no failure may lose, which bounds far better."""
        failures = [
            each
            for each in self.situations
            if isinstance(each, UniformSituation) and each.down is not None
        ]
        if failures:
            always = np.logical_and.reduce([each.never_lost for each in failures])
            pairs = failures[0].network.pairs
            groups = np.flatnonzero(always & (pairs.per_user <= _FEW_FOR_TWO))
            own = pairs.among(groups, np.arange(pairs.n_servers))
            rows = np.ones(len(own), dtype=np.int64), own.server, own.starts
            self.add(csr_array(rows, (len(groups), pairs.n_servers)), np.full(len(groups), 2))

    def _start_mixed(self, situations: list[MixedSituation]) -> None:
        """Grow a fleet by quick plans, thin it out, and only then prove each situation's target."""
        fleet, first = self.fleet, situations[0]
        chosen = fleet.required | first.copies.sites_of(first.best.hired)
        for situation in situations:
            fleet.clock.tick()
            source = (situation if situation.down is None else first).best
            enough = source.served or source.most_served
            chosen = situation.extend(chosen, situation.start(), enough)
            # A failure that loses a heavy user who must be served may leave room for more others.
            if must_served(situation.problem, situation.best.plan) >= must_bound(source):
                situation.best.bound_users(source.most_served)
        self.take(chosen, settled=False)
        self._serve_more(situations, _search_for_users)
        self._thin_out(situations)
        thin = fleet.hired
        self._serve_more(situations, optimal.most_users)
        self.take(fleet.hired, settled=True)
        if not first.copies.is_one_of_each:
            self.repair(fleet.required)
        elif (fleet.hired & ~thin).any():
            self._thin_out(situations)

    def _serve_more(self, situations: list[MixedSituation], method: Step) -> None:
        """Hire what it takes to serve as many as the method does on all the sites."""
        fleet = self.fleet
        for situation in situations:
            method(situation.best)
            if not situation.is_enough(situation.witness):
                more = situation.extend(fleet.hired, situation.witness, situation.best.served)
                self.take(more, settled=False)

    def _thin_out(self, situations: list[MixedSituation]) -> None:
        """Look for a cheaper fleet by one search that packs every situation at once."""
        fleet, usable = self.fleet, np.ones_like(self.fleet.hired)
        if not all(each.copies.is_one_of_each for each in situations):
            return  # the search would need memory for every site in every situation
        if sum(len(each.problem.pairs) for each in situations) > _MOST_LAYERED_PAIRS:
            usable = fleet.hired
            situations = [each for each in situations if each.down is None or usable[each.down]]
        plans = [just_enough(each.problem, each.witness) for each in situations]
        problems = [
            for_counting_heads(each.problem, plan).on(usable & each.up)
            for each, plan in zip(situations, plans, strict=True)
        ]
        if sum(len(each.pairs) for each in problems) > _MOST_LAYERED_PAIRS:
            return
        for found in ejection.shared_fleets(problems, plans, fleet.hired, fleet.clock):
            chosen = np.logical_or.reduce(list(map(Problem.hired_by, problems, found)))
            for situation, plan in zip(situations, found, strict=True):
                situation.witness = plan
                situation.best.offer(plan)
            self.take(chosen, settled=fleet.settled)
            if fleet.cost <= fleet.cost_bound:
                return


def _search_for_users(search: Search) -> None:
    if search.problem.must is None:
        run([search], mixed_workloads.SEARCH_FOR_USERS, measures.unserved)
    elif search.plan.total < search.problem.reachable:
        plain = Search(search.problem.plain(), search.clock)
        plain.offer(search.plan)
        try:
            _search_for_users(plain)
        finally:
            search.offer(plain.plan)
            search.bound_users(plain.most_served)
