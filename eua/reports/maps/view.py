"""How a result is to be shown, on a map or in a picture."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from eua.model.instance import IN_A_CROWD, NEW_SITE, Instance
from eua.model.results.result import Result
from eua.reports.maps.frame import Frame

BY_SERVER, BY_LENGTH, BY_LEVEL = "server", "link length", "level"


class Handle(NamedTuple):
    """Something that was added, which can be dragged where the map has tools."""

    kind: str  # "server" or "crowd"
    id: str
    latitude: float
    longitude: float
    title: str


@dataclass(frozen=True)
class View:
    """What to show of a result, and what to mark on it."""

    frame: Frame | None = None  # all that there is to see
    zoomed_to: Frame | None = None  # the part of it that a picture shows
    coverage: str = "hired"  # whose circles are drawn: "none", "hired" or "all"
    colour_by: str = ""  # one of `colour_choices`; by default the first
    offers_colours: bool = False  # whether the legend lets one choose among those
    selected: tuple[str, str] | None = None  # "server" or "user", and the id
    badges: Mapping[str, str] = field(default_factory=dict)  # words above servers, by id
    ringed: Set[str] = frozenset()
    ring_legend: str = ""
    full: Instance | None = None  # the instance before any server was switched off
    colours_from: Result | None = None  # its hired servers keep their colours
    go_to: tuple[str, list[list[float]]] | None = None  # a token, and positions to show
    highlight_clicks: bool = True
    dropped: Sequence[tuple[float, float]] = ()  # the positions of another plan's servers
    tools: Sequence[str] = ()  # what a click can do, beyond inspecting: "site", "crowd" or "off"
    handles: Sequence[Handle] = ()
    replay_as: str | None = None  # the heuristic in whose order the users can be replayed


def with_additions(view: View, instance: Instance) -> View:
    """Return the view with a handle for each added crowd, and each added site that has no ring."""
    if view.handles or not instance.changes:
        return view
    servers = zip(
        instance.server_ids, instance.server_names, instance.server_positions, strict=True
    )
    sites = [
        Handle("server", key, float(north), float(east), NEW_SITE)
        for key, name, (east, north) in servers
        if name == NEW_SITE and key not in view.ringed
    ]
    rows = [row for row, name in enumerate(instance.user_names) if name == IN_A_CROWD]
    places = dict.fromkeys(map(tuple, instance.user_positions[rows].tolist()))
    crowds = [Handle("crowd", "", north, east, IN_A_CROWD) for east, north in places]
    return replace(view, handles=[*sites, *crowds])
