"""`eua dashboard`."""

import argparse
import json
import os

import eua
from eua.cli import options as shared
from eua.environment import DASHBOARD_FILES
from eua.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, metavar="N", help="8501, or the next that is free")
    add("--host", default="127.0.0.1", metavar="H", help="address to listen on (127.0.0.1)")
    shared.add_data_options(parser)
    shared.add_step_option(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    if options.port is not None and not 0 < options.port < 2**16:
        raise InputError(f"the port is {options.port}; give one from 1 to 65535")
    os.environ.pop(DASHBOARD_FILES, None)
    if files := shared.given_files(options):
        dataset = shared.load_dataset(options)  # so that a bad file is an error here, not on a page
        instance = (
            eua.build_period(dataset).instances[0] if dataset.steps else eua.build_scenario(dataset)
        )
        shared.print_notes((*dataset.account, *instance.notes), to_stdout=True)
        shared.print_warnings(dataset.warnings)
        os.environ[DASHBOARD_FILES] = json.dumps(files)
        del instance  # or it would be held for as long as the server runs
    else:
        dataset = eua.load_melbourne()
    from eua.dashboard.launch import serve  # Streamlit is slow to import

    serve(dataset, options.host, options.port)
