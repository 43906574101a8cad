"""A timeline as files: its allocation, or a report that plays offline."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from eua.errors import InputError
from eua.io.spreadsheet_text import to_csv
from eua.model.results import period_words as words
from eua.model.results.timeline import Timeline
from eua.reports.tables import allocation_rows, plan_with_cloud
from eua.solvers import label_of


def timeline_writer(
    path: str | os.PathLike[str], title: str = ""
) -> Callable[[Timeline, Mapping[str, object]], bytes]:
    match Path(path).suffix.lower():
        case ".csv":
            return _plan_csv
        case ".html":
            return partial(_report, title=title)
    raise InputError(f"{os.fspath(path)}: a timeline is written as .csv or .html; end it so")


def _plan_csv(timeline: Timeline, _: Mapping[str, object]) -> bytes:
    tables, times = [], np.array(timeline.times, dtype=object)
    for each in timeline.blocks:
        block, rows, (plan, _lengths) = (
            each.block,
            allocation_rows(each.result),
            plan_with_cloud(each.result),
        )
        site_ids = [block.steps[0].server_ids[site] for site in block.site.tolist()]
        rows["user_id"] = np.array(block.user_ids, dtype=object)[plan.user]
        rows["server_id"] = np.array([*site_ids, ""], dtype=object)[plan.server]
        rows.insert(0, "time", times[block.row_step[plan.user]])
        tables.append(rows)
        times = times[len(each) :]
    return to_csv(pd.concat(tables, ignore_index=True))


def _report(timeline: Timeline, settings: Mapping[str, object], title: str) -> bytes:
    from eua.reports.over_time.player import player_html  # Folium is slow to import
    from eua.reports.report import markup

    figures = [
        ("Users served", f"{timeline.allocated / max(timeline.users, 1):.1%}"),
        ("Steps", f"{timeline.steps:,}"),
        ("Server-steps (one server for one step)", f"{timeline.server_steps:,}"),
    ]
    if timeline.mean_link is not None:
        figures.append(("Mean link", timeline.first.gauge.show(timeline.mean_link)))
    if timeline.handovers is not None:
        figures.append(("Handovers", f"{timeline.handovers:,}"))
    if timeline.cost is not None:
        figures.append(("Price for the period", words.in_money(timeline, timeline.cost)))
    lines = (
        words.explanation(timeline),
        words.target(timeline),
        words.cost_of_serving_more(timeline),
    )
    first, outcome = timeline.results[0], words.outcome(timeline)
    instance = first.instance
    settings = {"policy": timeline.policy, "serve": _targets(timeline), **settings}
    parts = [
        markup.heading(f"{instance.dataset} · {label_of(first.solver)}", title, outcome),
        markup.tag("p", " ".join(filter(None, lines)), "lead"),
        *(markup.tag("p", f"Warning: {each}", "warning") for each in timeline.warnings),
        markup.figures(figures),
        markup.map_frame(player_html(timeline, tiles=False)),
        markup.section("What was changed", markup.bullets(instance.changes)),
        markup.section("Assumed or invented", markup.bullets(instance.notes)),
        markup.section("Settings", markup.settings_table(first, settings)),
        markup.tag("footer", markup.credit(first)),
    ]
    return markup.document(title or outcome, "\n".join(parts)).encode()


def _targets(timeline: Timeline) -> str | None:
    if timeline.serve is None:
        return None
    each = [block.result.serve or 0 for block in timeline.blocks]
    span = f"{min(each):,}" if min(each) == max(each) else f"{min(each):,} to {max(each):,}"
    return f"{span} users a step"
