"""`eua experiment`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from eua.cli import options as shared
from eua.cli.terminal import say, unwinding_on_sigterm
from eua.cli.work import given_work
from eua.words import count, some

# The rest is imported late, as --help needs no NumPy.
if TYPE_CHECKING:
    import pandas as pd

    from eua.experiments.design import Design


def configure(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True).add_argument
    what("--set", choices=("1", "2", "3", "all"), help="the paper's experiments")
    what("--vary", type=shared.name_and_value, metavar="SETTING=A,B,..",
         help="your own sweep, as in user-count=100,200 or radius=100:150,450:750")  # fmt: skip
    add = parser.add_argument
    add("--out", required=True, metavar="DIR", help="repeat the command to resume in this folder")
    add("--runs", type=int, default=100, metavar="N", help="instances at each point (100)")
    add("--solver", action="append", default=[], metavar="NAME",
        help=f"{shared.SOLVER_HELP} (repeatable). "
             "Optimal, mcf, greedy and random all run unless you name some")  # fmt: skip
    add("--baseline", metavar="NAME", help="the solver that paired tests are against (optimal)")
    add("--save-instances", action="store_true", help="write each instance's ZIP too")
    add("--objective", choices=("servers", "quality"), help="what the solvers seek (servers)")
    shared.add_levels_option(parser)
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", type=int, metavar="N", help="local processes (one a core)")
    where("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    shared.add_scenario_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from joblib import cpu_count

    from eua.experiments.run import run_design
    from eua.experiments.workers import HOW_TO_RESUME

    design = _design(options)
    total = len(design.source.tasks())
    baseline = options.baseline and options.baseline.rpartition(":")[2]
    with (
        tqdm(total=total, unit=" instances", disable=None, leave=False) as bar,
        unwinding_on_sigterm(),
    ):
        try:
            table = run_design(
                design,
                Path(options.out),
                baseline,
                options.save_instances,
                jobs=cpu_count() if options.jobs is None else options.jobs,
                scheduler=options.scheduler,
                progress=lambda done, _: bar.update(done - bar.n),
            )
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(HOW_TO_RESUME)
            raise
    _print_summary(table)
    say(f"Wrote the results of {count(total, 'instance')}, with figures, to {options.out}")


def _design(options: argparse.Namespace) -> Design:
    """Return the experiment that the flags describe, and print the notes on it."""
    from eua.experiments.design import Design
    from eua.experiments.sources import Generated
    from eua.experiments.sweep import sweeps_for
    from eua.model.levels import DEFAULT_LEVELS
    from eua.model.request.changes import Changes
    from eua.model.results.quality_words import OUR_LEVELS
    from eua.solvers import USUAL_SOLVERS

    names = list(dict.fromkeys(options.solver))
    if set(names).isdisjoint(USUAL_SOLVERS):
        names = [*USUAL_SOLVERS, *names]
    solvers = tuple(shared.load_solver(name) for name in names)
    # Its --solver names those to compare, and not the plan's.
    others = {name: value for name, value in vars(options).items() if name != "solver"}
    work = given_work(argparse.Namespace(**others), honours=("quality", "levels"))
    dataset, setup = work.data.dataset, work.setup
    sweeps = sweeps_for(options.set, options.vary, setup.settings, shared.given_settings(options))
    if setup.changes != Changes():
        shared.print_notes(["Set aside here: the changes, as each run has its own city."], options)
    if options.open is not None and options.set:
        shared.print_notes(
            ["The paper's sets keep only the project's seed, recipe and its capacities."], options
        )
    shared.print_notes(dataset.notes, options)
    shared.print_notes([OUR_LEVELS] if setup.goal.levels == DEFAULT_LEVELS else [], options)
    shared.print_warnings(dataset.warnings)
    source = Generated(dataset, tuple(sweeps), options.runs)
    if unused := sorted(source.unused_settings() & shared.given_settings(options).keys()):
        flags = some([name.replace("_", " ") for name in unused], len(unused))
        shared.print_notes([f"Not used by this data and recipe: {flags}."], options)
    return Design(source, solvers, options.time_limit, setup.goal.levels)


def _print_summary(table: pd.DataFrame) -> None:
    from eua.experiments import readable, statistics

    for name, of_set in readable.by_set(statistics.summarise(table)):
        cells = readable.cells(of_set, intervals=False).drop(columns="Utilisation (%)")
        cells.iloc[cells.iloc[:, 0].duplicated().to_numpy(), 0] = ""  # a point's value stands once
        say(f"Set {name}: means of {readable.runs_in(of_set)}")
        say("\n".join([cells.to_string(index=False), *readable.footnotes(of_set), ""]))
