"""An experiment as a list of independent tasks: one instance each, solved by every solver."""

import hashlib
import inspect
import json
import threading
from dataclasses import asdict, dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from eua.errors import InfeasibleError, InputError
from eua.experiments.stopwatch import cpu_clock
from eua.experiments.sweep import Sweep, settings_at, value_at
from eua.scenarios.dataset import (
    PAPER_USER_COUNT,
    Dataset,
    default_user_count,
    gives_capacities,
    gives_coverage,
    gives_workloads,
    people_in,
)
from eua.scenarios.generate import build_scenario
from eua.scenarios.settings import Settings
from eua.solvers import SOLVERS
from eua.solvers.engine import (
    CustomSolver,
    check_solver,
    check_time_limit,
    solve,
    solver_name,
    unless_failed,
)

Rows = list[dict[str, Any]]


class Task(NamedTuple):
    sweep: int
    point: int
    run: int


@dataclass(frozen=True)
class Design:
    dataset: Dataset
    sweeps: tuple[Sweep, ...]
    solvers: tuple[str | CustomSolver, ...]
    runs: int
    time_limit: float | None

    def __post_init__(self) -> None:
        check_time_limit(self.time_limit)
        if self.runs < 1:
            raise InputError(f"runs is {self.runs}; give 1 or more")
        for solver in self.solvers:
            check_solver(solver)
            if not isinstance(solver, str) and solver_name(solver) in SOLVERS:
                raise InputError(f"{solver_name(solver)!r} is a built-in solver; rename yours")
        for what, names in (
            ("solver", [solver_name(solver) for solver in self.solvers]),
            ("sweep", [sweep.name for sweep in self.sweeps]),
        ):
            if not names or len(set(names)) < len(names):
                raise InputError(f"give at least one {what}, and each its own name")
        for sweep in self.sweeps:
            self._check_against_the_data(sweep)

    @property
    def uses_recipes(self) -> bool:
        return any(
            each.setting == "recipe" or each.base.recipe != Settings.recipe for each in self.sweeps
        )

    def tasks(self) -> list[Task]:
        return [
            Task(index, point, run)
            for index, sweep in enumerate(self.sweeps)
            for point, run in product(range(len(sweep.values)), range(self.runs))
        ]

    def perform(self, task: Task, stop: threading.Event | None = None) -> Rows:
        """Return a row for each solver. Raise KeyboardInterrupt if stopped, so none is kept."""
        sweep = self.sweeps[task.sweep]
        settings = settings_at(sweep, task.point, task.run)
        if self.dataset.users is None and settings.user_count is None:
            settings = replace(settings, user_count=PAPER_USER_COUNT)  # as stored sweeps have it
        instance = build_scenario(self.dataset, settings)
        rows, clock = [], cpu_clock()
        options: dict[str, Any] = {"time_limit": self.time_limit, "shorten": False, "stop": stop}
        for solver in self.solvers:
            if isinstance(solver, str):
                SOLVERS[solver].load()  # so that importing it is not timed
            started = clock()
            try:
                result = solve(instance, solver, seed=settings.seed, **options)
            except InfeasibleError as error:
                where = f"{sweep.setting} {value_at(sweep, task.point)}, run {task.run + 1}"
                raise InfeasibleError(f"{error} (at {where}); correct the solver") from None
            if result.interrupted or (stop is not None and stop.is_set()):
                raise KeyboardInterrupt
            unless_failed(result)
            rows.append(
                {
                    "users": instance.n_people,
                    "server_percent": settings.server_percent,
                    "capacity_percent": settings.capacity_percent,
                    "solver": result.solver,
                    "allocated_percent": result.allocated_percent,
                    "hired_percent": result.hired_percent,
                    "cpu_seconds": round(clock() - started, 6),
                    "optimal": result.optimal,
                }
            )
        return rows

    def table(self, done: dict[Task, Rows]) -> pd.DataFrame:
        """Return a table of every run, in the design's order whichever finished first."""
        return pd.DataFrame(
            {
                "set": self.sweeps[task.sweep].name,
                "setting": self.sweeps[task.sweep].setting,
                "value": value_at(self.sweeps[task.sweep], task.point),
                "run": task.run + 1,
                **row,
            }
            for task in sorted(done)
            for row in done[task]
        )

    def identity(self) -> dict[str, Any]:
        """Return all that decides the results, so that a folder's sweep can be recognised."""
        identity = {
            "dataset_checksum": self.dataset.checksum,
            "sweeps": list(map(_as_stored, self.sweeps)),
            "runs": self.runs,
            "solvers": [_fingerprint(solver) for solver in self.solvers],
            "time_limit": self.time_limit,
        }
        return json.loads(json.dumps(identity, default=lambda number: number.item()))

    def _check_against_the_data(self, sweep: Sweep) -> None:
        data = self.dataset
        for point in range(len(sweep.values)):
            wanted = settings_at(sweep, point, 0).user_count or default_user_count(data)
            if (people := people_in(data)) is not None and wanted > people:
                raise InputError(
                    f"set {sweep.name} needs {wanted:,} users, but the data has "
                    f"{people:,}; vary a setting of your own instead"
                )
        fixed = {
            ("radius",): gives_coverage(data),
            ("capacity", "uneven"): gives_capacities(data),
            ("workload", "mixed"): gives_workloads(data),
            ("recipe",): gives_coverage(data) and gives_capacities(data),
        }
        if any(given and sweep.setting.startswith(settings) for settings, given in fixed.items()):
            raise InputError(
                f"varying {sweep.setting} would change nothing, as the data gives those values; "
                "remove their columns, or vary another setting"
            )


def _as_stored(sweep: Sweep) -> dict[str, Any]:
    """Return the sweep for a manifest. With the default recipe, it keeps version 1's form."""
    stored = asdict(sweep)
    if sweep.base.recipe == Settings.recipe:
        del stored["base"]["recipe"]
    return stored


def _fingerprint(solver: str | CustomSolver) -> str:
    """Return a name that changes when a function is edited, so that results are never mixed."""
    if isinstance(solver, str):
        return solver
    try:
        source = inspect.getsource(solver)
    except (OSError, TypeError):
        source = ""
    return f"{solver_name(solver)}@{hashlib.sha256(source.encode()).hexdigest()[:12]}"
