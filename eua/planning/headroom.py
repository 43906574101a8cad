"""How much growth a plan's servers take before its service level is lost. See docs/methods.md."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from eua import limits
from eua.arrays import Mask
from eua.model import feasibility
from eua.model.costs import cloud_prices
from eua.model.instance import Instance, keep_servers, replaced
from eua.model.instance.newcomers import grown_counts
from eua.model.plan import Plan
from eua.model.results.result import Result
from eua.solvers import measures
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.fleets.must_serve import quick_plan
from eua.solvers.flows import counting
from eua.solvers.flows.flow import Network
from eua.solvers.flows.priority import served_first
from eua.solvers.packing import ejection
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.variants.fill import completed

MOST_GROWTH = 1000  # percent; a plan with more room than this has no worry about growth
_FEWEST_EJECTIONS = 64  # divides the usual patience, as several growths are tried in turn


@dataclass(frozen=True)
class Headroom:
    """The growth that a plan's hired servers take, once everyone is placed anew among them."""

    percent: int  # a checked plan keeps the service level with this many more users
    lost_at: int | None  # the next growth that adds anyone, if no plan can keep the level there
    level: Fraction  # the share of users that is to be served
    is_rough: bool = False  # the share dips a little, as newcomers happen to be out of reach

    @property
    def proven(self) -> bool:
        return self.lost_at is not None

    @property
    def figure(self) -> str:
        """The growth as a large figure shows it, as in "12%" or "at least 12%"."""
        if self.proven:
            return f"{self.percent:,}%"
        return f"at least {self.percent:,}%" if self.percent else "none found"


def headroom(result: Result, time_limit: float | None = 2.0) -> Headroom | None:
    """Return a plan's headroom in whole percent, or None if it serves nobody or has levels.

    With levels, growth lowers the quality bit by bit, so there is no one point at which room ends.
    """
    if not result.allocated or result.levels is not None:
        return None
    fleet, clock = _Fleet(result), Clock.after(time_limit)
    most = min(MOST_GROWTH, 100 * limits.MAX_PEOPLE // result.instance.n_people - 101)
    kept, plan, lost = _Trial(fleet, 0), fleet.plan, None
    with suppress(OutOfTime):
        while kept.percent < (lost.percent - 1 if lost else most):
            clock.tick()
            # Most plans are nearly full, so small growths are tried first.
            next_up = min(4 * kept.percent + 1, most)
            trial = _Trial(fleet, (kept.percent + lost.percent) // 2 if lost else next_up)
            if (found := trial.plan_from(plan, clock)) is None:
                lost = trial
            else:
                kept, plan = trial, found
    feasibility.check(kept.instance, plan)
    is_proven = lost is not None and lost.percent == kept.percent + 1 and lost.is_impossible()
    return Headroom(
        percent=kept.percent if kept.instance.n_people > result.instance.n_people else 0,
        lost_at=kept.percent + 1 if is_proven else None,
        level=fleet.level,
        is_rough=plan.total < fleet.level * kept.instance.n_people,
    )


def headroom_sentence(result: Result, room: Headroom | None) -> str:
    """Say what the headroom means, or nothing if there is none to speak of."""
    if room is None:
        return ""
    these = "this server" if result.hired == 1 else f"these {result.hired:,} servers"
    these += " and the machines rented" if result.catalogue else ""
    share = f"{'about ' if room.is_rough else ''}{min(round(1000 * room.level), 999) / 10:g}%"
    serve = "serve everyone" if room.level == 1 else f"serve {share} of users"
    if room.level < 1 and result.instance.has_must_serve:
        serve += ", with those who must be served"
    if result.instance.max_load != 100:
        serve += f", at up to {result.instance.max_load:g}% full"
    if room.percent:
        sentence = f"{these.capitalize()} can take {room.figure} more users and still {serve}"
        sentence += ", as long as none fails." if result.survive_failure else "."
    elif room.proven:
        sentence = (
            f"There is no room to grow: with {room.lost_at}% more users, "
            f"{these} could no longer {serve}."
        )
    else:
        sentence = f"No way was found for {these} to take more users and still {serve}."
    if result.total_cost is not None and room.level < 1:
        sentence += " That share was chosen for its cost, and further users can go to the cloud."
    return sentence


class _Fleet:
    """A plan's hired servers as they are rented, and the shares of users that they must serve."""

    def __init__(self, result: Result) -> None:
        whole, hired = result.instance, np.flatnonzero(result.is_hired)
        kept = keep_servers(whole, hired)
        self.instance = replaced(kept, kept.coverage, capacity=result.capacity[hired])
        self.plan = replace(result.plan, server=np.searchsorted(hired, result.plan.server))
        self.level = _level(result)
        self.first: dict[str, Mask] = {}
        if whole.must_serve is not None and whole.has_must_serve:
            self.first["must"] = whole.must_serve
        cloudless = np.isinf(cloud_prices(whole, result.cloud_rate))
        if result.total_cost is not None and whole.people[cloudless].any():
            self.first["cloudless"] = cloudless
        self.shares = [(np.ones(whole.n_users, dtype=bool), self.level)] + [
            (rows, Fraction(result.plan.people_among(rows), int(whole.people @ rows)))
            for rows in self.first.values()
        ]


def _level(result: Result) -> Fraction:
    """Return the share of the target if that is met, or else the share that is served."""
    people = result.instance.n_people
    if not result.serve or result.shortfall:
        return Fraction(result.allocated, people)
    # A target is kept in people, so 95% of 512 must be told again from 487.
    round_shares = (Fraction(result.serve * steps // people, steps) for steps in (100, 1000))
    fitting = (each for each in round_shares if math.ceil(each * people) == result.serve)
    return next(fitting, Fraction(result.serve, people))


class _Trial:
    """The fleet at one growth. Twins are counted in their rows, which is the same and quicker."""

    def __init__(self, fleet: _Fleet, percent: int) -> None:
        base, self.percent = fleet.instance, percent
        counts = grown_counts(base.user_ids, base.counts, percent) if percent else base.people
        self.instance: Instance = replaced(base, base.coverage, counts=counts)
        problem = Problem.of(self.instance)
        first = fleet.first
        self._problem = replace(problem, must=first.get("must"), cloudless=first.get("cloudless"))
        # Who gets a twin is chance, so twins who are out of reach do not count against the room.
        in_reach = counts * (problem.pairs.per_user > 0)
        self._needed = [
            (rows, min(math.ceil(share * int(counts @ rows)), int(in_reach @ rows)))
            for rows, share in fleet.shares
        ]

    def plan_from(self, earlier: Plan, clock: Clock) -> Plan | None:
        """Return a plan that keeps the service level, given one for less growth."""
        return next(filter(self._keeps_the_level, self._plans(earlier, clock)), None)

    def is_impossible(self) -> bool:
        """Return whether it is proven that no plan keeps the service level."""
        servers = np.arange(self._problem.n_servers)
        for rows, needed in self._needed:
            alone = self._problem.among(np.flatnonzero(rows), servers)
            counting.bound_users(search := Search(alone, Clock()))
            flow = Network.merged(alone.pairs, alone.counts).flow(alone.slots)
            if min(flow.served, search.most_served) < needed:
                return True
        return False

    def _keeps_the_level(self, plan: Plan) -> bool:
        return all(plan.people_among(rows) >= needed for rows, needed in self._needed)

    def _plans(self, earlier: Plan, clock: Clock) -> Iterator[Plan]:
        """Yield the best plan for one workload, or else ever slower tries at a good one."""
        problem, plain = self._problem, self._problem.plain()
        if problem.uniform:
            yield served_first(problem, problem.slots)
            return
        search = Search(plain, clock)
        search.offer(completed(plain, plain.trimmed(earlier)))
        yield search.plan
        if self.is_impossible():
            return
        if problem.must is not None:
            yield quick_plan(problem)
        with clock.until(lambda: self._keeps_the_level(search.plan)):
            patience = ejection.patience_for(plain) // _FEWEST_EJECTIONS
            ejection.improve(search, measures.unserved, patience + 1)
        yield search.plan
