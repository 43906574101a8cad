"""The street grid of Melbourne's CBD, from its four corners."""

import numpy as np
from shapely import LineString, Polygon

_NW, _SW, _SE, _NE = np.array(
    [(144.9513, -37.8131), (144.9550, -37.8212), (144.9748, -37.8152), (144.9712, -37.8077)]
)
_WEST_TO_EAST = "Spencer King William Queen Elizabeth Swanston Russell Exhibition Spring".split()
_NORTH_TO_SOUTH = ["La Trobe", "Lonsdale", "Bourke", "Collins", "Flinders"]

BLOCKS = len(_WEST_TO_EAST) - 1, len(_NORTH_TO_SOUTH) - 1
CBD = Polygon([_NW, _SW, _SE, _NE])


def streets() -> dict[str, LineString]:
    """Return each street by name, as a line from its northern or western end."""
    lines = {}
    for names, start, end in (
        (_WEST_TO_EAST, (_NW, _SW), (_NE, _SE)),
        (_NORTH_TO_SOUTH, (_NW, _NE), (_SW, _SE)),
    ):
        for name, ends in zip(names, np.linspace(start, end, len(names)), strict=True):
            lines[f"{name} St"] = LineString(ends)
    return lines


def on_the_grid(blocks: np.ndarray) -> np.ndarray:
    """Convert blocks east and south of the north-west corner to longitude and latitude."""
    east, south = (blocks / BLOCKS).T[:, :, None]
    return (1 - south) * (_NW + east * (_NE - _NW)) + south * (_SW + east * (_SE - _SW))
