"""Start the server with its data already read, and its opening plan under way."""

from collections.abc import Iterable
from importlib import import_module

from eua.dashboard import streamlit_internals
from eua.dashboard.hosting import memory, password
from eua.dashboard.solving import answers
from eua.dashboard.workbench import data, scenario, solvers
from eua.dashboard.workbench.parameters import parameters
from eua.environment import bundled
from eua.errors import InputError
from eua.projects.work import Work
from eua.solvers.custom import CustomSolver


def serve(work: Work, host: str, port: int | None, own: Iterable[CustomSolver] = ()) -> None:
    if host.startswith("unix://"):
        raise InputError("the dashboard cannot listen on a Unix socket; give --host an IP address")
    # The server checks the password too, but only once it listens.
    beside_the_app = str(bundled(".streamlit/secrets.toml"))
    password.find([*streamlit_internals.secrets_files_before_start(), beside_the_app])
    solvers.hand_over(own)
    memory.limit_heaps()
    prepare(work)
    # Streamlit finds the theme and privacy settings in the .streamlit folder beside the app.
    arguments = ["run", str(bundled("app.py")), "--server.address", host]
    if port is not None:
        arguments += ["--server.port", str(port)]
    streamlit_internals.run_command(arguments)


def prepare(work: Work) -> None:
    """Do ahead of time what the first visitor would otherwise wait for."""
    import_module("folium.plugins")
    streamlit_internals.load_slow_modules()
    data.hand_over(work)
    opening = scenario.for_everyone(data.home())
    if work.answer is None and work.setup.solver == "optimal" and not work.setup.goal.failed:
        answers.prepare(opening, parameters(work.data.dataset)["time_limit"].default)
