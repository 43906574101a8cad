"""The page that plans a whole period, on a fixed fleet and by hiring as needed."""

from collections.abc import Hashable
from functools import partial

import streamlit as st

from eua.dashboard import text
from eua.dashboard.hosting.job import Job
from eua.dashboard.solving import jobs
from eua.dashboard.solving.answers import refuse_without_prices
from eua.dashboard.widgets import downloads, header, panels, sidebar
from eua.dashboard.workbench import bindings, state
from eua.dashboard.workbench.held import held_for_all
from eua.errors import EuaError
from eua.model.instance import Instance
from eua.model.results import period_words as words
from eua.model.results.generated_limits import limits_over_time
from eua.model.results.timeline import Timeline
from eua.planning.over_time import HONOURS, timeline
from eua.projects.goal import StatedGoal
from eua.projects.instances import changed_period
from eua.reports.over_time.comparison import comparison, proofs, trade_off
from eua.reports.over_time.export import timeline_writer
from eua.reports.over_time.player import player_html
from eua.scenarios.day import synthetic_day
from eua.scenarios.period import Period, build_period

_POLICIES = {"fixed": "A fixed fleet", "elastic": "Hiring as needed"}
_PATIENCE_SECONDS = 2.5  # a usual day is planned by then, so the player is drawn only once


def show() -> None:
    try:
        if state.dataset().steps is None and not state.dataset().melbourne:
            text.title(
                "Your users have no times",
                "Give their file a time column under Your data, to plan for a whole period.",
            )
        else:
            _page()
    except EuaError as error:
        sidebar.refuse(error)
    sidebar.draw()


def _page() -> None:
    session, (key, original, period) = st.session_state, _period()
    stated = state.setup().goal
    goal = stated.without(stated.features - HONOURS)
    refuse_without_prices(period.instances[0], goal)
    shown = session["policy"]
    other = next(name for name in _POLICIES if name != shown)
    running = _job(key, period, shown, goal)
    found = {shown: jobs.value(running, _PATIENCE_SECONDS)}
    top = st.container(gap="xsmall")
    picture, side = st.columns([3, 1], gap="small")
    if (plan := found[shown]) is not None:
        picture.container(key="player").iframe(_player(plan), height=420)
    if not running.running:  # only now, so that the one in view comes sooner
        running = _job(key, period, other, goal)
        found[other] = jobs.value(running, 0)
    ready = {name: each for name in _POLICIES if (each := found.get(name))}
    with top:
        instead = state.setup().asking(goal, "optimal")
        doubts = () if plan is None else limits_over_time(plan)
        header.show(*_words(ready, shown), original, instead=instead, more_doubts=doubts)
    with side, st.container(key="side"):
        st.radio(
            "On the map",
            format_func=_POLICIES.__getitem__,
            label_visibility="collapsed",
            **bindings.widget("policy", list(_POLICIES)),
        )
        jobs.watch(running, "Planning", "timeline")
        for name, each in ready.items():
            _figures(name, each)
        text.muted(
            "Costs are for the whole period. A handover is a user's move to another server. "
            "These plans avoid handovers, so their links are longer than on Explore."
        )
        if shown in ready:
            _downloads(ready[shown])
            text.muted("A project keeps the day's data and goal, and plans the day again.")
    text.muted(*period.instances[0].notes)


def _words(ready: dict[str, Timeline], shown: str) -> tuple[str, str]:
    synthetic = "The day is synthetic." if state.dataset().steps is None else ""
    if shown not in ready:
        return "Planning every step", synthetic
    plan = ready[shown]
    headline, line = words.outcome(plan), [words.explanation(plan)]
    if len(ready) > 1:
        fixed, elastic = ready.values()
        headline, line = comparison(fixed, elastic), [proofs(fixed, elastic)]
        if fixed.cost is not None:
            line.insert(0, trade_off(fixed, elastic, state.value("price")))
    return headline, " ".join(filter(None, [*line, words.target(plan), synthetic]))


def _period() -> tuple[Hashable, Instance, Period]:
    """Return a key for the period, its first step before the changes, and the changed period."""
    dataset, setup = state.dataset(), state.setup()

    def build() -> tuple[Instance, Period]:
        timed = dataset if dataset.steps else synthetic_day(dataset, setup.settings.seed)
        period = build_period(timed, setup.settings)
        return period.instances[0], changed_period(period, dataset, setup)

    key = state.work().data.key, setup.asking(StatedGoal(), "optimal")
    return key, *held_for_all("period", key, build, lambda both: both[1].pair_count, most=1)


def _job(key: Hashable, period: Period, policy: str, goal: StatedGoal) -> Job[Timeline]:
    limit = st.session_state["time_limit"]
    return jobs.request(
        ("timeline", key, policy, goal, limit),
        lambda job: timeline(
            period,
            policy=policy,
            objective=goal.objective,
            serve=goal.serve,
            time_limit=limit,
            stop=job.stop,
        ),
        weight=period.pair_count,
        seconds=limit,
    )


def _player(plan: Timeline) -> str:
    """Return the same HTML on every run, as Folium's random names would restart the playing."""
    if st.session_state.get("player", (None,))[0] is not plan:
        st.session_state["player"] = plan, player_html(plan, tiles=True, fit=True)
    return st.session_state["player"][1]


def _figures(policy: str, plan: Timeline) -> None:
    least, gauge = plan.least_hired, plan.first.gauge
    rows = {
        "Servers": f"{least:,} to {plan.peak_hired:,}" if least < plan.peak_hired else f"{least:,}",
        "Cost": "–" if plan.cost is None else words.in_money(plan, plan.cost),
        "Handovers": "–" if plan.handovers is None else f"{plan.handovers:,}",
        "Served": panels.percent(plan.allocated, plan.users),
        "Mean link": "–" if plan.mean_link is None else gauge.show(plan.mean_link),
    }
    text.heading(_POLICIES[policy])
    text.figures(rows)
    if not plan.optimal:
        text.muted(words.explanation(plan))


def _downloads(plan: Timeline) -> None:
    settings = state.setup().listed_settings(state.dataset())
    for label, name in ("Plan (CSV)", "plan.csv"), ("Report (HTML)", "timeline.html"):
        downloads.button(label, name, partial(timeline_writer(name), plan, settings))
