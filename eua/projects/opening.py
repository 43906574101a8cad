"""Read a project file, and check every plan in it. No name in it is ever opened or imported."""

import codecs
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import starmap
from typing import Any, TypeVar

import msgspec

from eua import limits
from eua.errors import EuaError, InfeasibleError, InputError
from eua.io.given_files import KEYWORDS, GivenFiles
from eua.io.tables.source import File, Source, load_bytes, too_large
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

_LONGEST_CAUSE = 200  # letters, as a cause may quote the file

_READ_DIFFERENTLY = (
    "The project's files read differently here than where it was saved. Its bounds are dropped, "
    "and so is any allocation that no longer fits."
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
        return answer.checked_on(work.data.instance(setup)) if answer else None

    pins = {each.name: result(each.setup, each.answer) for each in work.pins}
    return Project(work.data.dataset, result(work.setup, work.answer), pins, work.notes)


def read_work(file: File) -> Work:
    """Return the work that a project holds, or raise `InputError`."""
    project = _ProjectFile(file)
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
    if not 0 <= setup.must_serve <= 100:
        raise InputError("the share of users who must be served is not from 0 to 100%")
    if manifest.has_too_many_changes(setup):
        raise InputError(f"it has over {manifest.MOST_CHANGES:,} crowds and resized servers")
    setup.goal.check()
    for was in (setup.goal.previous or {}).values():
        people = () if isinstance(was, str) else was.values()
        if not all(0 <= each <= limits.MAX_PEOPLE for each in people):
            raise InputError("its previous allocation has a count that is out of range")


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


def _unknown_key(given: Any, understood: Any) -> str | None:
    """Return a key of the given JSON that asks for something, but was not understood."""
    pairs: Iterable[tuple[Any, Any]] = ()
    if isinstance(given, dict):
        for key in given.keys() - understood.keys():
            if given[key] not in (None, "", [], {}) and given[key] is not False:
                return key
        pairs = ((given[key], understood[key]) for key in given.keys() & understood.keys())
    elif isinstance(given, list):
        pairs = zip(given, understood, strict=True)
    return next(filter(None, starmap(_unknown_key, pairs)), None)


class _ProjectFile:
    """The members of a project's ZIP, with errors that name the project and the remedy."""

    def __init__(self, file: File) -> None:
        self._name, content = load_bytes(file)
        try:
            self._archive = Source(self._name, "eua", content).archive(limits.MAX_PROJECT)
        except (InputError, MemoryError):
            raise
        except Exception:  # a damaged ZIP fails in many ways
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
        # A term that is passed over would give another plan, with nothing to say so.
        understood = msgspec.to_builtins(contents, enc_hook=int)
        if key := _unknown_key(self.json(manifest.MANIFEST, dict), understood):
            raise InputError(
                f"{self._name}: it has the setting {key[:40]!r}, which this release does not "
                "know; upgrade eua, or open a copy that has not been edited"
            )
        if len({each.name for each in contents.pins}) < len(contents.pins):
            raise self._damaged("two pins have one name")
        return contents

    def data(self, stored: StoredData) -> Data:
        if not stored.files.keys() & {"sites", "users"}:
            raise self._damaged("it lists no sites and no users")
        if stored.origin != "files" and stored.files.keys() != {"sites", "users"}:
            raise self._damaged("it lists other files than Melbourne's")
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
        content = self._member(member).removeprefix(codecs.BOM_UTF8)
        if manifest.has_too_many_values(content):
            raise self._damaged(f"{member} has over {manifest.MOST_VALUES:,} values")
        with self._blaming(f"{member} cannot be read"):
            return msgspec.json.decode(content, type=kind)

    def checking(self, what: str) -> AbstractContextManager[None]:
        return self._blaming(f"{what} fails the check")

    @contextmanager
    def _blaming(self, problem: str) -> Iterator[None]:
        """Turn whatever an edited value may raise into one line that blames the file."""
        try:
            yield
        except (EuaError, ValueError, ArithmeticError, RecursionError) as error:
            cause = str(error).partition("; ")[0]  # its remedy is for whoever gave the value
            cause = " ".join(cause[:_LONGEST_CAUSE].split())
            raise self._damaged(f"{problem} ({cause})") from None

    def _member(self, name: str) -> bytes:
        if name not in self._archive.namelist():
            raise self._damaged(f"{name} is missing")
        if (size := self._archive.getinfo(name).file_size) > limits.MAX_BYTES:
            raise too_large(self._name)
        try:
            with self._archive.open(name) as member:
                return member.read(size)  # with no size, all is unpacked before it is cut to fit
        except MemoryError:
            raise
        except Exception:
            raise self._damaged(f"{name} cannot be unpacked") from None

    def _damaged(self, cause: str) -> InputError:
        return InputError(f"{self._name}: the project is damaged, as {cause}; open another copy")

    def _not_a_project(self, cause: str) -> InputError:
        return InputError(
            f"{self._name}: this is not a project, or is damaged, as {cause}; open a .eua file as "
            "it was saved, or give data files as sites and users"
        )
