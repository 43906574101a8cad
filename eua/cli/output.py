"""Write the files that --out names, and print the result."""

from __future__ import annotations

import argparse
import json
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from eua.cli import grouping
from eua.cli import options as shared
from eua.cli.terminal import say
from eua.environment import is_project

# The rest is imported late, as --help needs no NumPy.
if TYPE_CHECKING:
    from eua.model.results.result import Result
    from eua.model.results.timeline import Timeline
    from eua.projects.work import Work


def write_and_print(options: argparse.Namespace, result: Result | Timeline, work: Work) -> None:
    """Write each --out file, and print the result. One that fails does not stop the others."""
    listed = work.setup.listed_settings(work.data.dataset) | {"time_limit": options.time_limit}
    if column := getattr(options, "group_by", None):
        listed["group_by"] = column
    with ExitStack() as steps:  # run last to first
        if options.json:  # the summary has them otherwise
            steps.callback(shared.print_warnings, result.to_dict()["warnings"])
        steps.callback(say, _printed(options, result))
        for path in reversed(options.out):
            steps.callback(_write, path, result, work, listed)


def _printed(options: argparse.Namespace, result: Result | Timeline) -> str:
    from eua.model.results.groups import group_figures
    from eua.model.results.result import Result

    if not isinstance(result, Result) or options.group_by is None:
        return json.dumps(result.to_dict()) if options.json else result.summary()
    if options.json:
        return json.dumps(result.to_dict() | group_figures(result, options.group_by))
    return f"{result.summary()}\n\n{grouping.table(result, options.group_by)}"


def _write(path: str, result: Result | Timeline, work: Work, listed: dict[str, object]) -> None:
    from eua.io.atomic import write_atomically
    from eua.reports.export import write_result

    if is_project(path):
        from eua.projects.saving import project_file

        write_atomically(Path(path), project_file(work))
    else:
        write_result(result, path, settings=listed)
