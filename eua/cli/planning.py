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
from eua.cli.work import given_work, instance_of
from eua.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from eua.projects.work import Work

    Question = Callable[[Work, eua.Instance, float], pd.DataFrame]  # with the time limit


def configure_curve(parser: argparse.ArgumentParser) -> None:
    shared.add_objective_option(parser, "budgets in servers (the default), or in money")
    about = "budgets in money up to this an hour, or as in 8000/month"
    parser.add_argument("--max-cost", metavar="AMOUNT", help=about)
    _configure(parser, _budget_curve, honours=("cost", "max_cost"))


def _budget_curve(work: Work, instance: eua.Instance, limit: float) -> pd.DataFrame:
    goal = work.setup.goal
    objective = goal.sought
    return eua.budget_curve(instance, objective=objective, max_cost=goal.max_cost, time_limit=limit)


def configure_link_curve(parser: argparse.ArgumentParser) -> None:
    about = "the most to try (12, or more on a city)"
    parser.add_argument("--extra-servers", type=int, metavar="N", help=about)
    _configure(parser, _link_curve, honours=("extra_servers",))


def _link_curve(work: Work, instance: eua.Instance, limit: float) -> pd.DataFrame:
    return eua.link_curve(instance, extra_servers=work.setup.goal.extra_servers, time_limit=limit)


def configure_fragility(parser: argparse.ArgumentParser) -> None:
    _configure(parser, _fragility, honours=None)


def _fragility(work: Work, _: eua.Instance, limit: float) -> pd.DataFrame:
    from eua.solvers.engine import unless_failed

    result = unless_failed(work.answered(work.setup, time_limit=limit / 2)[0])
    stop = threading.Event()
    if result.interrupted and not work.answer:
        stop.set()
    left = limit if work.answer else max(limit - result.seconds, limit / 2)
    return eua.fragility(result, time_limit=left, stop=stop)


def _warnings(instance: eua.Instance) -> tuple[str, ...]:
    """Return the doubts about the files, and about generated values by a quick plan's account."""
    from eua.model.instance.generated import doubtful_parts

    if not doubtful_parts(instance):
        return instance.warnings
    return eua.solve(instance, time_limit=1, shorten=False).warnings


def _configure(
    parser: argparse.ArgumentParser, question: Question, honours: tuple[str, ...] | None
) -> None:
    parser.add_argument("--out", metavar="FILE.csv", help="also write the table here")
    shared.add_instance_options(parser)
    parser.set_defaults(command=partial(_run, question, honours))


def _run(question: Question, honours: tuple[str, ...] | None, options: argparse.Namespace) -> None:
    from eua.io.atomic import write_atomically
    from eua.io.spreadsheet_text import to_csv

    if options.out is not None:
        if not options.out.lower().endswith(".csv"):
            raise InputError(f"{options.out}: unknown format; end it in .csv")
        shared.refuse_overwriting_input(options, options.out)
    work = given_work(options, honours)
    instance = instance_of(work, options)
    if question is _fragility and options.open is not None:
        which = "the saved plan" if work.answer else "a new plan, as none is saved for this"
        shared.print_notes([f"These are the failures of {which}."], options)
    shared.print_warnings(_warnings(instance))
    with stdout_to_stderr():
        table = question(work, instance, options.time_limit)
    try:
        if options.out is not None:
            write_atomically(Path(options.out), to_csv(table))
    finally:
        say(table.to_json(orient="records") if options.json else _as_text(table, instance))


def _as_text(table: pd.DataFrame, instance: eua.Instance) -> str:
    from eua.model.links import shown_unit

    shown = table.drop(columns="name", errors="ignore")
    if not len(table):
        return "No server is hired."
    unit, size = shown_unit(instance.links)
    times = {name: name.removesuffix("ms") + unit for name in shown if name.endswith("_ms")}
    shown = shown.assign(**{name: shown[name] / size for name in times}).rename(columns=times)
    amounts = dict.fromkeys(("max_cost", "cost"), "{:.6g}".format)
    return shown.to_string(index=False, float_format="{:.1f}".format, formatters=amounts)
