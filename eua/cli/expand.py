"""`eua expand`."""

import argparse

import eua
from eua.cli import options as shared
from eua.cli.terminal import stdout_to_stderr, time_bar


def configure(parser: argparse.ArgumentParser) -> None:
    about = "the most users with this many; without it, the fewest sites that serve everyone"
    parser.add_argument("--new-sites", type=int, metavar="K", help=about)
    shared.add_out_option(parser)
    shared.add_instance_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    settings = shared.scenario_settings(options)
    shared.check_outputs(options)
    instance = shared.load_instance(options, settings)
    radius = options.site_radius
    if radius is not None and options.max_link is not None:
        radius = min(radius, options.max_link)
    with stdout_to_stderr(), time_bar(options.time_limit):
        result = eua.expand(
            instance,
            options.new_sites,
            site_radius=radius,
            site_capacity=options.site_capacity,
            site_price=options.site_price,
            time_limit=options.time_limit,
        )
    shared.write_and_print(options, result, settings)
