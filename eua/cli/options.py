"""The options that several commands share, and the objects they describe."""

from __future__ import annotations

import argparse
import importlib
import importlib.util
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eua.cli.changes import add_change_options, numbers
from eua.cli.terminal import say
from eua.environment import is_project
from eua.errors import InputError
from eua.scenarios.settings import RADII, Settings

if TYPE_CHECKING:
    from eua.solvers.custom import CustomSolver

SOLVER_HELP = "optimal, ilp, mcf, greedy, random, nearest, fuzzy, or your own as FILE.py:FUNCTION"


def add_data_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("data (by default, Melbourne's CBD)").add_argument
    add("--open", metavar="FILE.eua", help="start from a saved project; other flags change it")
    add("--reset", action="store_true", help="leave out that project's changes, goal and solver")
    about = "sites: CSV, Excel, GeoJSON, KML, GeoPackage, Parquet, zipped shapefile, ..."
    add("--servers", metavar="FILE", help=about)
    add("--users", metavar="FILE", help="users, in any of the same formats")
    add("--links", metavar="FILE", help="the pairs that may be connected, in place of radii")
    add("--resources", type=_names, metavar="A,B", help="the columns that are resources")
    for flag in ("--server-column", "--user-column", "--link-column"):
        add(flag, type=name_and_value, action="append", default=[], metavar="FIELD=COLUMN",
            help="pick a column by heading or number, as in latitude=Y, radius=reach:km or "
                 "must_serve=tier:gold,silver; FIELD= ignores one (repeatable)")  # fmt: skip
    add("--crs", metavar="CODE", help="for projected coordinates, as in EPSG:28355, or metres")
    add("--assume", action="append", default=[], metavar="WORD",
        help="settle what a warning or an error leaves open, as it says (repeatable)")  # fmt: skip
    add("--encoding", metavar="NAME", help="for text that is not Unicode, as in cp1251")


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    add_data_options(parser)
    add = parser.add_argument_group("scenario (generated where the files lack it)").add_argument
    add("--recipe", choices=tuple(RADII),
        help="as the paper's text has it (stated), like its sample instances (sample), "
             "or as the later papers have it (tiered)")  # fmt: skip
    add("--user-count", type=int, metavar="N", help="users to sample (512, or all of a file)")
    add("--server-percent", type=float, metavar="P", help="share of sites available (100)")
    add("--capacity-percent", type=float, metavar="P", help="capacity as a share of demand (300)")
    add("--seed", type=int, metavar="N", help="which random sample (0)")
    add("--radius-min", dest="radius_min_m", type=float, metavar="M", help="in metres (450)")
    add("--radius-max", dest="radius_max_m", type=float, metavar="M", help="in metres (750)")
    add("--capacity-spread", type=float, metavar="S", help="how much servers' sizes vary (0.2)")
    add("--capacity-mean", type=float, metavar="A", help="of each resource, if tiered (35)")
    add("--capacity-sd", type=float, metavar="A", help="its standard deviation, if tiered (10)")
    add("--uneven", action="store_true", default=None, help="size each resource separately")
    add("--workload", type=numbers, metavar="A,B,..", help="each user's needs (1,1,0.5,4)")
    add("--mixed", action="store_true", default=None, help="three tiers of workload")
    add = parser.add_argument
    add("--time-limit", type=float, default=60.0, metavar="S", help="in seconds (60)")


def given_settings(options: argparse.Namespace) -> dict[str, Any]:
    values = {each.name: getattr(options, each.name, None) for each in fields(Settings)}
    return {name: value for name, value in values.items() if value is not None}


def given_files(options: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords for `read_dataset` that were given."""
    reading = {
        "resources": options.resources,
        "server_columns": _picks(options, "server"),
        "user_columns": _picks(options, "user"),
        "link_columns": _picks(options, "link"),
        **{name: getattr(options, name, None) for name in ("assume", "step", "crs", "encoding")},
    }
    names = ("servers", "users", "links")
    given = {name: path for name in names if (path := getattr(options, name)) is not None}
    for path in given.values():
        if is_project(path):
            raise InputError(f"{path}: it is a project; give it with --open")
    return given | {name: value for name, value in reading.items() if value}


def _picks(options: argparse.Namespace, file: str) -> dict[str, str]:
    """Return the last pick of each field of a file, with a note where it replaces another."""
    given = getattr(options, f"{file}_column")
    picks = dict(given)
    for field in dict.fromkeys(field for field, pick in given if pick != picks[field]):
        note = f"--{file}-column picks {field} more than once, and only the last counts: "
        note += f"{field}={picks[field]}."
        if field in ("must_serve", "required", "keep"):
            note += f" Give several values with commas, as in {field}=COLUMN:A,B."
        print_notes([note], options)
    return picks


def add_objective_option(parser: argparse.ArgumentParser, about: str, *more: str) -> None:
    parser.add_argument("--objective", choices=("servers", "cost", *more), help=about)


def add_levels_option(parser: argparse.ArgumentParser) -> None:
    about = "quality levels: name, resources and quality. With `default`, three of our own"
    parser.add_argument("--levels", metavar="FILE|default", help=about)


def add_serve_option(parser: argparse.ArgumentParser, when: str = "") -> None:
    about = f"the fewest or cheapest servers that serve this many{when}, as in 487 or 95%%"
    parser.add_argument("--serve", metavar="N|P%", help=about)


def add_step_option(parser: argparse.ArgumentParser) -> None:
    about = "gather the users' times into steps this long, as in 5min, keeping each one's last row"
    parser.add_argument("--step", metavar="LENGTH", help=about)


def add_instance_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of every command that works on one instance."""
    add_scenario_options(parser)
    add_change_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON value and nothing else")


def add_out_option(parser: argparse.ArgumentParser) -> None:
    about = ".csv, .geojson or .gpkg (allocation), .html (report), .png, .svg or .pdf (map)"
    about += ", .zip (instance), .eua (project)"
    parser.add_argument("--out", action="append", default=[], metavar="FILE", help=about)
    add_title_option(parser)
    about = "the pin that a report compares with (the unchanged city, or else the last pin)"
    parser.add_argument("--against", metavar="PIN", help=about)


def add_title_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--title", metavar="TEXT", help="your own, for a report or a picture")


def check_outputs(options: argparse.Namespace) -> None:
    """Refuse paths that cannot be written, before a long solve is wasted on them."""
    from eua.reports.export import writer_for

    for path in options.out:
        writer_for(path)
        refuse_overwriting_input(options, path)


def refuse_overwriting_input(options: argparse.Namespace, path: str) -> None:
    project = None if is_project(path) else options.open  # which may be saved over itself
    inputs = ("servers", "users", "links", "machines", "levels", "allocation")
    for given in filter(None, (project, *(getattr(options, each, None) for each in inputs))):
        with suppress(OSError):  # one of them does not exist
            if Path(path).resolve().samefile(given):
                raise InputError(
                    f"{path}: it is an input, and would be overwritten; choose another name"
                )


def print_notes(notes: Iterable[str], options: argparse.Namespace) -> None:
    for note in notes:
        say(f"Note: {note}", aside=getattr(options, "json", False))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", aside=True)


def load_solver(name: str) -> str | CustomSolver:
    """Return a built-in's name, or the function at `file.py:function` or `module:function`."""
    place, _, function = name.rpartition(":")
    if not place:
        return name
    try:
        if place.endswith(".py"):
            module = _import_file(Path(place))
        else:
            sys.path.append("")
            module = importlib.import_module(place)
    except (OSError, ImportError, SyntaxError) as error:
        raise InputError(f"{place}: cannot be imported ({error}); correct it") from None
    if not callable(solver := getattr(module, function, None)):
        raise InputError(f"{place}: it has no function {function!r}; correct the name")
    return solver


def name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name.strip(), value.strip()


def _import_file(path: Path) -> object:
    import cloudpickle

    spec = importlib.util.spec_from_file_location(f"eua_solver_{path.stem}", path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    cloudpickle.register_pickle_by_value(module)  # workers do not have the file
    return module


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]
