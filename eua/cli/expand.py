"""`eua expand`."""

import argparse

import eua
from eua.cli import options as shared
from eua.cli.terminal import stdout_to_stderr, time_bar
from eua.cli.work import given_work, instance_of, write_and_print


def configure(parser: argparse.ArgumentParser) -> None:
    about = "the most users with this many; without it, the fewest sites that serve everyone"
    parser.add_argument("--new-sites", type=int, metavar="K", help=about)
    shared.add_out_option(parser)
    shared.add_instance_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from eua.projects.saving import with_new_sites

    shared.check_outputs(options)
    work = given_work(options, honours=())
    instance, longest = instance_of(work, options), work.setup.changes.max_link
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
    if any(map(shared.is_project, options.out)):
        work = with_new_sites(work, result)
    write_and_print(options, result, work)
