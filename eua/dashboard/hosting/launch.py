"""Start the server with its data already read, and its opening plan under way."""

from contextlib import suppress
from importlib import import_module

from streamlit.web import cli

from eua.dashboard import address, data, solving
from eua.dashboard.hosting import gate, memory
from eua.dashboard.workbench import scenario
from eua.dashboard.workbench.setup import Setup
from eua.environment import bundled
from eua.scenarios.dataset import Dataset

# Slow to load, and the first page would be the one to ask for them.
_LOADED_LATE = "folium.plugins", "streamlit.emojis", "streamlit.material_icon_names"


def serve(dataset: Dataset, host: str, port: int | None) -> None:
    gate.warn_if_exposed(host)
    memory.limit_heaps()
    prepare(dataset)
    # Streamlit finds the theme and privacy settings in the .streamlit folder beside the app.
    arguments = ["run", str(bundled("app.py")), "--server.address", host]
    if port is not None:
        arguments += ["--server.port", str(port)]
    cli.main(arguments, prog_name="streamlit")


def prepare(dataset: Dataset) -> None:
    for name in _LOADED_LATE:
        with suppress(ImportError):  # Streamlit is free to rename its own modules
            import_module(name)
    data.hand_over(dataset)
    values, _ = address.read({}, dataset)
    opening = scenario.for_everyone(dataset, Setup.of(values))
    solving.prepare(opening, values["time_limit"])
