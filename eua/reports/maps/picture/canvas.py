"""One result's map on a Matplotlib axis, as `drawing.js` and `painter.js` draw it in a browser."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.lines import Line2D

from eua.arrays import Floats, Mask, marked
from eua.model.instance import refuse_without_positions
from eua.model.results.result import Result
from eua.reports.maps.colours import colouring
from eua.reports.maps.fading import circle_opacity, link_opacity
from eua.reports.maps.frame import Frame
from eua.reports.maps.legend import CITY_ROWS, LegendEntry, distant_legend, legend, marked_as_must
from eua.reports.maps.picture.stamps import Key, Stamper
from eua.reports.maps.picture.style import COLOURS, fonts_for
from eua.reports.maps.symbols import DENSITY, SHADES
from eua.reports.maps.view import View
from eua.reports.tables import fullness
from eua.scenarios.streets import streets
from eua.words import distance, printable, shortened

_MARGIN = 22  # pixels
_MOST_SERVERS = 3000  # idle ones beyond this would hide the plan
_STREETS_WITHIN = 10_000  # metres; on a wider map they would be a smudge


class Canvas:
    """Draws in metres east and north of the middle of the view. A pixel is `pixel` points."""

    def __init__(self, axes: Axes, result: Result, view: View, pixel: float) -> None:
        refuse_without_positions(result.instance, "a map")
        self._axes, self._result, self._view, self._pixel = axes, result, view, pixel
        instance, self._stamp = result.instance, Stamper(axes, pixel)
        full = view.full or instance
        self._off = full.server_positions[~marked(full.server_ids, instance.server_ids)]
        self._dropped = np.reshape(view.dropped, (-1, 2))
        places = instance.server_positions, instance.user_positions, self._off, self._dropped
        self._whole = Frame.around(*places)
        self._frame = frame = view.zoomed_to or self._whole
        self._is_city, users = instance.n_users > CITY_ROWS, instance.user_positions
        self._users = frame.in_metres(users if self._is_city else self._whole.fanned_out(users))
        self._servers = frame.in_metres(instance.server_positions)
        self._colours = colouring(result, view)
        own = [self._colours.servers.get(key, COLOURS["grey"]) for key in instance.server_ids]
        self._server_colours = np.array(own, dtype=object)
        box = axes.get_window_extent()
        self._pixels = np.array([box.width, box.height]) * 72 / axes.figure.dpi / pixel

    def draw(self) -> None:
        axes, result = self._axes, self._result
        axes.set(xticks=[], yticks=[], facecolor=COLOURS["ground"])
        axes.spines[:].set_visible(False)
        self._fit(below=0)
        is_distant = self._is_distant()
        entries = legend(result, self._view, self._colours)
        self._fit(self._legend(distant_legend(result, self._view) if is_distant else entries))
        self._streets()
        size, server_size = self._sizes()
        if is_distant:
            self._cells()
            self._stamp("distant", self._servers[result.is_hired])
        else:
            self._circles()
            self._users_and_links(size)
            self._each_server(server_size)
        self._marks(size)
        self._scale_bar()

    def _fit(self, below: float) -> None:
        """Show the view, or else everything, clear of a legend that is so many pixels high."""
        frame, (width, height) = self._frame, self._pixels
        east = min(frame.east, (frame.west + frame.east) / 2 + 179.9)
        half = np.abs(frame.in_metres(np.array([[east, frame.north]]))[0])
        margin, below = (0, 0) if self._view.zoomed_to else (_MARGIN, min(below, height / 2))
        room = np.maximum(self._pixels - 2 * margin - (0, below), self._pixels / 4)
        self._metres = metres = max(float((2 * half / room).max()), 1e-3)  # in a pixel
        self._low = -metres * np.array([width, height + below]) / 2
        self._high = self._low + metres * self._pixels
        across, up = zip(self._low, self._high, strict=True)
        self._axes.set(xlim=across, ylim=up, aspect="equal", adjustable="box")

    def _in_view(self, points: Floats, others: Floats | None = None) -> Mask:
        """Mark the points in view, or those whose lines to the `others` may cross it."""
        others, near = points if others is None else others, _MARGIN * self._metres
        low, high = np.minimum(points, others), np.maximum(points, others)
        inside: Mask = ((high >= self._low - near) & (low <= self._high + near)).all(axis=1)
        return inside

    def _is_distant(self) -> bool:
        shown, plan = self._in_view(self._users), self._result.plan
        if not self._is_city or shown.sum() < DENSITY.few_dots:
            return False
        if shown.sum() > DENSITY.most_dots:
            return self._metres > DENSITY.closest_metres
        plan = plan.where(shown[plan.user])
        lengths = np.linalg.norm(self._users[plan.user] - self._servers[plan.server], axis=1)
        are_short = lengths.sum() <= DENSITY.shortest_link * self._metres * len(lengths)
        return bool(are_short and self._metres > DENSITY.close_metres)

    def _sizes(self) -> tuple[float, float]:
        """Return the sizes of users and of servers, which shrink where many share the map."""
        things = self._result.instance.n_users + 2 * len(self._servers) + 1
        spacing = math.sqrt(self._whole.area_m2 / things) / self._metres
        if self._is_city:  # which is far denser in some parts than in others
            spacing = math.sqrt(self._pixels.prod() / (self._in_view(self._users).sum() + 1))
        size = float(np.clip(spacing / DENSITY.spacing, DENSITY.smallest, 1))
        size = DENSITY.largest if spacing > DENSITY.roomy_spacing else size
        return size, max(size, min(0.8, 1.3 * size))

    def _legend(self, entries: list[LegendEntry]) -> float:
        """Add the legend in as few rows as fit, and return its height in pixels."""
        axes, pixel = self._axes, self._pixel
        labels = [shortened(printable(each.label), 32) for each in entries]
        handles = [Line2D([], []) for _ in entries]
        keys: Any = {one: Key(each, pixel) for one, each in zip(handles, entries, strict=True)}
        share = 0.0
        for rows in range(1, len(entries) + 1):
            box = axes.legend(
                handles, labels, handler_map=keys, loc="lower left", borderaxespad=0.4,
                ncols=math.ceil(len(entries) / rows), handlelength=1.5, handletextpad=0.4,
                columnspacing=1.1, prop={"family": fonts_for("".join(labels)), "size": 12 * pixel},
                facecolor=COLOURS["paper"], edgecolor="none", framealpha=0.92,
            ).get_window_extent()  # fmt: skip
            share = box.height / axes.bbox.height
            if box.width < 0.98 * axes.bbox.width:
                break
        return float(share * self._pixels[1])

    def _streets(self) -> None:
        if self._metres * self._pixels[1] > _STREETS_WITHIN:
            return
        for name, street in streets().items():
            ends = self._frame.in_metres(np.array(street.coords))
            if not self._in_view(ends[:1], ends[1:]).all():
                continue
            line = Line2D(*ends.T, color=COLOURS["street"], lw=5 * self._pixel, zorder=0)
            self._axes.add_artist(line)
            (x, y), (east, north) = ends[0], ends[1] - ends[0]
            room = (ends[0] - self._low) / self._metres
            is_clear = (room > (6 * len(name) + 20, 80)).all() and (room < self._pixels).all()
            if east > abs(north) and is_clear:  # the others would run off the map
                self._axes.text(
                    x, y, f"{name}  ", size=9.5 * self._pixel, color=COLOURS["muted"],
                    family=fonts_for(name), ha="right", va="center", rotation_mode="anchor",
                    rotation=math.degrees(math.atan2(north, east)), clip_on=True, zorder=0,
                )  # fmt: skip

    def _cells(self) -> None:
        shown, side = self._in_view(self._users), DENSITY.cell * self._metres
        index = (self._users[shown] - self._low + _MARGIN * self._metres) // side
        _, first, cell = np.unique(index @ (1e6, 1), return_index=True, return_inverse=True)
        people = np.bincount(cell, self._result.instance.people[shown])
        if not (kept := people > 0).any():
            return
        served = 1 - np.bincount(cell, self._result.unserved[shown])[kept] / people[kept]
        shade = np.searchsorted([limit for limit, _, _ in SHADES], served, side="right")
        scale = np.clip(np.sqrt(people[kept] / np.quantile(people[kept], 0.9)), 0.35, 1)
        middles = (index[first][kept] + 0.5) * side + self._low - _MARGIN * self._metres
        self._stamp("cell", middles, [SHADES[each][1] for each in shade], scale=scale)

    def _circles(self) -> None:
        instance, hired, choice = self._result.instance, self._result.is_hired, self._view.coverage
        if instance.links is not None or choice == "none":
            return
        idle = ~hired & (choice == "all")
        opacity = circle_opacity(instance.radius_m[hired | idle], self._whole)
        reach = instance.radius_m[:, None]
        shown = self._in_view(self._servers - reach, self._servers + reach)
        shown &= np.isfinite(instance.radius_m)
        for which, line in (idle & shown, "dashed"), (hired & shown, "solid"):
            if which.any():
                across = 2 * instance.radius_m[which]
                circles = EllipseCollection(
                    across, across, 0, units="xy", offsets=self._servers[which], facecolors="none",
                    offset_transform=self._axes.transData, linestyles=line, alpha=opacity,
                    edgecolors=self._server_colours[which].tolist(), linewidths=1.2 * self._pixel,
                    zorder=1, gid="coverage",
                )  # fmt: skip
                self._axes.add_collection(circles, autolim=False)

    def _users_and_links(self, size: float) -> None:
        result, colours, users = self._result, self._colours, self._users
        instance, plan, palette = result.instance, result.plan, np.array(colours.palette, object)
        plan = plan.where(self._in_view(users[plan.user], self._servers[plan.server]))
        moved, served = result.moved_users > 0, result.assignment >= 0
        of_rows = np.append(self._server_colours, COLOURS["grey"])[result.assignment]
        of_links = self._server_colours[plan.server]
        if colours.users is not None:
            of_rows[served] = palette[colours.users[served]]
            of_links = of_rows[plan.user]
        ends = np.stack([users[plan.user], self._servers[plan.server]], axis=1)
        self._links(
            ends, of_links.tolist(), 1.4 * max(size, 0.7), link_opacity(result, self._whole)
        )
        self._links(ends[moved[plan.user]], [COLOURS["ink"]], 1.6, 1)

        shown = self._in_view(users) & (instance.people > 0)
        if instance.counts is None:
            dots, moved = shown & served, shown & served & moved
            self._stamp("user", users[dots], of_rows[dots].tolist(), size=size)
            self._stamp("moved", users[moved], of_rows[moved].tolist(), size=size)
            self._stamp("cloud", users[shown & ~served], size=size)
        elif shown.any():
            scale = np.minimum(np.sqrt(instance.people / instance.people.mean()), 8)
            own, short = of_rows[shown].tolist(), shown & (result.unserved > 0)
            self._stamp("crowd", users[shown], own, size=size, scale=scale[shown], opacity=0.85)
            share = result.unserved[short] / instance.people[short]
            self._stamp("slice", users[short], size=size, scale=scale[short], level=share)
            self._stamp("moved", users[shown & moved], of_rows[shown & moved].tolist(), size=size)

    def _links(self, ends: Any, colours: list[str], width: float, opacity: float) -> None:
        if len(ends):
            links = LineCollection(
                ends, colors=colours, linewidths=width * self._pixel, alpha=opacity, zorder=2
            )
            self._axes.add_collection(links, autolim=False)

    def _each_server(self, size: float) -> None:
        result, servers, own = self._result, self._servers, self._server_colours
        shown, loads = self._in_view(servers), fullness(result)
        spare = shown & marked(result.instance.server_ids, result.spare)
        hired, idle = shown & result.is_hired & ~spare, servers[shown & ~result.is_hired]
        self._stamp("idle", idle[:: len(idle) // _MOST_SERVERS + 1], size=size)
        self._stamp("spare", servers[spare], own[spare].tolist(), size=size)
        self._stamp("hired", servers[hired], own[hired].tolist(), size=size, level=loads[hired])
        self._stamp("paid", servers[shown & result.instance.is_required], size=size)

    def _marks(self, size: float) -> None:
        view, ids, placed = self._view, self._result.instance.server_ids, self._frame.in_metres
        added = np.reshape([(each.longitude, each.latitude) for each in view.handles], (-1, 2))
        for name, points in {
            "must": self._users[marked_as_must(self._result)],
            "ring": self._servers[marked(ids, view.ringed)],
            "added": placed(added),
            "dropped": placed(self._dropped),
            "off": placed(self._off),
        }.items():
            self._stamp(name, points[self._in_view(points)], size=size)
        for key, words in view.badges.items():
            x, y = self._servers[ids.index(key)]
            self._axes.annotate(
                words, (x, y), (0, 20 * self._pixel), textcoords="offset points", ha="center",
                weight="bold", size=13 * self._pixel, family=fonts_for(words), zorder=4,
            )  # fmt: skip

    def _scale_bar(self) -> None:
        most = self._metres * self._pixels[0] / 7
        power = 10 ** math.floor(math.log10(most))
        metres = max(step * power for step in (1, 2, 5) if step * power <= most)
        end, height = self._high - self._metres * np.array([14, 26])
        bar = Line2D(
            [end - metres, end], [height, height], marker="|", color=COLOURS["ink"], zorder=4,
            lw=1.4 * self._pixel, markersize=7 * self._pixel,
        )  # fmt: skip
        self._axes.add_artist(bar)
        self._axes.text(
            end - metres / 2, height + 6 * self._metres, distance(metres), ha="center",
            size=11.5 * self._pixel, family=fonts_for(""), zorder=4,
        )  # fmt: skip
