"""`eua dashboard`."""

import argparse
import os
import subprocess
import sys

from eua.environment import bundled
from eua.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="8501, or the next that is free")
    parser.add_argument(
        "--host", default="127.0.0.1", metavar="H", help="address to listen on (127.0.0.1)"
    )
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    # Streamlit finds the theme and privacy settings in the .streamlit folder beside the app.
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(bundled("app.py"))]
    command += ["--server.address", options.host]
    if options.port is not None:
        if not 0 < options.port < 2**16:
            raise InputError(f"the port is {options.port}; give one from 1 to 65535")
        command += ["--server.port", str(options.port)]
    if os.name == "nt":  # Windows cannot replace a process
        sys.exit(subprocess.call(command))
    os.execv(sys.executable, command)
