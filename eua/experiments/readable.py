"""A summary as tables for people: the same cells in a terminal, on a page and in a paper."""

import math
from collections.abc import Iterator

import pandas as pd

from eua.experiments.statistics import METRICS, UNPROVEN, UNPROVEN_MEANS, metrics_in
from eua.experiments.sweep import LABELS
from eua.solvers import label_of

FEWER = "*"
ONLY_QUALITY = "Proofs are of the quality: fewer servers might give the same."
_NONE = "–"
_GAPS = {
    "quality_gap_percent": "Quality gap (%)",
    "allocated_gap_percent": "Users gap (%)",
    "hired_gap_percent": "Servers gap (%)",
}


def by_set(summary: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    return ((str(name), rows) for name, rows in summary.groupby("set", sort=False))


def cells(of_set: pd.DataFrame, *, intervals: bool = True) -> pd.DataFrame:
    """Return one set's summary as text, with a row for each point and solver."""
    setting, rows = of_set["setting"].iloc[0], of_set.to_dict("records")
    table = {
        LABELS.get(setting, setting): [_value(row["value"]) for row in rows],
        "Solver": [label_of(row["solver"]) + UNPROVEN * row["unproven"] for row in rows],
    }

    def means(metric: str, scale: float = 1) -> list[str]:
        parts = ("mean", "low", "high") if intervals else ("mean",)
        return [_mean(*(scale * row[f"{metric}_{part}"] for part in parts)) for row in rows]

    for metric in metrics_in(of_set)[:-1]:
        table[METRICS[metric]] = means(metric)
    for gap in _gaps_in(of_set):
        table[_GAPS[gap]] = [_gap(row[gap]) for row in rows]
    if "quality_mean" not in of_set:
        for heading in table.keys() & {METRICS["hired_percent"], _GAPS["hired_gap_percent"]}:
            marks = (FEWER * row["serves_fewer_users"] for row in rows)
            table[heading] = [each + mark for each, mark in zip(table[heading], marks, strict=True)]
    table["Utilisation (%)"] = [_mean(row["utilisation_percent_mean"]) for row in rows]
    table["CPU time (ms)"] = [_mean(1000 * row["cpu_seconds_mean"]) for row in rows]
    return pd.DataFrame(table)


def footnotes(of_set: pd.DataFrame) -> list[str]:
    """Return what the gaps and the marks in those cells mean."""
    notes = []
    if _gaps_in(of_set):
        notes.append("A gap is the mean distance from the proven bound, in percent of it.")
    if "quality_mean" in of_set:
        notes.append(ONLY_QUALITY)
    elif of_set["serves_fewer_users"].any():
        notes.append(f"{FEWER} Serves fewer users, which flatters its servers and their gap.")
    if len(unproven := of_set[of_set["unproven"]]):
        runs = f"{unproven['proven_runs'].sum():,} of {unproven['runs'].sum():,}"
        notes.append(
            f"{UNPROVEN} {UNPROVEN_MEANS} (only in {runs}). The bound may be loose at such a "
            "point, so every solver's gap there is an upper limit."
        )
    return notes


def runs_in(summary: pd.DataFrame) -> str:
    """Return words such as "100 runs", or "2 to 3 runs" if the points differ."""
    fewest, most = summary["runs"].min(), summary["runs"].max()
    return f"{f'{fewest:,} to ' if fewest < most else ''}{most:,} run{'s' if most > 1 else ''}"


def _gaps_in(summary: pd.DataFrame) -> list[str]:
    return [each for each in _GAPS if each in summary and summary[each].notna().any()]


def _value(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def _mean(mean: float, low: float = math.nan, high: float = math.nan) -> str:
    if math.isnan(mean):
        return _NONE
    return f"{mean:,.1f}" + (f" ({low:,.1f}–{high:,.1f})" if high - low >= 0.05 else "")


def _gap(percent: float) -> str:
    """Return a gap, which is 0 only if there is none."""
    if math.isnan(percent):
        return _NONE
    return "0" if not percent else "<0.1" if 0 < percent < 0.05 else f"{percent:,.1f}"
