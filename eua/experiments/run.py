"""Run an experiment, resuming where it stopped, and write its tables and figures."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from eua.errors import InputError
from eua.experiments import outputs
from eua.experiments.design import Design
from eua.experiments.sources import Generated, Given
from eua.experiments.statistics import USUAL_BASELINE
from eua.experiments.store import open_journal
from eua.experiments.sweep import Sweep
from eua.experiments.workers import perform_all
from eua.io.atomic import write_atomically
from eua.model.instance import Instance
from eua.model.levels import Level, checked_levels, needs_of
from eua.scenarios.dataset import Dataset
from eua.solvers import USUAL_SOLVERS
from eua.solvers.custom import CustomSolver
from eua.solvers.engine import DEFAULT_TIME_LIMIT
from eua.words import some

_USUAL_RUNS = 100  # as in the paper


def run_experiment(
    dataset: Dataset | Iterable[Instance] | Mapping[Any, Iterable[Instance]],
    sweeps: Sweep | Sequence[Sweep] | str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    runs: int = _USUAL_RUNS,
    solvers: Sequence[str | CustomSolver] = USUAL_SOLVERS,
    baseline: str | None = None,
    levels: Iterable[Level] | str | None = None,
    save_instances: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Run several solvers on the same instances, and write their tables and figures to a folder.

    Args:
        dataset: The data from which each instance is built. Or instances of your own: a list, or
            a mapping from the value of each point, such as a number of users, to its list.
        sweeps: One sweep, or several with different names. Your own instances need none, and
            the folder may then stand here.
        out: The folder. If it holds an interrupted run of the same sweeps, that is resumed.
        runs: How many instances to build at each point of a sweep.
        solvers: Names of built-in solvers, or functions of your own, as for `solve`.
        baseline: The name of the solver that the paired tests are against: by default "optimal".
        levels: Quality levels, as for `solve`. The solvers then seek quality, which is recorded.
        save_instances: Whether to write each instance's ZIP too.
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
    if out is None and isinstance(sweeps, str | os.PathLike):  # own instances, then the folder
        sweeps, out = None, sweeps
    if out is None:
        raise InputError("an experiment needs a folder; give it as out=FOLDER")
    source = _source(dataset, sweeps, runs)
    design = Design(source, tuple(solvers), time_limit, checked_levels(levels))
    table = run_design(
        design,
        Path(out),
        baseline,
        save_instances,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )
    return outputs.run_rows(table)


def run_design(
    design: Design,
    folder: Path,
    baseline: str | None,
    save_instances: bool,
    *,
    jobs: int,
    scheduler: str | None,
    progress: Callable[[int, int], None] | None,
) -> pd.DataFrame:
    """Perform the tasks that the folder lacks, write its files, and return the table of runs."""
    tasks = design.source.tasks()
    if jobs < 1:
        raise InputError(f"jobs is {jobs}; give 1 or more")
    if baseline is not None and baseline not in design.names:
        names = some(design.names, len(design.names), "or")
        raise InputError(
            f"the baseline {baseline!r} is not among the solvers; add it, or choose {names}"
        )
    if design.levels is not None:  # so that levels which cannot be used claim no folder
        needs_of(design.levels, design.source.trial(tasks[0]).instance)
    with open_journal(folder, design) as journal:
        waiting = [task for task in tasks if task not in journal.done]
        with closing(perform_all(design, waiting, jobs, scheduler)) as finished:
            for task, rows in finished:
                journal.record(task, rows)
                if progress is not None:
                    progress(len(journal.done), len(tasks))
        table = design.table(journal.done)
        if save_instances:
            table["instance"] = _saved_instances(design, folder)
        files = outputs.output_files(table, design, baseline or USUAL_BASELINE)
        for name, data in files.items():
            write_atomically(folder / name, data)
    return table


def _source(dataset: object, sweeps: Any, runs: int) -> Generated | Given:
    if not isinstance(dataset, Dataset):
        given = Given.of(dataset)
        if sweeps is not None or runs != _USUAL_RUNS:
            raise InputError("each of your own instances is one run; leave out sweeps and runs")
        return given
    if sweeps is None:
        raise InputError("a dataset needs a sweep; give one, such as Sweep.paper(1)")
    each_sweep = (sweeps,) if isinstance(sweeps, Sweep) else tuple(sweeps)
    return Generated(dataset, each_sweep, runs)


def _saved_instances(design: Design, folder: Path) -> list[str]:
    """Write the instances that the folder lacks, and return the path for each row of the table."""
    paths = []
    for task in design.source.tasks():
        if not (folder / (path := outputs.instance_path(design, task))).exists():
            (folder / path).parent.mkdir(exist_ok=True)
            write_atomically(folder / path, outputs.instance_file(design, task))
        paths += [path] * len(design.solvers)
    return paths
