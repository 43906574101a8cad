"""A result as files: the allocation, the instance behind it, or a report."""

import json
import os
import shlex
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eua.arrays import Floats
from eua.errors import InputError
from eua.io.atomic import write_atomically
from eua.io.headings.vocabulary import NAMED_RESOURCES
from eua.io.instance_zip import (
    FORMAT_VERSION,
    HEADING,
    instance_files,
    levels_file,
    machines_file,
    zipped,
)
from eua.io.spreadsheet_text import to_csv
from eua.model.instance import Instance, changes_but_the_load, refuse_without_positions
from eua.model.levels import DEFAULT_LEVELS
from eua.model.previous import Allocation
from eua.model.results.findings import NotBuiltIn
from eua.model.results.quality_words import OUR_LEVELS
from eua.model.results.result import Result
from eua.model.results.timeline import Timeline
from eua.reports.cover import TITLED, Baseline, Cover, checked_title
from eua.reports.over_time.export import timeline_writer
from eua.reports.tables import (
    allocation_rows,
    link_lines,
    server_rows,
    server_table,
    user_places,
    user_rows,
    user_table,
)
from eua.solvers import built_in
from eua.words import printable

GEOPACKAGE_VERSION = 1


def format_version(result: Result) -> int:
    """Return the earliest version that holds the result, so that earlier releases can read it."""
    instance = result.instance
    if result.levels is not None:
        return FORMAT_VERSION
    added_in_3 = (
        instance.must_serve,
        instance.cloud_cost,
        instance.coverage.cost,
        result.catalogue,
        result.total_cost,
    )
    if instance.max_load != 100 or any(each is not None for each in added_in_3):
        return 3
    return 2 if instance.counts is not None or instance.links or instance.required else 1


def write_result(
    result: Result | Timeline,
    path: str | os.PathLike[str],
    *,
    settings: Mapping[str, object] | None = None,
    title: str | None = None,
    against: Result | None = None,
    group_by: str | None = None,
) -> None:
    """Write a result to a file, in the format that the path's extension names.

    Args:
        result: What `solve`, `expand` or `timeline` returned.
        path: The file, which is replaced whole or not at all. It ends in .csv, .geojson or .gpkg
            for the allocation, .html for a report, .png, .svg or .pdf for the map, .zip for the
            instance, or .eua for a project. A timeline is written only as .csv or .html.
        settings: Names and values to list in a report, which shows no costs if "price" is 0.
            A ZIP or a project takes the `random` solver's "seed".
        title: Your own title for a report or a picture, of up to 100 characters.
        against: Another plan, with which a report compares this one.
        group_by: A column of the users, by which a report breaks the plan down.

    Raises:
        InputError: If it is no result, the extension is unknown, the file cannot be written, the
            title is too long, there is no such column, or the file has no place for an option.
    """
    if not isinstance(result, Result | Timeline):
        raise InputError(
            f"a result is needed, not {type(result).__name__}; "
            "give one that solve, expand or timeline returned, and then the path"
        )
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a path is needed, not {type(path).__name__}; give one such as plan.csv")
    title, kind = checked_title(title), Path(path).suffix.lower()
    if title and kind not in TITLED:
        raise InputError("a title is for a report or a picture; leave it out, or write .html")
    if (against, group_by) != (None, None) and (kind != ".html" or isinstance(result, Timeline)):
        raise InputError("against and group_by are for the report of one plan; leave them out")
    if isinstance(result, Timeline):
        write_atomically(Path(path), timeline_writer(path, title)(result, settings or {}))
    else:
        baseline = None if against is None else Baseline("the other plan", _one_plan(against))
        cover = Cover(title=title, against=baseline, group_by=group_by)
        write_atomically(Path(path), writer_for(path, cover)(result, settings or {}))


def _one_plan(against: object) -> Result:
    if not isinstance(against, Result):
        raise InputError(f"against is a {type(against).__name__}; give what solve returned")
    return against


def writer_for(
    path: str | os.PathLike[str], cover: Cover | None = None
) -> Callable[[Result, Mapping[str, object]], bytes]:
    match Path(path).suffix.lower():
        case ".csv":
            return lambda result, _: to_csv(allocation_rows(result))
        case ".geojson":
            return lambda result, _: allocation_geojson(result)
        case ".gpkg":
            return lambda result, _: geopackage(result)
        case ".zip":
            return instance_zip
        case ".eua":
            from eua.projects.saving import project_of_result  # few results are saved so

            return project_of_result
        case ".html":
            from eua.reports.report import report_html  # Folium is slow to import

            return lambda result, settings: report_html(result, settings, cover).encode()
        case ".png" | ".svg" | ".pdf" as suffix:
            return lambda result, _: _picture(result, suffix[1:], cover or Cover())
    raise InputError(
        f"{os.fspath(path)}: unknown format; end it in "
        ".csv, .geojson, .gpkg, .html, .png, .svg, .pdf, .zip or .eua"
    )


def _picture(result: Result, kind: str, cover: Cover) -> bytes:
    """Return the map under the headline that the report has."""
    from eua.reports.maps.picture import picture  # Matplotlib is slow to import
    from eua.reports.narrative import outcome_for_goal

    decision = outcome_for_goal(result)
    line = f"{decision}. {result.explanation}" if cover.title else ""
    return picture(result, kind, cover.title or decision, line, cover.view)


def allocation_geojson(result: Result) -> bytes:
    refuse_without_positions(instance := result.instance, "a GeoJSON file")
    document = {
        "type": "FeatureCollection",
        "eua": {"format_version": format_version(result), **result.to_dict()},
        "features": _features("server", server_rows(result), instance.server_positions)
        + _features("user", user_rows(result), user_places(result)),
    }
    return json.dumps(document, ensure_ascii=False, allow_nan=False).encode()


def geopackage(result: Result) -> bytes:
    refuse_without_positions(result.instance, "a GeoPackage")
    layers = {
        "links": link_lines(result),
        "servers": server_table(result),
        "allocation": user_table(result),
    }
    about = {"eua_format_version": str(GEOPACKAGE_VERSION), "eua": json.dumps(result.to_dict())}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.gpkg")
        for name, frame in layers.items():
            shape = "LineString" if name == "links" else "Point"  # said, as a layer may be empty
            frame = frame.set_axis(_distinct_in_any_case(frame.columns), axis=1)
            frame.to_file(path, layer=name, geometry_type=shape, dataset_metadata=about)
        return path.read_bytes()


def _distinct_in_any_case(names: Iterable[str]) -> list[str]:
    """Return the names with repeats numbered, as a GeoPackage takes CPU and cpu for one column."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name.lower()] += 1
        distinct.append(name if seen[name.lower()] == 1 else f"{name}_{seen[name.lower()]}")
    return distinct


def instance_zip(result: Result, settings: Mapping[str, object]) -> bytes:
    """Return a ZIP of the instance's files, with the command that solves them the same way."""
    instance = result.instance
    files = instance_files(instance)
    command = ["eua", "solve", "--servers", "servers.csv", "--users", "users.csv"]
    if instance.links is not None:
        command += ["--links", "links.csv"]
    own = result.finding(NotBuiltIn)
    solver = own.spelling if own else ""
    if built_in(result):
        solver = result.solver
    if solver:
        command += ["--solver", solver]
    if solver == "random" or (solver and own):
        command += ["--seed", str(settings.get("seed", 0))]
    for name, value in result.request.stated.items():
        flag = f"--{name.replace('_', '-')}"
        command += [flag] if value is True else [flag, str(value)]
    if instance.max_load != 100:
        command += ["--max-load", f"{instance.max_load:.15g}%"]
    if result.catalogue is not None:
        files["machines.csv"] = machines_file(result.catalogue, instance)
        command += ["--machines", "machines.csv"]
    if result.levels is not None:
        files["levels.csv"] = levels_file(result.levels, instance)
        command += ["--levels", "levels.csv"]
    if not set(instance.resources) <= set(NAMED_RESOURCES):
        command += ["--resources", ",".join(instance.resources)]
    if result.previous is not None:
        files["previous.csv"] = to_csv(_previous_rows(result.previous, instance))
        command += ["--previous", "previous.csv"]
    about = [f"{HEADING} {format_version(result)}. Data: {instance.dataset}"]
    about += [f"Changed, as the files show: {each}" for each in changes_but_the_load(instance)]
    about += [f"Warning: {each}" for each in instance.warnings]
    if not built_in(result):
        about.append(_about_own_solver(result.solver, solver or ""))
    if result.levels == DEFAULT_LEVELS:
        about.append(OUR_LEVELS)
    if result.spare:
        about.append(f"Spare servers: {', '.join(result.spare)}")
    files["README.txt"] = "\n".join([*about, *instance.notes, "", shlex.join(command), ""]).encode()
    return zipped(files)


def _about_own_solver(name: str, spelling: str) -> str:
    if spelling:
        return f"The command needs {spelling.rpartition(':')[0]}, which is not in this ZIP."
    whose = f"The plan was by {printable(name)!r}, which is not built in"
    return f"{whose}. The command cannot name that solver, and finds the optimum instead."


def _previous_rows(previous: Allocation, instance: Instance) -> pd.DataFrame:
    if all(isinstance(was, str) for was in previous.values()):
        return pd.DataFrame(list(previous.items()), columns=["user_id", "server_id"])
    people = dict(zip(instance.user_ids, instance.people.tolist(), strict=True))
    rows = [
        (user, *part)
        for user, was in previous.items()
        for part in ([(was, people.get(user, 1))] if isinstance(was, str) else was.items())
    ]
    return pd.DataFrame(rows, columns=["user_id", "server_id", "count"])


def _features(kind: str, rows: pd.DataFrame, positions: Floats) -> list[dict[str, Any]]:
    rows = rows.replace(np.inf, np.nan)  # JSON has no infinity, so no limit is null
    records = rows.astype(object).where(rows.notna(), None).to_dict("records")
    return [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": position},
            "properties": {"kind": kind, **record},
        }
        for record, position in zip(records, positions.tolist(), strict=True)
    ]
