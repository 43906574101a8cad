"""`eua curve`, `eua link-curve` and `eua fragility`."""

from __future__ import annotations

import argparse
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import eua
from eua.cli import options as shared
from eua.cli.terminal import say, stdout_to_stderr
from eua.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    Question = Callable[[eua.Instance, argparse.Namespace], pd.DataFrame]


def configure_curve(parser: argparse.ArgumentParser) -> None:
    shared.add_objective_option(parser, "budgets in servers (the default), or in money")
    about = "budgets in money up to this an hour, or as in 8000/month"
    parser.add_argument("--max-cost", metavar="AMOUNT", help=about)
    _configure(parser, _budget_curve)


def _budget_curve(instance: eua.Instance, given: argparse.Namespace) -> pd.DataFrame:
    goal, limit = shared.given_objective(given), given.time_limit
    return eua.budget_curve(instance, objective=goal, max_cost=given.max_cost, time_limit=limit)


def configure_link_curve(parser: argparse.ArgumentParser) -> None:
    about = "the most to try (12, or more on a city)"
    parser.add_argument("--extra-servers", type=int, metavar="N", help=about)
    _configure(parser, _link_curve)


def _link_curve(instance: eua.Instance, given: argparse.Namespace) -> pd.DataFrame:
    return eua.link_curve(instance, extra_servers=given.extra_servers, time_limit=given.time_limit)


def configure_fragility(parser: argparse.ArgumentParser) -> None:
    def rank(instance: eua.Instance, given: argparse.Namespace) -> pd.DataFrame:
        from eua.solvers.engine import unless_failed

        limit = given.time_limit
        result, stop = unless_failed(eua.solve(instance, time_limit=limit / 2)), threading.Event()
        if result.interrupted:
            stop.set()
        return eua.fragility(result, time_limit=max(limit - result.seconds, limit / 2), stop=stop)

    _configure(parser, rank)


def _configure(parser: argparse.ArgumentParser, question: Question) -> None:
    parser.add_argument("--out", metavar="FILE.csv", help="also write the table here")
    shared.add_instance_options(parser)
    parser.set_defaults(command=partial(_run, question))


def _run(question: Question, options: argparse.Namespace) -> None:
    from eua.io.atomic import write_atomically
    from eua.io.spreadsheet_text import to_csv

    if options.out is not None:
        if not options.out.lower().endswith(".csv"):
            raise InputError(f"{options.out}: unknown format; end it in .csv")
        shared.refuse_overwriting_input(options, options.out)
    instance = shared.load_instance(options, shared.scenario_settings(options))
    shared.print_warnings(instance.warnings)
    with stdout_to_stderr():
        table = question(instance, options)
    try:
        if options.out is not None:
            write_atomically(Path(options.out), to_csv(table))
    finally:
        say(table.to_json(orient="records") if options.json else _as_text(table))


def _as_text(table: pd.DataFrame) -> str:
    shown = table.drop(columns="name", errors="ignore")
    if not len(table):
        return "No server is hired."
    amounts = dict.fromkeys(("max_cost", "cost"), "{:.6g}".format)
    return shown.to_string(index=False, float_format="{:.1f}".format, formatters=amounts)
