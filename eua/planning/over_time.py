"""Which servers to hire over a period in which users come, go and move."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from eua.arrays import Mask
from eua.errors import InputError
from eua.model.instance import Instance
from eua.model.over_time.slices import TOO_MANY_STEPS, Slices
from eua.model.plan import Plan
from eua.model.request import Request, checked_request
from eua.model.request.terms import people_to_serve
from eua.model.results.findings import FullService
from eua.model.results.result import Result, answer, spare_ids
from eua.model.results.timeline import Timeline
from eua.planning.stacked_period import stacked_timeline
from eua.scenarios.period import Period
from eua.solvers import SOLVERS, engine
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.fleets.policies import POLICIES
from eua.solvers.strategies import refuse_if_unable
from eua.solvers.translation import Translation

Progress = Callable[[int, int], None]


def timeline(
    period: Period,
    solver: str | engine.CustomSolver = "optimal",
    *,
    policy: str = "fixed",
    objective: str = "servers",
    serve: int | float | str | None = None,
    time_limit: float | None = engine.DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
) -> Timeline:
    """Serve the most users at every step, on the fewest servers, and then with few handovers.

    A "fixed" policy hires one fleet for the whole period, and an "elastic" one hires at each step.
    `serve` is a target for each step, as in `solve`; a step with fewer users has to serve them all.
    The heuristics run step by step. `time_limit` is for the whole run, and `progress` is called
    with the server-steps so far and their bound.
    """
    engine.check_solver(solver)
    engine.check_time_limit(time_limit)
    if objective in ("links", "longest-link"):
        raise InputError("links are an objective for one moment only; choose servers or cost")
    if policy not in POLICIES:
        raise InputError(f"there is no policy {policy!r}; choose {' or '.join(POLICIES)}")
    if solver != "optimal" and isinstance(solver, str) and SOLVERS[solver].exact:
        raise InputError(f"{solver} plans for one moment only; choose optimal, or a heuristic")
    if isinstance(slices := period.instances, Slices) and isinstance(solver, str):
        if serve is not None:
            raise InputError(f"a service target cannot be planned {TOO_MANY_STEPS}")
        clock = Clock.after(time_limit, stop)
        return stacked_timeline(period, slices, solver, policy, objective, seed, clock, progress)
    requests = [_request(each, objective, serve) for each in period.instances]
    refuse_if_unable(solver, requests[0], shorten=True)
    started = time.perf_counter()
    clock = Clock.after(engine.own_time(requests[0], time_limit), stop)
    if solver == "optimal":
        results, ending = _optimal(period, policy, requests, clock, progress)
    else:
        results, ending = _step_by_step(period, solver, requests, seed, clock, progress)
        if policy == "fixed":
            fleet = np.logical_or.reduce([each.is_hired for each in results])
            results = [_on_fleet(each, fleet) for each in results]
    plan = Timeline(
        times=period.steps.times,
        hours=period.steps.hours,
        results=tuple(results),
        policy=policy,
        seconds=0,
        **ending,
    )
    seconds = engine.time_for_the_rest(requests[0], time_limit, clock)
    if seconds and plan.allocated < plan.users and not plan.interrupted:
        full = timeline(
            period, solver, policy=policy, objective=objective, time_limit=seconds, seed=seed,
            stop=stop,
        )  # fmt: skip
        if full.allocated > plan.allocated:
            found = FullService(full.allocated, full.server_steps, full.cost, full.optimal)
            plan = replace(plan, full_service=found)
    return replace(plan, seconds=time.perf_counter() - started)


def _request(instance: Instance, objective: str, serve: object) -> Request:
    if (people := people_to_serve(serve, instance.n_people)) is not None:
        people = min(people, instance.n_people)
    return checked_request(instance, objective=objective, serve=people)


def _on_fleet(result: Result, fleet: Mask) -> Result:
    instance, plan = result.instance, result.plan
    if result.serve is not None:
        plan = Translation(instance, result.request).filled(plan, fleet)
    return replace(result, **answer(instance, plan), spare=spare_ids(instance, fleet, plan))


def _optimal(
    period: Period, name: str, requests: list[Request], clock: Clock, progress: Progress | None
) -> tuple[list[Result], dict[str, Any]]:
    translations = list(map(Translation, period.instances, requests))
    objective = requests[0].objective
    policy = POLICIES[name]([each.problem for each in translations], period.persons, clock)
    if progress is not None:
        paid = len(period.instances[0].required) * len(period.instances)
        counted = objective.name == "servers"

        def report() -> None:
            least = paid + sum(policy.cost_bounds) if counted else 0
            progress(sum(int(each.sum()) for each in policy.hired), least)

        policy.changed.subscribe(report)
    ending = engine.why_it_ended(policy.solve, clock, lambda: True)
    results = []
    for step, plan, hired, most, least in zip(
        translations, policy.plans, policy.hired, policy.most_users, policy.cost_bounds, strict=True
    ):
        plan = step.filled(plan, hired)
        found = answer(step.instance, plan) | step.request.keywords
        found[objective.spending.bound_key] = step.cost_bound(least, hired)
        results.append(
            Result(
                instance=step.instance,
                solver="optimal",
                allocated_bound=step.most_users(most),
                spare=spare_ids(step.instance, hired, plan),
                **found,
            )
        )
    return results, ending


def _step_by_step(
    period: Period,
    solver: str | engine.CustomSolver,
    requests: list[Request],
    seed: int,
    clock: Clock,
    progress: Progress | None,
) -> tuple[list[Result], dict[str, Any]]:
    """The steps that it does not come to in time leave everyone to the cloud."""
    results: list[Result] = []

    def run() -> None:
        server_steps = 0
        for step, instance in enumerate(period.instances):
            if not (seconds := clock.remaining):
                raise OutOfTime
            result = engine.solve(
                instance,
                solver,
                time_limit=seconds,
                seed=seed + step,
                stop=clock.stop,
                **requests[step].keywords,
            )
            results.append(result)
            if result.interrupted:
                raise KeyboardInterrupt
            if result.timed_out:
                raise OutOfTime
            server_steps += result.hired
            if progress is not None:
                progress(server_steps, 0)

    ending, name = engine.why_it_ended(run, clock, lambda: False), engine.solver_name(solver)
    results += [
        Result(
            instance=each, solver=name, **answer(each, Plan.empty()), **ending, **request.keywords
        )
        for each, request in list(zip(period.instances, requests, strict=True))[len(results) :]
    ]
    return results, ending
