"""Charts, as Vega-Lite specifications. A solver has the same colour in all of them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from eua.dashboard import text
from eua.model.links import DISTANCE, shown_unit
from eua.model.results.result import Result
from eua.reports.tables import utilisation
from eua.solvers import colours_of, label_of

Spec = dict[str, Any]
BOLD_LABEL: Spec = {"type": "text", "align": "left", "fontWeight": "bold", "fontSize": 13}
SHAPES = {"circle": "●", "square": "■", "triangle-up": "▲", "diamond": "◆", "triangle-down": "▼"}
SHAPES |= {"cross": "✚", "triangle-right": "▶", "triangle-left": "◀"}


def by_solver(names: Iterable[str], *, legend: bool = True) -> Spec:
    """Return the colour and shape encodings for a `solver` field that holds labels."""
    colours = colours_of(names)
    shown = {"orient": "bottom", "title": None, "symbolOpacity": 1} if legend else None
    base = {"field": "solver", "type": "nominal", "legend": shown}
    domain = list(map(label_of, colours))
    return {
        "color": base | {"scale": {"domain": domain, "range": list(colours.values())}},
        "shape": base | {"scale": {"domain": domain, "range": list(SHAPES)}},
    }


def amount(field: str, title: str, **more: Any) -> Spec:
    return {"field": field, "type": "quantitative", "title": title, **more}


def draw(heading: str, rows: pd.DataFrame, spec: Spec, height: int = 240) -> None:
    text.heading(heading)
    st.vega_lite_chart(rows, {**spec, "height": height}, width="stretch", alt=heading)


def comparison(results: Sequence[Result]) -> None:
    """Chart each solver's totals, and the spread of its utilisation and link lengths."""
    first, second = st.columns(2, gap="large")
    with first:
        if results[0].levels is None:
            _bars("Servers hired", results, [each.hired for each in results])
        else:
            _bars("Total quality", results, [round(each.quality or 0, 2) for each in results])
    with second:
        _bars("Users served", results, [each.allocated for each in results])
    first, second = st.columns(2, gap="large")
    with first:
        used = [100 * utilisation(each).max(axis=1)[each.is_hired] for each in results]
        _histogram("Server utilisation", results, used, 100, "Fullest resource (% used)", "Servers")
    with second:
        gauge, (unit, size) = results[0].instance.gauge, shown_unit(results[0].instance.links)
        links = [each.lengths / size for each in results]
        longest = max(each.max(initial=1) for each in links)
        step = 10 ** np.floor(np.log10(longest))
        top = np.ceil(longest / step) * step
        heading = "Link distances" if gauge is DISTANCE else "Link latencies"
        axis = f"{gauge.name.capitalize()} to server ({unit})"
        people = [each.plan.count for each in results]
        _histogram(heading, results, links, top, axis, "Users", people)


def _bars(heading: str, results: Sequence[Result], values: list[float]) -> None:
    rows = pd.DataFrame({"solver": [label_of(each.solver) for each in results], "value": values})
    colour = by_solver((each.solver for each in results), legend=False)["color"]
    scale = {"domain": [0, 1.12 * max(*values, 1)], "nice": False}
    encoding = {
        "y": {"field": "solver", "type": "nominal", "sort": None, "title": None},
        "x": amount("value", heading, axis=None, scale=scale),
        "color": colour,
    }
    label = BOLD_LABEL | {"dx": 5}
    layers = [
        {"mark": {"type": "bar", "cornerRadiusEnd": 3, "tooltip": True}},
        {"mark": label, "encoding": {"text": amount("value", heading, format=",")}},
    ]
    draw(heading, rows, {"encoding": encoding, "layer": layers}, 36 * len(rows) + 10)


def _histogram(
    heading: str,
    results: Sequence[Result],
    samples: list[Any],
    top: float,
    x: str,
    y: str,
    weights: list[Any] | None = None,
) -> None:
    edges = np.linspace(0, top, 11)
    rows = pd.DataFrame(
        {"solver": label_of(result.solver), "band": f"{low:g}–{high:g}", "count": number}
        for result, sample, weight in zip(
            results, samples, weights or [None] * len(results), strict=True
        )
        for low, high, number in zip(
            edges, edges[1:], np.histogram(sample, edges, weights=weight)[0], strict=False
        )
    )
    encoding = {
        "x": {
            "field": "band",
            "type": "ordinal",
            "sort": None,
            "title": x,
            "axis": {"labelAngle": 0, "labelOverlap": True},
        },
        "xOffset": {"field": "solver", "sort": None},
        "y": amount("count", y, axis={"tickMinStep": 1}),
        "color": by_solver(each.solver for each in results)["color"],
    }
    draw(heading, rows, {"mark": {"type": "bar", "tooltip": True}, "encoding": encoding}, 280)
