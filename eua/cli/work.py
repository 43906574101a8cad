"""What a command works on: an opened project or nothing, and then whatever the flags add."""

from __future__ import annotations

import argparse
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from eua.cli import options as shared
from eua.cli.changes import given_changes
from eua.environment import is_project
from eua.errors import InputError
from eua.scenarios.settings import with_settings
from eua.words import some

# The rest is imported late, as --help needs no NumPy.
if TYPE_CHECKING:
    from eua.model.instance import Instance
    from eua.model.request.changes import Changes
    from eua.projects.setup import Setup
    from eua.projects.work import Data, Work
    from eua.scenarios.dataset import Dataset

_PINS_UNANSWERED = "The data has changed, so the pins are saved without their allocations."


def given_work(
    options: argparse.Namespace,
    honours: Collection[str] | None = None,
    *,
    over_time: bool = False,
) -> Work:
    """Return the work that the flags describe.

    A command that `honours` only some features of a goal sets a project's others aside, with a
    note. Such a command keeps the project's solver only if it has --solver and that one is quick.
    """
    from eua.projects.opening import read_work
    from eua.projects.setup import Setup
    from eua.projects.work import Work

    opened = None if options.open is None else read_work(options.open)
    earlier = opened.setup if opened else Setup()
    if options.reset:
        if opened is None:
            raise InputError("--reset is for a saved plan; give its project with --open")
        earlier = earlier.reset()
    settings = with_settings(earlier.settings, **shared.given_settings(options))
    data = _data(options, opened, over_time)
    work = opened or Work(data)
    if data is not work.data:
        work = work.with_data(data)
    shared.print_notes(opened.notes if opened else (), options)
    saves = any(map(is_project, _outputs(options)))
    if saves and opened and opened.pins and not data.reads_as(opened.data):
        shared.print_notes([_PINS_UNANSWERED], options)
    setup = replace(earlier, settings=settings)
    if hasattr(options, "growth"):
        setup = replace(setup, changes=given_changes(options, earlier.changes))
    setup = _with_goal(setup, options, honours, data.dataset)
    if setup.goal.sought == "total-cost" and setup.goal.link_cost is None:
        work = replace(work, data=_with_link_costs_as_money(work.data))
    return work.with_plan(setup)


def _with_link_costs_as_money(data: Data) -> Data:
    """Return the data without the doubt that its links' costs may be lengths."""
    for doubt in data.dataset.doubts:
        for remedy in doubt.remedies:
            if (remedy.file, remedy.field) == ("links", "cost"):
                others = tuple(each for each in data.dataset.doubts if each is not doubt)
                dataset = replace(data.dataset, doubts=others)
                return replace(data, files=data.files.following(remedy), dataset=dataset)
    return data


def _outputs(options: argparse.Namespace) -> list[str]:
    """Return the files that --out names, in a command that can write several."""
    paths = getattr(options, "out", None)
    return paths if isinstance(paths, list) else []


def instance_of(work: Work, options: argparse.Namespace) -> Instance:
    """Return the instance of the work's plan, and print the notes on it."""
    from eua.scenarios.generate import refuse_times

    if options.open is None:  # a project is a plan for its busiest step, and says so
        refuse_times(work.data.dataset)
    check_ids(options, work.setup.changes, work.data.original(work.setup))
    instance = work.data.instance(work.setup)
    print_notes_on(instance, work, options)
    return instance


def print_notes_on(instance: Instance, work: Work, options: argparse.Namespace) -> None:
    """Print what was read and generated, and which of the files' costs the goal does not count."""
    notes, goal = [*work.data.dataset.account, *instance.notes], work.setup.goal.as_solved()
    if instance.cloud_cost is not None and not goal.counts_the_total:
        notes.append(
            "Not used here: the users' cloud_cost, which counts only under "
            "`eua solve --objective total-cost`."
        )
    if instance.links and instance.links.pairs.cost is not None and goal.link_cost is not None:
        notes.append("Not used here: the link table's cost, as --link-cost takes its place.")
    if goal.levels is not None:
        notes.append(
            "The levels take the place of the users' workloads, which now only size any "
            "capacities that follow demand."
        )
    shared.print_notes(notes, options)


def check_ids(options: argparse.Namespace, changes: Changes, original: Instance) -> None:
    """Refuse a flag that names no server, and note a project's changes that name none."""
    from eua.model.instance import known_servers
    from eua.model.request.changes import parse_size
    from eua.projects.instances import absent_ids

    absent = absent_ids(changes, original)
    named = {*options.without, *options.require, *dict(map(parse_size, options.resize))}
    known_servers(original, named & absent)
    if absent:
        left_out = f"the changes to {some(sorted(absent), 3)}, which this scenario leaves out"
        shared.print_notes([f"Set aside here: {left_out}."], options)


def _data(options: argparse.Namespace, opened: Work | None, over_time: bool) -> Data:
    from eua.io.given_files import GivenFiles
    from eua.io.melbourne import melbourne_files
    from eua.projects.work import Data

    keywords = shared.given_files(options)
    if opened is not None:
        lacks_steps = opened.data.dataset.steps is None and not opened.data.dataset.melbourne
        if not keywords and not (over_time and lacks_steps):
            return opened.data
        return Data.read(opened.data.files.with_keywords(**keywords, over_time=over_time))
    if not keywords:
        return Data.read(melbourne_files())
    if not keywords.keys() & {"servers", "users"}:
        raise InputError(
            "options for reading files were given, but no file; add --servers or --users"
        )
    return Data.read(GivenFiles().with_keywords(**keywords, over_time=over_time))


def _with_goal(
    setup: Setup, options: argparse.Namespace, honours: Collection[str] | None, dataset: Dataset
) -> Setup:
    """Return the setup with the flags' goal and solver, and note what of a project's goes."""
    from eua.projects.goal import set_aside_note
    from eua.scenarios.dataset import gives
    from eua.solvers import SOLVERS
    from eua.solvers.strategies import unhonoured

    saved, solver = setup.goal, getattr(options, "solver", None)
    goal = replace(saved, failed=tuple(key for key in saved.failed if key in setup.changes.without))
    if honours is not None:
        goal = goal.without(goal.features - {*honours})
    if solver is not None:
        built_in = solver if solver in SOLVERS else None
        goal = goal.without(unhonoured(built_in, goal.features))
    from eua.model.request.objective import MONEY_TERMS

    given = _given_goal(options, dataset)
    if given.get("objective") == "servers":
        goal = goal.without({*MONEY_TERMS, "levels"})  # which would seek something else
    goal = goal.stating(**given)
    if goal.objective == "quality" and goal.levels is None:
        raise InputError("--objective quality needs levels; add --levels FILE, or --levels default")
    replaced = {saved.objective} if "objective" in given else set()  # which needs no note
    if note := set_aside_note(saved.without(replaced), goal):
        shared.print_notes([note], options)
    if solver is None and not _can_use(setup.solver, given, options, honours):
        shared.print_notes([f"Set aside here: the solver {setup.solver}."], options)
        solver = "optimal"
    setup = setup.asking(goal, solver if solver in SOLVERS else None)
    if goal.machines is not None:  # the machines have the prices, and a site with none has no fee
        has_generated_fees = setup.settings.draw_prices and saved.machines is not None
        return replace(setup, settings=replace(setup.settings, draw_prices=has_generated_fees))
    if goal.counts_money and not setup.price and not gives(dataset.sites, "price"):
        return replace(setup, settings=replace(setup.settings, draw_prices=True))
    return setup


def _can_use(
    solver: str, given: dict[str, Any], options: argparse.Namespace, honours: Collection[str] | None
) -> bool:
    """True if the command can use a project's solver for the goal that the flags give."""
    from eua.projects.goal import StatedGoal
    from eua.solvers import SOLVERS
    from eua.solvers.strategies import unhonoured

    if honours is None:
        return not unhonoured(solver, StatedGoal(**given).features)
    return solver == "optimal" or (hasattr(options, "solver") and not SOLVERS[solver].slow)


def _given_goal(options: argparse.Namespace, dataset: Dataset) -> dict[str, Any]:
    from eua.io.levels import levels_and_notes
    from eua.io.machines import machines_and_notes
    from eua.io.read import read_allocation
    from eua.model.levels import DEFAULT_LEVELS
    from eua.model.request.objective import MONEY_TERMS
    from eua.model.request.terms import hourly_budget

    names = ("serve", "max_servers", "objective", "extra_servers", "survive_failure", *MONEY_TERMS)
    given = {name: value for name in names if (value := getattr(options, name, None)) is not None}
    for name in filter(given.__contains__, MONEY_TERMS):
        if given.get("objective") == "servers":
            raise InputError(
                f"--{name.replace('_', '-')} counts money, and not servers; "
                "leave out --objective, or limit the servers with --max-servers"
            )
        if name == "machines":
            given[name], notes = machines_and_notes(given[name], dataset, encoding=options.encoding)
            shared.print_notes(notes, options)
        else:
            given[name] = hourly_budget(given[name], dataset.currency, name.replace("_", " "))
    if (levels := getattr(options, "levels", None)) is not None:
        if given.get("objective") == "servers":
            raise InputError("--levels is for the highest quality; leave out --objective servers")
        if levels == "default":
            given["levels"] = DEFAULT_LEVELS
        else:
            given["levels"], notes = levels_and_notes(levels, dataset, encoding=options.encoding)
            shared.print_notes(notes, options)
    if getattr(options, "previous", None) is not None:
        given |= {"previous": read_allocation(options.previous), "failed": ()}
    return given
