"""A scenario's answer: one that is kept, or the best so far from a solve in the background."""

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from eua.arrays import CLOUD
from eua.dashboard import text
from eua.dashboard.hosting.job import Job
from eua.dashboard.solving import jobs, shown
from eua.dashboard.workbench import history, solvers, state
from eua.dashboard.workbench.held import held
from eua.dashboard.workbench.scenario import Scenario, scenario_for
from eua.errors import EuaError, InputError, message_of
from eua.model.instance import Instance
from eua.model.results.findings import BoundsFromFile
from eua.model.results.kept import KeptAnswer
from eua.model.results.result import Result, rank
from eua.projects.goal import StatedGoal, names_of
from eua.solvers import Solver, label_of
from eua.solvers.engine import resume, solve

_SLOW_SOLVER_SECONDS = 60  # the ILP would seldom finish within the page's usual limit
_QUICK_TRY_SECONDS = 1  # settles most instances while long searches hold every turn
_FINISHING_SECONDS = 0.9  # what shortening a proven plan's links may take
CITY_ROWS = 20_000  # beyond this, side questions would slow the main search noticeably
_KEEP_SOLVING_FACTOR = 6  # 10 s, a minute, six minutes: a few presses reach any wait
_LONGEST_SECONDS = 3600  # no press holds one of the server's turns for longer
_MOST_CHECKED = 4  # two plans, each with the one from before its failure


class Answer:
    """The best answer so far, for the scenario's goal and from its solver.

    No search starts until the visitor asks if the solver is slow, or if an answer is `kept`, by the
    caller or by the work. After a failure, none starts until the answer from `before` it is final.
    """

    result: Result  # in which nobody is served while the answer is `empty`

    def __init__(self, scenario: Scenario, kept: KeptAnswer | None = None) -> None:
        setup = scenario.setup
        refuse_without_prices(scenario.instance, setup.goal)
        self.scenario, self.solver = scenario, setup.solver
        self.about = solvers.offered()[setup.solver]
        self._kept = kept = kept or state.work().answers.get(setup)
        self.before: Answer | None = None
        if setup.goal.failed:
            kept_before = kept.before_failure if kept else None
            self.before = Answer(scenario_for(setup.before_failure()), kept_before)
        self._limit = _time_limit(self.about, st.session_state["time_limit"])
        self._previous = self.before.result if self.before else None
        self._key = (scenario.key, kept) if kept else _key(scenario, self._limit, self._previous)
        self._awaits_before = not kept and self.before is not None and not self.before.is_final
        not_asked = (self.about.slow or kept) and jobs.find(self._key) is None
        self._job = None if not_asked or self._awaits_before else self._start(self._limit, None)
        self.running, found = self._look()
        found = found or self._checked()
        self.empty = found is None
        if self._awaits_before and self.before:
            self.running = self.before.running
        self.result = found or _nobody_served(scenario.instance, self.solver)
        if kept and self._job is not None and not self.running:
            self._keep_instead_of(kept)
        work = state.work()
        if not self.empty and setup in (work.setup, *(each.setup for each in work.pins)):
            shown.remember(setup, self._kept, self.to_keep())

    @property
    def is_final(self) -> bool:
        return not (self.empty or self.running)

    def to_keep(self) -> KeptAnswer:
        return KeptAnswer.of(self.result, self.before.to_keep() if self.before else None)

    def wait(self) -> Result:
        """Return the result once its search has ended. This holds up the page."""
        if self._job is not None:
            self._job.finished.wait()
        return self._look()[1] or self.result

    def _keep_instead_of(self, kept: KeptAnswer) -> None:
        """Let the work hold the outcome of a search that went on from one of its answers."""
        better = self.to_keep()
        if (work := state.work().with_improved(kept, better)) != state.work():
            history.amend(work)
            self._kept, self._key, self._job = better, (self.scenario.key, better), None

    def _checked(self) -> Result | None:
        if self._kept is None:
            return None
        return held(
            "checked",
            self._key,
            partial(self._kept.checked_on, self.scenario.instance),
            _MOST_CHECKED,
        )

    def _look(self) -> tuple[bool, Result | None]:
        """Return whether the search is running, and its best result."""
        if self._job is None:
            return False, None
        self._job.wait()
        # Once a plan is proven its links take a moment more, which beats drawing it twice.
        if self._job.latest is not None and self._job.latest.optimal:
            self._job.wait(_FINISHING_SECONDS)
        return jobs.look_at(self._job)

    def controls(self, place: str = "main", label: str = "") -> None:
        """Show whichever applies: a way to start, the progress, or a way to keep solving.

        Give a `label` for its progress where that stands beside another answer's.
        """
        job, key, exact = self._job, f"{place}-{self.solver}", self.about.exact
        if self._awaits_before and self.before:
            self.before.controls(place, "Planning for before the failure")
            return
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
            self._offer_more(key)

    def _offer_more(self, key: str) -> None:
        spent = self._job.seconds if self._job else round(self.result.seconds)
        seconds = min(max((spent or 0) * _KEEP_SOLVING_FACTOR, self._limit or 1), _LONGEST_SECONDS)
        is_called_optimal = all(each.met for each in self.result.standings)
        again = self.result.finding(BoundsFromFile) and is_called_optimal
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            label = "Prove it again" if again else "Keep solving"
            st.button(label, key=f"more-{key}", on_click=self._restart, args=(seconds,))
            text.muted(f"for up to {seconds:g} s more")

    def _restart(self, seconds: float | None) -> None:
        jobs.forget(self._key)
        self._start(seconds, None if self.empty else self.result)

    def _start(self, seconds: float | None, earlier: Result | None) -> Job[Result]:
        search = partial(_search, self.scenario, self._previous, earlier)

        def quick_try(job: Job[Result]) -> bool:
            job.latest = search(job, seconds and min(seconds, _QUICK_TRY_SECONDS))
            return not job.latest.timed_out

        return jobs.request(
            self._key,
            lambda job: search(job, seconds),
            quick_try=quick_try,
            weight=len(self.scenario.instance.coverage),
            seconds=seconds,
            continuing=earlier,
        )


def prepare(scenario: Scenario, seconds: float) -> None:
    """Start on the answer that the first page will ask for."""
    jobs.prepare(
        _key(scenario, seconds, None),
        lambda job: _search(scenario, None, None, job, seconds),
        len(scenario.instance.coverage),
        seconds,
    )


def _time_limit(solver: Solver, usual: float) -> float | None:
    if not solver.exact:
        return None  # half a heuristic's answer would be an unfair comparison
    return max(usual, _SLOW_SOLVER_SECONDS) if solver.slow else usual


def _key(scenario: Scenario, limit: float | None, previous: Result | None) -> Hashable:
    return scenario.key, scenario.goal, scenario.setup.solver, limit, previous


def _search(
    scenario: Scenario,
    before_failure: Result | None,
    earlier: Result | None,
    job: Job[Result],
    limit: float | None,
) -> Result:
    def keep(result: Result) -> None:
        job.latest = min(result, best, key=rank) if best else result

    run: dict[str, Any] = {"time_limit": limit, "progress": keep, "stop": job.stop}
    if (best := job.latest or earlier) is not None:
        keep(best)
        return resume(best, **run)
    setup = scenario.setup
    request = setup.goal.keywords(before_failure)
    solver = solvers.to_run(setup.solver)
    return solve(scenario.instance, solver, seed=setup.settings.seed, **run, **request)


def others_beside(
    main: Answer, names: Iterable[str], faults: list[str] | None = None
) -> dict[str, Answer]:
    """Return the answers of those solvers that honour the goal.

    On a city, give none until the main search has ended. Why a solver of one's own has no answer
    is added to the `faults`.
    """
    scenario, answers, faults = main.scenario, {}, [] if faults is None else faults
    if main.running and scenario.instance.n_users > CITY_ROWS:
        return {}
    for name in names:
        is_own = name in solvers.own()
        if lacking := solvers.unable(name, scenario.goal.features):
            if is_own:
                words = names_of(lacking - {"quality"})
                faults.append(f"{name} is left out, as it cannot be told {words}.")
            continue
        try:
            answers[name] = Answer(scenario.asking(scenario.goal, name))
        except EuaError as error:
            if not is_own:
                raise
            faults.append(message_of(error).as_sentence())
    return answers


def refuse_without_prices(instance: Instance, goal: StatedGoal) -> None:
    if instance.price is None and goal.counts_money and goal.machines is None:
        raise InputError("this needs prices, and a server's price is 0; set one under Goal")


def _nobody_served(instance: Instance, solver: str) -> Result:
    return Result(instance=instance, solver=solver, assignment=np.full(instance.n_users, CLOUD))
