"""The question "What does more or less buy?": one chart, on which the plan is a point."""

from collections.abc import Callable

import streamlit as st

from eua.dashboard import text
from eua.dashboard.hosting.job import Job
from eua.dashboard.solving import jobs
from eua.dashboard.solving.answers import CITY_ROWS, Answer, others_beside
from eua.dashboard.solving.curves import OWN_PLAN, Curve, Point, Step, curve_for
from eua.dashboard.widgets import curve_chart, downloads, header, inspector
from eua.dashboard.widgets.map_view import show_map
from eua.dashboard.workbench import bindings, state
from eua.dashboard.workbench.held import held
from eua.dashboard.workbench.scenario import Scenario
from eua.model.results.plan_words import link_quality
from eua.model.results.result import Result
from eua.planning.shares import TimeShares
from eua.projects.goal import names_of
from eua.reports import narrative
from eua.scenarios.dataset import gives
from eua.solvers import USUAL_SOLVERS

_CURVES = {
    "budget": "A budget",
    "service": "A service level",
    "extra": "Extra servers",
    "cloud": "Cloud cost",
}
_CITY_TIME_FACTOR = 3  # a city's curve reaches too few points within the usual time limit
_PATIENCE_SECONDS = 0.8  # most curves are whole by then, and the chart is drawn only once


def show(scenario: Scenario) -> None:
    question, plan = st.session_state["question"] or _usual_curve(scenario), Answer(scenario)
    top = st.container(gap="xsmall")
    picture, side = st.columns([3, 2], gap="small")
    with picture:  # before the curve, as it is what people watch
        show_map(plan.result, "map-curve")
    curve = curve_for(question, scenario.instance, scenario.goal)
    is_at_the_end = scenario.setup == scenario.setup.asking(curve.base, "optimal")
    full = plan if is_at_the_end else Answer(scenario.asking(curve.base, "optimal"))
    with top:
        header.of_answer(plan, *_words(plan.result, full))
    with side, st.container(key="side"):
        st.segmented_control(
            "What to vary", list(_CURVES), format_func=_CURVES.__getitem__, required=True,
            label_visibility="collapsed", width="stretch",
            **bindings.control(
                "question", question, lambda to: state.change(question=to), argument="default"
            ),
        )  # fmt: skip
        if full.empty:
            plan.controls("curve")
        else:
            _curve(curve, plan, full)
        if full is not plan and full.running:
            full.controls("full", "Planning for the curve's end")
        inspector.show(plan.result)
    if not plan.empty:
        downloads.of_result(plan.result, scenario)


def _usual_curve(scenario: Scenario) -> str:
    """Return the curve that keeps the total cost, if that counts and the cloud has one price."""
    has_own_costs = gives(state.dataset().users, "cloud_cost")
    return "cloud" if scenario.goal.counts_the_total and not has_own_costs else "budget"


def _words(plan: Result, full: Answer) -> tuple[str, str]:
    """Return the headline, and a line beneath it unless the plan's explanation will do."""
    if plan.extra_servers is None or full.empty or full.scenario.goal.features:
        return narrative.outcome_for_goal(plan), ""
    mean = f"The mean link is {plan.instance.gauge.show(plan.mean_link or 0)}"
    line = ", ".join(filter(None, [mean, link_quality(plan)]))
    return narrative.shorter_links(full.result, plan), f"{narrative.outcome(plan)}. {line}."


def _curve(curve: Curve, plan: Answer, full: Answer) -> None:
    scenario, steps = plan.scenario, curve.steps(full.result)
    waiting = _why_it_waits(curve, plan, full)
    job = _job(curve, full, wait=bool(waiting))
    found = (jobs.value(job, _PATIENCE_SECONDS) if job else None) or ()
    own_step = curve.step_of(scenario.goal)
    is_a_point = scenario.setup == scenario.setup.asking(curve.goal_at(own_step), "optimal")
    # The plans that this page has shown had more time than the curve's, and may be better.
    shown: dict[Step, Point] = held("points", (scenario.key, curve.keyword, curve.base), dict)
    shown[None] = curve.point(None, full.result)
    if is_a_point and not plan.empty:
        shown[own_step] = curve.point(own_step, plan.result)
    own = [] if is_a_point or plan.empty else curve.own_points(plan.result)
    points = curve.frontier([*found, *shown.values(), *own])

    def pick(step: Step) -> None:
        if step == OWN_PLAN:
            return
        # Of equal points the last is one that was shown, so coming back finds the same allocation.
        point = {each.step: each for each in points}.get(step)
        is_still_sought = step is None and full.running
        answer = point.to_keep(scenario.instance) if point and not is_still_sought else None
        state.set_plan(state.setup().asking(curve.goal_at(step), "optimal"), answer)

    labels = {curve.label(step): step for step in steps}
    if is_a_point and len(steps) == 1:
        text.muted("There is nothing to vary here: no other step gives another plan.")
        plan.controls("curve")
        return
    if is_a_point and own_step in steps:
        _slider(curve, labels, curve.label(own_step), pick)
    else:
        _slider_around(curve, labels, plan.result, full.result, pick)
    with st.container(gap="xsmall"):  # always there, or the chart would be drawn anew
        better = curve.beating(plan.result, points) if is_a_point and plan.is_final else None
        if better is None or plan.result.optimal:
            plan.controls("curve")
        else:
            label, about = "The curve has a better plan: take it", text.literal(better.words)
            st.button(label, "take-better", about, on_click=pick, args=(better.step,))
        if job is None:
            text.muted(waiting)
    rivals = others_beside(full, USUAL_SOLVERS[1:]) if curve.shows_heuristics else {}
    heuristics = [each.result for each in rivals.values() if not each.empty]
    curve_chart.draw(curve, points, None if plan.empty else plan.result, heuristics, pick)
    if job is not None:
        jobs.watch(job, "Working out the curve", "points")
    missing = len(set(steps) - {each.step for each in (*found, *shown.values())})
    replaced = names_of(scenario.goal.features - curve.goal_at(own_step).features)
    text.muted(
        f"A point takes the place of {replaced}." if replaced else "",
        f"{missing} of the {len(steps)} steps were not reached in the time. The slider solves them."
        if missing and job and not job.running
        else "",
    )


def _why_it_waits(curve: Curve, plan: Answer, full: Answer) -> str:
    """Return the reason for which the search for the points cannot start yet, or else ""."""
    is_a_city = curve.instance.n_users > CITY_ROWS
    if plan.running and is_a_city:
        return "The curve starts when this search ends, so as not to slow it."
    if full.running and (curve.needs_its_end or is_a_city):
        return "The curve starts when the search for the plan at its end is done."
    return ""


def _job(curve: Curve, full: Answer, *, wait: bool) -> Job[tuple[Point, ...]] | None:
    """Return the job that finds the points, unless it has yet to start and must `wait`."""
    limit, result = st.session_state["time_limit"], full.result
    limit *= _CITY_TIME_FACTOR if curve.instance.n_users > CITY_ROWS else 1
    key = "curve", full.scenario.key, curve.keyword, curve.base, limit
    if wait and not jobs.find(key):
        return None

    def work(job: Job[tuple[Point, ...]]) -> tuple[Point, ...]:
        for point in curve.points(result, TimeShares(limit, job.stop)):
            job.latest = (*(job.latest or ()), point)
        return job.latest or ()

    return jobs.request(key, work, weight=len(curve.instance.coverage), seconds=limit)


def _slider_around(
    curve: Curve,
    labels: dict[str, Step],
    plan: Result,
    full: Result,
    pick: Callable[[Step], None],
) -> None:
    """Show the slider with one more stop for the plan, between the steps that lie around it."""
    stops, (x, _, _) = list(labels.items()), curve.place(plan)
    at = sum((curve.place(full)[0] if s is None else curve.x_of(s, full)) < x for _, s in stops)
    _slider(curve, dict([*stops[:at], (OWN_PLAN, OWN_PLAN), *stops[at:]]), OWN_PLAN, pick)


def _slider(curve: Curve, labels: dict[str, Step], now: str, pick: Callable[[Step], None]) -> None:
    name = f"step-{hash(tuple(labels))}"  # other stops make another slider
    about = "Each step is the best plan for it, and becomes the plan on every page."
    st.select_slider(
        curve.slider, list(labels), format_func=text.literal, help=about,
        **bindings.control(name, now, lambda label: pick(labels[label])),
    )  # fmt: skip
