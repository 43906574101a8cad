"""A scenario's answers, from background solves."""

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from eua.arrays import CLOUD
from eua.dashboard import jobs, text
from eua.dashboard.hosting.job import Job
from eua.dashboard.workbench.scenario import Scenario
from eua.errors import InputError
from eua.model.instance import Instance
from eua.model.results.result import Result, rank
from eua.solvers import SOLVERS, label_of
from eua.solvers.engine import resume, solve

_SLOW_SOLVER_SECONDS = 60  # the ILP would seldom finish within the page's usual limit
_QUICK_TRY_SECONDS = 1  # settles most instances while long searches hold every turn
_FINISHING_SECONDS = 0.9  # what shortening a proven plan's links may take
CITY_ROWS = 20_000  # beyond this, side questions would slow the main search noticeably
_KEEP_SOLVING_FACTOR = 6  # 10 s, a minute, six minutes: a few presses reach any wait
_LONGEST_SECONDS = 3600  # no press holds one of the server's turns for longer


class Answer:
    """One solver's best answer so far, for the scenario's goal and any further `options`.

    If the solver is slow, or an answer is `known`, it waits to be asked.
    """

    def __init__(
        self, scenario: Scenario, solver: str, known: Result | None = None, **options: Any
    ) -> None:
        options = scenario.goal.keywords | options
        refuse_without_prices(scenario.instance, options)
        self.solver, self._scenario, self._options = solver, scenario, options
        self._limit = st.session_state["time_limit"]
        if not SOLVERS[solver].exact:
            self._limit = None  # half a heuristic's answer would be an unfair comparison
        elif SOLVERS[solver].slow:
            self._limit = max(self._limit, _SLOW_SOLVER_SECONDS)
        self._key = _key(scenario, solver, self._limit, options)
        not_asked = (SOLVERS[solver].slow or known is not None) and jobs.find(self._key) is None
        self._job = None if not_asked else self._start(self._limit, None)
        found = self._found() or known
        self.empty = found is None
        self.running = self._job is not None and self._job.running
        self.result = found or _nobody_served(scenario.instance, solver)

    def _found(self) -> Result | None:
        if self._job is None:
            return None
        self._job.wait()
        # Once a plan is proven its links take a moment more, which beats drawing it twice.
        if self._job.latest is not None and self._job.latest.optimal:
            self._job.wait(_FINISHING_SECONDS)
        return jobs.value(self._job)

    def controls(self, place: str = "main", label: str = "") -> None:
        """Show whichever applies: a way to start, the progress, or a way to keep solving.

        Give a `label` for its progress where that stands beside another answer's.
        """
        job, key, exact = self._job, f"{place}-{self.solver}", SOLVERS[self.solver].exact
        if job is None and self.empty:
            st.button(
                f"Run the paper's {label_of(self.solver)}",
                key=f"run-{key}",
                icon=":material/play_arrow:",
                on_click=self._restart,
                args=(self._limit,),
                help="The published method. It takes several seconds, so it runs only when asked.",
            )
            return
        if job is not None:
            label = label or f"{label_of(self.solver)} is searching"
            jobs.watch(job, label, key, stoppable=exact)
        if not self.running and exact and not self.result.optimal:
            seconds = (
                min((job.seconds or 1) * _KEEP_SOLVING_FACTOR, _LONGEST_SECONDS)
                if job
                else self._limit
            )
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button(
                    "Keep solving", key=f"more-{key}", on_click=self._restart, args=(seconds,)
                )
                text.muted(f"Searches on from this answer for up to {seconds:g} s.")

    def _restart(self, seconds: float | None) -> None:
        jobs.forget(self._key)
        self._start(seconds, None if self.empty else self.result)

    def _start(self, seconds: float | None, earlier: Result | None) -> Job[Result]:
        search = partial(_search, self._scenario, self.solver, self._options, earlier)

        def quick_try(job: Job[Result]) -> bool:
            job.latest = search(job, seconds and min(seconds, _QUICK_TRY_SECONDS))
            return not job.latest.timed_out

        return jobs.request(
            self._key,
            lambda job: search(job, seconds),
            quick_try=quick_try,
            weight=len(self._scenario.instance.coverage),
            seconds=seconds,
            continuing=earlier,
        )


def prepare(scenario: Scenario, seconds: float) -> None:
    """Start on the answer that the first page will ask for."""
    options = scenario.goal.keywords
    jobs.prepare(
        _key(scenario, "optimal", seconds, options),
        lambda job: _search(scenario, "optimal", options, None, job, seconds),
        len(scenario.instance.coverage),
        seconds,
    )


def _key(scenario: Scenario, solver: str, limit: float | None, options: dict[str, Any]) -> Hashable:
    return scenario.key, solver, limit, frozenset(options.items())


def _search(
    scenario: Scenario,
    solver: str,
    options: dict[str, Any],
    earlier: Result | None,
    job: Job[Result],
    limit: float | None,
) -> Result:
    keep = partial(setattr, job, "latest")
    if (best := job.latest or earlier) is not None:
        keep(best)
        result = resume(best, time_limit=limit, progress=keep, stop=job.stop)
        return min(result, best, key=rank)
    seed = scenario.setup.settings.seed
    return solve(
        scenario.instance, solver, time_limit=limit, seed=seed, progress=keep, stop=job.stop,
        **options,
    )  # fmt: skip


def others_beside(shown: Answer, scenario: Scenario, solvers: Iterable[str]) -> dict[str, Answer]:
    """Return other solvers' answers. On a city, give none until the shown search has ended."""
    if shown.running and scenario.instance.n_users > CITY_ROWS:
        return {}
    for_optimal_alone = scenario.goal.survive or scenario.goal.is_about_links
    return {} if for_optimal_alone else {name: Answer(scenario, name) for name in solvers}


def refuse_without_prices(instance: Instance, options: dict[str, Any]) -> None:
    if instance.price is None and ("max_cost" in options or options.get("objective") == "cost"):
        raise InputError("this needs prices, and a server's price is 0; set one under Goal")


def _nobody_served(instance: Instance, solver: str) -> Result:
    return Result(instance=instance, solver=solver, assignment=np.full(instance.n_users, CLOUD))
