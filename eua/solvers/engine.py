"""`solve`: turn an instance into arrays, run a solver against the clock, and check its answer."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from eua.errors import InputError
from eua.model.instance import Instance, refuse_without_positions
from eua.model.levels import Level
from eua.model.machines import Machine
from eua.model.previous import Allocation
from eua.model.request import Request, checked_request
from eua.model.request.objective import LINKS
from eua.model.results.findings import BoundsFromFile, FullService
from eua.model.results.result import Result, answer, rank, with_proven_bounds_only
from eua.solvers import SOLVERS, is_exact
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.custom import CustomSolver, solve_custom
from eua.solvers.links.shortener import LinkShortener
from eua.solvers.search import Search, SolverFailure
from eua.solvers.strategies import Strategy, refuse_if_unable, strategy_for
from eua.solvers.translation import Translation

DEFAULT_TIME_LIMIT = 60.0

# Shares of the time limit.
_LINKS_SHARE = 0.05  # which a search that is cut short leaves for shortening its links
_GRACE_SHARE = 0.03  # by which finishing an answer off may overrun, too little to be noticed
_REST_SHARE = 0.1  # which a service target leaves for finding what the other users would cost
_REPORTING_SHARE = 0.1  # which checking the answers for `progress` may take

_LEAST_GRACE_SECONDS = 0.1  # enough to shorten the links of a dashboard's scenario


def solve(
    instance: Instance,
    solver: str | CustomSolver = "optimal",
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    shorten: bool = True,
    seed: int = 0,
    serve: int | float | str | None = None,
    max_servers: int | None = None,
    max_cost: float | str | None = None,
    objective: str = "servers",
    previous: Result | Allocation | None = None,
    extra_servers: int | None = None,
    survive_failure: bool = False,
    cloud_cost: float | str | None = None,
    link_cost: float | str | None = None,
    machines: Iterable[Machine] | None = None,
    levels: Iterable[Level] | str | None = None,
    progress: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Serve the most users, and then hire the fewest servers.

    When time is out, on Ctrl-C, or once `stop` is set, the best answer so far is returned.

    Args:
        instance: The servers and the users.
        solver: "optimal", "ilp", "mcf", "greedy", "random", "nearest" or "fuzzy". Or a function
            `(instance, rng)` that returns each user's server index, with -1 for the cloud. With
            levels, it returns for each user a pair of that and the level's index.
        time_limit: The most seconds to take, or None for no limit.
        shorten: Whether the exact solvers choose, among equally good plans, one with short links.
        seed: The seed of the solvers that choose at random.
        serve: A service target, such as 487, 0.95 or "95%". The plan then has the fewest servers
            that serve at least that many.
        max_servers: A budget in servers.
        max_cost: A budget in money: an amount an hour, or text such as "8000/month". It turns the
            objective "servers" into "cost".
        objective: What to minimise once the users are served: "servers", or "cost" for their
            total price. Within a budget it may also be "links" for the mean link, or
            "longest-link". "total-cost" minimises the rent, the links and the cloud together,
            and serves a user who has a cloud cost only if that pays. "quality" seeks the highest
            total quality of the `levels`, and puts only a service target before that.
        previous: An earlier result, or a mapping from user id to server id. Moving the fewest
            users from it then comes before the objective.
        extra_servers: How many more servers than the fewest may be hired, for shorter links.
        survive_failure: Whether to hire enough that no single failure loses anyone whom other
            sites could serve.
        cloud_cost: What a person who is not served costs, unless the users have their own
            `cloud_cost`: an amount an hour, or text such as "9/month". It implies "total-cost".
        link_cost: What a link costs for each person and kilometre, or millisecond, likewise.
            Without it, a table of links may give each link's cost.
        machines: A catalogue. A site then rents any mix that fits its capacity, and its own price
            is a fee. It turns the objective "servers" into "cost".
        levels: Quality levels, or "default" for our own three. Any user may be served at any of
            them, in place of its workload. They imply the objective "quality".
        progress: A function to call with a checked result as the answer or a bound improves, and
            with the final one.
        stop: An event that another thread may set to end the solve.

    Returns:
        The checked plan, with its figures and what is proven about them.

    Raises:
        InputError: If an argument cannot be used, two of them cannot be combined, or the solver
            cannot honour one of them.
        InfeasibleError: If a solver of your own returns an allocation that breaks a constraint.
    """
    check_solver(solver)
    check_time_limit(time_limit)
    request = checked_request(
        instance,
        objective=objective,
        serve=serve,
        max_servers=max_servers,
        max_cost=max_cost,
        previous=previous,
        extra_servers=extra_servers,
        survive_failure=survive_failure,
        cloud_cost=cloud_cost,
        link_cost=link_cost,
        machines=machines,
        levels=levels,
    )
    refuse_if_unable(solver, request, shorten)
    if solver == "nearest":
        refuse_without_positions(instance, "the nearest solver")
    if not isinstance(solver, str):
        return solve_custom(instance, solver, seed, request)
    return _run(instance, solver, request, None, time_limit, shorten, seed, progress, stop)


def resume(
    earlier: Result,
    *,
    time_limit: float | None,
    shorten: bool = True,
    progress: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Search on from an answer and its bounds, and return one that is no worse."""
    instance, request = earlier.instance, earlier.request
    solver = earlier.solver if is_exact(earlier) else "optimal"
    start = with_proven_bounds_only(earlier)
    refuse_if_unable(solver, request, shorten)
    result = _run(instance, solver, request, start, time_limit, shorten, 0, progress, stop)
    if result.optimal and earlier.finding(BoundsFromFile):  # a proof outranks a file's claims
        return result
    return min(result, earlier, key=rank)


def with_short_links(result: Result, time_limit: float) -> Result:
    """Return a plan for as many users on as many servers, with short links, without a search."""
    translation = Translation(result.instance, result.request)
    search = Search(translation.problem, Clock.after(time_limit, None))
    translation.restore(search, with_proven_bounds_only(result))
    stage = LinkShortener(search, None, result.plan).shorten(search.clock)
    shortened = answer(result.instance, stage.search.plan)
    return replace(result, **shortened, mean_link_bound=translation.link_bound(stage))


def with_extra_servers(
    fewest: Result, extra: int, start: Result, time_limit: float, stop: threading.Event
) -> Result:
    """Return a quick plan for `extra` servers more than the `fewest`, from a `start` on fewer."""
    started = time.perf_counter()
    objective = replace(fewest.request.objective, extra_servers=extra)
    translation = Translation(fewest.instance, replace(fewest.request, objective=objective))
    search = Search(translation.problem, Clock.after(time_limit, stop))
    translation.restore(search, fewest := with_proven_bounds_only(fewest))
    stage = LinkShortener(search, extra, start.plan).shorten(search.clock)
    return replace(
        fewest,
        **answer(fewest.instance, stage.search.plan),
        extra_servers=extra,
        findings=(),
        seconds=time.perf_counter() - started,
        fewest_servers=int(search.hired.sum()),
        mean_link_bound=translation.link_bound(stage),
    )


def _run(
    instance: Instance,
    solver: str,
    request: Request,
    earlier: Result | None,
    time_limit: float | None,
    shorten: bool,
    seed: int,
    progress: Callable[[Result], None] | None,
    stop: threading.Event | None,
) -> Result:
    """Run a built-in solver under the request's strategy, and return its checked answer."""
    _ = instance.coverage, instance.amounts  # part of the instance, so not of the solve's time
    solve_problem, exact = SOLVERS[solver].load(), SOLVERS[solver].exact
    started, seconds = time.perf_counter(), own_time(request, time_limit)
    grace = max(_LEAST_GRACE_SECONDS, _GRACE_SHARE * (time_limit or 0))
    clock = Clock.after(None if seconds is None else seconds + grace, stop)
    for_finishing = grace
    if exact and shorten and request.goals[-1] is not LINKS:
        for_finishing += _LINKS_SHARE * (time_limit or 0)
    translation = Translation(instance, request)
    problem = translation.problem
    search = Search(problem if exact or problem.is_plain else problem.for_heuristics(), clock, seed)
    if earlier is not None:
        translation.restore(search, earlier)
    strategy = strategy_for(request, solver)(translation, search, solve_problem, earlier)
    ending: dict[str, Any] = {}

    def snapshot() -> Result:
        found = strategy.found() | ending | request.fields
        seconds = time.perf_counter() - started + (earlier.seconds if earlier else 0)
        return Result(instance=instance, solver=solver, seconds=seconds, **found)

    with clock.reserving(for_finishing), _reporting(strategy, snapshot, progress):
        ending |= why_it_ended(strategy.run, clock, lambda: exact and search.plan.total > 0)
    if not ending.keys() & {"interrupted", "failure"}:
        try:
            strategy.finish(shorten)
        except KeyboardInterrupt:
            ending["interrupted"] = True
    result = snapshot()
    if (seconds := time_for_the_rest(request, time_limit, clock)) and not result.interrupted:
        result = _with_full_service(result, seconds, seed, clock.stop)
    if progress is not None:
        progress(result)
    return result


def own_time(request: Request, time_limit: float | None) -> float | None:
    """Return the seconds for the request itself, as a target leaves some for pricing the rest."""
    if time_limit is None or request.terms.serve is None:
        return time_limit
    return time_limit * (1 - _REST_SHARE)


def time_for_the_rest(request: Request, time_limit: float | None, clock: Clock) -> float:
    """Return the seconds for finding what the users beyond a target would cost, if there is one."""
    if request.terms.serve is None:
        return 0
    limit = time_limit or math.inf
    return min(clock.patience, max(limit - clock.elapsed, limit * _REST_SHARE / 2))


def _with_full_service(result: Result, seconds: float, seed: int, stop: threading.Event) -> Result:
    """Return the result with the figures for the same request without its target and budgets."""
    if result.objective in ("total-cost", "quality"):  # which already weigh each further user
        return result
    if result.allocated == result.allocated_bound and not result.request.terms.has_budget:
        return result
    terms = replace(result.request.terms, serve=None, max_servers=None, max_cost=None)
    request = replace(result.request, terms=terms)
    solver = "optimal" if SOLVERS[result.solver].exact else result.solver
    full = _run(result.instance, solver, request, None, seconds, False, seed, None, stop)
    findings = result.findings
    if full.allocated > result.allocated:
        findings += (FullService(full.allocated, full.hired, full.cost, full.optimal),)
    return replace(result, findings=findings, seconds=result.seconds + full.seconds)


def why_it_ended(
    run: Callable[[], None], clock: Clock, has_answer: Callable[[], bool]
) -> dict[str, Any]:
    """Run a search, and unless it ends with a proof, return why as keywords for its result."""
    try:
        run()
    except OutOfTime:
        return {"interrupted" if clock.stop.is_set() else "timed_out": True}
    except KeyboardInterrupt:
        return {"interrupted": True}
    except (MemoryError, SolverFailure) as error:
        if not has_answer():
            raise
        return {"failure": "out of memory" if isinstance(error, MemoryError) else str(error)}
    return {}


def unless_failed(result: Result) -> Result:
    """Return the result, but raise if it broke down, as a table of many solves cannot say so."""
    if result.failure:
        raise SolverFailure(f"a solve ended early: {result.failure}")
    return result


def check_solver(solver: object) -> None:
    if not callable(solver) and solver not in SOLVERS:
        raise InputError(f"there is no solver {solver!r}; choose one of {', '.join(SOLVERS)}")


def check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and (math.isnan(time_limit) or time_limit <= 0):
        raise InputError(f"the time limit is {time_limit:g}; give a number of seconds above 0")


@contextmanager
def _reporting(
    strategy: Strategy, snapshot: Callable[[], Result], progress: Callable[[Result], None] | None
) -> Iterator[None]:
    """Report changes during a block, but hold them back while checking them would slow it."""
    pending, not_before = False, 0.0

    def report_if_due() -> None:
        nonlocal pending, not_before
        if progress is None or not pending or not strategy.search.plan.total:
            return
        if (now := time.perf_counter()) >= not_before and strategy.clock.remaining:
            pending = False
            progress(snapshot())
            not_before = now + (time.perf_counter() - now) / _REPORTING_SHARE

    def note_change() -> None:
        nonlocal pending
        pending = True
        report_if_due()

    with strategy.changed.subscribed(note_change), strategy.clock.ticked.subscribed(report_if_due):
        yield
