"""The current scenario, and its answers from background solves."""

from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from eua.arrays import CLOUD
from eua.dashboard import jobs
from eua.dashboard.parts import text
from eua.model.asked.changes import Changes
from eua.model.instance import Instance, with_coverage
from eua.model.result import Result, rank
from eua.scenarios.dataset import Dataset
from eua.scenarios.draw import build_scenario
from eua.scenarios.period import build_period
from eua.scenarios.settings import Settings
from eua.solvers import SOLVERS, label_of
from eua.solvers.engine import resume, solve

_SLOW_SOLVER_SECONDS = 60
_GLIMPSE_SECONDS = 1
_FINISHING_SECONDS = 0.9
CITY_ROWS = 20_000
_LONGER = 6
_LONGEST_SECONDS = 3600


@dataclass(frozen=True)
class Scenario:
    key: Hashable
    instance: Instance
    settings: Settings

    def without(self, server_ids: list[str]) -> "Scenario":
        if not server_ids:
            return self
        key = self.key, frozenset(server_ids)
        return replace(self, key=key, instance=self.instance.without(server_ids))

    def listed_settings(self) -> dict[str, object]:
        session = st.session_state
        more = {"max_link": session["max_link"] or None, "required": self.instance.required}
        return asdict(self.settings) | {"time_limit": session["time_limit"]} | more


def scenario_for(dataset: Dataset, settings: Settings) -> Scenario:
    session = st.session_state
    key = dataset.checksum, settings, session["max_link"], frozenset(session["require"])
    held: Scenario | None = session.get("scenario")
    if held is None or held.key != key:
        if dataset.steps is None:
            instance = build_scenario(dataset, settings)
        else:
            period = build_period(dataset, settings)
            instance, time = period.instances[period.busiest], period.steps.times[period.busiest]
            note = f"This is the busiest step, {time}. The Over time page plans for them all."
            instance = with_coverage(
                replace(instance, notes=(note, *instance.notes)), instance.coverage
            )
        held = session["scenario"] = Scenario(key, as_set(instance), settings)
    return held


def as_set(instance: Instance) -> Instance:
    """With the visitor's longest link, and the servers that they have marked as paid for."""
    session = st.session_state
    required = set(session["require"]).intersection(instance.server_ids)
    changes = Changes(require=tuple(sorted(required)), max_link=session["max_link"] or None)
    return changes.applied_to(instance)


class Answer:
    """One solver's best answer so far. If slow, or given a `known` one, it waits to be asked."""

    def __init__(
        self, scenario: Scenario, solver: str, known: Result | None = None, **options: Any
    ) -> None:
        self.solver, self._scenario, self._options = solver, scenario, options
        self._limit = st.session_state["time_limit"]
        if not SOLVERS[solver].exact:
            self._limit = None  # half a heuristic's answer would be an unfair comparison
        elif SOLVERS[solver].slow:
            self._limit = max(self._limit, _SLOW_SOLVER_SECONDS)
        self._key = scenario.key, solver, self._limit, tuple(options.items())
        not_asked = (SOLVERS[solver].slow or known is not None) and jobs.find(self._key) is None
        self._job = None if not_asked else self._start(self._limit, None)
        found = self._found() or known
        self.empty = found is None
        self.running = self._job is not None and self._job.running
        self.result = found or _nobody_allocated(scenario.instance, solver)

    def _found(self) -> Result | None:
        if self._job is None:
            return None
        self._job.wait()
        # Once a plan is proven its links take a moment more, which beats drawing it twice.
        if self._job.latest is not None and self._job.latest.optimal:
            self._job.wait(_FINISHING_SECONDS)
        return self._job.value()

    def controls(self, place: str = "main") -> None:
        """Whichever applies: a way to start, progress, or a way to keep solving."""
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
            jobs.watch(job, f"{label_of(self.solver)} is searching", key, stoppable=exact)
        if not self.running and exact and not self.result.optimal:
            seconds = min((job.seconds or 1) * _LONGER, _LONGEST_SECONDS) if job else self._limit
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button(
                    "Keep solving", key=f"more-{key}", on_click=self._restart, args=(seconds,)
                )
                text.muted(f"Searches on from this answer for up to {seconds:g} s.")

    def _restart(self, seconds: float | None) -> None:
        jobs.forget(self._key)
        self._start(seconds, None if self.empty else self.result)

    def _start(self, seconds: float | None, earlier: Result | None) -> jobs.Job[Result]:
        instance, seed = self._scenario.instance, self._scenario.settings.seed
        solver, options = self.solver, self._options

        def search(job: jobs.Job[Result], limit: float | None) -> Result:
            keep = partial(setattr, job, "latest")
            if (best := job.latest or earlier) is not None:
                keep(best)
                result = resume(best, time_limit=limit, progress=keep, stop=job.stop)
                return min(result, best, key=rank)
            return solve(
                instance,
                solver,
                time_limit=limit,
                seed=seed,
                progress=keep,
                stop=job.stop,
                **options,
            )

        def glimpse(job: jobs.Job[Result]) -> bool:
            job.latest = search(job, seconds and min(seconds, _GLIMPSE_SECONDS))
            return not job.latest.timed_out

        return jobs.request(
            self._key,
            lambda job: search(job, seconds),
            glimpse=glimpse,
            weight=len(instance.coverage),
            seconds=seconds,
        )


def others_beside(shown: Answer, scenario: Scenario, solvers: Iterable[str]) -> dict[str, Answer]:
    """On a city they wait until its search ends, as all Python threads share one core."""
    if shown.running and scenario.instance.n_users > CITY_ROWS:
        return {}
    return {name: Answer(scenario, name) for name in solvers}


def _nobody_allocated(instance: Instance, solver: str) -> Result:
    return Result(instance=instance, solver=solver, assignment=np.full(instance.n_users, CLOUD))
