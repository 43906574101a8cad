"""The chart of what more or less buys. A click on one of its points picks that plan."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from eua.dashboard import text
from eua.dashboard.solving.curves import Curve, Point, Step
from eua.dashboard.widgets import charts
from eua.model.results.result import Result
from eua.reports import narrative
from eua.solvers import SOLVERS, colours_of, label_of

_REACH = 1.4  # of the curve's width; a heuristic further out would squeeze it
_LEFT_SHARE = 0.15  # of that reach; further left, a label would cover the axis
_HEIGHT = 260  # so that the slider and the chart fit beside the map
_MOST_MARKED = 60  # more dots would merge into a thick line


def draw(
    curve: Curve,
    points: Sequence[Point],
    plan: Result | None,
    heuristics: Sequence[Result],
    pick: Callable[[Step], None],
) -> None:
    session = st.session_state
    reach = _REACH * max(each.x for each in points)
    others = [each for each in heuristics if each is not plan]
    beyond = [each for each in others if curve.place(each)[0] > reach]
    marks = [_mark(curve, each, "heuristic") for each in others if each not in beyond]
    rows = [
        {"part": "curve", "at": at, "x": p.x, "y": p.y, "best": p.best_y, "words": p.words}
        for at, p in enumerate(points)
    ]
    rows += [*marks, *([_mark(curve, plan, "plan") | {"name": "Your plan"}] if plan else [])]
    is_at_the_left = plan is not None and curve.place(plan)[0] < _LEFT_SHARE * reach
    # A new key clears the click, so that the same point can be picked again.
    key = f"curve-{session.get('points-picked', 0)}"

    def picked() -> None:
        for chosen in session[key]["selection"]["picked"]:
            session["points-picked"] = session.get("points-picked", 0) + 1
            if 0 <= (at := int(chosen["at"])) < len(points):
                pick(points[at].step)

    x, y = curve.titles()
    st.vega_lite_chart(
        pd.DataFrame(rows), _spec(curve, len(points), is_at_the_left), width="stretch", key=key,
        on_select=picked, alt=f"{y} against {x[0].lower()}{x[1:]}",
    )  # fmt: skip
    is_unproven = any(abs(each.y - each.best_y) > 1e-9 * each.y for each in points)
    off_chart = ", ".join(f"{label_of(each.solver)} takes {each.hired:,}" for each in beyond)
    proviso = ", with all who must be served" if curve.instance.has_must_serve else ""
    band = f" The band shows how much better unproven points might be{proviso}."
    key_of = [("●", SOLVERS["optimal"].colour, "The best plans")]
    text.key(key_of + [("◆", str(each["colour"]), str(each["name"])) for each in marks])
    text.muted(
        "Click a point to make it the plan."
        + (band if is_unproven else "")
        + (f" Off the chart, with no budget: {off_chart} servers." if beyond else "")
    )


def _mark(curve: Curve, result: Result, part: str) -> dict[str, object]:
    x, y, _ = curve.place(result)
    name, colour = label_of(result.solver), colours_of([result.solver])[result.solver]
    words = f"{name}: {narrative.outcome_for_goal(result)}"
    return {"part": part, "x": x, "y": y, "name": name, "colour": colour, "words": words}


def _spec(curve: Curve, n_points: int, is_at_the_left: bool) -> charts.Spec:
    def layer(part: str, mark: charts.Spec, **more: object) -> charts.Spec:
        return {"transform": [{"filter": f"datum.part == '{part}'"}], "mark": mark, **more}

    blue, (x, y) = SOLVERS["optimal"].colour, curve.titles()
    colour = {"color": {"field": "colour", "type": "nominal", "scale": None}}
    named = {"encoding": {"text": {"field": "name"}, "color": {"value": "currentColor"}}}
    tooltip = {"tooltip": {"field": "words"}}
    dot = {"type": "point", "filled": True, "opacity": 1}
    click = {"name": "picked", "select": {"type": "point", "fields": ["at"], "nearest": True}}
    axis = {"tickMinStep": 1, "tickCount": 6, "format": ",.6~r"}
    x_axis = axis | {"tickMinStep": 0} if curve.keyword == "cloud_cost" else axis  # may be cents
    scale = {"nice": False, "zero": False, "padding": 16}
    # The words stand on the side of the line that is empty.
    label = charts.BOLD_LABEL | {"align": "right", "dx": -8, "dy": -11}
    if curve.better == (-1, -1):
        label |= {"align": "left", "dx": 8}
    elif is_at_the_left:
        label |= {"align": "left", "dx": 10, "dy": 10}
    layers = [
        layer(
            "curve",
            {"type": "area", "opacity": 0.2, "color": blue},
            encoding={"y2": {"field": "best"}},
        ),
        layer("curve", {"type": "line", "strokeWidth": 2, "color": blue}),
        layer(
            "curve",
            dot
            | {"size": 30 if n_points <= _MOST_MARKED else 6, "color": blue, "cursor": "pointer"},
            params=[click],
            encoding=tooltip,
        ),
        layer("plan", dot | {"size": 190}, encoding=colour),
        layer("heuristic", dot | {"size": 90, "shape": "diamond"}, encoding=colour | tooltip),
        layer("plan", label, **named),
    ]
    encoding = {
        "x": charts.amount("x", x, axis=x_axis, scale=scale),
        "y": charts.amount("y", y, axis=axis, scale=scale | {"padding": 22}),
    }
    return {"encoding": encoding, "layer": layers, "height": _HEIGHT}
