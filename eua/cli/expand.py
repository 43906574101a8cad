"""`eua expand`."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

import eua
from eua.cli import grouping
from eua.cli import options as shared
from eua.cli.cover import check_cover
from eua.cli.output import write_and_print
from eua.cli.terminal import stdout_to_stderr, time_bar
from eua.cli.work import given_work, instance_of
from eua.environment import is_project
from eua.errors import InputError

if TYPE_CHECKING:
    from eua.projects.work import Work

_EARLIER_PLAN = "Before the new sites"


def configure(parser: argparse.ArgumentParser) -> None:
    about = "the most users with this many; without it, the fewest sites that serve everyone"
    parser.add_argument("--new-sites", type=int, metavar="K", help=about)
    grouping.add_option(parser)
    shared.add_out_option(parser)
    shared.add_instance_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from eua.projects.saving import with_new_sites

    shared.check_outputs(options)
    work = _without_goal(given_work(options), options)
    check_cover(options, work)
    instance, longest = instance_of(work, options), work.setup.changes.max_link
    grouping.check(options, instance, work.data.dataset)
    radius = options.site_radius
    if radius is not None and longest is not None:
        radius = min(radius, longest)
    with stdout_to_stderr(), time_bar(options.time_limit):
        result = eua.expand(
            instance,
            options.new_sites,
            site_radius=radius,
            site_capacity=options.site_capacity,
            site_price=options.site_price,
            time_limit=options.time_limit,
        )
    if any(map(is_project, options.out)):
        work = with_new_sites(work, result)
    write_and_print(options, result, work)


def _without_goal(work: Work, options: argparse.Namespace) -> Work:
    """Return the work with no goal, as new sites serve the most users. A pin keeps its plan."""
    from eua.projects.goal import StatedGoal, set_aside_note
    from eua.projects.work import MOST_PINS, Pin

    stated, plain = work.setup, work.setup.asking(StatedGoal(), "optimal")
    solver = f"Set aside here: the solver {stated.solver}." if stated.solver != plain.solver else ""
    notes = [set_aside_note(stated.goal, plain.goal), solver]
    if stated != plain and any(map(is_project, options.out)):
        others = [each for each in work.pins if each.name != _EARLIER_PLAN]
        if len(others) >= MOST_PINS:
            raise InputError("no pin is free to keep the project's goal; add --reset to drop it")
        work = replace(work, pins=(*others, Pin(_EARLIER_PLAN, stated, work.answer)))
        notes.append(f"The saved project keeps that plan as the pin {_EARLIER_PLAN!r}.")
    shared.print_notes(filter(None, notes), options)
    return work.with_plan(plain)
