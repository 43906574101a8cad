"""Means with confidence intervals, gaps to the bounds, and paired tests against one solver."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from eua.arrays import Floats
from eua.solvers import SOLVERS

METRICS = {
    "quality": "Total quality",
    "allocated_percent": "Users allocated (%)",
    "hired_percent": "Servers hired (%)",
    "cpu_seconds": "CPU time (s)",
}
"""What is charted, with quality only where there are levels."""

USUAL_BASELINE = "optimal"
UNPROVEN = "†"
UNPROVEN_MEANS = "Not proven optimal in every run"
_POINT = ["set", "setting", "value"]
_ALPHA = 0.05  # the customary level of significance
_TEST_COLUMNS = [*_POINT, "solver", "metric", "pairs", "mean_difference", "effect_size", "p_value"]


def metrics_in(table: pd.DataFrame) -> list[str]:
    """Return the metrics that a table of runs or a summary has."""
    return [each for each in METRICS if each in table or f"{each}_mean" in table]


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each metric's mean and 95% t interval, and the mean gaps, by point and solver."""
    runs = runs.assign(**_gaps(runs), unproven=_is_unproven(runs))
    groups = runs.groupby([*_POINT, "solver"], sort=False)
    summary = groups.size().to_frame("runs")

    def add_mean(metric: str) -> None:
        mean = groups[metric].mean()
        margin = stats.t.ppf(0.975, groups[metric].count() - 1) * groups[metric].sem()
        summary[f"{metric}_mean"] = mean
        summary[f"{metric}_low"] = (mean - margin).clip(lower=0)
        summary[f"{metric}_high"] = (mean + margin).clip(upper=100 if "percent" in metric else None)

    for metric in metrics_in(runs):
        add_mean(metric)
    summary["proven_runs"] = groups["optimal"].sum()
    most = summary.groupby(level=_POINT, sort=False)["allocated_percent_mean"].transform("max")
    summary["serves_fewer_users"] = summary["allocated_percent_mean"] < most - 1e-9
    summary["unproven"] = groups["unproven"].any()
    add_mean("utilisation_percent")
    for gap in runs.filter(like="_gap_percent"):
        summary[gap] = groups[gap].mean()
    return summary.reset_index()


def _gaps(runs: pd.DataFrame) -> dict[str, pd.Series]:
    """Return how far each run is from its bounds, in percent of them, for the goals in force.

    The bound on servers is for as many users as the exact solver serves. A run that serves fewer
    may be below it.
    """

    def excess(name: str) -> pd.Series:
        value, bound = runs[name].astype(float), runs[f"{name}_bound"].astype(float)
        return (100 * (value - bound) / bound.where(bound > 0)).mask(value == bound, 0)

    if "quality" in runs:
        return {"quality_gap_percent": excess("quality").abs()}
    return {
        "allocated_gap_percent": excess("allocated").abs(),
        "hired_gap_percent": excess("hired"),
    }


def _is_unproven(runs: pd.DataFrame) -> pd.Series:
    """Mark the runs in which a solver that sets out to prove its answer did not."""
    exact = [name for name, solver in SOLVERS.items() if solver.exact]
    return runs["solver"].isin(exact) & ~runs["optimal"]


def paired_tests(runs: pd.DataFrame, baseline: str = USUAL_BASELINE) -> pd.DataFrame:
    """Return two-sided Wilcoxon signed-rank tests, Holm-corrected over all the tests of a set.

    Differences are the solver's value less the baseline's. Servers are compared only on the
    instances where both allocate the same number of users. With levels, quality takes their place.
    """
    rows, runs = [], runs.assign(unproven=_is_unproven(runs))
    second = "quality" if "quality" in runs else "hired_percent"
    for point, at_point in runs.groupby(_POINT, sort=False):
        by_solver = {
            name: each.set_index("run") for name, each in at_point.groupby("solver", sort=False)
        }
        if (reference := by_solver.pop(baseline, None)) is None:
            continue
        for solver, own in by_solver.items():
            users, other = ((own[m] - reference[m]).round(9) for m in ("allocated_percent", second))
            tested = {"allocated_percent": users}
            tested[second] = other if second == "quality" else other[users == 0]
            unproven = int((own["unproven"] | reference["unproven"]).sum())
            for metric, differences in tested.items():
                rows.append([*point, solver, metric, *_wilcoxon(differences.to_numpy()), unproven])
    tests = pd.DataFrame(rows, columns=[*_TEST_COLUMNS, "unproven_runs"])
    unproven_runs = tests.pop("unproven_runs")
    tests["p_holm"] = tests.groupby("set", sort=False)["p_value"].transform(holm)
    # Rows come in twos, so the row before a test of servers is its test of users.
    fewer_users = (tests["mean_difference"].shift() < 0) & (tests["metric"] == "hired_percent")
    tests["verdict"] = [
        _verdict(test, fewer, baseline)
        for test, fewer in zip(tests.itertuples(), fewer_users, strict=True)
    ]
    return tests.assign(baseline=baseline, unproven_runs=unproven_runs)


def holm(p_values: pd.Series) -> pd.Series:
    ordered = p_values.dropna().sort_values(kind="stable")
    adjusted = (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1)
    return adjusted.reindex(p_values.index)


def _wilcoxon(differences: Floats) -> tuple[int, float, float, float]:
    """Return the number of pairs, their mean, the rank-biserial correlation and the p-value."""
    if not len(differences):
        return 0, np.nan, np.nan, np.nan
    untied = differences[differences != 0]
    if not len(untied):
        return len(differences), 0.0, 0.0, 1.0
    ranks = stats.rankdata(np.abs(untied))
    effect = (ranks * np.sign(untied)).sum() / ranks.sum()
    # One-sided samples have a plain exact answer, which SciPy would find by slow enumeration.
    p_value = (
        min(2.0 ** (1 - len(untied)), 1) if abs(effect) == 1 else stats.wilcoxon(untied).pvalue
    )
    return len(differences), float(differences.mean()), float(effect), float(p_value)


def _verdict(test: Any, fewer_users: bool, baseline: str) -> str:
    if not test.pairs:
        return "not comparable: never serves the same number of users"
    if test.mean_difference == 0 and test.effect_size == 0:
        return "tied"
    if test.p_holm >= _ALPHA:
        return "no significant difference"
    if (test.effect_size > 0) == (test.metric == "hired_percent"):
        return f"worse than {baseline}"
    return "not comparable: serves fewer users" if fewer_users else f"better than {baseline}"
