"""One metric of a sweep: means, confidence bands and the paper's stated values."""

import pandas as pd

from eua.dashboard import text
from eua.dashboard.widgets import charts
from eua.experiments import statistics
from eua.experiments.sweep import LABELS, Sweep, needs_log_axis
from eua.solvers import colours_of, label_of

_UNPROVEN_MARK = {"type": "text", "text": statistics.UNPROVEN, "dx": 9, "dy": 11, "fontSize": 14}


def legend(summary: pd.DataFrame, stated: pd.DataFrame) -> None:
    """Show what the marks mean, once for all the charts."""
    looks = zip(
        charts.SHAPES.values(), colours_of(summary["solver"].unique()).items(), strict=False
    )
    entries = [(sign, colour, label_of(name)) for sign, (name, colour) in looks]
    if summary["serves_fewer_users"].any():
        entries.append(("○", "inherit", "Hollow: serves fewer users"))
    if summary["unproven"].any():
        entries.append((statistics.UNPROVEN, "inherit", statistics.UNPROVEN_MEANS))
    if len(stated):
        entries.append(("✕", "inherit", "The paper's value"))
    text.key(entries)


def draw(summary: pd.DataFrame, stated: pd.DataFrame, sweep: Sweep, metric: str) -> None:
    title, timed = statistics.METRICS[metric], metric == "cpu_seconds"
    ours = summary[["solver", "value", "unproven"]].assign(
        **{part: summary[f"{metric}_{part}"] for part in ("mean", "low", "high")},
        source="ours",
        hollow=summary["serves_fewer_users"] & (metric == "hired_percent"),
    )
    floor = ours["mean"].min() / 2 + 1e-6 if timed else 0
    ceiling = 100 if metric.endswith("percent") else None
    ours[["mean", "low", "high"]] = ours[["mean", "low", "high"]].clip(floor, ceiling)
    rows = ours.sort_values("solver", key=lambda name: name == "optimal", kind="stable")  # on top
    if len(stated):
        rows = pd.concat(
            [rows, stated[["solver", "value", "mean"]].assign(source="paper", hollow=False)]
        )
    values = summary["value"].unique().tolist()
    x: charts.Spec = {
        "field": "value",
        "title": LABELS[sweep.setting],
        "type": "ordinal",
        "sort": None,
        "axis": {"labelAngle": 0},
    }
    if not any(isinstance(value, str) for value in values):
        scale = {
            "type": "log" if needs_log_axis(values) else "linear",
            "nice": False,
            "zero": False,
            "padding": 12,
        }
        x |= {"type": "quantitative", "scale": scale, "axis": {"values": values, "grid": False}}
    y = charts.amount("mean", "", scale={"domain": [0, ceiling]} if ceiling else {})
    if timed:
        y["scale"] = {"type": "log"}
        y["axis"] = {"values": [10.0**power for power in range(-5, 4)], "format": "~g"}
    looks = charts.by_solver(summary["solver"].unique(), legend=False)
    tooltip = [{"field": "solver"}, {"field": "source"}, {"field": "value"}]
    tooltip += [{"field": part, "format": ".4~g"} for part in ("mean", "low", "high")]

    def layer(where: str, mark: charts.Spec, **encoding: object) -> charts.Spec:
        return {"transform": [{"filter": where}], "mark": mark, "encoding": {"y": y, **encoding}}

    own, point = "datum.source == 'ours'", {"type": "point", "size": 55, "opacity": 1}
    marked = {"shape": looks["shape"], "tooltip": tooltip}
    layers = [
        layer(own, {"type": "area", "opacity": 0.18}, y=y | {"field": "low"}, y2={"field": "high"}),
        layer(own, {"type": "line", "strokeWidth": 2}),
        layer(f"{own} && !datum.hollow", point | {"filled": True}, **marked),
        layer(f"{own} && datum.hollow", point | {"filled": False}, **marked),
        layer(f"{own} && datum.unproven", _UNPROVEN_MARK),
        layer(
            f"!({own})",
            point | {"shape": "M-1,-1L1,1M1,-1L-1,1", "size": 150, "strokeWidth": 2.5},
            tooltip=tooltip[:4],
        ),
    ]
    spec = {"encoding": {"x": x, "color": looks["color"]}, "layer": layers}
    charts.draw(title, rows.assign(solver=rows["solver"].map(label_of)), spec, 310)
