"""Edge user allocation: serve the most users on the fewest edge servers.

The names below are the public interface. Everything in the submodules is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from eua.errors import EuaError, InfeasibleError, InputError
from eua.version import __version__

if TYPE_CHECKING:
    from eua.experiments.run import run_experiment
    from eua.experiments.sweep import Sweep
    from eua.io.levels import read_levels
    from eua.io.machines import read_machines
    from eua.io.melbourne import load_melbourne
    from eua.io.read import read_allocation, read_dataset
    from eua.model.instance import Instance
    from eua.model.levels import Level
    from eua.model.machines import Machine
    from eua.model.results.result import Result
    from eua.model.results.timeline import Timeline
    from eua.planning.curve import budget_curve
    from eua.planning.expand import expand
    from eua.planning.link_curve import link_curve
    from eua.planning.outages import fragility
    from eua.planning.over_time import timeline
    from eua.projects.opening import Project, open_project
    from eua.reports.export import write_result
    from eua.reports.maps.draw import draw_map
    from eua.reports.maps.picture import plot
    from eua.reports.tables import server_table, user_table
    from eua.scenarios.dataset import Dataset
    from eua.scenarios.day import synthetic_day
    from eua.scenarios.generate import build_scenario
    from eua.scenarios.period import build_period
    from eua.scenarios.settings import Settings
    from eua.scoring import score
    from eua.solvers.engine import solve

__all__ = [
    "Dataset",
    "EuaError",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Level",
    "Machine",
    "Project",
    "Result",
    "Settings",
    "Sweep",
    "Timeline",
    "__version__",
    "budget_curve",
    "build_period",
    "build_scenario",
    "draw_map",
    "expand",
    "fragility",
    "link_curve",
    "load_melbourne",
    "open_project",
    "plot",
    "read_allocation",
    "read_dataset",
    "read_levels",
    "read_machines",
    "run_experiment",
    "score",
    "server_table",
    "solve",
    "synthetic_day",
    "timeline",
    "user_table",
    "write_result",
]

# Imported on first use, so that solving does not wait for Folium or Matplotlib.
_HOMES = {
    "Dataset": "scenarios.dataset",
    "Instance": "model.instance",
    "Result": "model.results.result",
    "Settings": "scenarios.settings",
    "Sweep": "experiments.sweep",
    "budget_curve": "planning.curve",
    "build_scenario": "scenarios.generate",
    "draw_map": "reports.maps.draw",
    "expand": "planning.expand",
    "fragility": "planning.outages",
    "link_curve": "planning.link_curve",
    "load_melbourne": "io.melbourne",
    "open_project": "projects.opening",
    "plot": "reports.maps.picture",
    "Level": "model.levels",
    "Machine": "model.machines",
    "Project": "projects.opening",
    "read_allocation": "io.read",
    "read_dataset": "io.read",
    "read_levels": "io.levels",
    "read_machines": "io.machines",
    "run_experiment": "experiments.run",
    "score": "scoring",
    "server_table": "reports.tables",
    "solve": "solvers.engine",
    "Timeline": "model.results.timeline",
    "build_period": "scenarios.period",
    "synthetic_day": "scenarios.day",
    "timeline": "planning.over_time",
    "user_table": "reports.tables",
    "write_result": "reports.export",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'eua' has no attribute {name!r}")
    return getattr(import_module(f"eua.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
