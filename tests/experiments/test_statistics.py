import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eua.experiments.readable import cells
from eua.experiments.statistics import holm, paired_tests, summarise

NOISE = np.random.default_rng(0).normal(size=30)


def runs_of(**solvers):
    """There are 100 users and 100 servers, and the best plan serves all on 30."""
    runs = pd.concat(
        pd.DataFrame(
            {"run": range(30), "allocated_percent": users, "hired_percent": servers}
        ).assign(
            set="1", setting="user_count", value=8, solver=name, cpu_seconds=0.1, optimal=False
        )
        for name, (users, servers) in solvers.items()
    ).reset_index()
    counts = {name: runs[f"{name}_percent"] for name in ("allocated", "hired")}
    return runs.assign(**counts, allocated_bound=100, hired_bound=30, utilisation_percent=50)


def test_intervals_are_students():
    row = summarise(runs_of(optimal=(100, 30 + NOISE))).iloc[0]
    expected = stats.ttest_1samp(30 + NOISE, 0).confidence_interval()
    assert (row["hired_percent_low"], row["hired_percent_high"]) == pytest.approx(expected)
    assert row["allocated_percent_low"] == row["allocated_percent_high"] == 100


def test_tests_match_scipy_and_handle_ties():
    runs = runs_of(
        optimal=(100, 30), same=(100, 30), noisy=(100, 30 + NOISE), worse=(100, 40 + NOISE)
    )
    tests = paired_tests(runs).query("metric == 'hired_percent'").set_index("solver")
    assert tests["verdict"].tolist() == ["tied", "no significant difference", "worse than optimal"]
    expected = [1, stats.wilcoxon(NOISE).pvalue, stats.wilcoxon(10 + NOISE).pvalue]
    assert tests["p_value"].tolist() == pytest.approx(expected, rel=1e-6)
    assert tests["effect_size"][["same", "worse"]].tolist() == [0, 1]


def test_holm():
    adjusted = holm(pd.Series([0.04, 0.01, np.nan, 0.03]))
    assert adjusted.tolist() == pytest.approx([0.06, 0.03, np.nan, 0.06], nan_ok=True)


def test_fewer_servers_is_no_win_for_fewer_users():
    runs = runs_of(optimal=(100, 30), lazy=(50, 10), uneven=([100] * 20 + [50] * 10, 10))
    assert summarise(runs)["serves_fewer_users"].tolist() == [False, True, True]
    verdicts = paired_tests(runs).query("metric == 'hired_percent'")["verdict"]
    assert verdicts.str.startswith("not comparable").all()


def test_a_gap_in_servers_is_marked_where_fewer_users_are_served():
    runs = runs_of(optimal=(100, 30), lazy=(50, 10), uneven=([100] * 20 + [70] * 10, 45))
    summary = summarise(runs)
    assert summary["allocated_gap_percent"].tolist() == pytest.approx([0, 50, 10])
    assert cells(summary)["Servers gap (%)"].tolist() == ["0", "-66.7*", "50.0*"]


def test_tests_are_against_the_baseline():
    runs = runs_of(optimal=(100, 30), mine=(100, 40 + NOISE), greedy=(100, 60))
    tests = paired_tests(runs, "mine").query("metric == 'hired_percent'")
    assert tests["solver"].tolist() == ["optimal", "greedy"]
    assert tests["verdict"].tolist() == ["better than mine", "worse than mine"]
    assert tests["unproven_runs"].tolist() == [30, 0]
