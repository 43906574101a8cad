"""`solve`: turn an instance into arrays, run a solver against the clock, and check its answer."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from eua.arrays import CLOUD, Ints
from eua.errors import InfeasibleError, InputError
from eua.model.instance import Instance
from eua.model.result import Result
from eua.solvers import SOLVERS
from eua.solvers.goals.shorten import shorten as shorten_links
from eua.solvers.problem import Problem
from eua.solvers.search import Clock, OutOfTime, Search
from eua.solvers.units import whole_prices

CustomSolver = Callable[[Instance, np.random.Generator], ArrayLike]
DEFAULT_TIME_LIMIT = 60.0
OBJECTIVES = ("servers", "cost")

_SHORTENING_SHARE = 0.03  # of the time limit; with the grace below, well inside its tolerance
_SHORTENING_GRACE_SECONDS = 0.1
_REPORTING_SHARE = 0.1


def solve(
    instance: Instance,
    solver: str | CustomSolver = "optimal",
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    shorten: bool = True,
    seed: int = 0,
    max_servers: int | None = None,
    objective: str = "servers",
    previous: Result | Mapping[str, str] | None = None,
    progress: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Serve the most users, and then hire the fewest servers.

    `solver` is a name, or a function `(instance, rng)` that returns each user's server index.
    After `time_limit` seconds, on Ctrl-C, or once `stop` is set, the best answer so far is
    returned. `progress` is called with each better answer or bound. `shorten` lets the exact
    solvers move users to nearer hired servers, and `seed` feeds the random ones.

    `max_servers` sets a budget. `objective="cost"` minimises the total price instead of the number
    of servers. `previous` (user id to server id) puts moving the fewest users before either.
    """
    _check_options(instance, solver, time_limit, max_servers, objective, previous)
    coverage = instance.coverage  # part of the instance, so not of the solve's time
    if not isinstance(solver, str):
        return _solve_custom(instance, solver, seed, max_servers, objective)
    method, exact = SOLVERS[solver].load(), SOLVERS[solver].exact
    started, clock = time.perf_counter(), Clock.after(time_limit, stop)

    problem = Problem.from_amounts(coverage, instance.workload, instance.capacity)
    price_unit, forced_moves, plan = 1.0, 0, None
    if max_servers is not None:
        problem = replace(problem, max_servers=min(int(max_servers), instance.n_servers))
    if objective == "cost" and instance.price is not None:
        cost, price_unit = whole_prices(instance.price)
        problem = replace(problem, cost=cost)
    if previous is not None:
        given = previous.allocation if isinstance(previous, Result) else previous
        plan = {user: server for user, server in given.items() if server}
        stay, forced_moves = _where_users_can_stay(instance, problem, plan)
        problem = replace(problem, previous=stay)
    search = Search(problem, clock, seed)

    def snapshot(assignment: Ints, *, interrupted: bool = False, timed_out: bool = False) -> Result:
        result = Result(
            instance=instance,
            solver=solver,
            assignment=assignment,
            allocated_bound=search.allocated_bound if exact else None,
            hired_bound=search.cost_bound if exact and objective == "servers" else None,
            moved_bound=None if plan is None else forced_moves + search.moved_bound,
            objective=objective,
            max_servers=None if max_servers is None else int(max_servers),
            previous=plan,
            proof=search.proof,
            interrupted=interrupted,
            timed_out=timed_out,
            seconds=time.perf_counter() - started,
        )
        if exact and objective == "cost":
            met = problem.cost[result.users_per_server > 0].sum() <= search.cost_bound
            bound = result.cost if met else float(f"{search.cost_bound * price_unit:.12g}")
            object.__setattr__(result, "cost_bound", bound)
        return result

    if progress is not None:
        _report_progress(search, lambda: progress(snapshot(search.assignment)))
    interrupted = timed_out = False
    try:
        method(search)
    except OutOfTime:
        interrupted, timed_out = clock.stop.is_set(), not clock.stop.is_set()
    except KeyboardInterrupt:
        interrupted = True
    assignment = search.assignment
    if shorten and exact and not interrupted:
        grace = max(_SHORTENING_GRACE_SECONDS, _SHORTENING_SHARE * (time_limit or 0))
        try:
            assignment = shorten_links(
                problem, assignment, Clock(clock.deadline + grace, clock.stop)
            )
        except KeyboardInterrupt:
            interrupted = True
    result = snapshot(assignment, interrupted=interrupted, timed_out=timed_out)
    if progress is not None:
        progress(result)
    return result


def solver_name(solver: str | CustomSolver) -> str:
    return solver if isinstance(solver, str) else getattr(solver, "__name__", "custom")


def check_solver(solver: object) -> None:
    if not callable(solver) and solver not in SOLVERS:
        raise InputError(f"there is no solver {solver!r}; choose one of {', '.join(SOLVERS)}")


def check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and (math.isnan(time_limit) or time_limit <= 0):
        raise InputError(f"the time limit is {time_limit:g}; give a number of seconds above 0")


def _solve_custom(
    instance: Instance, solver: CustomSolver, seed: int, max_servers: int | None, objective: str
) -> Result:
    name, started = solver_name(solver), time.perf_counter()
    assignment = solver(instance, np.random.default_rng(seed))
    try:
        return Result(
            instance=instance,
            solver=name,
            assignment=assignment,  # type: ignore[arg-type]  # checked on construction
            seconds=time.perf_counter() - started,
            max_servers=max_servers,
            objective=objective,
        )
    except InfeasibleError as error:
        raise InfeasibleError(f"solver {name!r} gave an infeasible allocation: {error}") from None


def _report_progress(search: Search, report: Callable[[], None]) -> None:
    """Report changes, but hold them back while checking them would slow a large solve."""
    pending, not_before = False, 0.0

    def flush() -> None:
        nonlocal pending, not_before
        now = time.perf_counter()
        if pending and now >= not_before and search.allocated and search.clock.remaining:
            pending = False
            report()
            not_before = now + (time.perf_counter() - now) / _REPORTING_SHARE

    def on_change() -> None:
        nonlocal pending
        pending = True
        flush()

    search.on_change, search.clock.on_tick = on_change, flush


def _where_users_can_stay(
    instance: Instance, problem: Problem, plan: Mapping[str, str]
) -> tuple[Ints, int]:
    """Each user's previous server if it can still serve them, and how many must move regardless."""
    index = {server: position for position, server in enumerate(instance.server_ids)}
    had = [plan.get(user, "") for user in instance.user_ids]
    wanted = np.array([index.get(server, CLOUD) for server in had], dtype=np.int64)
    stay = np.full(instance.n_users, CLOUD)
    able = problem.pairs.user[problem.pairs.server == wanted[problem.pairs.user]]
    stay[able] = wanted[able]
    return stay, sum(map(bool, had)) - len(able)


def _check_options(
    instance: Instance,
    solver: object,
    time_limit: float | None,
    max_servers: int | None,
    objective: str,
    previous: object,
) -> None:
    check_solver(solver)
    check_time_limit(time_limit)
    if max_servers is not None and (not isinstance(max_servers, Integral) or max_servers < 0):
        raise InputError(f"max servers is {max_servers}; give a whole number, 0 or more")
    if objective not in OBJECTIVES:
        raise InputError(f"there is no objective {objective!r}; choose servers or cost")
    if objective == "cost" and instance.price is None:
        raise InputError(
            "the cost objective needs prices; give the sites a price column, "
            "or build the scenario with Settings(draw_prices=True)"
        )
    if previous is not None and solver != "optimal":
        raise InputError("only the optimal solver re-plans from a previous allocation; choose it")
