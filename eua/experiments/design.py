"""An experiment as a list of independent tasks: one instance each, solved by every solver."""

import hashlib
import inspect
import json
import threading
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from eua.errors import InfeasibleError, InputError
from eua.experiments.sources import Generated, Given, Task
from eua.experiments.stopwatch import cpu_clock
from eua.model.levels import DEFAULT_LEVELS, Level
from eua.model.results.quality_words import OUR_LEVELS
from eua.model.results.result import Result
from eua.solvers import SOLVERS, USUAL_SOLVERS
from eua.solvers.compiled import loading
from eua.solvers.custom import CustomSolver, solver_name
from eua.solvers.engine import check_solver, check_time_limit, solve, unless_failed

Rows = list[dict[str, Any]]

# The names of later baselines are free, as people's own solvers had them first.
_TAKEN_NAMES = (*USUAL_SOLVERS, "ilp")
_COUNTS = ("allocated", "hired", "allocated_bound", "hired_bound")


@dataclass(frozen=True)
class Design:
    source: Generated | Given
    solvers: tuple[str | CustomSolver, ...]
    time_limit: float | None
    levels: tuple[Level, ...] | None = None

    def __post_init__(self) -> None:
        check_time_limit(self.time_limit)
        for solver in self.solvers:
            check_solver(solver)
            if not isinstance(solver, str) and solver_name(solver) in _TAKEN_NAMES:
                raise InputError(f"{solver_name(solver)!r} is a built-in solver; rename yours")
        if not self.names:
            raise InputError("give at least one solver")
        if twice := [name for name in self.names if self.names.count(name) > 1]:
            raise InputError(f"two solvers are called {twice[0]!r}; give each its own name")

    @property
    def names(self) -> list[str]:
        return list(map(solver_name, self.solvers))

    def caption(self, set_name: str) -> str:
        """Return the sentences that say what a set's table or figure was made from."""
        limit = "none" if self.time_limit is None else f"{self.time_limit:g} s"
        ours = f" {OUR_LEVELS}" if self.levels == DEFAULT_LEVELS else ""
        return f"Data: {self.source.description(set_name)}. Time limit: {limit}.{ours}"

    @property
    def format_version(self) -> int:
        return self.source.format_version if self.levels is None else 3

    def perform(self, task: Task, stop: threading.Event | None = None) -> Rows:
        """Return a row for each solver. Raise KeyboardInterrupt if stopped, so none is kept."""
        instance, seed, settings = self.source.trial(task)
        rows, clock, was_loaded = [], cpu_clock(), loading.has_ended()
        options: dict[str, Any] = {"time_limit": self.time_limit, "shorten": False, "stop": stop}
        for solver in self.solvers:
            if isinstance(solver, str):
                SOLVERS[solver].load()  # so that importing it is not timed
            started = clock()
            try:
                result = solve(instance, solver, seed=seed, levels=self.levels, **options)
            except InfeasibleError as error:
                _, setting, value = self.source.point(task)
                where = f"{setting} {value}, run {task.run + 1}"
                raise InfeasibleError(f"{error} (at {where}); correct the solver") from None
            if result.interrupted or (stop is not None and stop.is_set()):
                raise KeyboardInterrupt
            seconds = {"cpu_seconds": round(clock() - started, 6)}
            rows.append({"users": instance.n_people, **settings, **_figures(result), **seconds})
        if loading.has_begun() and not was_loaded:  # that took seconds, which are not the solver's
            loading.load(stop)
            return self.perform(task, stop)
        return rows

    def table(self, done: dict[Task, Rows]) -> pd.DataFrame:
        """Return a table of every run, in the design's order whichever finished first."""
        table = pd.DataFrame(
            {**self.source.point(task)._asdict(), "run": task.run + 1, **row}
            for task in sorted(done)
            for row in _with_the_best_bounds(self._up_to_date(task, done[task]))
        )
        amounts = {"utilisation_percent", "quality", "quality_bound"}.intersection(table)
        return table.astype(dict.fromkeys(_COUNTS, "Int64") | dict.fromkeys(amounts, float))

    def identity(self) -> dict[str, Any]:
        """Return all that decides the results, so that a folder's sweep can be recognised."""
        identity = {
            **self.source.identity(),
            "solvers": [_fingerprint(solver) for solver in self.solvers],
            "time_limit": self.time_limit,
            **({} if self.levels is None else {"levels": list(map(asdict, self.levels))}),
        }
        return json.loads(json.dumps(identity, default=lambda number: number.item()))

    def _up_to_date(self, task: Task, rows: Rows) -> Rows:
        """Return rows from an earlier release with the counts and bounds that follow from them."""
        if "allocated" in rows[0]:
            return rows
        n_servers, completed = self.source.trial(task).instance.n_servers, []
        for row in rows:
            counts = {
                "allocated": round(row["allocated_percent"] * row["users"] / 100),
                "hired": round(row["hired_percent"] * n_servers / 100),
            }
            bounds = {f"{name}_bound": n if row["optimal"] else None for name, n in counts.items()}
            completed.append(row | counts | bounds | {"utilisation_percent": None})
        return completed


def _figures(result: Result) -> dict[str, Any]:
    names = ["solver", "allocated_percent", "hired_percent", "optimal", *_COUNTS]
    names += [
        "utilisation_percent",
        *([] if result.levels is None else ["quality", "quality_bound"]),
    ]
    names += ["must_served"] if result.instance.has_must_serve else []
    figures = {name: getattr(unless_failed(result), name) for name in names}
    return figures | {f"at_{name}": people for name, people in result.people_per_level.items()}


def _with_the_best_bounds(rows: Rows) -> Rows:
    """Give each of an instance's rows the bounds of the exact solver that got furthest.

    They hold only for plans that serve as many of those who must be served.
    """
    first = "quality" if "quality" in rows[0] else "allocated"
    exact = [row for row in rows if row["allocated_bound"] is not None]
    if not exact:
        return rows
    best = max(
        exact, key=lambda row: (row.get("must_served", 0), row[first], row["hired_bound"] or 0)
    )
    bounds = {"hired_bound": best["hired_bound"]}
    for name in {"allocated_bound", f"{first}_bound"}:
        bounds[name] = min(row[name] for row in exact)
    needed = best.get("must_served", 0)
    return [row | bounds if row.get("must_served", 0) >= needed else row for row in rows]


def _fingerprint(solver: str | CustomSolver) -> str:
    """Return a name that changes when a function is edited, so that results are never mixed."""
    if isinstance(solver, str):
        return solver
    try:
        source = inspect.getsource(solver)
    except (OSError, TypeError):
        source = ""
    return f"{solver_name(solver)}@{hashlib.sha256(source.encode()).hexdigest()[:12]}"
