"""A set's figure for print, with a panel for each metric."""

import io
from itertools import cycle
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from eua.experiments.readable import ONLY_QUALITY, runs_in
from eua.experiments.statistics import METRICS, UNPROVEN, UNPROVEN_MEANS, metrics_in
from eua.experiments.sweep import LABELS, needs_log_axis
from eua.solvers import colours_of, label_of

FORMATS = ("png", "svg", "pdf")
_MOST_IN_A_ROW = 7  # of the legend
_STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,  # publishers reject the default, Type 3
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
}


def render(summary: pd.DataFrame, about: str) -> dict[str, bytes]:
    """Return the figure of one set's summary, in each format."""
    with mpl.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(10, 3.3), layout="constrained")
        metrics = metrics_in(summary)
        panels = figure.subplots(1, len(metrics))
        for axes, metric, letter in zip(panels, metrics, "abcd", strict=False):
            _panel(axes, summary, metric)
            axes.set_title(f"({letter}) {METRICS[metric]}", loc="left", fontsize=10)
        handles = figure.axes[0].get_legend_handles_labels()[0]
        if summary["serves_fewer_users"].any():
            hollow = "Hollow: serves fewer users"
            handles.append(Line2D([], [], ls="", marker="o", mfc="white", mec="0.3", label=hollow))
        if summary["unproven"].any():
            handles.append(Line2D([], [], ls="", label=f"{UNPROVEN} {UNPROVEN_MEANS}"))
        columns = len(handles) if len(handles) <= _MOST_IN_A_ROW else -(-len(handles) // 2)
        figure.legend(handles=handles, loc="outside upper center", ncols=columns, frameon=False)
        caption = f"Means of {runs_in(summary)} with 95% confidence intervals. {about}"
        caption += f" {ONLY_QUALITY}" if "quality" in metrics else ""
        figure.supxlabel(caption, fontsize=8, color="0.35", wrap=True)
        files = {}
        for ending in FORMATS:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=ending, dpi=300)
            files[ending] = buffer.getvalue()
    return files


def _panel(axes: Axes, summary: pd.DataFrame, metric: str) -> None:
    setting, values = summary["setting"].iloc[0], summary["value"].unique().tolist()
    numeric = not any(isinstance(value, str) for value in values)
    place = {value: float(value) if numeric else index for index, value in enumerate(values)}
    colours = colours_of(summary["solver"].unique())
    for order, (solver, marker) in enumerate(zip(colours, cycle("os^Dv<>"))):
        rows = summary[summary["solver"] == solver]
        rows = rows.assign(x=rows["value"].map(place).astype(float)).sort_values("x")
        mean, low, high = (rows[f"{metric}_{part}"] for part in ("mean", "low", "high"))
        style: dict[str, Any] = {"color": colours[solver], "marker": marker, "ms": 4.5}
        style["zorder"] = 20 - order  # the first solver is drawn on top
        axes.plot(rows["x"], mean, lw=1.4, label=label_of(solver), **style)
        axes.fill_between(rows["x"], low, high, color=colours[solver], alpha=0.2, lw=0)
        if metric == "hired_percent":
            fewer = rows["serves_fewer_users"]
            axes.plot(rows["x"][fewer], mean[fewer], ls="", mfc="white", **style)
        for x, y in zip(rows["x"][rows["unproven"]], mean[rows["unproven"]], strict=True):
            look: dict[str, Any] = {"color": colours[solver], "zorder": 30, "weight": "bold"}
            axes.annotate(UNPROVEN, (x, y), (3, 3), textcoords="offset points", **look)
    if numeric and needs_log_axis(values):
        axes.set_xscale("log", base=2)
    axes.set_xticks(list(place.values()), [f"{v:g}" if numeric else str(v) for v in values])
    times = summary["cpu_seconds_mean"]
    if metric.endswith("percent"):
        axes.set_ylim(0, 104)
    elif metric == "cpu_seconds" and times.max() > 100 * times.min() > 0:
        axes.set_yscale("log")
        axes.set_ylim(bottom=times.min() / 2)
        axes.yaxis.set_major_formatter("{x:g}")
    else:
        axes.set_ylim(bottom=0)
    axes.set_xlabel(LABELS.get(setting, setting))
    axes.grid(axis="y", color="0.9", lw=0.6)
