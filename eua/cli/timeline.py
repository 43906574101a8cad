"""`eua timeline`."""

import argparse

import eua
from eua.cli import options as shared
from eua.cli.cover import check_cover
from eua.cli.output import write_and_print
from eua.cli.terminal import stdout_to_stderr, time_bar
from eua.cli.work import check_ids, given_work, print_notes_on
from eua.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--policy", choices=("fixed", "elastic"), default="fixed",
        help="one fleet for the whole period (the default), or hiring at each step")  # fmt: skip
    add("--solver", metavar="NAME", help="optimal, or a heuristic as a baseline")
    shared.add_objective_option(parser, "the second goal (servers)")
    shared.add_serve_option(parser, " at each step")
    add("--out", action="append", default=[], metavar="FILE",
        help=".csv (the plan) or .html (a report that plays)")  # fmt: skip
    shared.add_title_option(parser)
    shared.add_step_option(parser)
    shared.add_instance_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from eua.planning.over_time import HONOURS
    from eua.projects.instances import changed_period
    from eua.reports.over_time.export import timeline_writer

    for path in options.out:
        timeline_writer(path)
        shared.refuse_overwriting_input(options, path)
    solver = options.solver and shared.load_solver(options.solver)
    if options.servers is not None and options.users is None and options.open is None:
        raise InputError("a timeline on your own sites needs users with times too; add --users")
    work = given_work(options, HONOURS, over_time=True)
    check_cover(options, work)
    dataset, setup = work.data.dataset, work.setup
    if dataset.melbourne:
        dataset = eua.synthetic_day(dataset, setup.settings.seed)
    period = eua.build_period(dataset, setup.settings)
    check_ids(options, setup.changes, period.instances[0])
    period = changed_period(period, dataset, setup)
    print_notes_on(period.instances[0], work, options)
    with stdout_to_stderr(), time_bar(options.time_limit) as show:
        result = eua.timeline(
            period,
            solver or setup.solver,
            policy=options.policy,
            objective=setup.goal.sought,
            serve=setup.goal.serve,
            time_limit=options.time_limit,
            seed=setup.settings.seed,
            progress=None if show is None else lambda now, least: show(_status(now, least)),
        )
    write_and_print(options, result, work)


def _status(server_steps: int, bound: int) -> str:
    so_far = f"{server_steps:,} server-steps"
    return f"{so_far} (at least {bound:,})" if bound else so_far
