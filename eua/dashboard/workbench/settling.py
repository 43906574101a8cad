"""Settle a doubt: read the same files another way, and carry the plans over."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from eua.dashboard.hosting import shared
from eua.errors import InputError
from eua.io.given_files import GivenFiles
from eua.projects.instances import original_instance
from eua.projects.setup import Setup
from eua.projects.work import Data, Work
from eua.remedies import Remedy
from eua.scenarios.dataset import people_in, points_of

_PAIRS_A_ROW = 10  # a dataset's row takes the memory of this many, which is how sharing is weighed


def settled(data: Data, choices: Sequence[str]) -> Data:
    """Return the data as it is read after these further choices, each from `spelling`."""
    if not choices:
        return data

    def read() -> Data:
        files = reduce(GivenFiles.following, map(_remedy_in, choices), data.files)
        other = Data(files, files.read(), data.upload, (*data.settled, *choices))
        original_instance(other.dataset, Setup())  # raises if no scenario can be built from it
        return other

    if data.upload:
        return read()
    return shared.once(("settled", data.key, *choices), read, _weight)


def _weight(data: Data) -> int:
    return _PAIRS_A_ROW * sum(len(each.ids) for each in points_of(data.dataset) if each)


def spelling(remedy: Remedy) -> str:
    """Return a remedy as text, such as "assume:one-mast" or "sites:radius=reach:km"."""
    if remedy.option == "column":
        return f"{remedy.file}:{remedy.field}={remedy.pick}"
    return f"{remedy.option}:{remedy.value}"


def _remedy_in(text: str) -> Remedy:
    what, _, value = text.partition(":")
    match what:
        case "assume" | "crs" | "step" | "link_unit":
            return Remedy(what, value)
        case "sites" | "users" | "links":
            field, _, pick = value.partition("=")
            return Remedy("column", file=what, field=field, column=pick)
    raise InputError(f"{text[:40]!r} is not a way to read files")


def moved_to(work: Work, data: Data) -> Work:
    """Return the same plan and pins on other data. They ask for nothing that it lacks."""
    people = people_in(data.dataset)

    def fitted(setup: Setup) -> Setup:
        settings = setup.settings
        if people is not None and (settings.user_count or 0) > people:
            settings = replace(settings, user_count=None)
        if data.dataset.resources != work.data.dataset.resources:
            settings = replace(settings, workload=None)  # it has an amount for each
        return replace(setup, settings=settings)

    pins = tuple(replace(each, setup=fitted(each.setup)) for each in work.pins)
    return replace(work, setup=fitted(work.setup), pins=pins).with_data(data)
