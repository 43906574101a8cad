"""Open the instance ZIP that EUA writes. Its README ends with the command that solves it again."""

import io
import os
import re
import shlex
from dataclasses import dataclass
from itertools import pairwise
from pathlib import PurePath

from eua.errors import InputError
from eua.io.tables.source import File, Source, named_file

FORMAT_VERSION = 2
HEADING = "EUA instance, format version"
_FILE_FLAGS = ("--servers", "--users", "--links", "--resources")


@dataclass(frozen=True)
class InstanceZip:
    name: str
    files: dict[str, io.BytesIO]
    resources: list[str] | None
    note: str


def is_instance_zip(file: object) -> bool:
    name = os.fspath(file) if isinstance(file, str | os.PathLike) else getattr(file, "name", "")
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
        files = {name: named_file(name, archive.read(name)) for name in names}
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
    resources = flags["--resources"].split(",") if "--resources" in flags else None
    return InstanceZip(name, files, resources, note.replace("previous.csv", name) if others else "")
