"""The question "Weak spots": which servers are worst to lose, and what does safety cost?"""

from dataclasses import replace

import pandas as pd
import streamlit as st

from eua.dashboard import jobs, state, text
from eua.dashboard.solving import Answer
from eua.dashboard.widgets import downloads, header, panels
from eua.dashboard.widgets.map_view import select, show_map
from eua.dashboard.workbench.scenario import Scenario
from eua.io.spreadsheet_text import to_csv
from eua.model.results.plan_words import unprotected
from eua.planning.outages import fragility
from eua.reports import narrative
from eua.reports.maps.scene import View
from eua.words import count

_MOST_RINGED = 5  # more numbered rings would clutter the map


def show(stated: Scenario) -> None:
    session, aside = st.session_state, ""
    safe, limit = session["safe"] or stated.goal.survive, session["time_limit"]
    scenario, _ = stated.setting_aside("survive")
    if safe:
        scenario, aside = scenario.setting_aside("servers", "month", "links")
        aside = aside and f"{aside} Surviving a failure decides the servers."
    plain, surviving = Answer(scenario, "optimal"), replace(scenario.goal, survive=True)
    answer = Answer(scenario.asking(surviving), "optimal") if safe else plain
    result, job, table = answer.result, None, None
    if not answer.running:
        job = jobs.request(
            ("fragility", result, limit),
            lambda job: fragility(result, time_limit=limit, stop=job.stop),
            weight=len(scenario.instance.coverage),
            seconds=limit,
        )
        table = jobs.value(job, patience=0.6)
    worst = (
        [] if table is None else table.query("lost > 0")["server_id"].head(_MOST_RINGED).tolist()
    )
    ranks = {key: str(rank + 1) for rank, key in enumerate(worst)}
    view = View(ringed=set(worst), labels=ranks, ring_legend="Worst to lose")
    has_only_a_first_guess = answer.running and result.spare and not result.hired_bound
    if not safe:
        header.show(*_headline(table), scenario.original, result=result, view=view)
    elif answer.empty or plain.empty or has_only_a_first_guess:
        looking = "Looking for the fewest servers that survive any failure"
        header.show(looking, "", scenario.original, aside=aside)
    else:
        headline = narrative.price_of_safety(plain.result, result)
        header.of_answer(answer, headline, scenario.original, aside, view)

    picture, side = st.columns([3, 2], gap="small")
    with picture:
        show_map(result, "map-fragility", view)
    with side:
        about = "Hire the fewest servers such that, whichever fails, the rest serve all they could."
        with st.container(horizontal=True, vertical_alignment="center"):
            st.toggle(
                "Make it safe", help=about, disabled=stated.goal.survive,
                **state.control("safe", safe, lambda on: session.update(safe=on)),
            )  # fmt: skip
            if safe and stated.goal != surviving:
                panels.adopt_button(surviving)
        if safe:
            text.muted(unprotected(result))
        answer.controls("fragility")
        if job is not None:
            jobs.watch(job, "Failing each server in turn", "fragility")
        if table is not None and len(table):
            _ranking(table)
    if safe and not answer.empty:
        downloads.of_result(result, scenario.listed_settings())


def _headline(table: pd.DataFrame | None) -> tuple[str, str]:
    if table is None:
        return "Failing each hired server in turn", ""
    if table.empty:
        return "No server is hired, so none can fail", ""
    lost, with_hiring = int(table["lost"].max()), int(table["lost_with_hiring"].max())
    if not lost:
        return "No single failure loses a user", "The other hired servers always have the room."
    up_to = "" if table["proven"].all() else "up to "
    line = f"If other servers can be hired, the worst loses {up_to}{count(with_hiring, 'user')}."
    return (
        f"The worst single failure loses {up_to}{count(lost, 'user')}",
        line if with_hiring else "If other servers can be hired, no failure loses anyone.",
    )


def _ranking(table: pd.DataFrame) -> None:
    servers = enumerate(zip(table["server_id"], table["name"], strict=True), 1)
    names = [f"{rank}. {key} {name}".strip() for rank, (key, name) in servers]
    shown = pd.DataFrame({"Server": names, "Users": table["users"]})
    for column, heading in (("lost", "Lost"), ("lost_with_hiring", "If we hire")):
        shown[heading] = table[column]
        if not table["proven"].all():
            ends = zip(table[f"{column}_bound"], table[column], strict=True)
            shown[heading] = [f"{a:,}–{b:,}" if a < b else f"{b:,}" for a, b in ends]

    def picked() -> None:
        for row in st.session_state["ranking"].selection.rows:
            select("server", table["server_id"].iloc[row])

    height = min(35 * len(table) + 38, 248)
    widths = {"Server": 130, "Users": 55, "Lost": 55, "If we hire": 72}
    config = {name: st.column_config.Column(width=width) for name, width in widths.items()}
    st.dataframe(
        shown,
        height=height,
        hide_index=True,
        column_config=config,
        key="ranking",
        on_select=picked,
        selection_mode="single-row",
    )
    text.muted(
        "Lost: how many fewer are served once users are shared among the other hired servers.",
        "If we hire: the same, when idle servers can be hired too.",
        "" if table["proven"].all() else "A range is what could be proven in the time.",
    )
    downloads.button("Ranking (CSV)", "fragility.csv", lambda: to_csv(table))
