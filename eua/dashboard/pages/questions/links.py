"""The question "A few more servers": how much would they shorten the links?"""

import pandas as pd
import streamlit as st

from eua.dashboard import jobs, state, text
from eua.dashboard.hosting.job import Job
from eua.dashboard.solving import Answer
from eua.dashboard.widgets import charts, downloads, header, inspector, panels
from eua.dashboard.widgets.map_view import show_map
from eua.dashboard.workbench.scenario import Scenario
from eua.dashboard.workbench.setup import GoalSettings
from eua.model.links import Gauge
from eua.model.results.plan_words import link_quality
from eua.model.results.result import Result
from eua.planning.link_curve import extra_steps, link_plans, link_table
from eua.planning.shares import TimeShares
from eua.reports import narrative

_LINES = {"mean": "Mean", "p95": "95th percentile"}


def show(stated: Scenario) -> None:
    scenario = stated.asking(GoalSettings())
    unlike = ["links"] if stated.goal.objective == "longest-link" else []
    aside = stated.setting_aside("serve", "servers", "month", "cost", "survive", *unlike)[1]
    aside = aside and f"{aside} Extra servers count from the fewest that serve the most."
    session, fewest = st.session_state, Answer(scenario, "optimal")
    steps = extra_steps(fewest.result)
    extra = min(session["extra_servers"], scenario.instance.n_servers - fewest.result.hired)
    steps = sorted({*steps, extra})
    has_start = not fewest.running and fewest.result.allocated > 0
    job = _curve(fewest.result, steps, extra) if has_start else None
    plans = (jobs.value(job, patience=0.8) if job else None) or {}
    answer = fewest
    if extra in plans:
        answer = Answer(scenario, "optimal", plans[extra], extra_servers=extra)
        plans = plans | {extra: answer.result}
        mean, quality = answer.result.mean_link or 0, link_quality(answer.result)
        header.show(
            narrative.shorter_links(plans.get(0, fewest.result), answer.result),
            f"{narrative.outcome(answer.result)}. "
            f"The mean link is {scenario.instance.gauge.show(mean)}"
            + (f", {quality}." if quality else "."),
            scenario.original,
            result=answer.result,
            aside=aside,
        )
    else:
        header.of_answer(fewest, narrative.outcome(fewest.result), scenario.original, aside)

    picture, side = st.columns([3, 2], gap="small")
    with picture:
        show_map(answer.result, "map-links")
    with side:
        if len(steps) > 1:
            st.select_slider(
                "Extra servers",
                steps,
                help="How many more than the fewest may be hired, to shorten links.",
                **state.control("extra", extra, lambda value: session.update(extra_servers=value)),
            )
        else:
            text.muted("There is no server left to hire.")
        if extra in plans and stated.goal != (goal := GoalSettings(objective="links", extra=extra)):
            panels.adopt_button(goal)
        if len(plans) > 1:
            table = link_table(plans[step] for step in sorted(plans))
            _chart(table, answer.result.hired, scenario.instance.gauge)
            if not (job and job.running):
                text.muted(_not_reached(table, steps))
        if job is not None:
            jobs.watch(job, "Working out the curve", "link-curve")
        answer.controls("links")
        inspector.show(answer.result)
    downloads.of_result(answer.result, scenario.listed_settings())


def _curve(fewest: Result, steps: list[int], first: int) -> Job[dict[int, Result]]:
    limit = st.session_state["time_limit"]

    def work(job: Job[dict[int, Result]]) -> dict[int, Result]:
        for plan in link_plans(fewest, steps, TimeShares(limit, job.stop), first):
            job.latest = (job.latest or {}) | {plan.extra_servers or 0: plan}
        return job.latest or {}

    weight = len(fewest.instance.coverage)
    return jobs.request(("links", fewest, tuple(steps), limit), work, weight=weight, seconds=limit)


def _reached(table: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each number of servers that some plan really hires."""
    return table.drop_duplicates("hired", keep="last").sort_values("hired")


def _not_reached(table: pd.DataFrame, steps: list[int]) -> str:
    if not (missing := len(steps) - len(_reached(table))):
        return ""
    if len(table) == len(steps) and table["optimal"].all():
        return "Beyond the last point, more servers would shorten no link."
    return (
        f"For {missing} of the {len(steps)} steps, no plan that uses the extra servers was found "
        "in the time, so they have no point. Advanced has the time limit."
    )


def _chart(table: pd.DataFrame, hired: int, gauge: Gauge) -> None:
    table = _reached(table).rename(columns={gauge.key(key): name for key, name in _LINES.items()})
    table = table.assign(servers=table["hired"], chosen=table["hired"] == hired)
    rows = table.melt(["servers", "chosen"], list(_LINES.values()), "link", "length")
    kinds = {"field": "link", "type": "nominal", "legend": {"orient": "top", "title": None}}
    scale = {"nice": False, "zero": False, "padding": 14}
    encoding = {
        "x": charts.amount(
            "servers", "Servers", axis={"tickMinStep": 1, "tickCount": 7}, scale=scale
        ),
        "y": charts.amount("length", f"Link ({gauge.unit})", axis={"tickCount": 6}),
        "color": kinds
        | {"scale": {"domain": list(_LINES.values()), "range": ["#0072B2", "#D55E00"]}},
        "tooltip": [
            {"field": "link"},
            {"field": "servers"},
            {"field": "length", "format": ",.3~r"},
        ],
    }
    chosen = [{"filter": "datum.chosen"}]
    label = charts.BOLD_LABEL | {"dx": 7, "dy": -12}
    layers = [
        {"mark": {"type": "line", "strokeWidth": 2.5, "point": {"size": 30}}},
        {"transform": chosen, "mark": {"type": "point", "filled": True, "size": 170, "opacity": 1}},
        {
            "transform": chosen,
            "mark": label,
            "encoding": {"text": {"field": "length", "format": ",.3~r"}},
        },
    ]
    charts.draw(
        "Link length for each number of servers", rows, {"encoding": encoding, "layer": layers}, 270
    )
    text.muted("The large dots are the plan on the map.")
