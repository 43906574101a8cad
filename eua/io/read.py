"""Read sites, users and earlier allocations from people's own files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import geopandas as gpd
import numpy as np

from eua.errors import InputError
from eua.io import headers
from eua.io.columns import fields_of, match_columns
from eua.io.formats import delimited, spatial
from eua.io.formats.source import File, Source
from eua.io.formats.table import SITES, USERS, Role, Table
from eua.io.points import texts, to_points, unique_ids
from eua.model.coverage import nearest_metres
from eua.scenarios.dataset import Dataset
from eua.words import distance

EXTENSIONS = ("csv", "tsv", "txt", "gz", "xlsx", "geojson", "json", "gpkg", "zip")
_FAR_M = 200_000


@dataclass(frozen=True)
class Reading:
    """One file: its text, which column is what, and the points that they make."""

    table: Table
    columns: dict[str, int]
    frame: gpd.GeoDataFrame

    @classmethod
    def of(
        cls,
        table: Table,
        role: Role,
        resources: Sequence[str],
        picks: Mapping[str, str],
        crs: str | None,
    ) -> "Reading":
        columns = match_columns(table, role, resources, picks)
        return cls(table, columns, to_points(table, role, columns, crs))

    def heading(self, field: str) -> str:
        return self.table.header[self.columns[field]]


def read_dataset(
    servers: File | gpd.GeoDataFrame | None = None,
    users: File | gpd.GeoDataFrame | None = None,
    *,
    resources: Sequence[str] | None = None,
    server_columns: Mapping[str, str] | None = None,
    user_columns: Mapping[str, str] | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Read sites, users or both, from paths, named binary files or GeoDataFrames.

    `resources` replaces the known names. The column mappings take a field, such as "latitude", to
    a heading. `crs` and `encoding` apply to files that declare none.
    """
    names = resource_names(resources)
    readings = [
        None
        if file is None
        else Reading.of(read_table(file, role, picks, encoding), role, names, picks, crs)
        for file, role, picks in (
            (servers, SITES, server_columns or {}),
            (users, USERS, user_columns or {}),
        )
    ]
    return combine(readings[0], readings[1], resources)


def read_allocation(file: File) -> dict[str, str]:
    """The server id of each allocated user, from a file with `user_id` and `server_id` columns."""
    table = read_table(file, USERS, {"user": "user_id", "server": "server_id"})
    simple = [headers.simplify(heading) for heading in table.header]
    if not {"userid", "serverid"} <= set(simple):
        raise InputError(
            f"{table.name}: an allocation needs the columns user_id and server_id; "
            "use a file written by `eua solve --out`"
        )
    if "kind" in simple:  # a GeoJSON export lists the servers too
        table.cells = table.cells[table.cells[simple.index("kind")] != "server"]
    users, servers = (
        unique_ids(table, simple.index("userid")),
        texts(table, simple.index("serverid")),
    )
    return {user: server for user, server in zip(users, servers, strict=True) if server}


def read_table(
    file: File | gpd.GeoDataFrame, role: Role, picks: Mapping[str, str], encoding: str | None = None
) -> Table:
    if isinstance(file, gpd.GeoDataFrame):
        return spatial.read_frame(file, role)
    source = Source.load(file)
    match source.format:
        case "csv" | "tsv" | "txt" | "":
            return delimited.read(source, role, picks, encoding)
        case "xlsx":
            from eua.io.formats import workbook  # slow to import, and seldom needed

            return workbook.read(source, role, picks)
        case "geojson" | "json":
            return spatial.read_geojson(source, role, encoding)
        case "gpkg":
            return spatial.read_geopackage(source, role)
        case "zip":
            return spatial.read_shapefile(source, role, encoding)
    raise InputError(
        f"{source.name}: .{source.format} files are not read; "
        "use CSV, TSV, xlsx, GeoJSON, GeoPackage or a zipped shapefile"
    )


def resource_names(resources: Sequence[str] | None) -> tuple[str, ...]:
    if not resources:
        return headers.KNOWN_RESOURCES
    names = tuple(dict.fromkeys([resources] if isinstance(resources, str) else resources))
    for name in names:
        if name in (*fields_of(SITES, ()), "geometry") or not headers.simplify(name):
            raise InputError(f"{name!r} cannot be a resource; name a column of amounts")
    return names


def combine(sites: Reading | None, users: Reading | None, named: Sequence[str] | None) -> Dataset:
    """Check the two files against each other. `named` are resources that must be there."""
    given = [reading for reading in (sites, users) if reading is not None]
    if not given:
        raise InputError("no file was given; give a sites file, a users file or both")
    notes = [note for reading in given for note in reading.table.notes]
    names = resource_names(named)
    offered, needed = ([n for n in names if each and n in each.columns] for each in (sites, users))
    for name in names if named else ():
        if name not in offered + needed:
            raise InputError(f"{given[0].table.name}: no column for the resource {name!r}; add one")
    site_frame, user_frame = (each and each.frame for each in (sites, users))
    if sites and users:
        _refuse_far_apart(sites, users)
        if offered and needed:
            needed, user_frame = _shared_resources(sites, users, needed, notes)
            if unused := [name for name in offered if name not in needed]:
                notes.append(f"No user needs {', '.join(unused)}, so it limits nothing.")
    return Dataset(
        name=" + ".join(PurePath(reading.table.name).name for reading in given),
        sites=site_frame,
        users=user_frame,
        resources=tuple(needed or offered),
        notes=tuple(notes),
    )


def _shared_resources(
    sites: Reading, users: Reading, needed: list[str], notes: list[str]
) -> tuple[list[str], gpd.GeoDataFrame]:
    """The resources that both files have, with the users' amounts in the sites' units."""
    frame = users.frame.copy()
    for name in needed:
        if name not in sites.columns:
            if not frame.pop(name).any():
                continue
            raise InputError(
                f"{sites.table.name}: no {name} column, but {users.table.name} needs it "
                f"(column {users.heading(name)!r}); add it, or leave it out with --resources"
            )
        units = {unit: family for family in headers.RESOURCE_UNITS for unit in family}
        ours, theirs = (headers.unit_of(each.heading(name), units) for each in (users, sites))
        if ours and theirs and units[ours] is not units[theirs]:
            raise InputError(
                f"{users.table.name}, column {users.heading(name)!r}: its unit does not convert to "
                f"that of {sites.heading(name)!r} in {sites.table.name}; use the same in both"
            )
        if ours and theirs and (ratio := units[theirs][theirs] / units[ours][ours]) != 1:
            frame[name] /= ratio
            notes.append(f"Users' {name} was converted at {ratio:g} {ours} to 1 {theirs}.")
    shared = [name for name in needed if name in frame]
    return shared, frame


def _refuse_far_apart(sites: Reading, users: Reading) -> None:
    site_at, user_at = (each.frame.get_coordinates().to_numpy() for each in (sites, users))
    far = _FAR_M + (sites.frame["radius_m"].max() if "radius_m" in sites.frame else 0)
    if nearest_metres(user_at[:100], site_at).min() <= far:
        return
    gaps = nearest_metres(user_at, site_at)
    if gaps.min() <= far:
        return
    remedy = "check that both files are of the same place, and the signs of their coordinates"
    swapped = user_at[np.abs(user_at[:, 0]) <= 90, ::-1]
    if len(swapped) and nearest_metres(swapped, site_at).min() <= far:
        remedy = "latitude and longitude look swapped in one of the files; swap them"
    raise users.table.error(
        int(np.argmin(gaps)),
        users.columns.get("latitude"),
        f"the users are nowhere near any server in {sites.table.name} "
        f"(this one is nearest, at {distance(gaps.min())}); {remedy}",
    )
