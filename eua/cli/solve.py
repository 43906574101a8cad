"""`eua solve`."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

import eua
from eua.cli import grouping
from eua.cli import options as shared
from eua.cli.cover import check_cover
from eua.cli.output import write_and_print
from eua.cli.terminal import say, stdout_to_stderr, time_bar
from eua.cli.work import given_work, instance_of
from eua.errors import InputError

if TYPE_CHECKING:
    from eua.projects.work import Work

_AS_SAVED = "This is the saved plan. To search on from it or prove it again, add --keep-solving."


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--solver", metavar="NAME", help=shared.SOLVER_HELP)
    add("--no-shorten", action="store_true", help="skip choosing servers for short links")
    shared.add_serve_option(parser)
    add("--max-servers", type=int, metavar="K", help="hire at most this many")
    add("--max-cost", metavar="AMOUNT", help="spend at most this an hour, or as in 8000/month")
    add("--extra-servers", type=int, metavar="N",
        help="the shortest links on at most this many more than the fewest")  # fmt: skip
    add("--survive-failure", action="store_true", default=None,
        help="hire spares, so that any one may fail")  # fmt: skip
    about = "the second goal (servers); those about links need a budget"
    shared.add_objective_option(parser, about, "total-cost", "links", "longest-link", "quality")
    add("--cloud-cost", metavar="AMOUNT",
        help="of each person who is not served, an hour or as in 9/month")  # fmt: skip
    add("--link-cost", metavar="AMOUNT", help="for each person and kilometre (or ms), likewise")
    add("--machines", metavar="FILE", help="a catalogue to rent from: name, resources and price")
    shared.add_levels_option(parser)
    add("--previous", metavar="FILE", help="re-plan from this allocation, moving the fewest users")
    add("--keep-solving", action="store_true", help="search on from an opened project's plan")
    grouping.add_option(parser)
    shared.add_out_option(parser)
    shared.add_instance_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from eua.model.results.kept import KeptAnswer
    from eua.solvers import built_in
    from eua.solvers.engine import check_solver, check_time_limit, resume

    check_time_limit(options.time_limit)
    shared.check_outputs(options)
    chosen = {} if options.solver is None else {"solver": shared.load_solver(options.solver)}
    check_solver(chosen.get("solver", "optimal"))
    if options.keep_solving:
        _check_keep_solving(options)
    work = given_work(options)
    check_cover(options, work)
    instance, previous = instance_of(work, options), work.setup.goal.previous
    grouping.check(options, instance, work.data.dataset)
    if options.previous and previous and previous.keys().isdisjoint(instance.user_ids):
        say(f"Note: No user in {options.previous} is in this scenario.", aside=True)
    if options.open is not None:
        work = _with_answer_if_wanted(work, options)
    with stdout_to_stderr(), time_bar(options.time_limit) as show:
        progress = None if show is None else lambda best: show(_status(best))
        run = {"time_limit": options.time_limit, "shorten": not options.no_shorten}
        result, kept = work.answered(work.setup, progress=progress, **chosen, **run)
        if options.keep_solving and work.answer:
            result = resume(result, progress=progress, **run)
            kept = KeptAnswer.of(result, kept.before_failure)
            if built_in(result):
                work = work.with_plan(replace(work.setup, solver=result.solver))
    write_and_print(options, result, work.with_plan(work.setup, kept))


def _check_keep_solving(options: argparse.Namespace) -> None:
    if options.open is None:
        raise InputError("--keep-solving goes on from a saved plan; give its project with --open")
    if options.solver is not None:
        raise InputError("--keep-solving chooses its own solver; leave out --solver")


def _with_answer_if_wanted(work: Work, options: argparse.Namespace) -> Work:
    """Return the work without its saved answer if the flags ask for another, and say which."""
    if work.answer is None:
        solver = options.solver or work.setup.solver
        note = f"The project holds no answer for this plan, so {solver} solves it."
    elif options.keep_solving:
        return work
    elif options.no_shorten or options.solver not in (None, work.answer.keywords["solver"]):
        work, note = work.without_answer(), "The saved plan is solved anew, as the flags ask."
    else:
        note = _AS_SAVED
    shared.print_notes([note], options)
    return work


def _status(best: eua.Result) -> str:
    from eua.model.results.plan_words import gaps_worth_reporting

    gaps = {each.goal.key: each.bound for each in gaps_worth_reporting(best) if each.bound}
    users, servers = f"{best.allocated:,} users", f"{best.hired:,} servers"
    users += f" (at most {gaps['allocated']:,})" if "allocated" in gaps else ""
    servers += f" (at least {gaps['hired']:,})" if "hired" in gaps else ""
    if "total_cost" in gaps:
        servers += f", total {best.total_cost:,.6g} (at least {gaps['total_cost']:,.6g})"
    if "quality" in gaps:
        servers += f", quality {best.quality:,.6g} (at most {gaps['quality']:,.6g})"
    show = best.instance.gauge.show
    for key, length in (("mean_link", best.mean_link), ("longest_link", best.longest_link)):
        if key in gaps:
            servers += f", {key.replace('_', ' ')} {show(length or 0)} (at least {show(gaps[key])})"
    return f"{users}, {servers}"
