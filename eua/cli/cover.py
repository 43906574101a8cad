"""What the flags ask of a report or a picture, beyond the result."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from eua.cli.options import print_notes
from eua.cli.terminal import stdout_to_stderr, time_bar
from eua.errors import InputError
from eua.words import some

# The rest is imported late, as --help needs no NumPy.
if TYPE_CHECKING:
    from eua.model.results.result import Result
    from eua.projects.work import Pin, Work
    from eua.reports.cover import Baseline, Cover


def check_cover(options: argparse.Namespace, work: Work) -> None:
    """Refuse a title or a pin that cannot be used, before a long solve is wasted on it."""
    from eua.reports.cover import TITLED, checked_title

    if checked_title(options.title) and not _kinds(options) & TITLED:
        raise InputError("--title is for a report or a picture; add one, as in --out report.html")
    if getattr(options, "against", None):
        if ".html" not in _kinds(options):
            raise InputError("--against is for a report; add --out report.html")
        _named_pin(options.against, work)


def cover_of(path: str, options: argparse.Namespace, result: Result, work: Work) -> Cover:
    """Return the cover of the file at a path. That of a report may take another solve."""
    from eua.reports.cover import TITLED, Cover, checked_title, view_of_changes
    from eua.reports.maps.colours import choice_for

    if (kind := Path(path).suffix.lower()) not in TITLED:
        return Cover()
    setup, all_on = work.setup, result.instance
    if setup.changes.without:
        all_on = work.data.instance(replace(setup, changes=replace(setup.changes, without=())))
    colour_by = choice_for(result, options.group_by)
    return Cover(
        title=checked_title(options.title),
        against=_baseline(options, result, work) if kind == ".html" else None,
        group_by=options.group_by,
        view=replace(view_of_changes(setup, all_on), colour_by=colour_by),
    )


def _kinds(options: argparse.Namespace) -> set[str]:
    return {Path(path).suffix.lower() for path in options.out}


def _named_pin(name: str, work: Work) -> Pin:
    if pin := next((each for each in work.pins if each.name == name), None):
        return pin
    names = some([repr(each.name) for each in work.pins], 8, "or")
    remedy = f"choose {names}" if names else "open a project that has pins, or leave it out"
    raise InputError(f"--against names no pin {name[:60]!r}; {remedy}")


def _baseline(options: argparse.Namespace, result: Result, work: Work) -> Baseline | None:
    """Return the plan to compare with, which is solved unless the project holds its answer."""
    from eua.reports.cover import Baseline, baselines

    choices = baselines(result, work.setup, work.pins)
    if options.against is not None:
        choices = [_named_pin(options.against, work)] if options.against else []
    if not choices or (result.interrupted and options.against is None):
        return None
    pin = choices[0]
    if pin.answer is not None:
        work = work.with_plan(pin.setup, pin.answer)
    elif pin.setup not in work.answers:
        note = f"The report is set against {pin.name!r}, which is solved too; --against= skips it."
        print_notes([note], options)
    try:
        with stdout_to_stderr(), time_bar(options.time_limit):
            return Baseline(pin.name, work.answered(pin.setup, time_limit=options.time_limit)[0])
    except InputError as error:  # the plan itself is still worth its report
        print_notes([f"The report has no comparison with {pin.name!r}: {error}."], options)
        return None
