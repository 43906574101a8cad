"""Files as they were given, and how each is to be read. Every dataset is read from these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, Literal

import geopandas as gpd

from eua.errors import InputError
from eua.io.formats import read_table
from eua.io.instance_zip import is_instance_zip, open_instance_zip
from eua.io.reader import Reader
from eua.io.tables.assumptions import OWN_FILES, Assumptions
from eua.io.tables.source import File, load_bytes, named_file
from eua.io.tables.table import LINKS, SITES, USERS, Role, Table
from eua.remedies import Remedy
from eua.scenarios.dataset import Dataset

Origin = Literal["files", "melbourne", "stand-in"]

# In the order in which they are read: the keywords of `read_dataset` for a file and its columns.
KEYWORDS = {
    SITES: ("servers", "server_columns"),
    USERS: ("users", "user_columns"),
    LINKS: ("links", "link_columns"),
}


@dataclass(frozen=True, eq=False)
class GivenFile:
    """One file's content, and the options for reading it, named as in `read_dataset`."""

    path: str  # as it was given, for errors to name. It is never opened
    content: bytes | gpd.GeoDataFrame
    picks: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    encoding: str | None = None
    step: str | None = None
    over_time: bool = False
    assume: tuple[str, ...] = ()
    written_by_eua: bool = False  # it then means just what it says, whatever other files need

    @classmethod
    def load(cls, file: File | gpd.GeoDataFrame) -> "GivenFile":
        return cls("", file) if isinstance(file, gpd.GeoDataFrame) else cls(*load_bytes(file))

    @property
    def name(self) -> str:
        return PurePath(self.path).name

    def open(self) -> File | gpd.GeoDataFrame:
        is_frame = isinstance(self.content, gpd.GeoDataFrame)
        return self.content if is_frame else named_file(self.path, self.content)

    def table(self, role: Role) -> Table:
        assumed = Assumptions.of((*self.assume, *(OWN_FILES if self.written_by_eua else ())))
        headings = {
            name: pick for name, pick in self.picks.items() if (role, name) != (LINKS, "unit")
        }
        return replace(read_table(self.open(), role, headings, self.encoding), assumed=assumed)

    def read_like(self, earlier: "GivenFile") -> "GivenFile":
        """Return this file with the options of an earlier one, of which it may be a mended copy."""
        if earlier.written_by_eua:
            return self
        return replace(earlier, path=self.path, content=self.content)

    def following(self, remedy: Remedy, role: Role) -> "GivenFile":
        """Return this file with the remedy's option set, if the remedy is about it."""
        match remedy.option:
            case "assume":
                return replace(self, assume=(*self.assume, remedy.value))
            case "crs" if not self.written_by_eua:
                return replace(self, crs=remedy.value)
            case "step" if role is USERS:
                return replace(self, step=remedy.value)
            case "link_unit" if role is LINKS:
                return replace(self, picks={**self.picks, "unit": remedy.value})
            case "column" if remedy.file == role.noun:
                return replace(self, picks={**self.picks, remedy.field: remedy.pick})
        return self


@dataclass(frozen=True, eq=False)
class GivenFiles:
    """The files of one dataset."""

    by_role: Mapping[Role, GivenFile] = field(default_factory=dict)
    resources: tuple[str, ...] = ()  # if they were named
    name: str = ""  # of the dataset, if that is not the names of its files
    notes: tuple[str, ...] = ()  # on where the files came from
    origin: Origin = "files"

    @property
    def size(self) -> int:
        """The bytes that are held."""
        return sum(len(each.content) for each in self.by_role.values())

    def with_files(self, files: Mapping[Role, GivenFile]) -> "GivenFiles":
        """Return these files in place of any earlier ones.

        An instance ZIP brings all its files, but for those that are given beside it.
        """
        if not files:
            return self
        zipped = {
            role: _inside(each)
            for role, each in files.items()
            if role is not LINKS and is_instance_zip(each.open())
        }
        if not zipped:
            return GivenFiles({**self.by_role, **files}, self.resources)
        first = next(iter(zipped.values()))
        chosen = {
            role: zipped[role].by_role[role] if role in zipped else files[role] for role in files
        }
        names = dict.fromkeys(files[role].name for role in (SITES, USERS) if role in files)
        name = " + ".join(filter(None, names))
        return replace(first, by_role={**first.by_role, **chosen}, name=name)

    def with_keywords(self, **keywords: Any) -> "GivenFiles":
        """Return the files after these keywords of `read_dataset`. Empty ones change nothing."""
        new = {
            role: GivenFile.load(file)
            for role, (name, _) in KEYWORDS.items()
            if (file := keywords.get(name)) is not None
        }
        for role in new.keys() & self.by_role.keys():
            new[role] = new[role].read_like(self.by_role[role])
        files = self.with_files(new)
        if keywords.get("step") is not None and USERS not in files.by_role:
            raise InputError("a step was given, but no users file with times; give one")
        if keywords.get("link_columns") and LINKS not in files.by_role:
            raise InputError(
                "columns of links were picked, but there are no links; give their file"
            )
        options = {
            name: keywords[name]
            for name in ("crs", "encoding", "step", "over_time")
            if keywords.get(name) not in (None, False)
        }
        by_role = {
            role: replace(
                each,
                picks={**each.picks, **(keywords.get(KEYWORDS[role][1]) or {})},
                assume=(*each.assume, *_as_tuple(keywords.get("assume"))),
                **({} if each.written_by_eua else options),
            )
            for role, each in files.by_role.items()
        }
        resources = _as_tuple(keywords.get("resources")) or files.resources
        return replace(files, by_role=by_role, resources=resources)

    def following(self, remedy: Remedy) -> "GivenFiles":
        files = {role: given.following(remedy, role) for role, given in self.by_role.items()}
        return replace(self, by_role=files)

    def read(self) -> Dataset:
        reader = Reader(self.resources)
        for role in filter(self.by_role.__contains__, KEYWORDS):
            given = self.by_role[role]
            table = given.table(role)
            reader.read(role, table, given.picks, given.crs, given.step, given.over_time)
        return self.labelled(reader.dataset())

    def labelled(self, dataset: Dataset) -> Dataset:
        """Return the dataset that was read from these files, with their name, notes and origin."""
        is_melbourne = self.origin != "files"
        return replace(
            dataset,
            name=self.name or dataset.name,
            notes=self.notes if is_melbourne else (*dataset.notes, *self.notes),
            melbourne=is_melbourne,
            synthetic=self.origin == "stand-in",
        )


def of_own_tables(tables: Mapping[str, bytes], resources: Sequence[str]) -> GivenFiles:
    """Return the files that `instance_files` wrote."""
    files = {
        role: GivenFile(name, tables[name], written_by_eua=True)
        for role, (stem, _) in KEYWORDS.items()
        if (name := f"{stem}.csv") in tables
    }
    return GivenFiles(files, tuple(resources))


def _inside(instance_zip: GivenFile) -> GivenFiles:
    stored = open_instance_zip(instance_zip.open())
    notes = (stored.note,) if stored.note else ()
    return replace(of_own_tables(stored.tables, stored.resources), notes=notes)


def _as_tuple(words: Sequence[str] | None) -> tuple[str, ...]:
    return (words,) if isinstance(words, str) and words else tuple(words or ())
