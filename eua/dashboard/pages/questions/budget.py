"""The question "A budget": how many users can so many servers serve?"""

from dataclasses import replace

import pandas as pd
import streamlit as st

from eua.dashboard import jobs, state, text
from eua.dashboard.solving import CITY_ROWS, Answer, others_beside
from eua.dashboard.widgets import charts, downloads, header, inspector, panels
from eua.dashboard.widgets.map_view import show_map
from eua.dashboard.workbench.scenario import Scenario
from eua.dashboard.workbench.setup import GoalSettings
from eua.model.results.result import Result
from eua.planning.curve import MOST_BUDGETS, budget_curve, with_plans
from eua.reports import narrative
from eua.solvers import FAST_SOLVERS, SOLVERS, label_of
from eua.words import count

_CITY_TIME_FACTOR = 3  # a city's curve reaches too few budgets within the usual time limit
_CHART_REACH = 1.4  # of the curve's width; a point further out would squeeze it


def show(stated: Scenario) -> None:
    session, instance = st.session_state, stated.instance
    scenario, _ = stated.setting_aside("servers", "month", "links", "survive")
    aside = stated.setting_aside("month", "links", "survive")[1]
    plan = Answer(stated, "optimal")
    unlimited = {"optimal": Answer(scenario, "optimal")}
    unlimited |= others_beside(unlimited["optimal"], scenario, FAST_SOLVERS[1:])
    least = max(len(instance.required), 1)
    most = max(unlimited["optimal"].result.hired, least + 1)
    start = (2 * most + 2) // 3 if stated.goal == GoalSettings() else plan.result.hired
    budget = max(min(session["max_servers"] or start, most), least)
    answer = Answer(scenario, "optimal", max_servers=budget)
    limit = session["time_limit"]
    limit *= _CITY_TIME_FACTOR if instance.n_users > CITY_ROWS else 1
    key, job = ("curve", scenario.key, limit), None
    city_is_busy = instance.n_users > CITY_ROWS and (answer.running or unlimited["optimal"].running)
    if jobs.find(key) or not city_is_busy:
        job = jobs.request(
            key, lambda job: budget_curve(instance, time_limit=limit, stop=job.stop), seconds=limit
        )
    aside = aside and f"{aside} The slider is the budget."
    header.of_answer(answer, narrative.outcome_for_goal(answer.result), scenario.original, aside)

    picture, side = st.columns([3, 2], gap="small")
    with picture:
        show_map(answer.result, "map-budget")
    with side:
        st.slider(
            "Servers we can afford",
            least,
            most,
            help="The most users on at most this many servers. Any more would not help.",
            **state.control("budget", budget, lambda value: session.update(max_servers=value)),
        )
        if stated.goal != replace(scenario.goal, servers=budget):
            panels.adopt_button(replace(scenario.goal, servers=budget))
        curve = jobs.value(job) if job else None
        heuristics = [
            each.result for name, each in unlimited.items() if name != "optimal" and not each.empty
        ]
        if curve is not None:
            curve = with_plans(curve, _plans_so_far(scenario, [answer, *unlimited.values()]))
            _chart(curve, answer.result, heuristics)
        if job is not None:
            jobs.watch(job, "Working out the curve", "curve")
        answer.controls("budget")
        if unlimited["optimal"].running:
            unlimited["optimal"].controls("unlimited", "Planning with no budget")
        elif plan.running:
            plan.controls("plan", "Planning for your goal")
        inspector.show(answer.result)
    downloads.of_result(answer.result, scenario.listed_settings())


def _plans_so_far(scenario: Scenario, answers: list[Answer]) -> set[tuple[int, int]]:
    """Return the (servers hired, users served) of each plan that this page has shown."""
    if st.session_state.get("plans", (None,))[0] != scenario.key:
        st.session_state["plans"] = scenario.key, set()
    plans: set[tuple[int, int]] = st.session_state["plans"][1]
    plans |= {(each.result.hired, each.result.allocated) for each in answers if not each.empty}
    return plans


def _chart(curve: pd.DataFrame, chosen: Result, heuristics: list[Result]) -> None:
    line = curve.rename(columns={"max_servers": "servers", "allocated": "users"})
    # The line is drawn only between neighbouring budgets, and never across those left out.
    gaps = line["servers"].diff() > 2 * max(line["servers"].max() / MOST_BUDGETS, 0.5) + 1
    line = line.assign(stretch=gaps.cumsum())
    reach = _CHART_REACH * curve["max_servers"].max()
    beyond = [each for each in heuristics if each.hired > reach]
    points = pd.DataFrame(
        {"solver": label_of(each.solver), "servers": each.hired, "users": each.allocated}
        for each in (chosen, *heuristics)
        if each not in beyond
    )
    rows = pd.concat([line.assign(solver="Optimal", part="curve"), points.assign(part="point")])
    looks = charts.by_solver(each.solver for each in (chosen, *heuristics) if each not in beyond)
    for look in looks.values():
        look["legend"] = look["legend"] | {"orient": "bottom-right"}
    tooltip = [{"field": name} for name in ("solver", "servers", "users")]
    on_curve, off_curve = ([{"filter": f"datum.part == '{part}'"}] for part in ("curve", "point"))
    spec = {
        "encoding": {
            "x": charts.amount(
                "servers",
                "Servers hired",
                axis={"tickMinStep": 1, "tickCount": 6},
                scale={"nice": False, "padding": 10},
            ),
            "y": charts.amount("users", "Users served", axis={"tickMinStep": 1}),
            "color": looks["color"],
        },
        "layer": [
            {
                "transform": on_curve,
                "mark": {"type": "area", "opacity": 0.25, "color": SOLVERS["optimal"].colour},
                "encoding": {"y2": {"field": "allocated_bound"}, "detail": {"field": "stretch"}},
            },
            {
                "transform": on_curve,
                "mark": {"type": "line", "strokeWidth": 2.5, "point": bool(gaps.any())},
                "encoding": {"tooltip": tooltip, "detail": {"field": "stretch"}},
            },
            {
                "transform": off_curve,
                "mark": {"type": "point", "filled": True, "size": 150, "opacity": 1},
                "encoding": {"shape": looks["shape"], "tooltip": tooltip},
            },
        ],
    }
    charts.draw(
        "Users served for each budget",
        rows[["solver", "servers", "users", "allocated_bound", "part", "stretch"]],
        spec,
        250,
    )
    unproven = int((curve["allocated"] < curve["allocated_bound"]).sum())
    text.muted(
        "The blue dot is the plan on the map.",
        "Other points are heuristics, with no budget." if len(points) > 1 else "",
        *(
            f"Off the chart, {label_of(each.solver)} takes {each.hired:,} servers "
            f"for {count(each.allocated, 'user')}."
            for each in beyond
        ),
        f"{unproven} points of the curve are unproven: the band shows how high they might be."
        if unproven
        else "",
        "Budgets in the gaps were not reached in the time." if gaps.any() else "",
    )
