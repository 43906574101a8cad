"""A result as a picture for a slide, drawn with no browser."""

import io
import math
import textwrap
import threading
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from eua.arrays import Floats, marked
from eua.model.instance import NEW_SITE
from eua.model.results.result import Result
from eua.reports import narrative
from eua.reports.maps.colours import CLOUD_COLOUR, PALETTE, colouring
from eua.reports.maps.frame import Frame
from eua.reports.maps.legend import CITY_ROWS, marked_as_must
from eua.reports.maps.view import View
from eua.scenarios.streets import streets
from eua.words import distance

_INCHES, _DPI = (12.8, 7.2), 150  # 1920 by 1080 pixels
_MAP = (0.03, 0.115, 0.94, 0.71)  # left, bottom, width and height, as shares
_INK, _MUTED, _GREY, _GROUND, _STREET = "#1B2733", "#5A6772", "#7B8794", "#F4F6F8", "#E0E5EA"
_METRES_A_DEGREE = 111_195
_MOST_DRAWN = 60_000  # rows of users; more would only overlap, so an even sample is drawn
_MOST_CIRCLES = 60  # more would hide the links
_STYLE: Any = {"text.parse_math": False, "svg.hashsalt": "eua"}
_drawing = threading.Lock()  # Matplotlib's style is shared by all threads


def picture(
    result: Result,
    kind: str,
    headline: str = "",
    line: str = "",
    view: View | None = None,
    *,
    bare: bool = False,
) -> bytes:
    """Return the map as "png" or "svg", with the given words, the result's own, or none if `bare`.

    Of `view`, it shows the servers that are ringed, labelled, dropped or switched off.
    """
    file = io.BytesIO()
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # of a name in another script
        figure = Figure(figsize=_INCHES)
        if not bare:
            _write_on(figure, result, headline or narrative.outcome(result), line)
        canvas = _Canvas(figure.add_axes(_MAP), result)
        canvas.draw(view or View())
        figure.legend(
            handles=canvas.legend, loc="center left", bbox_to_anchor=(0.024, 0.082), ncols=8,
            frameon=False, fontsize=12, handletextpad=0.3, columnspacing=1.4, labelcolor=_INK,
        )  # fmt: skip
        metadata = {"Date": None} if kind == "svg" else None
        figure.savefig(
            file, format=kind, dpi=_DPI, metadata=metadata, bbox_inches="tight" if bare else None
        )
    return file.getvalue()


def _write_on(figure: Figure, result: Result, headline: str, line: str) -> None:
    title = figure.text(0.03, 0.925, _printable(headline), size=26, weight="bold", color=_INK)
    width = title.get_window_extent().width / figure.bbox.width
    title.set_fontsize(26 * min(0.93 / max(width, 0.01), 1))
    line = " ".join([line or result.explanation, *narrative.conditions(result)])
    lines = textwrap.wrap(_printable(line), 135, max_lines=2, placeholder=" …")
    figure.text(0.03, 0.9, "\n".join(lines), size=12, color=_MUTED, va="top", linespacing=1.4)
    credit = textwrap.shorten(_printable(narrative.credit(result.instance)), 180, placeholder=" …")
    figure.text(0.03, 0.025, credit, size=9, color=_MUTED)


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)


class _Canvas:
    """Draws one result, in metres east and north of the middle of the map."""

    def __init__(self, axes: Axes, result: Result) -> None:
        self._axes, self._result, instance = axes, result, result.instance
        self._frame = frame = Frame.around(instance.server_positions, instance.user_positions)
        self._middle = np.array([frame.west + frame.east, frame.south + frame.north]) / 2
        self._scale = _METRES_A_DEGREE * np.array([math.cos(math.radians(self._middle[1])), 1])
        self._many = instance.n_users > CITY_ROWS
        users = instance.user_positions
        self._users = self._placed(users if self._many else frame.fanned_out(users))
        self._servers = self._placed(instance.server_positions)
        colours = colouring(result, View()).servers
        self._colours = np.array([colours.get(key, _GREY) for key in instance.server_ids], object)
        self._size = float(np.clip(math.sqrt(600 / (instance.n_users + 1)), 0.2, 1.3))
        self.legend: list[Line2D] = []

    def draw(self, view: View) -> None:
        axes, frame = self._axes, self._frame
        half = np.array([frame.east - frame.west, frame.north - frame.south]) * self._scale * 0.54
        shape = _INCHES[0] * _MAP[2] / (_INCHES[1] * _MAP[3])
        height = max(half[1], half[0] / shape)
        axes.set(xlim=(-height * shape, height * shape), ylim=(-height, height), facecolor=_GROUND)
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set_visible(False)
        if height < 5000:
            self._streets(height)
        self._servers_and_circles()
        self._users_and_links()
        self._marks(view)
        self._scale_bar(height * shape, height)

    def _placed(self, positions: Floats) -> Floats:
        return (self._frame.unwrapped(positions)[:, ::-1] - self._middle) * self._scale

    def _streets(self, height: float) -> None:
        for name, street in streets().items():
            ends = self._placed(np.array(street.coords))
            if np.abs(ends).max() < 3 * height:
                self._axes.plot(ends[:, 0], ends[:, 1], color=_STREET, linewidth=4, zorder=0)
                along = ends[1] - ends[0]
                # The others would run off the top or the bottom.
                if along[0] > abs(along[1]) and ends[0, 1] > -0.85 * height:
                    self._axes.text(
                        ends[0, 0], ends[0, 1], f"{name}  ", size=8, color=_MUTED,
                        ha="right", va="center",
                        rotation=math.degrees(math.atan2(*along[::-1])), rotation_mode="anchor",
                        clip_on=True,
                    )  # fmt: skip

    def _users_and_links(self) -> None:
        result, size = self._result, self._size
        instance, every = result.instance, math.ceil(result.instance.n_users / _MOST_DRAWN) or 1
        plan = result.plan.where(result.plan.user % every == 0)
        ends: Any = np.stack([self._users[plan.user], self._servers[plan.server]], axis=1)
        colours = self._colours[plan.server].tolist()
        links = LineCollection(ends, colors=colours, linewidths=size, alpha=0.7, zorder=2)
        links.set_rasterized(self._many)
        self._axes.add_collection(links, autolim=False)
        area = 22 * size**2 * instance.n_users / max(instance.n_people, 1)
        self._scatter(
            self._users[plan.user], s=np.minimum(area * plan.count, 900), c=colours or None,
            linewidths=0, zorder=3, rasterized=self._many,
        )  # fmt: skip
        label = "User and link" if instance.counts is None else "Users, by area"
        self._add_to_legend(
            label if every == 1 else f"{label} (1 in {every})", "o", PALETTE[0], line="-"
        )
        if len(cloud := np.flatnonzero(result.unserved)[::every]):
            self._scatter(
                self._users[cloud], s=np.clip(1.3 * area * result.unserved[cloud], 4, 900),
                c=CLOUD_COLOUR, marker="x", linewidths=max(1.6 * size, 0.5), zorder=4,
                rasterized=self._many,
            )  # fmt: skip
            self._add_to_legend("Cloud user", "x", CLOUD_COLOUR, edge=CLOUD_COLOUR)
        if (must := marked_as_must(result)).any():
            self._scatter(
                self._users[must], s=(11 * max(size, 0.5)) ** 2, marker="d", facecolors="none",
                edgecolors=_INK, linewidths=1.3, zorder=5,
            )  # fmt: skip
            label = "Must be served, and is not" if self._many else "Must be served"
            self._add_to_legend(label, "d", "none", _INK, 9)

    def _servers_and_circles(self) -> None:
        result, instance = self._result, self._result.instance
        hired, size = result.is_hired, max(self._size, 0.4)
        if instance.links is None and 0 < result.hired <= _MOST_CIRCLES:
            across = 2 * instance.radius_m[hired]
            circles = EllipseCollection(
                across, across, 0, units="x", offsets=self._servers[hired], facecolors="none",
                offset_transform=self._axes.transData, edgecolors=self._colours[hired].tolist(),
                linewidths=0.8, alpha=0.35, zorder=1,
            )  # fmt: skip
            self._axes.add_collection(circles, autolim=False)
        used, white = result.users_per_server > 0, np.full(len(hired), "white")
        for label, shown, side, fill, edge in (
            ("Hired server", used, 9, self._colours, _INK),
            ("Hired, with no users", hired & ~used, 9, white, _INK),
            ("Idle server", ~hired, 4.5, white, _GREY),
        ):
            if shown.any():
                self._scatter(
                    self._servers[shown], s=(side * size) ** 2, c=fill[shown].tolist(),
                    marker="s", edgecolors=edge, linewidths=1.1 * size, zorder=side / 2 + 1,
                )  # fmt: skip
                self._add_to_legend(
                    label, "s", "white" if fill is white else PALETTE[0], edge, side
                )

    def _marks(self, view: View) -> None:
        instance, size = self._result.instance, max(self._size, 0.4)
        names = zip(instance.server_ids, instance.server_names, strict=True)
        ringed = view.ringed or {key for key, name in names if name == NEW_SITE}
        full = view.full or instance
        off = full.server_positions[~marked(full.server_ids, instance.server_ids)]
        rings = instance.server_positions[marked(instance.server_ids, ringed)]
        for label, positions, marker, side in (
            (view.ring_legend if view.ringed else NEW_SITE, rings, "o", 22),
            ("Dropped", np.reshape(view.dropped, (-1, 2)), "D", 9),
            ("Switched off", off, "X", 12),
        ):
            if len(positions):
                self._scatter(
                    self._placed(positions), s=(side * size) ** 2, marker=marker, zorder=8,
                    facecolors="none", edgecolors=_INK, linewidths=1.4,
                )  # fmt: skip
                self._add_to_legend(label, marker, "none", _INK, min(side, 12))
        for key, words in view.labels.items():
            x, y = self._servers[instance.server_ids.index(key)]
            self._axes.annotate(
                words, (x, y), (0, 14), textcoords="offset points", ha="center", weight="bold",
                color=_INK, zorder=9,
            )  # fmt: skip

    def _scatter(self, points: Floats, **look: Any) -> None:
        self._axes.scatter(points[:, 0], points[:, 1], **look)

    def _add_to_legend(
        self,
        label: str,
        marker: str,
        fill: str,
        edge: str = "none",
        size: float = 7,
        line: str = "",
    ) -> None:
        look: dict[str, Any] = {"mfc": fill, "mec": edge, "markersize": size}
        self.legend.append(Line2D([], [], label=label, marker=marker, ls=line, c=fill, **look))

    def _scale_bar(self, right: float, top: float) -> None:
        power = 10 ** math.floor(math.log10(right / 4))
        metres = max(step * power for step in (1, 2, 5) if step * power <= right / 4)
        end, height = 0.97 * right, -0.93 * top
        self._axes.plot([end - metres, end], [height, height], "|-", color=_INK, zorder=9)
        self._axes.text(
            end - metres / 2, height + 0.025 * top, distance(metres), ha="center", size=11,
            color=_INK, zorder=9,
        )  # fmt: skip
