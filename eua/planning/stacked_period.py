"""A period of many steps and sites, with few users at each step, solved as one instance."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from eua.arrays import Ints, Mask
from eua.model.over_time.slices import Slices
from eua.model.over_time.stacked_timeline import StackedTimeline, StepResults
from eua.model.plan import Plan
from eua.model.request import checked_request
from eua.model.results.result import Result, answer
from eua.scenarios.period import Period
from eua.solvers import engine
from eua.solvers.clock import Clock
from eua.solvers.fleets.fleet import Fleet, FleetPool
from eua.solvers.fleets.stacked import Stacked
from eua.solvers.problem import Problem
from eua.solvers.translation import Translation

# Each is a share of the time that is left.
_ELASTIC_SHARE, _FIRST_SHARE, _FLEET_SHARE, _LAST_SHARE = 0.9, 0.3, 0.7, 0.8
_LEAST_SECONDS = 0.001


def stacked_timeline(
    period: Period,
    slices: Slices,
    solver: str,
    policy: str,
    objective: str,
    seed: int,
    clock: Clock,
    progress: Callable[[int, int], None] | None,
) -> StackedTimeline:
    started, whole = time.perf_counter(), slices.whole
    seeks_fleet = policy == "fixed" and solver == "optimal"

    def fleet_of(found: Result) -> Mask | None:
        return _sites_of(slices, found) if policy == "fixed" else None

    def report(best: Result, least: float | None) -> None:
        if progress is not None:
            server_steps = StepResults(slices, best, fleet_of(best), least).hired.sum()
            progress(int(server_steps), round(least or 0) if objective == "servers" else 0)

    def report_early(best: Result) -> None:
        report(best, _elastic_bound(slices, best))

    stacked = engine.solve(
        slices.stack.instance, solver, objective=objective, seed=seed, stop=clock.stop,
        progress=None if progress is None else report_early,
        shorten=not seeks_fleet,  # the nearest sites are many more than the first that fit
        time_limit=_share(clock, _FIRST_SHARE if seeks_fleet else _ELASTIC_SHARE),
    )  # fmt: skip
    ending = {name: getattr(stacked, name) for name in ("interrupted", "timed_out", "failure")}
    if seeks_fleet and not stacked.interrupted:
        stacked, least, ending = _on_a_fixed_fleet(slices, stacked, clock)
    else:
        least = _elastic_bound(slices, stacked)
    report(stacked, least)
    persons = np.zeros(whole.n_users, dtype=np.int64)
    persons[np.concatenate(slices.rows)] = np.concatenate(period.persons)
    fleet = fleet_of(stacked)
    if solver == "optimal" and whole.counts is None:
        usable = stacked.is_hired if fleet is None else fleet[slices.stack.site]
        stacked = _calmed(slices, stacked, persons, usable, clock)
    return StackedTimeline(
        times=period.steps.times,
        hours=period.steps.hours,
        results=StepResults(slices, stacked, fleet, least),
        persons=persons,
        policy=policy,
        seconds=time.perf_counter() - started,
        **ending,
    )


def _share(clock: Clock, share: float) -> float:
    return max(share * clock.remaining, _LEAST_SECONDS)


def _sites_of(slices: Slices, stacked: Result) -> Mask:
    used = slices.whole.is_required.copy()
    used[slices.stack.site[stacked.plan.server]] = True
    return used


def _elastic_bound(slices: Slices, stacked: Result) -> float | None:
    """A required site is paid for at every step, even at those where it has no copy."""
    whole, copies = slices.whole, stacked.instance
    if stacked.objective == "cost":
        bound, paid, counted = (
            stacked.cost_bound,
            *(each.price_of(each.is_required) or 0 for each in (whole, copies)),
        )
    else:
        bound, paid, counted = stacked.hired_bound, len(whole.required), len(copies.required)
    return None if bound is None else bound - counted + paid * len(slices)


def _on_a_fixed_fleet(
    slices: Slices, elastic: Result, clock: Clock
) -> tuple[Result, float | None, dict[str, Any]]:
    """The plan, a bound on what any fixed fleet spends over the period, and how it ended."""
    whole, (stack, _, site) = slices.whole, slices.stack
    sites = Translation(whole, checked_request(whole, objective=elastic.objective))
    own_clock = Clock.after(_share(clock, _FLEET_SHARE), clock.stop)
    fleet = Fleet(sites.problem, _sites_of(slices, elastic), own_clock)
    steps = Stacked(sites.problem, replace(Problem.of(stack), target=elastic.allocated), site)
    pool = FleetPool(fleet, [steps], lambda *_: None)

    def search() -> None:
        pool.repair(fleet.required)  # quick, where the pool's first relaxation is not
        pool.solve()

    ending = engine.why_it_ended(search, own_clock, lambda: True)

    on_fleet = replace(stack, required=np.array(stack.server_ids)[fleet.hired[site]].tolist())
    trial = engine.solve(
        on_fleet, objective=elastic.objective, time_limit=_share(clock, _LAST_SHARE),
        stop=clock.stop,
    )  # fmt: skip
    plans = [trial.plan, elastic.plan]
    if sites.problem.uniform:  # in case the trial was cut short
        plans.insert(1, steps.plan_on(fleet.hired))
    bound = min(each.allocated_bound or 0 for each in (trial, elastic))
    unproven: dict[str, Any] = {"hired_bound": None, "cost_bound": None, "mean_link_bound": None}
    best = min(
        (
            replace(elastic, **answer(stack, each), allocated_bound=bound, **unproven)
            for each in plans
        ),
        key=lambda each: (-each.allocated, sites.problem.cost @ _sites_of(slices, each)),
    )
    least = sites.cost_bound(fleet.cost_bound, _sites_of(slices, best))
    return best, None if least is None else least * len(slices), ending


def _calmed(slices: Slices, stacked: Result, persons: Ints, usable: Mask, clock: Clock) -> Result:
    """Step by step, whoever can stay at the last step's site does."""
    stack, _, site = slices.stack
    pairs, demand, room = stack.coverage, stack.amounts.demand, stacked.room.copy()
    rows, earlier = slices.consecutive(persons)
    by_step = np.argsort(slices.step[rows], kind="stable")
    copy = stacked.assignment.copy()
    for row, before in zip(rows[by_step].tolist(), earlier[by_step].tolist(), strict=True):
        if not clock.remaining:
            break
        if copy[row] < 0 or copy[before] < 0:
            continue
        near = pairs.servers_of(row)
        for same in near[(site[near] == site[copy[before]]) & usable[near]]:
            if (room[same] >= demand[row]).all():
                room[copy[row]] += demand[row]
                room[same] -= demand[row]
                copy[row] = same
    return replace(stacked, **answer(stack, Plan.of(copy)), mean_link_bound=None)
