"""Lead an address from an earlier release to the plan that it showed.

What if then had five questions, each with parameters of its own beside the plan's. It always used
the optimal solver. On the other pages those parameters had no effect, and they still have none.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from eua.dashboard.solving.answers import Answer
from eua.dashboard.workbench import state
from eua.dashboard.workbench.parameters import OLDER_QUESTIONS
from eua.dashboard.workbench.scenario import scenario_for
from eua.errors import EuaError
from eua.model.results.kept import KeptAnswer
from eua.planning.link_curve import extra_steps, link_plans
from eua.planning.shares import TimeShares
from eua.projects.goal import BUDGETS, LINK_OBJECTIVES, StatedGoal
from eua.projects.setup import Setup
from eua.reports.tables import hired_ids
from eua.scenarios.dataset import gives

Older = Mapping[str, Any]

_ABOUT_LINKS = {"extra_servers", *LINK_OBJECTIVES}


def follow(*, on_what_if: bool) -> None:
    """Restate what the address asked, if it has just been read."""
    session = st.session_state
    if "older" not in session:
        return
    (older, lacks_version), question = session["older"], session["question"] or "budget"
    work = state.work()
    asks_for_a_budget = question == "budget" and (lacks_version or older.get("max_servers"))
    if on_what_if and (asks_for_a_budget or question in OLDER_QUESTIONS):
        # If there is no such plan, the page says why beside the chips.
        with st.spinner("Finding the plan that this address showed"), suppress(EuaError):
            setup = _RESTATE[question](replace(work.setup, solver="optimal"), older)
            work = work.with_plan(setup, _quick_links(setup) if question == "links" else None)
    state.amend_opened(work, question=OLDER_QUESTIONS.get(question, session["question"]))
    del session["older"]


def _budget(setup: Setup, older: Older) -> Setup:
    goal = setup.goal.without({*BUDGETS, *_ABOUT_LINKS, "survive_failure"})
    full = Answer(scenario_for(setup.asking(goal))).wait()
    least = max(len(full.instance.required), 1)
    most = max(full.hired, least + 1)
    budget = older.get("max_servers") or (2 * most + 2) // 3
    if setup.goal.features and not older.get("max_servers"):
        budget = Answer(scenario_for(setup)).wait().hired
    return setup.asking(replace(goal, max_servers=max(min(budget, most), least)))


def _links(setup: Setup, older: Older) -> Setup:
    extra = older.get("extra_servers", state.values()["goal_extra"])
    return setup.asking(StatedGoal(extra_servers=extra))


def _quick_links(setup: Setup) -> KeptAnswer | None:
    """Return the curve's own plan for these extra servers, which a full search would not give."""
    fewest, extra = (
        Answer(scenario_for(setup.asking(StatedGoal()))).wait(),
        setup.goal.extra_servers,
    )
    steps = [*(each for each in extra_steps(fewest) if each < (extra or 0)), extra or 0]
    *_, plan = link_plans(fewest, steps, TimeShares(st.session_state["time_limit"], None))
    return KeptAnswer.of(plan) if plan.extra_servers == extra else None  # unless time ran out


def _prices(setup: Setup, _: Older) -> Setup:
    goal = setup.goal.without({"max_cost", *_ABOUT_LINKS})
    cheapest = setup.asking(replace(goal, objective="cost"))
    if gives(state.dataset().sites, "price") or not setup.price:
        return cheapest
    fewest = Answer(scenario_for(setup.asking(replace(goal, objective="servers")))).wait()
    settings = replace(setup.settings, draw_prices=True)
    return replace(cheapest, settings=settings, priced_for=tuple(sorted(hired_ids(fewest))))


def _outage(setup: Setup, older: Older) -> Setup:
    known = set(scenario_for(setup).instance.server_ids)
    failed = tuple(key for key in older.get("without", ()) if key in known)
    changes = replace(
        setup.changes,
        without=(*setup.changes.without, *failed),
        require=tuple(key for key in setup.changes.require if key not in failed),
    )
    return replace(setup, changes=changes, goal=replace(setup.goal, failed=failed))


def _fragility(setup: Setup, older: Older) -> Setup:
    if older.get("safe") or setup.goal.survive_failure:
        return setup.asking(setup.goal.without(LINK_OBJECTIVES).stating(survive_failure=True))
    return setup


_RESTATE = {
    "budget": _budget,
    "links": _links,
    "prices": _prices,
    "outage": _outage,
    "fragility": _fragility,
}
