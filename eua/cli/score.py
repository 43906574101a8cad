"""`eua score`."""

import argparse

from eua.cli import grouping
from eua.cli import options as shared
from eua.cli.cover import check_cover
from eua.cli.output import write_and_print
from eua.cli.terminal import stdout_to_stderr, time_bar
from eua.cli.work import given_work, instance_of
from eua.errors import InfeasibleError


def configure(parser: argparse.ArgumentParser) -> None:
    about = "a table with user_id and server_id, and perhaps count and level"
    parser.add_argument("--allocation", required=True, metavar="FILE", help=about)
    shared.add_levels_option(parser)
    grouping.add_option(parser)
    shared.add_out_option(parser)
    shared.add_instance_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from eua.io.read import allocation_parts
    from eua.model.results.kept import KeptAnswer
    from eua.scoring import score
    from eua.solvers.engine import check_time_limit

    check_time_limit(options.time_limit)
    shared.check_outputs(options)
    work = given_work(options, honours=("quality", "levels"))
    check_cover(options, work)
    instance, levels = instance_of(work, options), work.setup.goal.levels
    grouping.check(options, instance, work.data.dataset)
    given = allocation_parts(options.allocation)
    if given.has_levels and levels is None:
        note = "Not used here: the allocation's level column, which counts only with --levels."
        shared.print_notes([note], options)
    try:
        with stdout_to_stderr(), time_bar(options.time_limit):
            result = score(instance, given, levels=levels, time_limit=options.time_limit)
    except InfeasibleError as error:
        raise InfeasibleError(f"{options.allocation}: it fails the check, as {error}") from None
    write_and_print(options, result, work.with_plan(work.setup, KeptAnswer.of(result)))
