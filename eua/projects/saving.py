"""Write a project file."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import msgspec

from eua import limits
from eua.errors import InputError
from eua.io.given_files import of_own_tables
from eua.io.instance_zip import instance_files, zipped
from eua.io.melbourne import STAND_IN_NOTE
from eua.model.instance import Instance, changes_but_the_load
from eua.model.request.changes import Changes
from eua.model.results.findings import NewSites
from eua.model.results.kept import KeptAnswer
from eua.model.results.result import Result
from eua.projects import manifest
from eua.projects.goal import StatedGoal
from eua.projects.manifest import Manifest, StoredData, StoredFile, StoredPin, StoredPlan
from eua.projects.setup import Setup
from eua.projects.stored_answer import stored
from eua.projects.work import Data, Work
from eua.scenarios.settings import Settings
from eua.solvers import built_in
from eua.version import __version__


def project_file(work: Work) -> bytes:
    """Return the project that holds the work."""
    setups = [work.setup, *(each.setup for each in work.pins)]
    if any(map(manifest.has_too_many_changes, setups)):
        raise InputError(
            f"a project holds at most {manifest.MOST_CHANGES:,} crowds and resized servers in a "
            "plan; make the others in the files"
        )
    files, members = work.data.files, {}
    stored_files = {}
    for role, file in files.by_role.items():
        stored_files[role.noun] = StoredFile.of(file)
        members[manifest.data_member(role.noun, stored_files[role.noun])] = file.content
    for number, answer in enumerate([work.answer, *(each.answer for each in work.pins)]):
        if answer is not None:
            members[manifest.answer_member(number)] = _json(stored(answer))
    # Melbourne's own notes say how this machine came by it.
    notes = {"files": files.notes, "melbourne": (), "stand-in": (STAND_IN_NOTE,)}[files.origin]
    contents = Manifest(
        format=manifest.FORMAT,
        format_version=manifest.FORMAT_VERSION,
        written_by=f"eua {__version__}",
        data=StoredData(
            files=stored_files,  # type: ignore[arg-type]
            resources=files.resources,
            name=manifest.as_unicode(files.name),
            notes=tuple(manifest.as_unicode(str(each)) for each in notes),
            origin=files.origin,
            checksum=work.data.dataset.checksum,
        ),
        plan=StoredPlan(work.setup, work.answer is not None),
        pins=[StoredPin(each.setup, each.answer is not None, each.name) for each in work.pins],
    )
    members = {manifest.MANIFEST: msgspec.json.format(_json(contents)), **members}
    project = zipped(members)
    if _is_too_large(project, members):
        raise InputError(
            "the project would be too large to open; keep only the rows and columns you need"
        )
    return project


def _is_too_large(project: bytes, members: Mapping[str, bytes]) -> bool:
    sizes = [len(each) for each in members.values()]
    documents = (each for name, each in members.items() if not name.startswith("data/"))
    return (
        max(len(project), *sizes) > limits.MAX_BYTES
        or sum(sizes) > limits.MAX_PROJECT
        or any(map(manifest.has_too_many_values, documents))
    )


def project_of_result(result: Result, settings: Mapping[str, object]) -> bytes:
    """Return a project for a result alone. Its data is the instance, with the changes made."""
    instance = result.instance
    if not instance.n_users or not instance.n_servers:
        raise InputError("a project needs a server and a user; write the result as .csv instead")
    changes = (f"Changed, as the data shows: {each}." for each in changes_but_the_load(instance))
    notes = (*instance.notes, *changes, *(f"Warning: {each}" for each in instance.warnings))
    files = of_own_tables(instance_files(instance), instance.resources)
    data = Data.read(replace(files, name=instance.dataset, notes=notes))
    goal = StatedGoal(**result.request.keywords)
    setup = Setup(
        settings=Settings(seed=settings.get("seed", 0)),  # type: ignore[arg-type]
        changes=Changes(max_load=None if instance.max_load == 100 else instance.max_load),
        goal=replace(goal, serve=None if result.serve is None else str(result.serve)),
        solver=result.solver if built_in(result) else "optimal",
        price=0 if settings.get("price") == 0 else None,
    )
    _refuse_lost_ids(instance, data.instance(setup))
    return project_file(Work(data).with_plan(setup, KeptAnswer.of(result)))


def _refuse_lost_ids(given: Instance, read_back: Instance) -> None:
    """Refuse ids that a table does not keep, as the plan would then not open."""
    for name in ("server_ids", "user_ids"):
        if lost := set(getattr(given, name)) - set(getattr(read_back, name)):
            raise InputError(
                f"a project cannot keep the id {min(lost)[:40]!r}; "
                "give ids that are not blank, and have no spaces around them"
            )


def with_new_sites(work: Work, expanded: Result) -> Work:
    """Return the work whose plan is this result of `expand`, with its sites among the changes."""
    found, changes = expanded.finding(NewSites), work.setup.changes
    changes = replace(changes, sites=(*changes.sites, *(found.sites if found else ())))
    setup = replace(work.setup, changes=changes)
    result = replace(expanded, instance=work.data.instance(setup), findings=())
    return work.with_plan(setup, KeptAnswer.of(result))


def _json(value: object) -> bytes:
    return msgspec.json.encode(value, enc_hook=_plain)


def _plain(value: Any) -> object:
    """Return a built-in value for one of NumPy's numbers, or for a subclass of a built-in."""
    kinds: dict[type, type] = {Integral: int, Real: float, str: str, Mapping: dict}
    for kind, plain in kinds.items():
        if isinstance(value, kind):
            return plain(value)
    raise TypeError(f"a project cannot hold {type(value).__name__}")
