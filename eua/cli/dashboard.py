"""`eua dashboard`."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from eua.cli import options as shared
from eua.cli.work import given_work
from eua.errors import InputError

if TYPE_CHECKING:
    from eua.solvers.custom import CustomSolver


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, metavar="N", help="8501, or the next that is free")
    add("--host", default="127.0.0.1", metavar="H", help="address to listen on (127.0.0.1)")
    add("--solver", action="append", default=[], metavar="FILE.py:FUNCTION",
        help="offer a solver of your own beside the built-in ones (repeatable)")  # fmt: skip
    shared.add_data_options(parser)
    shared.add_step_option(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from eua.projects.instances import original_instance

    if options.port is not None and not 0 < options.port < 2**16:
        raise InputError(f"the port is {options.port}; give one from 1 to 65535")
    functions = list(map(_own_solver, dict.fromkeys(vars(options).pop("solver"))))
    work = given_work(options)  # so that a bad file is an error here, and not on a page
    if options.open or options.servers or options.users:
        dataset = work.data.dataset
        notes = original_instance(dataset, work.setup).notes
        shared.print_notes((*dataset.account, *notes), options)
        shared.print_warnings(dataset.warnings)
    from eua.dashboard.launch import serve  # Streamlit is slow to import

    serve(work, options.host, options.port, functions)


def _own_solver(name: str) -> CustomSolver:
    if isinstance(solver := shared.load_solver(name), str):
        raise InputError(
            f"--solver is {name!r}; give yours as FILE.py:FUNCTION, as the page has the others"
        )
    return solver
