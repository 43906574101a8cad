"""A timeline as files: its allocation, or a report that plays offline."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from eua.errors import InputError
from eua.io.spreadsheet_text import to_csv
from eua.model.over_time.stacked_timeline import StackedTimeline
from eua.model.results import period_words as words
from eua.model.results.timeline import Timeline
from eua.reports.tables import allocation_rows, parts


def timeline_writer(
    path: str | os.PathLike[str],
) -> Callable[[Timeline, Mapping[str, object]], bytes]:
    match Path(path).suffix.lower():
        case ".csv":
            return _plan_csv
        case ".html":
            return _report
    raise InputError(f"{os.fspath(path)}: a timeline is written as .csv or .html; end it so")


def _plan_csv(timeline: Timeline, _: Mapping[str, object]) -> bytes:
    if isinstance(timeline, StackedTimeline):
        return to_csv(_stacked_rows(timeline))
    steps = [allocation_rows(each) for each in timeline.results]
    return to_csv(
        pd.concat(steps, keys=timeline.times, names=["time"]).reset_index(0).reset_index(drop=True)
    )


def _stacked_rows(timeline: StackedTimeline) -> pd.DataFrame:
    """The stack's own rows, under the ids that people know."""
    slices, stacked = timeline.results.slices, timeline.results.stacked
    rows, (plan, _) = allocation_rows(stacked), parts(stacked)
    sites = np.array(timeline.first.server_ids, dtype=object)[slices.stack.site]
    rows["user_id"], rows["server_id"] = slices.ids[plan.user], np.append(sites, "")[plan.server]
    step = slices.step[plan.user]
    rows.insert(0, "time", np.array(timeline.times, dtype=object)[step])
    return rows.iloc[np.argsort(step, kind="stable")].reset_index(drop=True)


def _report(timeline: Timeline, settings: Mapping[str, object]) -> bytes:
    from eua.reports.over_time.player import player_html  # Folium is slow to import
    from eua.reports.report import page

    figures = [
        ("Users allocated", f"{timeline.allocated / max(timeline.users, 1):.1%}"),
        ("Steps", f"{timeline.steps:,}"),
        ("Server-steps (one server for one step)", f"{timeline.server_steps:,}"),
    ]
    if timeline.mean_link is not None:
        figures.append(("Mean link", timeline.first.gauge.show(timeline.mean_link)))
    if timeline.handovers is not None:
        figures.append(("Handovers", f"{timeline.handovers:,}"))
    if timeline.cost is not None:
        figures.append(("Price for the period", words.in_money(timeline, timeline.cost)))
    lines = words.explanation(timeline), words.target(timeline), words.the_rest(timeline)
    title, line = words.outcome(timeline), " ".join(filter(None, lines))
    settings = {"policy": timeline.policy, "serve": _targets(timeline), **settings}
    return page(
        timeline.results[0], title, line, figures, player_html(timeline, tiles=False), settings
    ).encode()


def _targets(timeline: Timeline) -> str | None:
    if timeline.serve is None:
        return None
    each = [step.serve or 0 for step in timeline.results]
    span = f"{min(each):,}" if min(each) == max(each) else f"{min(each):,} to {max(each):,}"
    return f"{span} users a step"
