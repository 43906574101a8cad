"""Which servers to hire over a period in which users come, go and move."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from eua.errors import InputError
from eua.model.asked.request import Request, checked_request
from eua.model.plan import Plan
from eua.model.result import Result, answer, spare_ids
from eua.model.timeline import Timeline
from eua.scenarios.period import Period
from eua.solvers import SOLVERS, engine
from eua.solvers.fleets.policies import POLICIES
from eua.solvers.search import Clock, OutOfTime
from eua.solvers.translation import Translation

Progress = Callable[[int, int], None]


def timeline(
    period: Period,
    solver: str | engine.CustomSolver = "optimal",
    *,
    policy: str = "fixed",
    objective: str = "servers",
    time_limit: float | None = engine.DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
) -> Timeline:
    """Serve the most users at every step, on the fewest servers, and then with few handovers.

    A "fixed" policy hires one fleet for the whole period, and an "elastic" one hires at each step.
    The heuristics run step by step. `time_limit` is for the whole run, and `progress` is called
    with the server-steps so far and their bound.
    """
    engine.check_solver(solver)
    engine.check_time_limit(time_limit)
    if policy not in POLICIES:
        raise InputError(f"there is no policy {policy!r}; choose {' or '.join(POLICIES)}")
    if solver != "optimal" and isinstance(solver, str) and SOLVERS[solver].exact:
        raise InputError(f"{solver} plans for one moment only; choose optimal, or a heuristic")
    request = checked_request(period.instances[0], objective=objective)
    started, clock = time.perf_counter(), Clock.after(time_limit, stop)
    if solver == "optimal":
        results, ending = _optimal(period, policy, request, clock, progress)
    else:
        results, ending = _step_by_step(period, solver, request, seed, clock, progress)
        if policy == "fixed":
            fleet = np.logical_or.reduce([each.is_hired for each in results])
            results = [replace(r, spare=spare_ids(r.instance, fleet, r.plan)) for r in results]
    return Timeline(
        times=period.steps.times,
        hours=period.steps.hours,
        results=tuple(results),
        policy=policy,
        seconds=time.perf_counter() - started,
        **ending,
    )


def _optimal(
    period: Period, name: str, request: Request, clock: Clock, progress: Progress | None
) -> tuple[list[Result], dict[str, Any]]:
    translations = [Translation(each, request) for each in period.instances]
    policy = POLICIES[name]([each.problem for each in translations], period.persons, clock)
    if progress is not None:
        paid = len(period.instances[0].required) * len(period.instances)
        counted = request.objective.name == "servers"

        def report() -> None:
            least = paid + sum(policy.cost_bounds) if counted else 0
            progress(sum(int(each.sum()) for each in policy.hired), least)

        policy.on_change = report
    ending = engine.why_it_ended(policy.solve, clock, lambda: True)
    bound_key = request.objective.spending.bound_key
    results = [
        Result(
            instance=instance,
            solver="optimal",
            allocated_bound=most,
            spare=spare_ids(instance, hired, plan),
            **{bound_key: translation.cost_bound(least, hired)}
            | answer(instance, plan)
            | request.keywords,
        )
        for instance, translation, plan, hired, most, least in zip(
            period.instances,
            translations,
            policy.plans,
            policy.hired,
            policy.most_users,
            policy.cost_bounds,
            strict=True,
        )
    ]
    return results, ending


def _step_by_step(
    period: Period,
    solver: str | engine.CustomSolver,
    request: Request,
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
                **request.keywords,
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
        for each in period.instances[len(results) :]
    ]
    return results, ending
