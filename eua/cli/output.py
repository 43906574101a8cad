"""Write the files that --out names, and print the result."""

from __future__ import annotations

import argparse
import json
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from eua.cli import grouping
from eua.cli import options as shared
from eua.cli.cover import cover_of
from eua.cli.terminal import say
from eua.environment import is_project

# The rest is imported late, as --help needs no NumPy.
if TYPE_CHECKING:
    from eua.model.results.result import Result
    from eua.model.results.timeline import Timeline
    from eua.projects.work import Work


def write_and_print(options: argparse.Namespace, result: Result | Timeline, work: Work) -> None:
    """Write each --out file, and print the result. One that fails does not stop the others."""
    with ExitStack() as steps:  # run last to first
        if options.json:  # the summary has them otherwise
            steps.callback(shared.print_warnings, result.to_dict()["warnings"])
        steps.callback(say, _printed(options, result))
        for path in reversed(options.out):
            steps.callback(_write, path, options, result, work)


def _printed(options: argparse.Namespace, result: Result | Timeline) -> str:
    from eua.model.results.groups import group_figures
    from eua.model.results.result import Result

    if not isinstance(result, Result) or options.group_by is None:
        return json.dumps(result.to_dict()) if options.json else result.summary()
    if options.json:
        return json.dumps(result.to_dict() | group_figures(result, options.group_by))
    return f"{result.summary()}\n\n{grouping.table(result, options.group_by)}"


def _write(path: str, options: argparse.Namespace, result: Result | Timeline, work: Work) -> None:
    from eua.io.atomic import write_atomically
    from eua.model.results.timeline import Timeline
    from eua.reports.cover import checked_title
    from eua.reports.export import writer_for
    from eua.reports.over_time.export import timeline_writer

    listed = work.setup.listed_settings(work.data.dataset) | {"time_limit": options.time_limit}
    if is_project(path):
        from eua.projects.saving import project_file

        content = project_file(work)
    elif isinstance(result, Timeline):
        content = timeline_writer(path, checked_title(options.title))(result, listed)
    else:
        content = writer_for(path, cover_of(path, options, result, work))(result, listed)
    write_atomically(Path(path), content)
