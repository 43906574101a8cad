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
from eua.model.results.findings import NewSites
from eua.model.results.kept import KeptAnswer
from eua.model.results.result import Result
from eua.projects import manifest
from eua.projects.goal import StatedGoal
from eua.projects.manifest import Manifest, StoredData, StoredFile, StoredPin, StoredPlan
from eua.projects.setup import Setup
from eua.projects.stored_answer import stored
from eua.projects.work import Data, Work
from eua.solvers import SOLVERS
from eua.version import __version__


def project_file(work: Work) -> bytes:
    """Return the project that holds the work."""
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
            name=files.name,
            notes=tuple(map(str, notes)),
            origin=files.origin,
            checksum=work.data.dataset.checksum,
        ),
        plan=StoredPlan(work.setup, work.answer is not None),
        pins=[StoredPin(each.setup, each.answer is not None, each.name) for each in work.pins],
    )
    project = zipped({manifest.MANIFEST: msgspec.json.format(_json(contents)), **members})
    if len(project) > limits.MAX_BYTES or sum(map(len, members.values())) > limits.MAX_PROJECT:
        raise InputError(
            "the project would be too large to open; keep only the rows and columns you need"
        )
    return project


def project_of_result(result: Result, settings: Mapping[str, object]) -> bytes:
    """Return a project for a result alone. Its data is the instance, with the changes made."""
    instance, keywords = result.instance, result.request.keywords
    changes = (f"Changed, as the data shows: {each}." for each in instance.changes)
    notes = (*instance.notes, *changes, *(f"Warning: {each}" for each in instance.warnings))
    keywords["serve"] = None if result.serve is None else str(result.serve)
    files = of_own_tables(instance_files(instance), instance.resources)
    data = Data.read(replace(files, name=instance.dataset, notes=notes))
    solver = result.solver if result.solver in SOLVERS else "optimal"
    setup = Setup(goal=StatedGoal(**keywords), solver=solver)
    return project_file(Work(data).with_plan(setup, KeptAnswer.of(result)))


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
