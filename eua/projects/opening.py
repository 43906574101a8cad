"""Read a project file, and check every plan in it. No name in it is ever opened or imported."""

import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import TypeVar

import msgspec

from eua import limits
from eua.errors import EuaError, InfeasibleError, InputError
from eua.io.given_files import KEYWORDS, GivenFiles
from eua.io.tables.source import File, Source, too_large
from eua.model.request import checked_request
from eua.model.results.kept import KeptAnswer
from eua.model.results.result import Result
from eua.projects import manifest
from eua.projects.manifest import Heading, Manifest, StoredData
from eua.projects.setup import Setup
from eua.projects.stored_answer import StoredAnswer, checked_result
from eua.projects.work import Data, Pin, Work
from eua.scenarios.dataset import Dataset
from eua.solvers import SOLVERS

T = TypeVar("T")

_READ_DIFFERENTLY = (
    "This release reads the project's files differently from the one that saved it. Its bounds "
    "are dropped, and any plan that no longer fits is solved again."
)


@dataclass(frozen=True, eq=False)
class Project:
    """A saved project, from `open_project`.

    Its results have been checked again, and not solved again. Their bounds are the file's word,
    so they are not `optimal`, and their `to_dict()` has `bounds_from_file`.

    Attributes:
        dataset: The sites and users, read from the files that the project holds.
        result: The plan. Its `instance` has the changes, and its other attributes have the goal.
            It is None if it was saved with no answer, as when its terms clash.
        pins: The pinned plans by name, likewise.
        notes: What could not be opened as it was saved, in words.
    """

    dataset: Dataset
    result: Result | None
    pins: Mapping[str, Result | None]
    notes: tuple[str, ...] = ()


def open_project(file: File) -> Project:
    """Open a project, as the dashboard's Save, `--out FILE.eua` or `write_result` wrote it.

    Args:
        file: A path, or an open binary file.

    Returns:
        The data, and the very plans that were saved.

    Raises:
        InputError: If the file is damaged, too large, or from a newer release.
    """
    work = read_work(file)

    def result(setup: Setup, answer: KeptAnswer | None) -> Result | None:
        return answer.on(work.data.instance(setup)) if answer else None

    pins = {each.name: result(each.setup, each.answer) for each in work.pins}
    return Project(work.data.dataset, result(work.setup, work.answer), pins, work.notes)


def read_work(file: File) -> Work:
    """Return the work that a project holds, or raise `InputError`."""
    project = _ProjectFile(Source.load(file))
    contents = project.manifest()
    data = project.data(contents.data)
    is_read_alike = data.dataset.checksum == contents.data.checksum
    answers = []
    for number, plan in enumerate([contents.plan, *contents.pins]):
        what = f"its pin {contents.pins[number - 1].name!r}" if number else "its plan"
        with project.checking(what):
            _check_setup(plan.setup)
        answer = None
        if plan.has_answer:
            found = project.json(manifest.answer_member(number), StoredAnswer)
            with project.checking(what):
                answer = _kept(found, plan.setup, data, is_read_alike)
        answers.append(answer)
    pins = (Pin(p.name, p.setup, each) for p, each in zip(contents.pins, answers[1:], strict=True))
    work = Work(data, pins=tuple(pins), notes=() if is_read_alike else (_READ_DIFFERENTLY,))
    return work.with_plan(contents.plan.setup, answers[0])


def _check_setup(setup: Setup) -> None:
    """Refuse values that no release writes, as a plan with no answer is not checked otherwise."""
    if setup.solver not in SOLVERS:
        raise InputError(f"there is no solver {setup.solver[:40]!r}")
    if (setup.price or 0) < 0 or not set(setup.goal.failed) <= set(setup.changes.without):
        raise InputError("its price is negative, or a server has failed but is on")
    setup.goal.check()


def _kept(found: StoredAnswer, setup: Setup, data: Data, is_read_alike: bool) -> KeptAnswer | None:
    """Return the checked answer. If the data is not what it was, None may take its place."""

    def checked(found: StoredAnswer | None, setup: Setup) -> tuple[Result, KeptAnswer]:
        if found is None:
            raise InfeasibleError("the plan from before its failure is missing")
        before, kept_before = None, None
        if setup.goal.failed:
            before, kept_before = checked(found.before_failure, setup.before_failure())
        instance = data.instance(setup)
        request = checked_request(instance, **setup.goal.keywords(before))
        result = checked_result(found, instance, request, with_bounds=is_read_alike)
        return result, KeptAnswer.of(result, kept_before)

    try:
        return checked(found, setup)[1]
    except EuaError:
        if is_read_alike:
            raise
        return None


class _ProjectFile:
    """The members of a project's ZIP, with errors that name the project and the remedy."""

    def __init__(self, source: Source) -> None:
        self._name = source.name
        try:
            self._archive = source.archive(limits.MAX_PROJECT)
        except InputError:
            raise
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise self._not_a_project("it is not a whole ZIP file") from None

    def manifest(self) -> Manifest:
        if manifest.MANIFEST not in self._archive.namelist():
            raise self._not_a_project(f"it has no {manifest.MANIFEST}")
        version = self.json(manifest.MANIFEST, Heading).format_version
        if version > manifest.FORMAT_VERSION:
            raise InputError(
                f"{self._name}: a newer release of eua saved it, in format version {version}; "
                "upgrade eua to open it"
            )
        contents = self.json(manifest.MANIFEST, Manifest)
        if len({each.name for each in contents.pins}) < len(contents.pins):
            raise self._damaged("two pins have one name")
        return contents

    def data(self, stored: StoredData) -> Data:
        roles, by_role = {role.noun: role for role in KEYWORDS}, {}
        for noun, file in stored.files.items():
            content = self._member(manifest.data_member(noun, file))
            if sha256(content).hexdigest() != file.sha256:
                raise self._damaged(f"{file.name} is not as it was saved")
            by_role[roles[noun]] = file.holding(content)
        files = GivenFiles(by_role, stored.resources, stored.name, stored.notes)
        with self.checking("its data"):
            return Data.read(replace(files, origin=stored.origin))

    def json(self, member: str, kind: type[T]) -> T:
        try:
            return msgspec.json.decode(self._member(member), type=kind)
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            raise self._damaged(f"{member} cannot be read ({str(error)[:200]})") from None

    @contextmanager
    def checking(self, what: str) -> Iterator[None]:
        try:
            yield
        except EuaError as error:
            cause = str(error).partition("; ")[0]  # its remedy is for whoever gave the value
            raise self._damaged(f"{what} fails the check ({cause})") from None

    def _member(self, name: str) -> bytes:
        if name not in self._archive.namelist():
            raise self._damaged(f"{name} is missing")
        if self._archive.getinfo(name).file_size > limits.MAX_BYTES:
            raise too_large(self._name)
        try:
            return self._archive.read(name)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            raise self._damaged(f"{name} cannot be unpacked") from None

    def _damaged(self, cause: str) -> InputError:
        return InputError(f"{self._name}: the project is damaged, as {cause}; open another copy")

    def _not_a_project(self, cause: str) -> InputError:
        return InputError(
            f"{self._name}: this is not a project, or is damaged, as {cause}; open a .eua file as "
            "it was saved, or give data files as sites and users"
        )
