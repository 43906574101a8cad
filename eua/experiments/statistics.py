"""Means with confidence intervals, and paired tests against the optimal solver."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from eua.arrays import Floats

METRICS = {
    "allocated_percent": "Users allocated (%)",
    "hired_percent": "Servers hired (%)",
    "cpu_seconds": "CPU time (s)",
}
REFERENCE = "optimal"
_POINT = ["set", "setting", "value"]
_ALPHA = 0.05  # the customary level of significance
_TEST_COLUMNS = [*_POINT, "solver", "metric", "pairs", "mean_difference", "effect_size", "p_value"]


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each metric's mean and 95% t interval, cut to its range, by point and solver."""
    groups = runs.groupby([*_POINT, "solver"], sort=False)
    summary = groups.size().to_frame("runs")
    for metric in METRICS:
        mean = groups[metric].mean()
        margin = stats.t.ppf(0.975, summary["runs"] - 1) * groups[metric].sem()
        summary[f"{metric}_mean"] = mean
        summary[f"{metric}_low"] = (mean - margin).clip(lower=0)
        summary[f"{metric}_high"] = (mean + margin).clip(upper=100 if "percent" in metric else None)
    summary["proven_runs"] = groups["optimal"].sum()
    most = summary.groupby(level=_POINT, sort=False)["allocated_percent_mean"].transform("max")
    summary["serves_fewer_users"] = summary["allocated_percent_mean"] < most - 1e-9
    return summary.reset_index()


def paired_tests(runs: pd.DataFrame) -> pd.DataFrame:
    """Return two-sided Wilcoxon signed-rank tests, Holm-corrected over all the tests of a set.

    Differences are the solver's value less the optimal solver's. Servers are compared only on the
    instances where both allocate the same number of users.
    """
    rows = []
    for point, at_point in runs.groupby(_POINT, sort=False):
        by_solver = {
            name: each.set_index("run") for name, each in at_point.groupby("solver", sort=False)
        }
        if (reference := by_solver.pop(REFERENCE, None)) is None:
            continue
        for solver, own in by_solver.items():
            users, servers = ((own[m] - reference[m]).round(9) for m in list(METRICS)[:2])
            tested = {"allocated_percent": users, "hired_percent": servers[users == 0]}
            for metric, differences in tested.items():
                rows.append([*point, solver, metric, *_wilcoxon(differences.to_numpy())])
    tests = pd.DataFrame(rows, columns=_TEST_COLUMNS)
    tests["p_holm"] = tests.groupby("set", sort=False)["p_value"].transform(holm)
    # Rows come in twos, so the row before a test of servers is its test of users.
    fewer_users = (tests["mean_difference"].shift() < 0) & (tests["metric"] == "hired_percent")
    tests["verdict"] = [
        _verdict(*each) for each in zip(tests.itertuples(), fewer_users, strict=True)
    ]
    return tests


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


def _verdict(test: Any, fewer_users: bool) -> str:
    if not test.pairs:
        return "not comparable: never serves the same number of users"
    if test.mean_difference == 0 and test.effect_size == 0:
        return "tied"
    if test.p_holm >= _ALPHA:
        return "no significant difference"
    if (test.effect_size > 0) != (test.metric == "allocated_percent"):
        return "worse than optimal"
    return "not comparable: serves fewer users" if fewer_users else "better than optimal"
