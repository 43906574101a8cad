"""One point for each feature of a spatial format."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from eua.arrays import Floats, first_true
from eua.io.formats.crs import to_wgs84
from eua.io.tables.table import Table, from_records
from eua.words import count


def from_frame(name: str, frame: gpd.GeoDataFrame, crs: CRS | None) -> Table:
    records = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return from_features(name, records, frame.geometry.to_numpy(), crs)


def from_features(name: str, records: pd.DataFrame, shapes: np.ndarray, crs: CRS | None) -> Table:
    if len(records) != len(shapes):  # as it has no columns
        records = records.reset_index(drop=True).reindex(range(len(shapes)))
    table = from_records(name, records, "feature")
    if len(shapes) and (not shapely.is_missing(shapes).all() or not table.header):
        table.points = set_points(table, shapes, crs)
    return table


def set_points(
    table: Table, shapes: np.ndarray, crs: CRS | None, column: int | None = None
) -> Floats:
    """Return each shape's point, in WGS 84 if there is a CRS. Note in the table what was done."""
    shapes = shapes.copy()
    areas = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
    if areas.any():
        whole = shapely.make_valid(shapes[areas])
        centres = shapely.centroid(whole)
        shapes[areas] = np.where(
            shapely.intersects(whole, centres), centres, shapely.point_on_surface(whole)
        )
        each = "each was" if areas.sum() > 1 else "it was"
        table.notes.append(
            f"{table.name} has {count(int(areas.sum()), 'polygon')}: "
            f"{each} read as a point inside it."
        )
    points, single = np.full((len(shapes), 3), np.nan), shapely.get_num_coordinates(shapes) == 1
    points[single] = shapely.get_coordinates(shapes[single], include_z=True)
    if (row := first_true(np.isnan(points[:, :2]).any(axis=1))) is not None:
        raise table.error(row, column, "missing, or not a point; give each one point or polygon")
    table.declares_crs = crs is not None
    return points if crs is None else to_wgs84(table.name, points, crs)
