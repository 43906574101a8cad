"""What if this site fails?"""

import streamlit as st

from eua.arrays import CLOUD
from eua.dashboard import state
from eua.dashboard.parts import panels, text
from eua.dashboard.parts.map_view import show_map
from eua.dashboard.solving import Answer, Scenario
from eua.model.answers.checked_plan import moved_from
from eua.model.result import Result
from eua.reports import narrative
from eua.reports.maps.scene import View
from eua.reports.tables import moved_parts
from eua.reports.tables import parts as parts_of
from eua.words import count, money

_MOST_OPTIONS = 5000


def show(scenario: Scenario) -> None:
    session, instance = st.session_state, scenario.instance
    before, known = Answer(scenario, "optimal"), set(instance.server_ids)
    off = [key for key in session["without"] if key in known]
    remaining = scenario.without(off)
    after = fresh = before
    if off and not before.running:
        after = Answer(remaining, "optimal", previous=before.result)
        fresh = Answer(remaining, "optimal")
    new = set(_hired(after.result)) - set(_hired(before.result))

    if after is before:
        waiting = (
            "First finding the plan before the failure. Stop the search to use its best so far."
        )
        panels.title(
            "Click a server to switch it off",
            waiting if off else "The plan then moves as few users as it can.",
        )
    else:
        panels.answer_title(after, _headline(before.result, after.result, len(off), len(new)))
    picture, side = st.columns([3, 1.25], gap="medium")
    with picture:
        view = View(
            ringed=new,
            ring_legend="Newly hired",
            full=instance,
            colours_from=before.result,
            highlight_clicks=False,
        )
        show_map(after.result, "map-outage", view, height=590, on_click=_toggle)
    with side:
        names = dict(zip(instance.server_ids, instance.server_names, strict=True))
        st.multiselect(
            "Switched off",
            list(
                dict.fromkeys(
                    [*off, *[*_hired(before.result), *instance.server_ids][:_MOST_OPTIONS]]
                )
            ),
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
            fresh.controls("fresh")
    panels.downloads(after.result, scenario.listed_settings() | {"without": off})


def _toggle(kind: str | None, key: str) -> None:
    off = st.session_state["without"]
    if kind == "server":
        st.session_state["without"] = (
            [each for each in off if each != key] if key in off else [*off, key]
        )


def _hired(result: Result) -> list[str]:
    ids = result.instance.server_ids
    return [ids[server] for server in result.is_hired.nonzero()[0].tolist()]


def _headline(before: Result, after: Result, off: int, new: int) -> str:
    plan, _ = parts_of(after)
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
    price = st.session_state["price"]
    rows = {"": ["Users served", "Users moved", "Servers hired", "Cost a month"]}
    for name, plan, moved in (
        ("Before", before, "–"),
        ("Re-plan", after, f"{after.moved:,}"),
        ("Fresh", fresh, f"{afresh:,}"),
    ):
        monthly = narrative.monthly_money(plan, price)
        rows[name] = [f"{plan.allocated:,}", moved, f"{plan.hired:,}", monthly]
    text.heading("Re-plan, or start afresh?")
    st.dataframe(rows, hide_index=True)
    text.muted(
        "A fresh plan ignores where users were. Moved counts everyone who left their server, "
        "even for the cloud.",
        f"At {money(price)} a server-hour, as set under Compare." if before.cost is None else "",
        "" if fresh.optimal else f"The fresh plan: {fresh.explanation}",
    )
