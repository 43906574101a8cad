"""The manifest of a project file. docs/projects.md describes the format."""

import re
from hashlib import sha256
from pathlib import PureWindowsPath
from typing import Annotated, Final, Literal

from msgspec import Meta, Struct

from eua import limits
from eua.io.given_files import GivenFile, Origin
from eua.projects.setup import Setup
from eua.projects.work import MOST_LETTERS, MOST_PINS

FORMAT: Final = "eua project"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"

# Each of these copies the instance, so a small file with many more would take hours to open.
MOST_CHANGES = 2_000  # crowds and resized servers, in one plan
# A value takes far more memory than its few bytes. This is ample for the most users there can be.
MOST_VALUES = 10 * limits.MAX_USERS  # in one JSON file

_READING_OPTIONS = ("picks", "crs", "encoding", "step", "over_time", "assume", "written_by_eua")
_NOT_IN_A_NAME = r"/\\\x00-\x1f"


class Heading(Struct):
    """What every version of the manifest begins with."""

    format: Literal["eua project"]
    format_version: Annotated[int, Meta(ge=1)]


class StoredFile(Struct):
    """A data file's name, with no folder, and how it is read."""

    name: Annotated[str, Meta(pattern=rf"\A(?!\.+\Z)[^{_NOT_IN_A_NAME}]+\Z", max_length=255)]
    sha256: str
    picks: dict[str, str] = {}
    crs: str | None = None
    encoding: str | None = None
    step: str | None = None
    over_time: bool = False
    assume: tuple[str, ...] = ()
    written_by_eua: bool = False

    @classmethod
    def of(cls, file: GivenFile) -> "StoredFile":
        name = as_unicode(PureWindowsPath(file.name).name)  # a browser may send a folder too
        name = re.sub(f"[{_NOT_IN_A_NAME}]", "_", name)[-255:] or "data.csv"
        options = {each: getattr(file, each) for each in _READING_OPTIONS}
        return cls(name, sha256(file.content).hexdigest(), **options)

    def holding(self, content: bytes) -> GivenFile:
        options = {each: getattr(self, each) for each in _READING_OPTIONS}
        return GivenFile(self.name, content, **options)


class StoredData(Struct):
    """The fields of `GivenFiles`, and the checksum of the dataset that they gave."""

    files: dict[Literal["sites", "users", "links"], StoredFile]
    resources: tuple[str, ...]
    name: str
    notes: tuple[str, ...]
    origin: Origin
    checksum: str


class StoredPlan(Struct):
    setup: Setup
    has_answer: bool


class StoredPin(StoredPlan):
    name: Annotated[str, Meta(min_length=1, max_length=MOST_LETTERS)]


class Manifest(Heading):
    written_by: str
    data: StoredData
    plan: StoredPlan
    pins: Annotated[list[StoredPin], Meta(max_length=MOST_PINS)]


def as_unicode(text: str) -> str:
    """Return the text with "_" for the bytes of a file's name that are not UTF-8."""
    return re.sub("[\ud800-\udfff]", "_", text)


def has_too_many_values(content: bytes) -> bool:
    return sum(map(content.count, (b",", b"[", b"{"))) > MOST_VALUES


def has_too_many_changes(setup: Setup) -> bool:
    return len(setup.changes.crowds) + len(setup.changes.sizes) > MOST_CHANGES


def data_member(role: str, file: StoredFile) -> str:
    return f"data/{role}/{file.name}"


def answer_member(number: int) -> str:
    """Return where an answer is kept. The plan's has the number 0, and the pins count from 1."""
    return f"answers/pin-{number}.json" if number else "answers/plan.json"
