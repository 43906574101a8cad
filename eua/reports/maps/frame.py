"""The part of the world that a map shows."""

from dataclasses import dataclass

import numpy as np

from eua.arrays import Floats

_LEAST_SPAN_DEGREES = 0.004  # about 400 m, so that a single point still has surroundings
_METRES_A_DEGREE = 111_195
_FAN_STEP = 0.005  # of the frame: a few pixels
_WIDEST_FAN_STEP_DEGREES = 0.0001  # about 11 m, so that a close view stays truthful
_GOLDEN_ANGLE = 2.39996  # in radians; it fills a disc evenly


@dataclass(frozen=True)
class Frame:
    """The edges of a map in degrees. Across the antimeridian, `east` is beyond 180."""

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
        """Return (latitude, longitude) rows, each on this frame's copy of the world."""
        start = (self.west + self.east) / 2 - 180
        return np.column_stack([positions[:, 1], (positions[:, 0] - start) % 360 + start])

    def in_metres(self, positions: Floats) -> Floats:
        """Return positions as metres east and north of the frame's middle, on a flat map."""
        middle = np.array([self.west + self.east, self.south + self.north]) / 2
        scale = _METRES_A_DEGREE * np.array([np.cos(np.radians(middle[1])), 1])
        metres: Floats = (self.unwrapped(positions)[:, ::-1] - middle) * scale
        return metres

    @property
    def area_m2(self) -> float:
        narrowing = max(np.cos(np.radians((self.south + self.north) / 2)), 0.01)
        degrees = (self.east - self.west) * narrowing * (self.north - self.south)
        return float(degrees) * _METRES_A_DEGREE**2

    def fanned_out(self, positions: Floats) -> Floats:
        """Return positions for drawing, in which those who share a point are set round it."""
        _, place, sharing = np.unique(positions, axis=0, return_inverse=True, return_counts=True)
        order, rank = np.argsort(place.ravel(), kind="stable"), np.zeros(len(positions))
        rank[order] = np.arange(len(order)) - np.repeat(np.cumsum(sharing) - sharing, sharing)
        narrowing = np.cos(np.radians(positions[:, 1]))
        span = np.maximum((self.east - self.west) * narrowing, self.north - self.south)
        step = np.minimum(_FAN_STEP * span, _WIDEST_FAN_STEP_DEGREES)
        away, angle = step * np.sqrt(rank), rank * _GOLDEN_ANGLE
        east = away * np.cos(angle) / np.maximum(narrowing, 0.01)
        return positions + np.column_stack([east, away * np.sin(angle)])

    def lat_lng(self, positions: Floats) -> list[list[float]]:
        return self.unwrapped(positions).round(6).tolist()
