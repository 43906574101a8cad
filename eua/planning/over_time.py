"""Which servers to hire over a period in which users come, go and move."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eua.errors import InputError
from eua.model.blocks import Block, blocks_of, person_of_each_row
from eua.model.instance import Instance
from eua.model.plan import Plan
from eua.model.request import Request, checked_request
from eua.model.request.objective import OBJECTIVES
from eua.model.request.terms import people_to_serve
from eua.model.results.block_result import BlockResult, StepResults
from eua.model.results.findings import FullService
from eua.model.results.result import Result, answer
from eua.model.results.timeline import Timeline
from eua.scenarios.period import Period
from eua.solvers import SOLVERS, engine
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.custom import CustomSolver, solver_name
from eua.solvers.fleets.block_problem import BlockProblem
from eua.solvers.fleets.must_serve import most_must_served, must_bound
from eua.solvers.fleets.policies import POLICIES, Fixed
from eua.solvers.search import Search
from eua.solvers.strategies import refuse_if_unable
from eua.solvers.translation import Translation

Progress = Callable[[int, int], None]
HONOURS = frozenset({"serve", "cost"})  # the features of a request that a timeline takes


def timeline(
    period: Period,
    solver: str | CustomSolver = "optimal",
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

    At each step, the users who must be served come before all others.

    Args:
        period: The steps, from `build_period`.
        solver: "optimal", or a heuristic or a function as in `solve`, which is run at each step.
        policy: "fixed" hires one fleet for the whole period, and "elastic" hires at each step.
        objective: "servers" for the fewest, or "cost" for the lowest total price.
        serve: A target for each step, as in `solve`. A step with fewer users has to serve them all.
        time_limit: The seconds for the whole period, or None for no limit.
        seed: The seed for a solver that is random.
        progress: A function that is called with the server-steps so far and their bound.
        stop: An event that ends the search early once it is set.

    Returns:
        The best plan found, which has been checked at every step.

    Raises:
        InputError: If a value cannot be used, or the solver or objective is for one moment only.
        InfeasibleError: If a solver of your own breaks a server's range or capacity.
    """
    engine.check_solver(solver)
    engine.check_time_limit(time_limit)
    if objective == "total-cost":
        raise InputError("the total cost is for one moment only; choose servers or cost")
    if objective in OBJECTIVES.keys() - {"servers", *HONOURS}:
        raise InputError("links are an objective for one moment only; choose servers or cost")
    if policy not in POLICIES:
        raise InputError(f"there is no policy {policy!r}; choose {' or '.join(POLICIES)}")
    if solver != "optimal" and isinstance(solver, str) and SOLVERS[solver].exact:
        raise InputError(f"{solver} plans for one moment only; choose optimal, or a heuristic")
    request = _request(period.instances[0], objective, serve)
    refuse_if_unable(solver, request, shorten=True)
    clock = Clock.after(engine.own_time(request, time_limit), stop)
    if isinstance(solver, str):
        blocks = blocks_of(period.instances, may_stack=serve is None)  # a target is for one step
    else:
        blocks = [Block.whole(step) for step in period.instances]
    requests = [_request(block.instance, objective, serve) for block in blocks]
    if solver == "optimal":
        results, ending = _optimal(blocks, policy, requests, clock, progress)
    else:
        results, ending = _step_by_step(blocks, solver, requests, seed, clock, progress)
        results = _on_one_fleet(results) if policy == "fixed" else results
    steps = period.steps
    plan = Timeline(
        times=steps.times,
        hours=steps.hours,
        results=StepResults(results),
        policy=policy,
        seconds=0,
        **ending,
    )
    seconds = engine.time_for_the_rest(request, time_limit, clock)
    if seconds and plan.allocated < plan.users and not plan.interrupted:
        full = timeline(
            period, solver, policy=policy, objective=objective, time_limit=seconds, seed=seed,
            stop=stop,
        )  # fmt: skip
        if full.allocated > plan.allocated:
            found = FullService(full.allocated, full.server_steps, full.cost, full.optimal)
            plan = replace(plan, full_service=found)
    return replace(plan, seconds=clock.elapsed)


def _request(instance: Instance, objective: str, serve: object) -> Request:
    if (people := people_to_serve(serve, instance.n_people)) is not None:
        people = min(people, instance.n_people)
    return checked_request(instance, objective=objective, serve=people)


def _optimal(
    blocks: Sequence[Block],
    name: str,
    requests: Sequence[Request],
    clock: Clock,
    progress: Progress | None,
) -> tuple[list[BlockResult], dict[str, Any]]:
    """Return the best plan for each block under the named policy, and why the search ended."""
    translations = list(map(Translation, (block.instance for block in blocks), requests))
    sites = Translation(blocks[0].steps[0], Request(objective=requests[0].objective))
    policy = POLICIES[name](_problems(blocks, translations), sites.problem, clock)
    if progress is not None:
        paid = sum(len(step.required) for block in blocks for step in block.steps)

        def report() -> None:
            bought, least = policy.server_steps
            progress(paid + bought, 0 if sites.request.counts_money else paid + least)

        policy.changed.subscribe(report)
    ending = engine.why_it_ended(policy.solve, clock, lambda: True)
    policy.finish()
    results = []
    for block, own, plan, hired, search in zip(
        blocks, translations, policy.plans, policy.hired, policy.searches, strict=True
    ):
        result = Result(
            instance=block.instance,
            solver="optimal",
            allocated_bound=own.most_users(search.most_served),
            must_served_bound=_must_served_bound(own, search),
            **answer(block.instance, own.filled(plan, hired), hired),
            **own.request.fields,
        )
        if isinstance(policy, Fixed):
            fleet = policy.fleet
            gap = sites.gap(fleet.cost_bound, fleet.hired)
            results.append(BlockResult(block, result, fleet.hired, gap))
        else:
            results.append(BlockResult(block, result, None, own.gap(search.cost_bound, hired)))
    return results, ending


def _must_served_bound(own: Translation, search: Search) -> int | None:
    if not own.instance.has_must_serve:
        return None
    return most_must_served(own.problem) if own.problem.uniform else must_bound(search)


def _problems(blocks: Sequence[Block], translations: Sequence[Translation]) -> list[BlockProblem]:
    ends = np.cumsum([block.instance.n_users for block in blocks])
    persons = np.split(person_of_each_row(blocks), ends[:-1])
    return [
        BlockProblem(
            own.problem, len(block.steps), person, block.site, block.row_step, block.server_step
        )
        for block, own, person in zip(blocks, translations, persons, strict=True)
    ]


def _step_by_step(
    blocks: Sequence[Block],
    solver: str | CustomSolver,
    requests: Sequence[Request],
    seed: int,
    clock: Clock,
    progress: Progress | None,
) -> tuple[list[BlockResult], dict[str, Any]]:
    """Run a heuristic on each block. Those that it does not come to leave everyone to the cloud."""
    results: list[BlockResult] = []

    def run() -> None:
        server_steps = 0
        for index, (block, request) in enumerate(zip(blocks, requests, strict=True)):
            if not (seconds := clock.remaining):
                raise OutOfTime
            result = engine.solve(
                block.instance, solver, time_limit=seconds, seed=seed + index, stop=clock.stop,
                **request.keywords,
            )  # fmt: skip
            results.append(BlockResult(block, result))
            if result.interrupted:
                raise KeyboardInterrupt
            if result.timed_out:
                raise OutOfTime
            server_steps += int(results[-1].hired.sum())
            if progress is not None:
                progress(server_steps, 0)

    ending, name = engine.why_it_ended(run, clock, lambda: False), solver_name(solver)
    for block, request in list(zip(blocks, requests, strict=True))[len(results) :]:
        nobody = answer(block.instance, Plan.empty()) | ending | request.fields
        results.append(BlockResult(block, Result(instance=block.instance, solver=name, **nobody)))
    return results, ending


def _on_one_fleet(results: Sequence[BlockResult]) -> list[BlockResult]:
    """Return the same plans, with every site that any of them hires hired at every step."""
    fleet = results[0].block.steps[0].is_required.copy()
    for each in results:
        fleet[each.block.site[each.result.is_hired]] = True
    on_fleet = []
    for each in results:
        block, result = each.block, each.result
        plan, hired = result.plan, fleet[block.site]
        if result.serve is not None:
            plan = Translation(block.instance, result.request).filled(plan, hired)
        result = replace(result, **answer(block.instance, plan, hired))
        on_fleet.append(BlockResult(block, result, fleet))
    return on_fleet
