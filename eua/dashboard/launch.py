"""Start the server with its data already read, and its opening plan under way."""

from importlib import import_module

from eua.dashboard import address, data, solving, streamlit_internals
from eua.dashboard.hosting import memory, password
from eua.dashboard.workbench import scenario
from eua.dashboard.workbench.setup import Setup
from eua.environment import bundled
from eua.errors import InputError
from eua.scenarios.dataset import Dataset


def serve(dataset: Dataset, host: str, port: int | None) -> None:
    if host.startswith("unix://"):
        raise InputError("the dashboard cannot listen on a Unix socket; give --host an IP address")
    # The server checks the password too, but only once it listens.
    beside_the_app = str(bundled(".streamlit/secrets.toml"))
    password.find([*streamlit_internals.secrets_files_before_start(), beside_the_app])
    memory.limit_heaps()
    prepare(dataset)
    # Streamlit finds the theme and privacy settings in the .streamlit folder beside the app.
    arguments = ["run", str(bundled("app.py")), "--server.address", host]
    if port is not None:
        arguments += ["--server.port", str(port)]
    streamlit_internals.run_command(arguments)


def prepare(dataset: Dataset) -> None:
    """Do ahead of time what the first visitor would otherwise wait for."""
    import_module("folium.plugins")
    streamlit_internals.load_slow_modules()
    data.hand_over(dataset)
    values, _ = address.read({}, dataset)
    opening = scenario.for_everyone(dataset, Setup.of(values))
    solving.prepare(opening, values["time_limit"])
