"""What a report or a picture says beyond the result: a title, a comparison and a breakdown."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from eua.errors import InputError
from eua.model.instance import Instance
from eua.model.results.findings import NewSites
from eua.model.results.result import Result
from eua.projects.setup import Setup
from eua.projects.work import Pin
from eua.reports.maps.view import View
from eua.words import printable

MOST_TITLE_LETTERS = 100  # two lines of a printed page
TITLED = frozenset({".html", ".png", ".svg", ".pdf"})  # the files that have a place for one
UNCHANGED = "The unchanged city"


@dataclass(frozen=True)
class Baseline:
    """The plan that a report's own is set against."""

    name: str
    result: Result


@dataclass(frozen=True, kw_only=True)
class Cover:
    title: str = ""
    against: Baseline | None = None
    group_by: str | None = None  # a column of the users
    view: View = field(default_factory=View)


def checked_title(title: str | None) -> str:
    """Return a title on one line, or raise `InputError` if it is too long."""
    words = printable(str(title or ""))
    if len(words) > MOST_TITLE_LETTERS:
        raise InputError(
            f"the title has {len(words):,} characters; shorten it to {MOST_TITLE_LETTERS}"
        )
    return words


def baselines(result: Result, setup: Setup, pins: Iterable[Pin]) -> list[Pin]:
    """Return the plans that a report of this setup's result could be set against, likeliest first.

    Those are the unchanged city, if it was changed, and the other plans that are pinned.
    """
    proposed = result.finding(NewSites)
    has_sites = proposed is not None and bool(proposed.sites)
    unchanged = setup.unchanged()
    others = [each for each in pins if each.setup != setup or has_sites][::-1]
    return [Pin(UNCHANGED, unchanged), *others] if unchanged != setup or has_sites else others


def view_of_changes(setup: Setup, all_on: Instance) -> View:
    """Return the view that marks the servers that a setup resizes or switches off."""
    resized = {key for key, percent in setup.changes.sizes if percent != 100}
    return View(full=all_on, ringed=resized, ring_legend="Resized")
