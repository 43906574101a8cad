"""Each reader that is our own, with the sample files from which its inputs are grown."""

import csv
import shlex
import zipfile
from itertools import pairwise
from pathlib import Path

import eua
from eua.io.instance_zip import zipped
from eua.io.tables.source import named_file

ROOT = Path(__file__).parents[2]
EXAMPLES, STORED = ROOT / "data/examples", ROOT / "tests/stored"
CASES = [ROOT / "tests/io/doubtful", ROOT / "tests/io/everyday"]
SAMPLES = [EXAMPLES, ROOT / "tests/fuzz/samples", ROOT / "tests/io/awkward", *CASES]
LARGEST_SAMPLE = 8000  # bytes. In a larger one, few changes would fall where they matter
FILES = ("servers", "users", "links")


def samples(*patterns, folders=SAMPLES):
    found = sorted(path for folder in folders for each in patterns for path in folder.rglob(each))
    return [
        path
        for path in found
        if path.stat().st_size <= LARGEST_SAMPLE and path.name != "expected.csv"
    ]


def alone(*patterns, folders=SAMPLES):
    return [{path.name: path.read_bytes()} for path in samples(*patterns, folders=folders)]


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def commands():
    """The cases' files, each called by its role, and their options as lines of `name value`."""
    for folder in CASES:
        for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
            parts = {"options": b""}
            for flag, value in pairwise(shlex.split(row["command"])):
                if flag[2:] in FILES:
                    path = folder / row["case"] / value
                    parts[flag[2:] + path.suffix] = path.read_bytes()
                elif flag.startswith("--"):
                    parts["options"] += f"{flag[2:]} {value}\n".encode()
            if sum(map(len, parts.values())) <= LARGEST_SAMPLE:
                yield parts


def with_options():
    yield from (parts for parts in commands() if parts["options"])
    for line in (ROOT / "tests/fuzz/samples/options.list").read_text("utf-8").splitlines():
        names, *options = line.split(" | ")
        files = zip(FILES, names.split(), strict=False)
        parts = {f"{role}.csv": (EXAMPLES / name).read_bytes() for role, name in files}
        yield parts | {"options": "\n".join(options).encode()}


def instances():
    for folder in sorted(STORED.glob("v*")):
        yield {path.name: path.read_bytes() for path in sorted(folder.glob("*.[ct][sx][vt]"))}


def read_points(parts):
    for name, content in parts.items():
        role = "servers" if name.startswith(("site", "server")) else "users"
        eua.read_dataset(**{role: named_file(name, content)})


def read_command(parts):
    keywords = {
        role: named_file(name, content)
        for name, content in parts.items()
        if (role := name.partition(".")[0]) in FILES
    }
    for line in parts.get("options", b"").decode(errors="surrogateescape").splitlines():
        name, _, value = line.partition(" ")
        if name in ("server-column", "user-column", "link-column"):
            field, _, pick = value.partition("=")
            keywords.setdefault(name.replace("-", "_") + "s", {})[field] = pick
        elif name in ("assume", "resources"):
            keywords.setdefault(name, []).extend(value.split(","))
        elif name in ("crs", "encoding", "step"):
            keywords[name] = value
    eua.read_dataset(**keywords)


def read_ods(parts):
    read_points({"sites.ods": zipped(parts)})


def read_instance(parts):
    dataset = eua.read_dataset(named_file("instance.zip", zipped(parts)))
    if "machines.csv" in parts:
        eua.read_machines(named_file("machines.csv", parts["machines.csv"]), dataset)
    if "levels.csv" in parts:
        eua.read_levels(named_file("levels.csv", parts["levels.csv"]), dataset)


def read_machines(parts):
    for name, content in parts.items():
        eua.read_machines(named_file(name, content))


def read_levels(parts):
    for name, content in parts.items():
        eua.read_levels(named_file(name, content))


def read_allocation(parts):
    for name, content in parts.items():
        eua.read_allocation(named_file(name, content))


def open_project(parts):
    eua.open_project(named_file("work.eua", zipped(parts)))


TARGETS = {
    "delimited": (read_points, alone("site*.csv", "server*.csv", "user*.csv", "day.csv")),
    "json": (read_points, alone("*.json", "*.geojson", "*.jsonl")),
    "kml": (read_points, alone("*.kml")),
    "gpx": (read_points, alone("*.gpx")),
    "ods": (read_ods, [{"content.xml": path.read_bytes()} for path in samples("ods-*.xml")]),
    "instance": (read_instance, list(instances())),
    "links": (read_command, [parts for parts in commands() if "links.csv" in parts]),
    "machines": (read_machines, alone("machines*.csv", folders=[*SAMPLES, STORED])),
    "levels": (read_levels, alone("levels*.csv", folders=[*SAMPLES, STORED])),
    "allocations": (read_allocation, alone("allocation.*", folders=[STORED])),
    "projects": (open_project, [members(path) for path in samples("*.eua", folders=[STORED])]),
    "options": (read_command, list(with_options())),
}
