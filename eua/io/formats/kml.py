"""KML and KMZ placemarks. Links, entities and styles are never followed."""

import io
import re
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
import shapely
from defusedxml.ElementTree import iterparse
from pyproj import CRS

from eua import limits
from eua.errors import InputError
from eua.io.formats.decoding import as_utf8
from eua.io.formats.shapes import from_features
from eua.io.formats.source import Source
from eua.io.formats.table import SITES, USERS, Table, Wanted


def read(source: Source, wanted: Wanted) -> Table:
    with source.reading_as("KML file"):
        data = source.data
        if source.format == "kmz":
            archive = source.archive()
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            data = archive.read("doc.kml" if "doc.kml" in names else names[0])
        notes: list[str] = []
        declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", data)
        encoding = declared[1].decode() if declared else wanted.encoding
        data = as_utf8(replace(source, data=data), None if encoding == "UTF-8" else encoding, notes)
        data = re.sub(rb"\A\s*<\?xml[^>]*>", b"", data)
        if data.count(b"<") > limits.MAX_CELLS // 2:
            raise InputError(
                f"{source.name}: too much nested data; keep only points and their columns"
            )
        placemarks, links = _placemarks(source.name, data)
        if links and not placemarks:
            raise InputError(
                f"{source.name}: it only links to other files, which are never opened; "
                "save the placemarks themselves"
            )
        if links:
            notes.append(f"{source.name}: its network links were not followed.")
        placemarks = _own_folder(source.name, placemarks, wanted, notes)
        records = [record for _, record, _ in placemarks]
        wanted.role.check_size(
            source.name, len(records), len({key for each in records for key in each})
        )
        shapes = np.array([shape for _, _, shape in placemarks], dtype=object)
        table = from_features(source.name, pd.DataFrame(records, dtype=object), shapes, CRS(4326))
    table.notes += notes
    return table


Placemark = tuple[str, dict[str, str], shapely.Geometry]
"""Its folder's name, its fields and its shape."""


def _placemarks(name: str, data: bytes) -> tuple[list[Placemark], int]:
    found: list[Placemark] = []
    open_folders: list[Element] = []
    links = 0
    for event, element in iterparse(io.BytesIO(data.lstrip()), ("start", "end")):
        tag = element.tag.rpartition("}")[2]
        if tag == "Folder":
            open_folders = [*open_folders, element] if event == "start" else open_folders[:-1]
        elif event == "end" and tag == "Placemark":
            folder = open_folders[-1].findtext("{*}name", "") if open_folders else ""
            found.append((folder, _fields(element), _shape(element)))
            USERS.check_size(name, len(found), 1)
            element.clear()
        links += event == "end" and tag == "NetworkLink"
    return found, links


def _own_folder(
    name: str, found: list[Placemark], wanted: Wanted, notes: list[str]
) -> list[Placemark]:
    """All of them, unless there is one folder for sites and another for users."""
    folders = {folder for folder, _, _ in found}
    named = {role: {each for each in folders if role.is_named_in(each)} for role in (SITES, USERS)}
    if not all(named.values()) or named[SITES] & named[USERS]:
        return found
    notes.append(f"{name}: only {', '.join(map(repr, sorted(named[wanted.role])))} was read.")
    return [each for each in found if each[0] in named[wanted.role]]


def _fields(placemark: Element) -> dict[str, str]:
    fields = {
        each.get("name", ""): each.findtext("{*}value", "")
        for each in placemark.iterfind(".//{*}Data")
    }
    fields |= {
        each.get("name", ""): each.text or "" for each in placemark.iterfind(".//{*}SimpleData")
    }
    own = {tag: placemark.findtext(f"{{*}}{tag}") for tag in ("name", "description")}
    own["feature id"] = placemark.get("id")
    taken = {key.lower() for key in fields}
    return fields | {key: value for key, value in own.items() if value and key not in taken}


def _shape(placemark: Element) -> shapely.Geometry:
    def coordinates(element: Element, path: str) -> list[list[tuple[float, ...]]]:
        texts = [re.sub(r"\s*,\s*", ",", each.text or "") for each in element.iterfind(path)]
        return [[tuple(map(float, at.split(",")[:2])) for at in text.split()] for text in texts]

    if points := [
        at for each in coordinates(placemark, ".//{*}Point/{*}coordinates") for at in each
    ]:
        return shapely.MultiPoint(points)
    polygons = [
        (
            coordinates(each, "{*}outerBoundaryIs//{*}coordinates")[0],
            coordinates(each, "{*}innerBoundaryIs//{*}coordinates"),
        )
        for each in placemark.iterfind(".//{*}Polygon")
    ]
    return shapely.MultiPolygon(polygons)
