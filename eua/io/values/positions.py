"""Where each row is, as WGS 84 longitude and latitude."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from pyproj import CRS

from eua.arrays import Floats, first_true
from eua.io.columns import COORDINATES, PLACES, Column, picking
from eua.io.formats import h3_cells
from eua.io.formats.crs import far_outside, parse_crs, to_wgs84
from eua.io.formats.shapes import set_points
from eua.io.headings.meaning import SIDES
from eua.io.headings.words import simplify
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import Role, Table
from eua.io.values import angles, numbers
from eua.io.values.numbers import UnreadableCell
from eua.remedies import Message, Remedy

_SHAPE = re.compile(r"\s*(SRID=\d+;)?\s*([A-Z]{5,}[ ZM]*\(|\{|0[01][0-9A-F]{40})", re.IGNORECASE)
GIVE_A_CRS = Message("give their CRS (", Remedy("crs", "EPSG:CODE"), ")")
_NEEDS_CRS = Message(
    Message("for projected coordinates, ", GIVE_A_CRS),
    Message(", or for plain metres say so (", Remedy("crs", "metres"), ")"),
)
_METRES_A_DEGREE = 111_319.49, 110_574.28  # east and north, at the equator
_NAMED_PAIR = re.compile(r"\W*(lat|lon|lng)[a-z]*\W*?[:=][\s'\"]*([-+.\de]+)" * 2 + r"\W*", re.I)


@dataclass(frozen=True)
class Positions:
    points: Floats
    stated: str  # how they were read, where that is not plain
    also: dict[str, list[int]]  # further columns that went into a field
    planar: bool = False  # plain metres, laid on the globe at 0, 0


def read_positions(
    table: Table, role: Role, columns: Mapping[str, Column], crs: str | None
) -> Positions:
    used = {field: columns[field] for field in PLACES if field in columns}
    for field, column in used.items():
        unknown = column.meaning.unknown
        if unknown and crs is None and (not column.picked or unknown[0].aside):
            in_degrees = picking(field, role, column.at + 1, units=("deg",))
            problem = f"{column.meaning.unread!r} is not understood; give its CRS ("
            otherwise = "), or if it is plain degrees, say so ("
            raise table.error(None, column.at, problem, Remedy("crs"), otherwise, in_degrees, ")")
    x, y = (columns.get(field) or columns.get("position") for field in COORDINATES[::-1])
    stated, also = "", dict[str, list[int]]()
    if "position" in columns:
        points, stated = _from_one_column(table, columns["position"].at)
    elif x is None or y is None:
        assert table.points is not None
        points = table.points
    else:
        points, also = angles.read_pair(table, role, x, y)
    places = x.at if x else None, y.at if y else None
    if f"swapped-{role.noun}" in table.assumed:
        points, stated = points[:, 1::-1], "swapped"
    if not table.declares_crs and (crs or "").lower() in ("metres", "meters"):
        return Positions(points[:, :2] / _METRES_A_DEGREE, "in plain metres", also, planar=True)
    if not table.declares_crs:
        points, system = _in_degrees(table, role, points, list(used.values()), crs, places)
        stated = ", ".join(filter(None, (stated, system)))
    return Positions(_checked_degrees(table, role, points[:, :2], *places), stated, also)


def _in_degrees(
    table: Table,
    role: Role,
    points: Floats,
    used: list[Column],
    crs: str | None,
    places: tuple[int | None, int | None],
) -> tuple[Floats, str]:
    far = (np.abs(points[:, :2]) > 360).any(axis=1)
    marked = [column for column in used if column.meaning.projected]
    system = None if crs is None else parse_crs(table.name, crs)
    if marked and (system is None or system.is_geographic):
        raise table.error(None, marked[0].at, "it is not in degrees; ", _NEEDS_CRS)
    # One CRS serves both files, so one that is plainly in degrees is left alone.
    if system is not None and (system.is_geographic or marked or far.any()):
        for column in marked:
            unit, own = column.meaning.unit, system.axis_info[0].unit_conversion_factor
            if unit is not None and not np.isclose(unit.size, own, rtol=1e-5):  # feet of any kind
                points = points * np.where(np.array(places) == column.at, unit.size / own, 1)
        return _converted(table, role, points, system), f"in {system.name}"
    if far.mean() >= 0.5 and far.any():
        row = int(np.argmax(far))
        axis = int(np.argmax(np.abs(points[row]) > 360))
        problem = f"{points[row, axis]:.10g} is not in degrees; "
        raise table.error(row, places[axis], problem, _NEEDS_CRS)
    return points, ""


def _converted(table: Table, role: Role, points: Floats, system: CRS) -> Floats:
    """Return projected points in degrees, and raise a doubt if the CRS is not made for there."""
    degrees = to_wgs84(table.name, points, system)
    is_lost = not np.isfinite(degrees).all()
    if not (is_lost or far_outside(degrees, system)):
        return degrees
    swap, word = [], f"swapped-{role.noun}"
    if word not in table.assumed and system.is_projected and system.area_of_use:
        other = to_wgs84(table.name, points[:, 1::-1], system)
        if np.isfinite(other).all() and not far_outside(other, system):
            swap = [assuming(word, "swap x and y, which puts them inside it")]
    outside = f"far outside the area of {system.name}"
    if is_lost:
        row = int(np.argmin(np.isfinite(degrees).all(axis=1)))
        problem = f"{table.row_word} {table.cells.index[row]} lies {outside}; correct it, or "
        way = Message("swap x and y: ", *swap) if swap else Message("for all rows ", GIVE_A_CRS)
        raise table.refusal(problem, way)
    if "outside-area" not in table.assumed:
        east, north = np.median(degrees, axis=0)
        where = f"{abs(north):.0f}° {'NS'[int(north < 0)]}, {abs(east):.0f}° {'EW'[int(east < 0)]}"
        table.doubt(
            f"its {role.noun} come out near {where}, {outside}, so their places and distances "
            "may be wrong. Check that this is the file's coordinate system.",
            *swap,
            assuming("outside-area", "leave them there"),
        )
    return degrees


def _from_one_column(table: Table, at: int) -> tuple[Floats, str]:
    if h3_cells.resolution_of(table, at) is not None:
        return h3_cells.centres(table, at), "the centres of H3 cells"
    cells = table.cells[at]
    if _NAMED_PAIR.fullmatch(cells.iloc[0]):
        pairs, codes = numbers.each_distinct(table, at, _named_pair)
        return np.array(pairs)[codes], ""
    if _SHAPE.match(next((cell for cell in cells if cell.strip()), "")):
        return _from_shapes(table, at), ""
    heading = simplify(table.header[at])
    north = re.search("lat|(?<=x)y$|y(?=x$)", heading)
    east = re.search("lon|lng|x(?=y$)|(?<=y)x$", heading)
    halves, codes = numbers.each_distinct(table, at, _halves)
    if north and east:
        latitude_first = north.start() < east.start()
    elif sides := re.findall("[NSEW]", halves[0][0].upper()):
        latitude_first = sides[-1] in "NS"
    else:  # as people write them, unless in GeoJSON's brackets or plainly not
        firsts = [abs(_magnitude(first)) for first, _ in halves]
        latitude_first = not cells.iloc[0].lstrip().startswith("[") and max(firsts) <= 90
    found: dict[str, Floats] = {}
    for axis, half in zip(SIDES, (0, 1) if latitude_first else (1, 0), strict=True):
        parsed, _ = numbers.each_distinct(table, at, partial(_angle_in, half, axis))
        values, written = np.array(parsed, dtype=object)[codes].T
        latitude = found.get("latitude")
        found[axis] = angles.signed(table, axis, at, values.astype(float), written, latitude)
    stated = f"{'latitude' if latitude_first else 'longitude'} first"
    return np.column_stack([found["longitude"], found["latitude"]]), stated


def _named_pair(text: str) -> tuple[float, float]:
    """Return the longitude and latitude in text such as {'lon': 16.3, 'lat': 48.2}."""
    found = _NAMED_PAIR.fullmatch(text)
    if not found or (found[1].lower() == "lat") == (found[3].lower() == "lat"):
        raise UnreadableCell("is not a latitude and a longitude; write it like the first row")
    first, second = numbers.number(found[2], "."), numbers.number(found[4], ".")
    return (second, first) if found[1].lower() == "lat" else (first, second)


def _angle_in(half: int, axis: str, text: str) -> tuple[float, str]:
    return angles.parse_angle(_halves(text)[half], axis)


def _halves(text: str) -> list[str]:
    text = text.removeprefix("geo:").strip("()[] ")
    for divider in (r"[;|/]", r",\s+", ",", r"(?<=[NSEW])\s*(?=\d)", r"\s+(?=[NSEW]\s*\d)", r"\s+"):
        if len(halves := [each.strip() for each in re.split(divider, text)]) == 2:
            for half in halves:
                _magnitude(half)
            return halves
    raise UnreadableCell("is not a pair of coordinates; write it as latitude, longitude")


def _magnitude(angle: str) -> float:
    return angles.parse_angle(re.sub("(?i)[NSEWO]", " ", angle).strip(), "latitude")[0]


def _from_shapes(table: Table, at: int) -> Floats:
    """Read points from WKT, hexadecimal WKB or GeoJSON, with any CRS that PostGIS wrote."""
    cells = table.cells[at].str.strip()
    declared = set(cells.str.extract(r"(?i)^SRID=(\d+);")[0].dropna())
    texts = cells.str.replace(r"(?i)^SRID=\d+;", "", regex=True).to_numpy(dtype=object)
    first = next(filter(None, texts))[0]
    parse = {"{": shapely.from_geojson, "0": shapely.from_wkb}.get(first, shapely.from_wkt)
    shapes = parse(texts, on_invalid="ignore")
    if first == "0":
        declared |= {str(code) for code in set(shapely.get_srid(shapes).tolist()) if code > 0}
    if len(declared) > 1:
        raise table.error(0, at, "its rows are in different CRSs; export them in one")
    crs = parse_crs(table.name, declared.pop()) if declared else None
    return set_points(table, shapes, crs, at)


def _checked_degrees(
    table: Table, role: Role, points: Floats, x: int | None, y: int | None
) -> Floats:
    longitude, latitude = points.T
    if (row := first_true(~(np.abs(latitude) <= 90))) is not None:
        remedy = Message("correct it; ", _NEEDS_CRS)
        if (np.abs(longitude) <= 90).all() and (np.abs(latitude) <= 180).all():
            swapped = assuming(f"swapped-{role.noun}")
            remedy = Message("latitude and longitude look swapped; swap them, or say so: ", swapped)
        raise table.error(row, y, f"latitude {latitude[row]:.10g} is beyond ±90: ", remedy)
    if (row := first_true(~((longitude >= -180) & (longitude <= 360)))) is not None:
        raise table.error(row, x, f"longitude {longitude[row]:.10g} is beyond ±180; correct it")
    return np.column_stack([np.where(longitude > 180, longitude - 360, longitude), latitude])
