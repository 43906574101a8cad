"""GPX tracks, routes and waypoints. Each track is one traveller."""

import io
from xml.etree.ElementTree import Element

import pandas as pd
from defusedxml.ElementTree import iterparse

from eua.io.tables.source import Source
from eua.io.tables.table import USERS, ReadOptions, Table, from_records


def read(source: Source, wanted: ReadOptions) -> Table:
    """Read the tracks' points as users, or the waypoints as sites, where the file has those."""
    found: dict[str, list[dict[str, str]]] = {"trkpt": [], "wpt": [], "rtept": []}
    names: list[str] = []
    with source.reading_as("GPX file"):
        for _, element in iterparse(io.BytesIO(source.data.lstrip())):
            tag = element.tag.rpartition("}")[2]
            if tag in found:
                found[tag].append(_fields(element) | {"track": str(len(names))})
                wanted.role.check_size(source.name, len(found[tag]), 1)
                element.clear()
            elif tag == "trk":
                name = (element.findtext("{*}name") or "").strip()
                names.append(name if name and name not in names else f"track {len(names) + 1}")
                element.clear()
    names.append(f"track {len(names) + 1}")  # for any points that stand after the last track
    kinds = ("trkpt", "wpt", "rtept") if wanted.role is USERS else ("wpt", "rtept", "trkpt")
    kind = next((each for each in kinds if found[each]), kinds[0])
    columns = ["latitude", "longitude", "time", "name", "track"]
    records = pd.DataFrame(found[kind], columns=columns, dtype=str)
    tracks = records.pop("track")
    if kind == "trkpt" and wanted.role is USERS and records["time"].notna().any():
        records["id"] = [names[int(each)] for each in tracks]
    unsaid = [name for name in ("time", "name") if records[name].isna().all()]
    table = from_records(source.name, records.drop(columns=unsaid), "point")
    table.declares_crs = True
    if others := sum(len(points) for each, points in found.items() if each != kind):
        table.notes.append(f"{source.name}: {others:,} points of other kinds were not read.")
    return table


def _fields(point: Element) -> dict[str, str]:
    said = {name: point.findtext(f"{{*}}{name}") for name in ("time", "name")}
    place = {"latitude": point.get("lat", ""), "longitude": point.get("lon", "")}
    return place | {name: text for name, text in said.items() if text}
