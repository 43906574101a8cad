"""The part of the world that a map shows."""

from dataclasses import dataclass

import numpy as np

from eua.arrays import Floats

_LEAST_SPAN_DEGREES = 0.004


@dataclass(frozen=True)
class Frame:
    """Across the antimeridian, `east` is beyond 180."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, *point_sets: Floats) -> "Frame":
        points = np.concatenate(point_sets)
        if not len(points):
            return cls(-180, -60, 180, 75)
        longitudes = np.unique(points[:, 0])
        gaps = np.diff(longitudes, append=longitudes[0] + 360)
        widest = int(np.argmax(gaps))  # the map leaves out the widest empty stretch
        west = longitudes[(widest + 1) % len(longitudes)]
        low = np.array([west, points[:, 1].min()])
        high = np.array([west + 360 - gaps[widest], points[:, 1].max()])
        margin = np.maximum(_LEAST_SPAN_DEGREES - (high - low), 0) / 2
        return cls(*(low - margin).round(6).tolist(), *(high + margin).round(6).tolist())

    def unwrapped(self, positions: Floats) -> Floats:
        """Leaflet's order, with each longitude on this frame's copy of the world."""
        start = (self.west + self.east) / 2 - 180
        return np.column_stack([positions[:, 1], (positions[:, 0] - start) % 360 + start])

    def lat_lng(self, positions: Floats) -> list[list[float]]:
        return self.unwrapped(positions).round(6).tolist()
