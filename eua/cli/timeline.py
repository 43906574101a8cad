"""`eua timeline`."""

import argparse

import eua
from eua.cli import options as shared
from eua.cli.changes import given_changes
from eua.cli.terminal import stdout_to_stderr, time_bar
from eua.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--policy", choices=("fixed", "elastic"), default="fixed",
        help="one fleet for the whole period (the default), or hiring at each step")  # fmt: skip
    add("--solver", default="optimal", metavar="NAME", help="optimal, or a heuristic as a baseline")
    shared.add_objective_option(parser, "the second goal (servers)")
    shared.add_serve_option(parser, " at each step")
    add("--out", action="append", default=[], metavar="FILE",
        help=".csv (the plan) or .html (a report that plays)")  # fmt: skip
    shared.add_step_option(parser)
    shared.add_instance_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from eua.reports.over_time.export import timeline_writer

    settings = shared.scenario_settings(options)
    for path in options.out:
        timeline_writer(path)
        shared.refuse_overwriting_input(options, path)
    solver = shared.load_solver(options.solver)
    if not (files := shared.given_files(options)):
        dataset = eua.synthetic_day(eua.load_melbourne(), settings.seed)
    elif options.users is None:
        raise InputError("a timeline on your own sites needs users with times too; add --users")
    else:
        dataset = eua.read_dataset(**files, over_time=True)
    period = eua.build_period(dataset, settings).changed(given_changes(options).applied_to)
    shared.print_notes((*dataset.account, *period.instances[0].notes), to_stdout=not options.json)
    with stdout_to_stderr(), time_bar(options.time_limit) as show:
        result = eua.timeline(
            period,
            solver,
            policy=options.policy,
            objective=shared.given_objective(options),
            serve=options.serve,
            time_limit=options.time_limit,
            seed=settings.seed,
            progress=None if show is None else lambda now, least: show(_status(now, least)),
        )
    shared.write_and_print(options, result, settings)


def _status(server_steps: int, bound: int) -> str:
    so_far = f"{server_steps:,} server-steps"
    return f"{so_far} (at least {bound:,})" if bound else so_far
