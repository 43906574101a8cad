"""Draws the symbols of `symbols.py` with Matplotlib. The map and its legend both come here."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.offsetbox import DrawingArea
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, IdentityTransform
from numpy.typing import ArrayLike

from eua.arrays import Floats
from eua.reports.maps.legend import LegendEntry
from eua.reports.maps.picture.style import COLOURS
from eua.reports.maps.symbols import OWN, SYMBOLS

_DASHES = 0, (1.5, 1.5)  # in widths of the line
_THINNEST = 0.45  # pixels; a thinner outline is left out
_MOST_KEY_RADIUS = 6.5  # pixels


def _polygon(*corners: tuple[float, float]) -> Path:
    return Path([*corners, corners[0]], closed=True)


@lru_cache(maxsize=256)
def _filled_to(level: float) -> Path:
    return _polygon((-1, -1), (1, -1), (1, 2 * level - 1), (-1, 2 * level - 1))


_CROSS = Path([(-1, -1), (1, 1), (-1, 1), (1, -1)], [Path.MOVETO, Path.LINETO] * 2)
_SHAPES = {
    "square": _filled_to(1),
    "circle": Path.unit_circle(),
    "diamond": _polygon((0, -1), (1, 0), (0, 1), (-1, 0)),
    "cross": _CROSS,
    "crossed square": Path.make_compound_path(_filled_to(1), _CROSS),
}


class _Layer(NamedTuple):
    path: Path  # with a radius of one
    fill: str
    outline: str


def _layers(name: str, own: str, level: float) -> list[_Layer]:
    """Return a symbol from back to front. `level` is a gauge's load, or a slice's share."""
    symbol, colours = SYMBOLS[name], {**COLOURS, OWN: own, "": "none"}
    shape, level = _SHAPES[symbol.shape], round(level, 2)
    fill, outline = colours[symbol.fill or ""], colours[symbol.outline or ""]
    if symbol.is_gauge:
        paper, load = _Layer(shape, COLOURS["paper"], "none"), _filled_to(level)
        return [paper, _Layer(load, fill, "none"), _Layer(shape, "none", outline)]
    if name == "slice" and level < 1:
        shape = Path.wedge(90 - 360 * max(level, 0.01), 90)
    return [_Layer(shape, fill, outline)]


class Stamper:
    """Puts symbols on an axis, later ones on top. A screen's pixel is `pixel` points there."""

    def __init__(self, axes: Axes, pixel: float) -> None:
        self._axes, self._pixel = axes, pixel

    def __call__(
        self,
        name: str,
        points: Floats,
        colours: Sequence[str] | None = None,
        *,
        size: float = 1,
        scale: ArrayLike = 1,
        level: ArrayLike = 1,
        opacity: float | None = None,
    ) -> None:
        """Draw one symbol at each point. Each may have its own colour, `scale` and `level`."""
        if not len(points):
            return
        symbol, levels = SYMBOLS[name], np.broadcast_to(level, len(points)).tolist()
        shrunk = size if symbol.shrinks else 1
        radii = np.maximum(symbol.radius * shrunk * np.broadcast_to(scale, len(points)), 1)
        each_own = zip(colours or [COLOURS["grey"]] * len(points), levels, strict=True)
        paths, fills, outlines = zip(
            *(layer for own in each_own for layer in _layers(name, *own)), strict=True
        )
        layers, width = len(paths) // len(points), symbol.width * shrunk
        drawn = PathCollection(
            paths[:1] if len(set(map(id, paths))) == 1 else paths,
            np.repeat((radii * self._pixel) ** 2, layers),
            offsets=np.repeat(points, layers, axis=0),
            offset_transform=self._axes.transData,
            transform=IdentityTransform(),
            facecolors=fills,
            edgecolors=outlines,
            linewidths=width * self._pixel if width > _THINNEST else 0,
            linestyles=[_DASHES] if symbol.dashed else "solid",
            joinstyle="miter",
            alpha=opacity,
            zorder=3,
            gid=name,
        )
        self._axes.add_collection(drawn, autolim=False)


class Key:
    """Draws the symbol of a `LegendEntry` in a Matplotlib legend, whose handler it is."""

    def __init__(self, entry: LegendEntry, pixel: float) -> None:
        self._entry, self._pixel = entry, pixel

    def legend_artist(self, _legend: Any, _handle: Any, _size: float, box: DrawingArea) -> Any:
        name, _, colour = self._entry
        symbol, pixel, middle = SYMBOLS[name], self._pixel, (box.width / 2, box.height / 2)
        if name == "user":
            link = Line2D([middle[0], box.width], [middle[1]] * 2, color=colour, lw=1.4 * pixel)
            box.add_artist(link)
        placed = Affine2D().scale(min(symbol.radius, _MOST_KEY_RADIUS) * pixel).translate(*middle)
        for path, fill, outline in _layers(name, colour, 0.6):
            patch = PathPatch(
                placed.transform_path(path), facecolor=fill, edgecolor=outline,
                linewidth=symbol.width * pixel, linestyle=_DASHES if symbol.dashed else "solid",
            )  # fmt: skip
            box.add_artist(patch)
        return patch
