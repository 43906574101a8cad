"""The `eua` command: arguments and printing only. Heavy imports wait until a command runs."""

import argparse
import io
import os
import re
import signal
import sys
import threading
from collections.abc import Mapping, Sequence
from typing import NoReturn

from eua.cli import dashboard, expand, experiment, planning, score, solve, timeline
from eua.cli.changes import with_signed_values_joined
from eua.cli.terminal import Terminated
from eua.errors import EuaError, InputError
from eua.version import __version__
from eua.words import some


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="eua",
        description="Edge user allocation: the most users on the fewest servers.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"eua {__version__}")
    commands = parser.add_subparsers(
        title="commands", dest="asked", metavar="COMMAND", required=True
    )
    for name, summary, configure in (
        ("dashboard", "serve the map dashboard", dashboard.configure),
        ("solve", "allocate users to servers", solve.configure),
        ("expand", "find where new sites should stand", expand.configure),
        ("curve", "the most users for each number of servers", planning.configure_curve),
        ("link-curve", "how a few more servers shorten links", planning.configure_link_curve),
        ("fragility", "the users lost if each hired server fails", planning.configure_fragility),
        ("timeline", "hire servers over a day that changes", timeline.configure),
        ("score", "check any allocation, and give its gap to the optimum", score.configure),
        ("experiment", "compare solvers over many instances", experiment.configure),
    ):
        configure(commands.add_parser(name, help=summary, description=summary, allow_abbrev=False))
    try:
        words = sys.argv[1:] if arguments is None else arguments
        options, unknown = parser.parse_known_args(with_signed_values_joined(words))
        if unknown:
            _refuse_flags_of_others(unknown, options.asked, commands.choices)
            parser.error(f"unrecognized arguments: {' '.join(unknown)}")
        options.command(options)
    except EuaError as error:
        print("eua: error:", *str(error).splitlines(), file=sys.stderr)
        return 2
    except MemoryError:
        print("eua: error: out of memory; use fewer users or smaller radii", file=sys.stderr)
        return 2
    except KeyboardInterrupt as interrupt:
        print("eua: interrupted", *getattr(interrupt, "__notes__", ()), sep="; ", file=sys.stderr)
        return 128 + (signal.SIGTERM if isinstance(interrupt, Terminated) else signal.SIGINT)
    return 0


def _refuse_flags_of_others(
    words: Sequence[str], asked: str, commands: Mapping[str, argparse.ArgumentParser]
) -> None:
    """Refuse a flag that only other commands take, and name those."""
    flags = {name: re.findall(r"--[\w-]+", each.format_usage()) for name, each in commands.items()}
    for flag in (word.partition("=")[0] for word in words):
        takers = [f"`eua {name}`" for name in commands if flag in flags[name]]
        if takers and flag not in flags[asked]:
            others = some(takers, len(takers), "or")
            raise InputError(f"`eua {asked}` does not take {flag}; leave it out, or use {others}")


def run() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names in any script, on any terminal
    try:
        status = main()
        sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`
        os._exit(1)
    if any(thread.name.startswith("eua-highs") for thread in threading.enumerate()):
        os._exit(status)  # an abandoned HiGHS run would hold up a normal exit
    sys.exit(status)
