"""Run an experiment, resuming where it stopped, and write its tables and figures."""

import os
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

import pandas as pd

from eua.errors import InputError
from eua.experiments import figures, statistics
from eua.experiments.design import Design
from eua.experiments.store import open_journal
from eua.experiments.sweep import Sweep
from eua.experiments.workers import perform_all
from eua.io.atomic import write_atomically
from eua.io.spreadsheet_text import to_csv
from eua.scenarios.dataset import Dataset
from eua.solvers import FAST_SOLVERS
from eua.solvers.engine import DEFAULT_TIME_LIMIT, CustomSolver

RUN_COLUMNS = [
    *("set", "users", "server_percent", "capacity_percent", "run", "solver"),
    *("allocated_percent", "hired_percent", "cpu_seconds", "optimal"),
]


def run_experiment(
    dataset: Dataset,
    sweeps: Sweep | Sequence[Sweep],
    out: str | os.PathLike[str],
    *,
    runs: int = 100,
    solvers: Sequence[str | CustomSolver] = FAST_SOLVERS,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Run sweeps with several solvers, and write their tables and figures to a folder.

    Args:
        dataset: The data from which each instance is built.
        sweeps: One sweep, or several with different names.
        out: The folder. If it holds an interrupted run of the same sweeps, that is resumed.
        runs: How many instances to solve at each point of a sweep.
        solvers: Names of built-in solvers, or functions of your own, as for `solve`.
        time_limit: The seconds that each solve may take, or None for no limit.
        jobs: How many local processes share the work.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        progress: Called after each instance, with the number done and the total.

    Returns:
        The rows of `runs.csv`: one for each instance and solver.

    Raises:
        InputError: If an argument cannot be used, or the folder is in use or holds other sweeps.
        InfeasibleError: If a solver of your own breaks a constraint.
        EuaError: If a worker or the scheduler is lost. Repeat the call to resume.
    """
    if jobs < 1:
        raise InputError(f"jobs is {jobs}; give 1 or more")
    each_sweep = (sweeps,) if isinstance(sweeps, Sweep) else tuple(sweeps)
    design, folder = Design(dataset, each_sweep, tuple(solvers), runs, time_limit), Path(out)
    tasks = design.tasks()
    with open_journal(folder, design) as journal:
        waiting = [task for task in tasks if task not in journal.done]
        with closing(perform_all(design, waiting, jobs, scheduler)) as finished:
            for task, rows in finished:
                journal.record(task, rows)
                if progress is not None:
                    progress(len(journal.done), len(tasks))
        table = design.table(journal.done)
        for name, data in output_files(table, dataset.name).items():
            write_atomically(folder / name, data)
    return run_rows(table)


def run_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return the standard columns, and one for any other setting that was varied."""
    rows = table[RUN_COLUMNS].copy()
    for setting in table["setting"].unique():
        if setting not in ("user_count", *RUN_COLUMNS):
            rows[setting] = table["value"].where(table["setting"] == setting)
    return rows


def output_files(table: pd.DataFrame, dataset: str) -> dict[str, bytes]:
    summary = statistics.summarise(table)
    files = {
        "runs.csv": to_csv(run_rows(table)),
        "summary.csv": to_csv(summary),
        "tests.csv": to_csv(statistics.paired_tests(table)),
    }
    for name, of_set in summary.groupby("set", sort=False):
        for ending, data in figures.render(of_set, dataset).items():
            files[f"set-{name}.{ending}"] = data
    return files
