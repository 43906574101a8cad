"""Coordinate reference systems, taken only in forms that can name no other file or address."""

import re

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from eua.arrays import Floats
from eua.errors import InputError

_CODE = re.compile(r"(?:.*?(EPSG|ESRI)(?::[\d.]*:|:|/[\d.]+/))?(\d{4,6})", re.IGNORECASE)
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|\"[\w ]*file\"|PROJ4_GRIDS|grids\s*=\s*(?!@null\b)|\b(file|init|model)\s*=",
    re.I,
)
_MARGIN_DEGREES = 10, 5  # east and north, as a country often uses one zone well beyond its edges


def parse_crs(name: str, text: str) -> CRS:
    """Parse an EPSG code in any usual spelling, WKT or PROJJSON."""
    text = text.strip()
    try:
        if len(text) < 200:  # of a compound CRS, only the horizontal part matters
            text = re.sub(r"(?<=\d{4})(\+[\w:]+|,crs:.*)$", "", text)
        if text.upper().endswith(("CRS84", "CRS84H")):
            return CRS.from_epsg(4326)
        if len(text) < 200 and (code := _CODE.fullmatch(text)):
            return CRS.from_authority((code[1] or "EPSG").upper(), code[2])
        if not _NAMES_A_FILE.search(text):
            return CRS.from_json(text) if text.startswith("{") else CRS.from_wkt(text)
    except (ProjError, UnicodeError):
        pass
    raise InputError(f"{name}: the CRS {text[:40]!r} is unknown; use a code such as EPSG:28355")


def to_wgs84(name: str, points: Floats, crs: CRS) -> Floats:
    """Convert rows of (x, y) or (x, y, z) to rows of (longitude, latitude)."""
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    if crs.equals(4326, ignore_axis_order=True):
        return points[:, :2]
    if crs.is_geocentric and (points.shape[1] < 3 or np.isnan(points).any()):
        raise InputError(f"{name}: {crs.to_string()} needs x, y and z; save the points in WGS 84")
    try:
        if not (crs.is_geographic or crs.is_projected or crs.is_geocentric):
            raise ProjError("neither geographic nor projected")
        transformer = Transformer.from_crs(crs, 4979 if crs.is_geocentric else 4326, always_xy=True)
    except ProjError:
        raise InputError(f"{name}: its CRS is not tied to the Earth; save it in WGS 84") from None
    axes = points[:, : 3 if crs.is_geocentric else 2].T.tolist()
    return np.column_stack(transformer.transform(*axes)[:2])


def far_outside(degrees: Floats, crs: CRS) -> bool:
    """True if most rows of (longitude, latitude) are far from where a projection is meant for."""
    if not crs.is_projected or (area := crs.area_of_use) is None:
        return False
    wide, high = _MARGIN_DEGREES
    width = area.east - area.west + 360 * (area.east < area.west)  # it may cross 180°
    along = (degrees[:, 0] - area.west + wide) % 360 <= width + 2 * wide
    across = (degrees[:, 1] >= area.south - high) & (degrees[:, 1] <= area.north + high)
    return bool((along & across).mean() < 0.5)
