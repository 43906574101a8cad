"""The files behind a dataset, and how each was read, so that one can be added or replaced."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from eua.io.formats.source import File
from eua.io.formats.table import LINKS, SITES, USERS, Role
from eua.io.instance_zip import is_instance_zip, open_instance_zip

_KEYWORDS = {
    SITES: ("servers", "server_columns"),
    USERS: ("users", "user_columns"),
    LINKS: ("links", "link_columns"),
}


@dataclass(frozen=True, eq=False)
class Given:
    path: str  # only a name, if it has `data`
    data: bytes | None = None
    picks: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    encoding: str | None = None
    step: str | None = None

    @property
    def name(self) -> str:
        return PurePath(self.path).name

    def open(self) -> File:
        if self.data is None:
            return self.path
        file = io.BytesIO(self.data)
        file.name = self.path
        return file


@dataclass(frozen=True)
class GivenFiles:
    by_role: Mapping[Role, Given] = field(default_factory=dict)
    resources: tuple[str, ...] = ()  # if they were named

    @property
    def size(self) -> int:
        """The bytes that are held."""
        return sum(len(each.data or b"") for each in self.by_role.values())


def of_keywords(keywords: Mapping[str, Any]) -> GivenFiles:
    """From those of `read_dataset`."""
    how = {name: keywords.get(name) for name in ("crs", "encoding", "step")}
    files = {
        role: Given(keywords[file], picks=keywords.get(picks, {}), **how)
        for role, (file, picks) in _KEYWORDS.items()
        if keywords.get(file)
    }
    resources = tuple(keywords.get("resources") or ())
    if zipped := next((each for each in files.values() if is_instance_zip(each.path)), None):
        inside = of_instance_zip(zipped.path)
        links = {LINKS: files[LINKS]} if LINKS in files else {}
        return GivenFiles({**inside.by_role, **links}, resources or inside.resources)
    return GivenFiles(files, resources)


def of_instance_zip(file: File) -> GivenFiles:
    stored = open_instance_zip(file)
    files = {
        role: Given(member.name, member.getvalue())
        for role, (stem, _) in _KEYWORDS.items()
        if (member := stored.files.get(f"{stem}.csv")) is not None
    }
    return GivenFiles(files, tuple(stored.resources or ()))
