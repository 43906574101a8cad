"""`eua experiment`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from tqdm import tqdm

import eua
from eua.cli import options as shared
from eua.cli.terminal import say, unwinding_on_sigterm
from eua.cli.work import given_work
from eua.errors import InputError
from eua.scenarios.settings import Settings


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
             "The four fast solvers all run unless you name some of them")  # fmt: skip
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", type=int, metavar="N", help="local processes (one a core)")
    where("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    shared.add_scenario_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from joblib import cpu_count

    from eua.experiments.workers import HOW_TO_RESUME
    from eua.model.request.changes import Changes
    from eua.solvers import FAST_SOLVERS

    names = list(dict.fromkeys(options.solver))
    if set(names).isdisjoint(FAST_SOLVERS):
        names = [*FAST_SOLVERS, *names]
    solvers = [shared.load_solver(name) for name in names]
    # Its --solver names those to compare, and not the plan's.
    others = {name: value for name, value in vars(options).items() if name != "solver"}
    work = given_work(argparse.Namespace(**others), honours=())
    dataset, sweeps = work.data.dataset, _sweeps(options, work.setup.settings)
    if work.setup.changes != Changes():
        shared.print_notes(["Set aside here: the changes, as each run has its own city."], options)
    if options.open is not None and options.set:
        shared.print_notes(["The paper's sets keep only the project's seed and recipe."], options)
    shared.print_notes(dataset.notes, options)
    shared.print_warnings(dataset.warnings)
    total = options.runs * sum(len(sweep.values) for sweep in sweeps)
    with (
        tqdm(total=total, unit=" instances", disable=None, leave=False) as bar,
        unwinding_on_sigterm(),
    ):
        try:
            eua.run_experiment(
                dataset,
                sweeps,
                options.out,
                runs=options.runs,
                solvers=solvers,
                time_limit=options.time_limit,
                jobs=cpu_count() if options.jobs is None else options.jobs,
                scheduler=options.scheduler,
                progress=lambda done, _: bar.update(done - bar.n),
            )
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(HOW_TO_RESUME)
            raise
    _print_summary(Path(options.out))
    say(f"Wrote {total:,} instances, their statistics and figures to {options.out}")


def _sweeps(options: argparse.Namespace, base: Settings) -> list[eua.Sweep]:
    from eua.experiments.sweep import parse_values

    if options.vary:
        name, text = options.vary
        name = name.replace("-", "_")
        name = f"{name}_m" if name in ("radius_min", "radius_max") else name
        return [eua.Sweep(name, parse_values(name, text), base)]
    free: dict[str, Any] = {"seed": base.seed, "recipe": base.recipe}
    if given := [name for name in shared.given_settings(options) if name not in free]:
        raise InputError(
            f"the paper's sets fix {', '.join(given)}; leave it out, or use --vary instead of --set"
        )
    numbers = (1, 2, 3) if options.set == "all" else (int(options.set),)
    return [eua.Sweep.paper(number, **free) for number in numbers]


def _print_summary(folder: Path) -> None:
    import pandas as pd

    summary = pd.read_csv(folder / "summary.csv", dtype={"set": str, "value": str})
    summary["cell"] = [
        f"{row.allocated_percent_mean:.1f} / {row.hired_percent_mean:.1f}"
        + ("*" if row.serves_fewer_users else " ")
        for row in summary.itertuples()
    ]
    for (name, setting), rows in summary.groupby(["set", "setting"], sort=False):
        table = rows.pivot_table("cell", "value", "solver", aggfunc="first", sort=False)
        say(f"Set {name}: mean % of users allocated / % of servers hired")
        say(table.rename_axis(index=None, columns=setting).to_string() + "\n")
    if summary["serves_fewer_users"].any():
        say("* Serves fewer users, so its servers are not comparable.")
