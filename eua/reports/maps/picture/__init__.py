"""A result as a picture, drawn with no browser: for a slide, a report, or an axis of one's own."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eua.errors import InputError
from eua.model.results.result import Result
from eua.reports import narrative
from eua.reports.maps.colours import checked_colour_choice
from eua.reports.maps.picture.canvas import Canvas
from eua.reports.maps.picture.style import COLOURS, fonts_for, own_style
from eua.reports.maps.view import BY_SERVER, View, with_additions
from eua.reports.prices import price_basis
from eua.solvers import label_of
from eua.words import printable, shortened, wrapped

_SLIDE, _SLIDE_DPI, _PRINT_DPI = (12.8, 7.2), 150, 240  # a slide is 1920 by 1080 pixels
_LEFT, _BOTTOM, _WIDTH, _TOP, _GAP = 0.03, 0.06, 0.94, 0.825, 0.012  # as shares of a slide
_SLIDE_PIXEL, _PRINT_PIXEL = 0.9, 0.6  # in points
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def plot(
    result: Result, ax: Axes | None = None, *, coverage: str = "hired", colour_by: str = BY_SERVER
) -> Axes:
    """Draw the map of a result on a Matplotlib axis, with its legend and a scale.

    Args:
        result: What `solve` or `expand` returned.
        ax: The axis, which the map fills. By default it is that of a new pyplot figure. Its units
            become metres east and north of the middle of the map.
        coverage: Whose circles to draw: "hired", "all" or "none".
        colour_by: "server", "link length", "level", or a column of the users that has few values.

    Returns:
        The axis.

    Raises:
        InputError: If it is no result or no axis, or there is no such coverage or column.
    """
    if coverage not in ("hired", "all", "none"):
        raise InputError(f"coverage is {coverage!r}; choose hired, all or none")
    if not isinstance(result, Result) or not isinstance(ax, Axes | None):
        raise InputError("plot takes what solve returned, and one Matplotlib axis or none")
    colour_by = checked_colour_choice(result, colour_by)
    if ax is None:
        from matplotlib import pyplot  # which chooses a backend, as nothing else here needs to

        ax = pyplot.figure(figsize=(9, 5.5)).add_axes((0.02, 0.02, 0.96, 0.9))
    view = with_additions(View(coverage=coverage, colour_by=colour_by), result.instance)
    points = ax.get_window_extent().width * 72 / ax.figure.dpi
    with own_style():
        Canvas(ax, result, view, float(np.clip(points / 800, 0.5, _SLIDE_PIXEL))).draw()
    return ax


def picture(
    result: Result, kind: str, headline: str = "", line: str = "", view: View | None = None
) -> bytes:
    """Return a slide as "png", "svg" or "pdf", under the given words or else the result's own."""
    headline, line = headline or narrative.outcome(result), line or result.explanation
    return side_by_side([result], kind, headline, line, view or View())


def side_by_side(
    results: Sequence[Result], kind: str, headline: str, line: str, view: View
) -> bytes:
    """Return a slide of one instance's plans. If there are several, each is under its solver."""
    first, several = results[0], len(results) > 1
    width = (_WIDTH + _GAP) / len(results) - _GAP
    top = _TOP - 0.075 * several
    credit, basis = narrative.credit(first.instance), price_basis(first)
    credit = f"Costs are {basis}. {credit}" if basis else credit
    with own_style():
        figure = Figure(figsize=_SLIDE)
        _write(figure, (_LEFT, 0.925), headline, 26, weight="bold")
        caption = printable(" ".join([line, *narrative.conditions(first)]))
        size, lines = 12, wrapped(caption, 145, 3)
        if len(lines) > 2:  # smaller letters, in the same room
            size, lines = 9, wrapped(caption, 195, 3)
        for number, words in enumerate(lines):
            height = 0.885 - 0.0026 * size * number - 0.007 * (size == 12)
            _write(figure, (_LEFT, height), words, size, color=COLOURS["muted"])
        _write(figure, (_LEFT, 0.025), credit, 9, color=COLOURS["muted"])
        for place, result in enumerate(results):
            left = _LEFT + place * (width + _GAP)
            if several:
                name = f"{label_of(result.solver)} · {narrative.outcome_for_goal(result)}"
                _write(figure, (left, top + 0.05), name, 15, width, weight="bold")
                proof = shortened(result.explanation, 95)
                _write(figure, (left, top + 0.018), proof, 10, width, color=COLOURS["muted"])
            axes = figure.add_axes((left, _BOTTOM, width, top - _BOTTOM))
            shown = with_additions(view, result.instance)
            Canvas(axes, result, shown, _SLIDE_PIXEL * (0.85 if several else 1)).draw()
        return _saved(figure, kind, _SLIDE_DPI)


def map_for_print(result: Result, view: View, millimetres: tuple[float, float]) -> bytes:
    """Return only the map and its legend, as a PNG of this width and height."""
    with own_style():
        figure = Figure(figsize=(millimetres[0] / 25.4, millimetres[1] / 25.4))
        Canvas(figure.add_axes((0, 0, 1, 1)), result, view, _PRINT_PIXEL).draw()
        return _saved(figure, "png", _PRINT_DPI)


def _write(
    figure: Figure,
    at: tuple[float, float],
    words: str,
    size: float,
    room: float = _WIDTH,
    **look: Any,
) -> None:
    """Write one line, in smaller letters if it would be wider than this share of the slide."""
    words = shortened(printable(words), 200)
    text = figure.text(*at, words, size=size, family=fonts_for(words), **look)
    width = text.get_window_extent().width / figure.bbox.width
    text.set_fontsize(size * min(0.98 * room / max(width, 0.01), 1))


def _saved(figure: Figure, kind: str, dpi: int) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return file.getvalue()
