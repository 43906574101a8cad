"""What about the rest of the day?"""

from collections.abc import Hashable
from dataclasses import asdict
from functools import partial

import streamlit as st

from eua.dashboard import data, jobs, state
from eua.dashboard.parts import panels, sidebar, text
from eua.dashboard.solving import as_set
from eua.errors import EuaError
from eua.model.answers import period_words as words
from eua.model.timeline import Timeline
from eua.planning.over_time import timeline
from eua.reports.over_time.comparison import comparison, period_cost, trade_off
from eua.reports.over_time.export import timeline_writer
from eua.reports.over_time.player import player_html
from eua.scenarios.day import synthetic_day
from eua.scenarios.period import Period, build_period
from eua.words import money

_POLICIES = {"fixed": "A fixed fleet", "elastic": "Hiring as needed"}
_PATIENCE_SECONDS = 2.5


def show() -> None:
    try:
        if data.current().steps is None and not data.current().melbourne:
            text.title(
                "Your users have no times",
                "Give their file a time column under Your data, to plan for a whole period.",
            )
        else:
            _page()
    except EuaError as error:
        text.notice(str(error), error=True)
    sidebar.draw()


def _page() -> None:
    session, (key, period) = st.session_state, _period()
    shown = session["policy"]
    other = next(name for name in _POLICIES if name != shown)
    running = _job(key, period, shown)
    found = {shown: running.value(_PATIENCE_SECONDS)}
    top = st.container()
    picture, side = st.columns([3.3, 1], gap="medium")
    if (plan := found[shown]) is not None:
        picture.iframe(_player(plan), height=690)
    if not running.running:  # only now, so that the one in view comes sooner
        running = _job(key, period, other)
        found[other] = running.value(0)
    ready = {name: each for name in _POLICIES if (each := found.get(name))}
    with top:
        _title(ready, shown)
    with side:
        st.radio(
            "On the map",
            format_func=_POLICIES.__getitem__,
            **state.widget("policy", list(_POLICIES)),
        )
        for name, each in ready.items():
            _figures(name, each)
        jobs.watch(running, "Planning", "timeline")
        if shown in ready:
            _downloads(ready[shown])
    text.muted(" ".join(period.instances[0].notes))


def _title(ready: dict[str, Timeline], shown: str) -> None:
    synthetic = " The day is synthetic." if data.current().steps is None else ""
    if shown not in ready:
        panels.title("Planning every step", synthetic)
        return
    line = words.explanation(ready[shown]) + synthetic
    if len(ready) == 1:
        panels.title(words.outcome(ready[shown]), line)
        return
    fixed, elastic = ready.values()
    costs = trade_off(fixed, elastic, st.session_state["price"])
    panels.title(comparison(fixed, elastic), f"{costs} {line}")


def _period() -> tuple[Hashable, Period]:
    session, dataset, settings = st.session_state, data.current(), sidebar.settings()
    key = (
        dataset.checksum,
        dataset.steps,
        settings,
        session["max_link"],
        frozenset(session["require"]),
    )
    if session.get("period", (None,))[0] != key:
        dataset = dataset if dataset.steps else synthetic_day(dataset, settings.seed)
        session["period"] = key, build_period(dataset, settings).changed(as_set)
    return session["period"]


def _job(key: Hashable, period: Period, policy: str) -> jobs.Job[Timeline]:
    limit = st.session_state["time_limit"]
    return jobs.request(
        ("timeline", key, policy, limit),
        lambda job: timeline(period, policy=policy, time_limit=limit, stop=job.stop),
        weight=sum(len(each.coverage) for each in period.instances),
        seconds=limit,
    )


def _player(plan: Timeline) -> str:
    """Folium names things at random, and a page that differed would start playing afresh."""
    if st.session_state.get("player", (None,))[0] is not plan:
        st.session_state["player"] = plan, player_html(plan, tiles=True)
    return st.session_state["player"][1]


def _figures(policy: str, plan: Timeline) -> None:
    price = st.session_state["price"]
    servers = (
        f"{plan.peak_hired:,}"
        if policy == "fixed"
        else f"{min(each.hired for each in plan.results):,} to {plan.peak_hired:,}"
    )
    rows = {
        "Servers": servers if plan.optimal else f"{servers} (not proven)",
        "Cost": words.in_money(plan, period_cost(plan, price)),
        "Handovers": "–" if plan.handovers is None else f"{plan.handovers:,}",
        "Served": panels.share(plan.allocated, plan.users),
    }
    text.heading(_POLICIES[policy])
    text.figures(rows)
    if policy == "elastic" and plan.cost is None:
        text.muted(f"Costs are for the whole period, at {money(price)} a server-hour.")


def _downloads(plan: Timeline) -> None:
    settings = asdict(sidebar.settings())
    for label, name, mime in (
        ("Plan (CSV)", "plan.csv", "text/csv"),
        ("Report (HTML)", "timeline.html", "text/html"),
    ):
        st.download_button(
            label, partial(timeline_writer(name), plan, settings), name, mime,
            on_click="ignore", icon=":material/download:",
        )  # fmt: skip
