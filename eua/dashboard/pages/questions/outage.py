"""The question "A site fails": who has to move?"""

import streamlit as st

from eua.arrays import CLOUD
from eua.dashboard import state, text
from eua.dashboard.solving import Answer
from eua.dashboard.widgets import downloads, header
from eua.dashboard.widgets.map_view import show_map
from eua.dashboard.workbench import edits
from eua.dashboard.workbench.scenario import Scenario
from eua.model.results.result import Result, moved_from
from eua.reports import narrative
from eua.reports.maps.scene import View
from eua.reports.tables import hired_ids, moved_parts, plan_with_cloud
from eua.words import count

_MOST_OPTIONS = 5000  # a longer list is slow to send and to open; the map reaches the others


def show(scenario: Scenario) -> None:
    session, instance = st.session_state, scenario.instance
    before, known = Answer(scenario, "optimal"), set(instance.server_ids)
    off = [key for key in session["without"] if key in known]
    longest_link = ["links"] if scenario.goal.objective == "longest-link" else []
    remaining, aside = scenario.without(off).setting_aside("survive", *longest_link)
    aside = aside and f"{aside} That cannot go with moving the fewest."
    after = fresh = before
    if off and not before.running:
        after = Answer(remaining, "optimal", previous=before.result)
        fresh = Answer(remaining, "optimal")
    new = hired_ids(after.result) - hired_ids(before.result)
    view = View(
        ringed=new,
        ring_legend="Newly hired",
        full=instance,
        colours_from=before.result,
        highlight_clicks=False,
    )

    if after is before:
        waiting = (
            "First finding the plan before the failure. Stop the search to use its best so far."
        )
        header.show(
            "Click a server to switch it off",
            waiting if off else "The plan then moves as few users as it can.",
            scenario.original,
        )
    else:
        headline = _headline(before.result, after.result, len(off), len(new))
        header.of_answer(after, headline, scenario.original, aside, view)
    picture, side = st.columns([2, 1], gap="small")
    with picture:
        show_map(after.result, "map-outage", view, on_click=_toggle)
    with side:
        names = dict(zip(instance.server_ids, instance.server_names, strict=True))
        offered = [*sorted(hired_ids(before.result)), *instance.server_ids][:_MOST_OPTIONS]
        st.multiselect(
            "Switched off",
            list(dict.fromkeys([*off, *offered])),
            format_func=lambda key: f"{names[key]} ({key})" if names[key] else key,
            placeholder="Click the map, or choose here",
            select_all=False,
            **state.control(
                "off", off, lambda ids: session.update(without=ids), argument="default"
            ),
        )
        if absent := [key for key in session["without"] if key not in known]:
            text.muted(f"Not in this scenario, so ignored: {', '.join(absent[:5])}.")
        after.controls("outage")
        if after is not before and not (after.empty or fresh.empty):
            _beside_a_fresh_plan(before.result, after.result, fresh.result)
            fresh.controls("fresh", "Starting afresh")
    downloads.of_result(after.result, scenario.listed_settings() | {"without": off})


def _toggle(kind: str | None, key: str) -> None:
    if kind == "server":
        edits.mark("without", [key], key not in st.session_state["without"])


def _headline(before: Result, after: Result, off: int, new: int) -> str:
    plan, _ = plan_with_cloud(after)
    dropped = int(moved_parts(after, plan)[plan.server == CLOUD].sum())
    moved, lost = after.moved - dropped, before.allocated - after.allocated
    parts = []
    if moved:
        parts.append(f"{count(moved, 'user')} {'moves' if moved == 1 else 'move'}")
    elif lost <= 0:
        parts.append("nobody moves")
    if new:
        parts.append(f"{count(new, 'server')} newly hired")
    if lost > 0:
        parts.append(f"{lost:,} fewer served")
    return f"With {count(off, 'server')} off: {', '.join(parts)}"


def _beside_a_fresh_plan(before: Result, after: Result, fresh: Result) -> None:
    afresh = int(moved_from(fresh, before.allocation).sum())
    plans = before, after, fresh
    rows = [
        ["Users served", *(f"{plan.allocated:,}" for plan in plans)],
        ["Users moved", "–", f"{after.moved:,}", f"{afresh:,}"],
        ["Servers hired", *(f"{plan.hired:,}" for plan in plans)],
    ]
    if before.cost is not None:
        rows.append(["Cost a month", *map(narrative.monthly_money, plans)])
    text.heading("Re-plan, or start afresh?")
    text.table(["", "Before", "Re-plan", "Fresh"], rows)
    text.muted(
        "A fresh plan ignores where users were. Moved counts everyone who left their server, "
        "even for the cloud.",
        "" if fresh.optimal else f"The fresh plan: {fresh.explanation}",
    )
