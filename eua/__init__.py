"""Edge user allocation: serve the most users on the fewest edge servers.

The names below are the public interface. Everything in the submodules is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from eua.errors import EuaError, InfeasibleError, InputError
from eua.version import __version__

if TYPE_CHECKING:
    from eua.dataset import Dataset
    from eua.engine import solve
    from eua.experiments.run import run_experiment
    from eua.experiments.sweep import Sweep
    from eua.export import write_result
    from eua.instance import Instance
    from eua.io.melbourne import load_melbourne
    from eua.io.read import read_allocation, read_dataset
    from eua.maps.draw import draw_map
    from eua.planning.curve import budget_curve
    from eua.planning.outages import fragility
    from eua.result import Result
    from eua.scenario import build_scenario
    from eua.settings import Settings
    from eua.tables import server_table, user_table

__all__ = [
    "Dataset",
    "EuaError",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Result",
    "Settings",
    "Sweep",
    "__version__",
    "budget_curve",
    "build_scenario",
    "draw_map",
    "fragility",
    "load_melbourne",
    "read_allocation",
    "read_dataset",
    "run_experiment",
    "server_table",
    "solve",
    "user_table",
    "write_result",
]

# Imported on first use, so that solving does not wait for Folium or Matplotlib.
_HOMES = {
    "Dataset": "dataset",
    "Instance": "instance",
    "Result": "result",
    "Settings": "settings",
    "Sweep": "experiments.sweep",
    "budget_curve": "planning.curve",
    "build_scenario": "scenario",
    "draw_map": "maps.draw",
    "fragility": "planning.outages",
    "load_melbourne": "io.melbourne",
    "read_allocation": "io.read",
    "read_dataset": "io.read",
    "run_experiment": "experiments.run",
    "server_table": "tables",
    "solve": "engine",
    "user_table": "tables",
    "write_result": "export",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'eua' has no attribute {name!r}")
    return getattr(import_module(f"eua.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
