"""An instance as tables in a ZIP, whose README ends with the command that solves it again."""

import io
import re
import shlex
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from eua.arrays import Floats
from eua.errors import InputError
from eua.io import labels
from eua.io.spreadsheet_text import to_csv
from eua.io.tables.source import File, Source
from eua.io.tables.table import SITES, USERS
from eua.model.instance import Instance
from eua.model.levels import Level, needs_of
from eua.model.machines import Machine, sizes_of

FORMAT_VERSION = 4
HEADING = "EUA instance, format version"
_FILE_FLAGS = ("--servers", "--users", "--links", "--resources")


@dataclass(frozen=True)
class InstanceZip:
    tables: dict[str, bytes]
    resources: list[str]
    note: str


def is_instance_zip(file: object) -> bool:
    """True if this is an open file that holds an instance ZIP."""
    name = getattr(file, "name", "")
    if not isinstance(name, str) or not name.lower().endswith(".zip"):
        return False
    source = Source.load(file)  # type: ignore[arg-type]
    with source.reading_as("ZIP file"):
        archive = source.archive()
        has_readme = "README.txt" in archive.namelist()
        return has_readme and archive.read("README.txt").startswith(HEADING.encode())


def open_instance_zip(file: File) -> InstanceZip:
    source = Source.load(file)
    with source.reading_as("instance ZIP"):
        archive = source.archive()
        readme = archive.read("README.txt").decode()
        if int(re.findall(r"\d+", readme)[0]) > FORMAT_VERSION:
            raise InputError(f"{source.name}: written by a newer release of eua; upgrade")
        names = ["servers.csv", "users.csv", *{"links.csv"} & {*archive.namelist()}]
        tables = {name: archive.read(name) for name in names}
        words = shlex.split(readme.splitlines()[-1])[2:]
    flags = {
        flag: "" if value.startswith("--") else value
        for flag, value in pairwise([*words, "--"])
        if flag.startswith("--")
    }
    others = [
        f"{flag} {value}".strip()
        for flag, value in flags.items()
        if flag not in _FILE_FLAGS and value != "optimal"
    ]
    name = PurePath(source.name).name
    note = f"{name} was solved with {' '.join(others)}, which is not applied unless you ask for it."
    resources = flags["--resources"].split(",") if "--resources" in flags else []
    note = re.sub(
        r"(?<=--)(previous|machines|levels) \1\.csv", lambda flag: f"{flag[1]} {name}", note
    )
    return InstanceZip(tables, resources, note if others else "")


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def machines_file(machines: tuple[Machine, ...], instance: Instance) -> bytes:
    sizes = dict(zip(instance.resources, sizes_of(machines, instance).T, strict=True))
    prices = {_in_currency("price", instance): [each.price for each in machines]}
    return to_csv(pd.DataFrame({"name": [each.name for each in machines], **sizes, **prices}))


def levels_file(levels: tuple[Level, ...], instance: Instance) -> bytes:
    needs = dict(zip(instance.resources, needs_of(levels, instance).T, strict=True))
    names, scores = [each.name for each in levels], [each.quality for each in levels]
    return to_csv(pd.DataFrame({"name": names, **needs, "quality": scores}))


def _in_currency(heading: str, instance: Instance) -> str:
    return f"{heading} ({instance.currency})" if instance.currency else heading


def instance_files(instance: Instance) -> dict[str, bytes]:
    def table(
        ids: Any, names: Any, positions: Floats, amounts: Floats, own: dict[str, Any], **more: Any
    ) -> bytes:
        columns = {"id": ids, "latitude": positions[:, 1], "longitude": positions[:, 0]}
        columns |= {name: values for name, values in more.items() if values is not None}
        columns |= dict(zip(instance.resources, amounts.T, strict=True))
        return to_csv(pd.DataFrame(columns | ({"name": names} if any(names) else {}) | own))

    cloud_cost = instance.cloud_cost
    if cloud_cost is not None:
        cloud_cost = np.where(np.isinf(cloud_cost), np.nan, cloud_cost)  # which is written blank
    files = {
        "servers.csv": table(
            instance.server_ids,
            instance.server_names,
            instance.server_positions,
            instance.capacity,
            labels.to_write(instance.server_labels, SITES, instance.resources),
            radius_m=None if instance.links else instance.radius_m,
            required=instance.is_required if instance.required else None,
            **{_in_currency("price", instance): instance.price},
        ),
        "users.csv": table(
            instance.user_ids,
            instance.user_names,
            instance.user_positions,
            instance.workload,
            labels.to_write(instance.user_labels, USERS, instance.resources),
            count=instance.counts,
            must_serve=instance.must_serve,
            **{_in_currency("cloud_cost", instance): cloud_cost},
        ),
    }
    if instance.links is not None:
        pairs = instance.links.pairs
        links = {
            "user_id": np.array(instance.user_ids, dtype=object)[pairs.user],
            "server_id": np.array(instance.server_ids, dtype=object)[pairs.server],
            instance.gauge.key(): pairs.length,
            **({} if pairs.cost is None else {"cost": pairs.cost}),
        }
        files["links.csv"] = to_csv(pd.DataFrame(links))
    return files
