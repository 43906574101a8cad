"""Files as they were given, and how each is to be read. Every dataset is read from these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, Literal

import geopandas as gpd

from eua.environment import is_project
from eua.errors import InputError
from eua.io.columns import field_label
from eua.io.formats import read_table
from eua.io.instance_zip import is_instance_zip, open_instance_zip
from eua.io.picks import by_heading, moved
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
    notes: tuple[str, ...] = ()  # on the picks that it could not take over from an earlier file

    @classmethod
    def load(cls, file: File | gpd.GeoDataFrame) -> "GivenFile":
        return cls("", file) if isinstance(file, gpd.GeoDataFrame) else cls(*load_bytes(file))

    @property
    def name(self) -> str:
        return PurePath(self.path).name

    @property
    def given_as(self) -> str:
        """The name of the instance ZIP that it came in, or else its own."""
        return (PurePath(self.path).parent.name if self.written_by_eua else "") or self.name

    def open(self) -> File | gpd.GeoDataFrame:
        is_frame = isinstance(self.content, gpd.GeoDataFrame)
        return self.content if is_frame else named_file(self.path, self.content)

    def table(self, role: Role) -> Table:
        assumed = Assumptions.of((*self.assume, *(OWN_FILES if self.written_by_eua else ())))
        table = read_table(self.open(), role, self._picked_columns(role), self.encoding)
        return replace(table, assumed=assumed, written_by_eua=self.written_by_eua)

    def _picked_columns(self, role: Role) -> dict[str, str]:
        picks = self.picks.items()
        return {name: pick for name, pick in picks if pick and (role, name) != (LINKS, "unit")}

    def read_like(self, earlier: "GivenFile", role: Role) -> "GivenFile":
        """Return this file with the options of an earlier one, of which it may be a mended copy.

        Each pick follows its heading. One whose heading has gone is dropped, with a note.
        """
        if earlier.written_by_eua or earlier is self:
            return self
        like = replace(earlier, path=self.path, content=self.content, notes=())
        if not (picked := earlier._picked_columns(role)):
            return like
        before, picks, notes = _table_or_none(earlier, role), dict(earlier.picks), []
        if before is not None:
            picks |= {name: by_heading(pick, before) for name, pick in picked.items()}
        if (now := _table_or_none(replace(like, picks=picks), role)) is not None:
            for name in picked:
                if pick := moved(picks[name], before or now, now):
                    picks[name] = pick
                else:
                    notes.append(
                        f"{self.name} no longer has the column {picks.pop(name)!r}, so its pick "
                        f"as {field_label(name, role)} was dropped."
                    )
        return replace(like, picks=picks, notes=tuple(notes))

    def with_options(self, **options: Any) -> "GivenFile":
        """Return this file with these options, but for those that are not about EUA's own files."""
        ignored = ("crs", "encoding", "over_time") if self.written_by_eua else ()
        taken = {name: value for name, value in options.items() if name not in ignored}
        return replace(self, **taken) if taken else self

    def following(self, remedy: Remedy, role: Role) -> "GivenFile":
        """Return this file with the remedy's option set, if the remedy is about it."""
        match remedy.option:
            case "assume":
                return replace(self, assume=(*self.assume, remedy.value))
            case "crs":
                return self.with_options(crs=remedy.value)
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

        An instance ZIP brings all its files, but for those that are given beside it. Any other
        file is read like the one that it replaces.
        """
        if not files:
            return self
        if project := next((each for each in files.values() if is_project(each.name)), None):
            raise InputError(
                f"{project.path}: a project is no data file; use --open, or eua.open_project"
            )
        # Beside both other files, a ZIP of links is read as any zipped table is.
        roles = (SITES, USERS) if files.keys() >= {SITES, USERS} else KEYWORDS
        zipped = {
            role: _inside(files[role])
            for role in roles
            if role in files and is_instance_zip(files[role].open())
        }
        earlier = self.by_role if self.origin == "files" else {}
        base = next(iter(zipped.values()), self)
        by_role = dict(base.by_role)
        for role, file in files.items():
            if role not in zipped:
                by_role[role] = file.read_like(earlier[role], role) if role in earlier else file
            elif role in zipped[role].by_role:
                by_role[role] = zipped[role].by_role[role]
        return base.holding(by_role)

    def holding(self, by_role: Mapping[Role, GivenFile]) -> "GivenFiles":
        """Return just these files. What an instance ZIP said holds while a file of its remains."""
        had_zip, has_zip = (
            any(each.written_by_eua for each in files.values()) for files in (self.by_role, by_role)
        )
        if not has_zip or self.origin != "files":
            return GivenFiles(by_role, () if had_zip and not has_zip else self.resources)
        names = dict.fromkeys(by_role[role].given_as for role in (SITES, USERS) if role in by_role)
        return replace(self, by_role=by_role, name=" + ".join(filter(None, names)))

    def with_keywords(self, **keywords: Any) -> "GivenFiles":
        """Return the files after these keywords of `read_dataset`. Empty ones change nothing."""
        new = {
            role: GivenFile.load(file)
            for role, (name, _) in KEYWORDS.items()
            if (file := keywords.get(name)) is not None
        }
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
            role: each.with_options(
                picks={**each.picks, **(keywords.get(KEYWORDS[role][1]) or {})},
                assume=(*each.assume, *_as_tuple(keywords.get("assume"))),
                **options,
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
        # Melbourne's other columns are nobody's own, and would only clutter its tables.
        return self.labelled(reader.dataset(keep_labels=self.origin == "files"))

    def labelled(self, dataset: Dataset) -> Dataset:
        """Return the dataset that was read from these files, with their name, notes and origin."""
        is_melbourne = self.origin != "files"
        said = {word for each in self.by_role.values() for word in each.assume}
        dropped = (note for each in self.by_role.values() for note in each.notes)
        return replace(
            dataset,
            name=self.name or dataset.name,
            notes=self.notes if is_melbourne else (*dataset.notes, *dropped, *self.notes),
            unlimited=tuple(each for each in ("range", "capacity") if f"unlimited-{each}" in said),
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
    files = of_own_tables(stored.tables, stored.resources)
    by_role = {
        role: replace(each, path=f"{instance_zip.path}/{each.path}")
        for role, each in files.by_role.items()
    }
    return replace(files, by_role=by_role, notes=notes)


def _table_or_none(file: GivenFile, role: Role) -> Table | None:
    try:
        return file.table(role)
    except InputError:  # reading the dataset reports it
        return None


def _as_tuple(words: Sequence[str] | None) -> tuple[str, ...]:
    return (words,) if isinstance(words, str) and words else tuple(words or ())
