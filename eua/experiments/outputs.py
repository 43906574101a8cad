"""The files that are written from an experiment's results."""

import numpy as np
import pandas as pd

from eua.arrays import CLOUD
from eua.experiments import figures, latex, readable, statistics
from eua.experiments.design import Design
from eua.experiments.sources import Task
from eua.io.spreadsheet_text import to_csv
from eua.model.request import checked_request
from eua.model.results.result import Result
from eua.reports.export import instance_zip

_FIRST_COLUMNS = [
    *("set", "users", "server_percent", "capacity_percent", "run", "solver"),
    *("allocated_percent", "hired_percent", "cpu_seconds", "optimal"),
]
_NOT_WRITTEN = ("setting", "value")


def run_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return the first columns, one for any other setting that was varied, and then the rest."""
    rows = table[_FIRST_COLUMNS].copy()
    for setting in table["setting"].unique():
        if setting not in ("user_count", *_FIRST_COLUMNS):
            rows[setting] = table["value"].where(table["setting"] == setting)
    return rows.join(table.drop(columns=[*_FIRST_COLUMNS, *_NOT_WRITTEN]))


def output_files(table: pd.DataFrame, design: Design, baseline: str) -> dict[str, bytes]:
    summary = statistics.summarise(table)
    files = {
        "runs.csv": to_csv(run_rows(table)),
        "summary.csv": to_csv(summary),
        "summary.tex": latex.summary_tex(summary, design.caption),
        "tests.csv": to_csv(statistics.paired_tests(table, baseline)),
    }
    for name, of_set in readable.by_set(summary):
        for ending, data in figures.render(of_set, design.caption(name)).items():
            files[f"set-{name}.{ending}"] = data
    return files


def instance_path(design: Design, task: Task) -> str:
    """Return where a task's instance is saved within the folder."""
    name = design.source.point(task).set
    return f"instances/set-{name}-point-{task.point + 1}-run-{task.run + 1}.zip"


def instance_file(design: Design, task: Task) -> bytes:
    """Return the ZIP of a task's instance, whose command finds the optimum."""
    instance = design.source.trial(task).instance
    request = checked_request(instance, levels=design.levels)
    nobody = np.full(instance.n_users, CLOUD)
    unsolved = Result(instance=instance, solver="optimal", assignment=nobody, **request.fields)
    return instance_zip(unsolved, {})
