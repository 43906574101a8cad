"""One point for each feature of a spatial format."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from eua.arrays import Floats, first_true
from eua.io.formats.crs import to_wgs84
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import Table, from_records
from eua.words import count

_NO_POINT = "missing, or not a point; give each one point or polygon"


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
    """Return each shape's point, in WGS 84 if there is a CRS. Note in the table what was done.

    A feature with none has NaN, until `only_placed` can tell what is to be done with it.
    """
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
    placed = ~np.isnan(points[:, :2]).any(axis=1)
    if not placed.any():
        raise table.error(0, column, _NO_POINT)
    table.declares_crs = crs is not None
    if crs is not None:
        converted = to_wgs84(table.name, points[placed], crs)
        points = np.full((len(shapes), converted.shape[1]), np.nan)
        points[placed] = converted
    return points if column is None else only_placed(table, points, column)


def only_placed(table: Table, points: Floats, column: int | None = None) -> Floats:
    """Leave out the rows whose shape is a line or is missing if that was asked, or refuse them."""
    unplaced = np.isnan(points[:, 0]) | np.isnan(points[:, 1])
    if (row := first_true(unplaced)) is None:
        return points
    if "skip-unplaced" not in table.assumed:
        remedy = f", or leave out such {table.row_word}s: ", assuming("skip-unplaced")
        raise table.error(row, column, _NO_POINT, *remedy)
    table.keep_rows(~unplaced)
    table.note(f"{count(unplaced.sum(), table.row_word)} with no point or polygon went unread.")
    return points[~unplaced]
