"""How faint circles and links are drawn: the more they overlap, the fainter."""

import math

import numpy as np

from eua.arrays import Floats
from eua.model.results.result import Result
from eua.reports.maps.frame import Frame

_CIRCLES = 0.05, 0.45  # the least and the most opacity
_LINKS = 0.14, 0.8
_CLEAR_OVERLAP = 3.5  # circles over a typical point, up to which each can be followed by eye
_CLEAR_CROSSINGS = 2.5  # of a typical link by others, likewise


def circle_opacity(radius_m: Floats, frame: Frame) -> float:
    """Return the opacity of the outlines of these circles."""
    area = frame.area_m2
    overlap = float(np.minimum(math.pi * radius_m**2, area).sum()) / area
    return _faded(_CIRCLES, _CLEAR_OVERLAP / max(overlap, 1e-9))


def link_opacity(result: Result, frame: Frame) -> float:
    """Return the opacity of a plan's links, from how often straight lines so long would cross."""
    instance, plan = result.instance, result.plan
    ends = instance.user_positions[plan.user], instance.server_positions[plan.server]
    metres = np.linalg.norm(frame.in_metres(ends[0]) - frame.in_metres(ends[1]), axis=1)
    crossings = float(metres.sum()) ** 2 / max(len(metres), 1) / frame.area_m2
    return _faded(_LINKS, math.sqrt(_CLEAR_CROSSINGS / max(crossings, 1e-9)))


def _faded(limits: tuple[float, float], share: float) -> float:
    least, most = limits
    return round(max(least, most * min(share, 1)), 3)
