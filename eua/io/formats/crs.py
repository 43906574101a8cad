"""Coordinate reference systems, taken only in forms that can name no other file or address."""

import re

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from eua.arrays import Floats
from eua.errors import InputError

_CODE = re.compile(r"(?:.*?(EPSG|ESRI)(?::[\d.]*:|:|/[\d.]+/))?(\d{4,6})", re.IGNORECASE)
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|PROJ4_GRIDS|grids\s*=\s*(?!@null\b)|\b(file|init|model)\s*=", re.I
)


def parse_crs(name: str, text: str) -> CRS:
    """From an EPSG code in any usual spelling, or from WKT."""
    text = text.strip()
    try:
        if text.upper().endswith("CRS84"):
            return CRS.from_epsg(4326)
        if len(text) < 200 and (code := _CODE.fullmatch(text)):
            return CRS.from_authority((code[1] or "EPSG").upper(), code[2])
        if not _NAMES_A_FILE.search(text):
            return CRS.from_wkt(text)
    except ProjError:
        pass
    raise InputError(f"{name}: the CRS {text[:40]!r} is unknown; use a code such as EPSG:28355")


def to_wgs84(name: str, points: Floats, crs: CRS) -> Floats:
    """From (x, y) rows to (longitude, latitude) rows."""
    if crs.equals(4326, ignore_axis_order=True):
        return points
    try:
        transformer = Transformer.from_crs(crs, 4326, always_xy=True)
    except ProjError:
        raise InputError(f"{name}: its CRS is not tied to the Earth; save it in WGS 84") from None
    return np.column_stack(transformer.transform(*points.T.tolist()))
