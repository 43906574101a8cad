"""Where are we fragile?"""

import pandas as pd
import streamlit as st

from eua.dashboard import jobs, state
from eua.dashboard.parts import panels, text
from eua.dashboard.parts.map_view import select, show_map
from eua.dashboard.solving import Answer, Scenario
from eua.io.spreadsheet_text import to_csv
from eua.model.answers.plan_words import unprotected
from eua.planning.outages import fragility
from eua.reports import narrative
from eua.reports.maps.scene import View
from eua.words import count

_MARKED = 5


def show(scenario: Scenario) -> None:
    plain, limit = Answer(scenario, "optimal"), st.session_state["time_limit"]
    safe = st.session_state["safe"]
    answer = Answer(scenario, "optimal", survive_failure=True) if safe else plain
    result, job, table = answer.result, None, None
    if not answer.running:
        job = jobs.request(
            ("fragility", result, limit),
            lambda job: fragility(result, time_limit=limit, stop=job.stop),
            weight=len(scenario.instance.coverage),
            seconds=limit,
        )
        table = job.value(patience=0.6)
    if not safe:
        panels.title(*_headline(table))
    elif (
        answer.empty
        or plain.empty
        or (answer.running and answer.result.spare and not answer.result.hired_bound)
    ):
        panels.title("Looking for the fewest servers that survive any failure")
    else:
        panels.title(narrative.price_of_safety(plain.result, result), result.explanation)
    worst = [] if table is None else table.query("lost > 0")["server_id"].head(_MARKED).tolist()

    picture, side = st.columns([3, 2], gap="medium")
    with picture:
        ranks = {key: str(rank + 1) for rank, key in enumerate(worst)}
        view = View(ringed=set(worst), labels=ranks, ring_legend="Worst to lose")
        show_map(result, "map-fragility", view, height=590)
    with side:
        about = "Hire the fewest servers such that, whichever fails, the rest serve all they could."
        st.toggle("Make it safe", help=about, **state.widget("safe"))
        if safe:
            text.muted(unprotected(result))
        answer.controls("fragility")
        if job is not None:
            jobs.watch(job, "Failing each server in turn", "fragility")
        if table is not None and len(table):
            _ranking(table)
    if safe and not answer.empty:
        panels.downloads(result, scenario.listed_settings())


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
    columns = {
        "server_id": "Server",
        **({"name": "Name"} if table["name"].any() else {}),
        "users": "Users",
        "lost": "Lost",
        "lost_with_hiring": "If we hire",
    }
    if not table["proven"].all():
        columns |= {"lost_bound": "Lost at least", "lost_with_hiring_bound": "At least, if we hire"}
    shown = table[list(columns)].rename(columns=columns).set_axis(range(1, len(table) + 1))

    def picked() -> None:
        for row in st.session_state["ranking"].selection.rows:
            select("server", table["server_id"].iloc[row])

    height = min(35 * len(table) + 38, 423)
    config = {"Name": st.column_config.TextColumn(width=150)}
    st.dataframe(
        shown,
        height=height,
        column_config=config,
        key="ranking",
        on_select=picked,
        selection_mode="single-row",
    )
    text.muted(
        "Lost: how many fewer are served once everyone is re-allocated to the other hired servers.",
        "If we hire: the same, when idle servers can be hired too.",
    )
    st.download_button(
        "Ranking (CSV)", lambda: to_csv(table), "fragility.csv", "text/csv", on_click="ignore",
        icon=":material/download:",
    )  # fmt: skip
