"""The files behind a dataset, and how each was read, so that one can be added or replaced."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from eua.io.formats import read_table
from eua.io.instance_zip import is_instance_zip, open_instance_zip
from eua.io.reader import Reader
from eua.io.tables import assumptions
from eua.io.tables.source import File, named_file
from eua.io.tables.table import LINKS, SITES, USERS, Role, Table
from eua.remedies import Remedy
from eua.scenarios.dataset import Dataset

_KEYWORDS = {
    SITES: ("servers", "server_columns"),
    USERS: ("users", "user_columns"),
    LINKS: ("links", "link_columns"),
}


@dataclass(frozen=True, eq=False)
class GivenFile:
    path: str  # only a name, if it has `data`
    data: bytes | None = None
    picks: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    encoding: str | None = None
    step: str | None = None
    assume: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return PurePath(self.path).name

    def open(self) -> File:
        return self.path if self.data is None else named_file(self.path, self.data)

    def table(self, role: Role) -> Table:
        picks = self.picks.items()
        named = {name: pick for name, pick in picks if name != "unit" and not pick.startswith("#")}
        table = read_table(self.open(), role, named, self.encoding)
        return replace(table, assumed=assumptions.Assumptions.of(self.assume))

    def following(self, remedy: Remedy, role: Role) -> "GivenFile":
        """Return this file with the remedy's option set, if the remedy is about it."""
        match remedy.option:
            case "assume":
                return replace(self, assume=(*self.assume, remedy.value))
            case "crs":
                return replace(self, crs=remedy.value)
            case "step" if role is USERS:
                return replace(self, step=remedy.value)
            case "link_unit" if role is LINKS:
                return replace(self, picks={**self.picks, "unit": remedy.value})
            case "column" if remedy.file == role.noun:
                return replace(self, picks={**self.picks, remedy.field: remedy.pick})
        return self


@dataclass(frozen=True)
class GivenFiles:
    by_role: Mapping[Role, GivenFile] = field(default_factory=dict)
    resources: tuple[str, ...] = ()  # if they were named

    @property
    def size(self) -> int:
        """The bytes that are held."""
        return sum(len(each.data or b"") for each in self.by_role.values())

    def following(self, remedy: Remedy) -> "GivenFiles":
        files = {role: given.following(remedy, role) for role, given in self.by_role.items()}
        return replace(self, by_role=files)

    def read(self) -> Dataset:
        reader = Reader(self.resources)
        for role, given in self.by_role.items():
            reader.read(role, given.table(role), given.picks, given.crs, given.step)
        return reader.dataset()


def of_keywords(keywords: Mapping[str, Any]) -> GivenFiles:
    """Return the files that these keywords of `read_dataset` give."""
    how = {name: keywords.get(name) for name in ("crs", "encoding", "step")}
    assume = tuple(keywords.get("assume") or ())
    files = {
        role: GivenFile(keywords[file], picks=keywords.get(picks, {}), assume=assume, **how)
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
        role: GivenFile(member.name, member.getvalue(), assume=assumptions.OWN_FILES)
        for role, (stem, _) in _KEYWORDS.items()
        if (member := stored.files.get(f"{stem}.csv")) is not None
    }
    return GivenFiles(files, tuple(stored.resources or ()))
