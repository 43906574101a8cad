"""A page in which a timeline plays, with no further help from Python."""

from datetime import datetime
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from eua.arrays import Ints, positions_in
from eua.model.results.timeline import Timeline
from eua.reports.maps.colours import NEUTRAL, PALETTE, neighbourly_colours
from eua.reports.maps.draw import ScriptCall, asset, base_map
from eua.reports.maps.frame import Frame
from eua.reports.maps.legend import entry
from eua.reports.maps.packing import as_literal, microdegrees
from eua.reports.tables import fullness

_MOST_ROWS = 300_000  # over all steps, which keeps the page to a few megabytes
_MOST_AT_ONCE = 3000  # users in one step, so that the playing stays smooth


def player_html(timeline: Timeline, *, tiles: bool, fit: bool = False) -> str:
    base = base_map(tiles=tiles, fit=fit)
    base.default_css.append(asset(__package__, "player.css"))
    ScriptCall("euaPlay", as_literal(_player_data(timeline))).add_to(base)
    return base.get_root().render()


def _player_data(timeline: Timeline) -> dict[str, Any]:
    views, sites = list(timeline.step_views()), timeline.first
    sizes = [len(each.people) for each in views]
    person, ids = pd.factorize(
        np.array([key for each in views for key in each.user_ids], dtype=object)
    )
    share = min(_MOST_ROWS / max(sum(sizes), 1), _MOST_AT_ONCE / max(*sizes, 1), 1)
    shown = (np.random.default_rng(0).random(len(ids)) < share)[person]
    positions = np.vstack([each.positions for each in views])[shown]
    frame = Frame.around(sites.server_positions, positions)
    # A server has one colour throughout, and only ever-hired ones need to differ.
    ever = reduce(np.union1d, (each.hired for each in views))
    colours = dict(
        zip(ever.tolist(), neighbourly_colours(sites.server_positions[ever]), strict=True)
    )
    counts = np.concatenate([each.people for each in views])[shown]
    unserved = np.concatenate([each.unserved for each in views])[shown]
    notice = f"About {share:.0%} of users are drawn. The figures cover everyone."
    symbols = ("user", "cloud", "handover") if sites.counts is None else ("crowd", "slice")
    hired = np.array([np.isin(ever, each.hired) for each in views])
    drawn = np.bincount(np.repeat(np.arange(len(views)), sizes)[shown], minlength=len(views))
    return {
        "bounds": [[frame.south, frame.west], [frame.north, frame.east]],
        "times": _labels(timeline.times),
        "demand": [int(each.people.sum()) for each in views],
        "served": [int((each.people - each.unserved).sum()) for each in views],
        "servers": [
            {"at": at, "colour": PALETTE[colours[index]] if index in colours else None}
            for index, at in enumerate(frame.lat_lng(sites.server_positions))
        ],
        "chartColours": [NEUTRAL, PALETTE[0]],  # of the users and of the servers
        "ever": ever.tolist(),
        "hired": hired,
        "fleet": hired.sum(axis=1).tolist(),
        "loads": _loads(timeline, ever),
        "starts": np.append(0, np.cumsum(drawn)).tolist(),
        "at": microdegrees(frame.unwrapped(positions)),
        "person": person[shown],
        "server": np.concatenate([each.assignment for each in views])[shown],
        "count": None if sites.counts is None else counts,
        "unserved": None if sites.counts is None else unserved,
        "legend": [entry(name) for name in ("hired", "idle", *symbols)],
        "notice": notice if share < 1 else "",
    }


def _loads(timeline: Timeline, sites: Ints) -> np.ndarray:
    """Return how full each of these sites is at each step, in percent."""
    place, blocks = positions_in(sites, timeline.first.n_servers), []
    for each in timeline.blocks:
        loads = np.zeros((len(each), len(sites) + 1), dtype=np.uint8)  # the last takes the others
        percent = np.rint(100 * fullness(each.result))
        loads[each.block.server_step, place[each.block.site]] = percent
        blocks.append(loads[:, :-1])
    return np.vstack(blocks)


def _labels(times: tuple[str, ...]) -> list[str]:
    """Return the shortest labels that still tell the steps apart."""
    if times[0][0].isalpha():  # on named or numbered days
        return [each.removesuffix(":00") for each in times]
    if ":" not in times[0]:
        return [f"Step {each}" for each in times]
    moments = [
        datetime.fromisoformat(each if "T" in each else f"1900-01-01T{each}") for each in times
    ]
    day = "%a %d %b " if moments[0].date() != moments[-1].date() else ""
    seconds = ":%S" if any(each.second for each in moments) else ""
    return [each.strftime(f"{day}%H:%M{seconds}") for each in moments]
