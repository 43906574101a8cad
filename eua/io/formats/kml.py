"""KML and KMZ placemarks. Entities, styles and links out of the file are never followed."""

import io
import posixpath
import re
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from defusedxml.ElementTree import iterparse
from pyproj import CRS

from eua import limits
from eua.errors import InputError
from eua.io.formats.decoding import as_utf8
from eua.io.formats.shapes import from_features
from eua.io.tables.source import Source
from eua.io.tables.table import SITES, USERS, ReadOptions, Role, Table, frame_of
from eua.words import count

_LAYER = "\0"  # before the name of a layer, as no folder's name can hold it
_PATHS = ("LineString", "LinearRing")
_TIMES = {
    "time": "{*}TimeStamp/{*}when",
    "start time": "{*}TimeSpan/{*}begin",
    "end time": "{*}TimeSpan/{*}end",
}

Placemark = tuple[tuple[str, ...], dict[str, str], shapely.Geometry]
"""The names of its layer and folders from the outside in, its fields and its shape."""


class _TrackNames:
    """Each track is a traveller of its own, even where a logger gave them all one name."""

    def __init__(self) -> None:
        self.given: dict[str, int] = {}  # with the last number that was put after each

    def new(self, name: str) -> str:
        """Return the name, with a number if an earlier track has it."""
        unique = name = name.strip() or f"track {len(self.given) + 1}"
        while unique in self.given:
            self.given[name] += 1
            unique = f"{name} ({self.given[name]})"
        self.given[unique] = 1
        return unique


def read(source: Source, wanted: ReadOptions) -> Table:
    notes: list[str] = []
    placemarks: list[Placemark] = []
    links: list[str] = []
    names = _TrackNames()
    with source.reading_as("KML file"):
        parts = _parts(source)
        for data in parts.values():
            text = _as_utf8(replace(source, data=data), wanted, notes)
            _collect(source.name, text, placemarks, links, names, wanted.role)
        if any(posixpath.normpath(each) not in parts for each in links):
            if not placemarks:
                raise InputError(
                    f"{source.name}: it only links to other files, which are never opened; "
                    "save the placemarks themselves"
                )
            notes.append(f"{source.name}: its network links were not followed.")
        placemarks = _own_layer(source.name, placemarks, wanted, notes)
        placemarks = _without_paths(source.name, placemarks, notes)
        if wanted.role is USERS:
            _make_alike([fields for _, fields, _ in placemarks], names)
        records = frame_of(source.name, [each[1] for each in placemarks], wanted.role)
        shapes = np.array([shape for _, _, shape in placemarks], dtype=object)
        table = from_features(source.name, records, shapes, CRS(4326))
    table.notes += notes
    return table


def _parts(source: Source) -> dict[str, bytes]:
    """Return the KML itself, or a KMZ's main file and those within it that it names."""
    if source.format != "kmz":
        return {"": source.data}
    archive = source.archive()
    names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
    main = archive.read(first := "doc.kml" if "doc.kml" in names else names[0])
    linked = [name for name in names if name != first and name.encode() in main]
    return {first: main} | {name: archive.read(name) for name in linked}


def _as_utf8(source: Source, wanted: ReadOptions, notes: list[str]) -> bytes:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", source.data)
    encoding = declared[1].decode() if declared else wanted.encoding
    data = as_utf8(source, None if encoding == "UTF-8" else encoding, notes)
    if data.count(b"<") > limits.MAX_CELLS // 2:
        raise InputError(f"{source.name}: too much nested data; keep only points and their columns")
    return re.sub(rb"\A\s*<\?xml[^>]*>", b"", data).lstrip()


def _collect(
    name: str, data: bytes, found: list[Placemark], links: list[str], names: _TrackNames, role: Role
) -> None:
    around: list[Element] = []
    firsts: list[int] = []  # of the placemarks in each of those
    for event, element in iterparse(io.BytesIO(data), ("start", "end")):
        tag = element.tag.rpartition("}")[2]
        if tag in ("Folder", "Document") and event == "start":
            around.append(element)
            firsts.append(len(found))
        elif tag in ("Folder", "Document"):
            times, first = _times(around.pop()), firsts.pop()
            for _, fields, _ in found[first:] if times and role is USERS else ():
                if _TIMES.keys().isdisjoint(map(str.lower, fields)):
                    fields.update(times)
        elif event == "end" and tag == "NetworkLink":
            links.append(element.findtext(".//{*}href", "").strip())
        elif event == "end" and tag == "Placemark":
            path = tuple(map(_name_of, around))
            fields = _fields(element)
            if fixes := _track(element):
                user = names.new(fields.pop("feature id", "") or fields.get("name", ""))
                found += [(path, {"id": user, **fields, "time": t}, at) for t, at in fixes]
            else:
                found.append((path, fields, _shape(element)))
            USERS.check_size(name, len(found), 1)
            element.clear()


def _without_paths(name: str, found: list[Placemark], notes: list[str]) -> list[Placemark]:
    """Leave out the lines, such as cables or roads, that are drawn among the places."""
    places = [each for each in found if not isinstance(each[2], shapely.LineString)]
    if not places or len(places) == len(found):
        return found
    notes.append(f"{name}: {count(len(found) - len(places), 'path')} went unread.")
    return places


def _make_alike(records: list[dict[str, str]], names: _TrackNames) -> None:
    """Give lone points ids where tracks have them, and make stamps spans where others are."""
    has_spans = any("start time" in fields for fields in records)
    for fields in records:
        if names.given and "id" not in fields:
            fields["id"] = names.new(fields.pop("feature id", "") or fields.get("name", ""))
        if has_spans and "time" in fields and "start time" not in fields:
            fields["start time"] = fields["end time"] = fields.pop("time")


def _name_of(container: Element) -> str:
    """Return a folder's name, or a marked name for a Document, which GDAL writes for a layer."""
    name = container.findtext("{*}name", "") or container.get("id", "")
    return _LAYER + name if container.tag.endswith("Document") else name


def _own_layer(
    name: str, found: list[Placemark], wanted: ReadOptions, notes: list[str]
) -> list[Placemark]:
    """Return the placemarks, but for those of another layer or named for the other role."""
    paths = list(dict.fromkeys(path for path, _, _ in found))
    shared = len(posixpath.commonprefix(paths)) if paths else 0

    def role_of(path: tuple[str, ...]) -> Role | None:
        for part in path[shared:]:  # a subfolder belongs to its folder
            if len(roles := [role for role in (SITES, USERS) if role.is_named_in(part)]) == 1:
                return roles[0]
        return None

    roles = {path: role_of(path) for path in paths}
    tops = {path: path[shared] if len(path) > shared else "" for path in paths}
    layers = list(dict.fromkeys(top for top in tops.values() if top.startswith(_LAYER)))
    if {SITES, USERS} <= {*roles.values()} or (len(layers) > 1 and wanted.role in roles.values()):
        own = {path for path in paths if roles[path] is wanted.role}
    elif len(layers) > 1:
        chosen = wanted.role.choose(name, [each.removeprefix(_LAYER) for each in layers], "layer")
        own = {path for path in paths if tops[path] == _LAYER + chosen}
    else:
        return found
    read = sorted({repr(tops[path].removeprefix(_LAYER)) for path in own})
    notes.append(f"{name}: only {', '.join(read)} was read.")
    return [each for each in found if each[0] in own]


def _track(placemark: Element) -> list[tuple[str, shapely.Point]]:
    fixes = []
    for track in placemark.iterfind(".//{*}Track"):
        places = track.findall("{*}coord")
        times = [each.text or "" for each in track.iterfind("{*}when")] or [""] * len(places)
        for time, place in zip(times, places, strict=True):
            if at := (place.text or "").split()[:2]:  # an empty one marks a gap in the signal
                fixes.append((time, shapely.Point(*map(float, at))))
    return fixes


def _fields(placemark: Element) -> dict[str, str]:
    plain, typed = placemark.iterfind(".//{*}Data"), placemark.iterfind(".//{*}SimpleData")
    fields = {each.get("name", ""): each.findtext("{*}value", "") for each in plain}
    fields |= {each.get("name", ""): each.text or "" for each in typed}
    own = {tag: placemark.findtext(f"{{*}}{tag}") for tag in ("name", "description")}
    own["feature id"] = placemark.get("id")
    own |= _times(placemark)
    taken = {key.lower() for key in fields}
    return fields | {key: value for key, value in own.items() if value and key not in taken}


def _times(feature: Element) -> dict[str, str]:
    return {key: text for key, path in _TIMES.items() if (text := feature.findtext(path))}


def _shape(placemark: Element) -> shapely.Geometry:
    def coordinates(element: Element, path: str) -> list[list[tuple[float, ...]]]:
        texts = [re.sub(r"\s*,\s*", ",", each.text or "") for each in element.iterfind(path)]
        return [[tuple(map(float, at.split(",")[:2])) for at in text.split()] for text in texts]

    points = coordinates(placemark, ".//{*}Point/{*}coordinates")
    if any(points):
        return shapely.MultiPoint([at for each in points for at in each])
    polygons = [
        (
            coordinates(each, "{*}outerBoundaryIs//{*}coordinates")[0],
            coordinates(each, "{*}innerBoundaryIs//{*}coordinates"),
        )
        for each in placemark.iterfind(".//{*}Polygon")
    ]
    is_a_path = any(placemark.find(f".//{{*}}{tag}") is not None for tag in _PATHS)
    return shapely.LineString() if is_a_path and not polygons else shapely.MultiPolygon(polygons)
