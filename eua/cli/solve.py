"""`eua solve`."""

from __future__ import annotations

import argparse

import eua
from eua.cli import options as shared
from eua.cli.terminal import say, stdout_to_stderr, time_bar


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--solver", default="optimal", metavar="NAME", help=shared.SOLVER_HELP)
    add("--no-shorten", action="store_true", help="skip choosing servers for short links")
    shared.add_serve_option(parser)
    add("--max-servers", type=int, metavar="K", help="hire at most this many")
    add("--max-cost", metavar="AMOUNT", help="spend at most this an hour, or as in 8000/month")
    add("--extra-servers", type=int, metavar="N",
        help="the shortest links on at most this many more than the fewest")  # fmt: skip
    add("--survive-failure", action="store_true", help="hire spares, so that any one may fail")
    about = "the second goal (servers); those about links need a budget"
    shared.add_objective_option(parser, about, "links", "longest-link")
    add("--previous", metavar="FILE", help="re-plan from this allocation, moving the fewest users")
    shared.add_out_option(parser)
    shared.add_instance_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    settings = shared.scenario_settings(options)
    shared.check_outputs(options)
    solver = shared.load_solver(options.solver)
    previous = None if options.previous is None else eua.read_allocation(options.previous)
    instance = shared.load_instance(options, settings)
    if previous and previous.keys().isdisjoint(instance.user_ids):
        say(f"Note: No user in {options.previous} is in this scenario.", aside=True)
    with stdout_to_stderr(), time_bar(options.time_limit) as show:
        result = eua.solve(
            instance,
            solver,
            time_limit=options.time_limit,
            shorten=not options.no_shorten,
            seed=settings.seed,
            max_servers=options.max_servers,
            max_cost=options.max_cost,
            objective=shared.given_objective(options),
            serve=options.serve,
            previous=previous,
            survive_failure=options.survive_failure,
            extra_servers=options.extra_servers,
            progress=None if show is None else lambda best: show(_status(best)),
        )
    shared.write_and_print(options, result, settings)


def _status(best: eua.Result) -> str:
    from eua.model.results.plan_words import gaps_worth_reporting

    gaps = {each.goal.key: each.bound for each in gaps_worth_reporting(best) if each.bound}
    users, servers = f"{best.allocated:,} users", f"{best.hired:,} servers"
    users += f" (at most {gaps['allocated']:,})" if "allocated" in gaps else ""
    servers += f" (at least {gaps['hired']:,})" if "hired" in gaps else ""
    if "mean_link" in gaps:
        servers += f", mean link {best.mean_link:,.1f} (at least {gaps['mean_link']:,.1f})"
    if "longest_link" in gaps:
        servers += f", longest link {best.longest_link:,.1f} (at least {gaps['longest_link']:,.1f})"
    return f"{users}, {servers}"
