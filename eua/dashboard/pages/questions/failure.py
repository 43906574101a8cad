"""The question "What if a site fails?": which are worst to lose, and who then has to move."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from eua.arrays import CLOUD
from eua.dashboard import text
from eua.dashboard.solving import jobs
from eua.dashboard.solving.answers import Answer
from eua.dashboard.widgets import downloads, fields, header, summary
from eua.dashboard.widgets.map_view import select, show_map
from eua.dashboard.workbench import bindings, edits, state
from eua.dashboard.workbench.scenario import Scenario
from eua.errors import InputError, message_of
from eua.io.spreadsheet_text import to_csv
from eua.model.request import checked_request
from eua.model.results.plan_words import unprotected
from eua.model.results.result import Result, moved_from
from eua.planning.outages import fragility
from eua.projects.goal import BUDGETS, StatedGoal, names_of
from eua.reports import narrative
from eua.reports.maps.view import View
from eua.reports.tables import hired_ids, moved_parts, plan_with_cloud
from eua.words import count

_MOST_OPTIONS = 5000  # a longer list is slow to send and to open; the map reaches the others
_MOST_RINGED = 5  # more numbered rings would clutter the map
_NO_RANKING = (
    "{} are chosen for a plan in which no server fails, so failures are not ranked. "
    "Click a server to plan afresh without it."
)
_PATIENCE_SECONDS = 0.6  # most rankings are done by then, and the map is drawn only once


def show(scenario: Scenario) -> None:
    plan = Answer(scenario)
    if plan.before is None:
        _weak_spots(plan)
    else:
        _after_failure(plan, plan.before)
    if not plan.empty:
        downloads.of_result(plan.result, scenario)


def _weak_spots(plan: Answer) -> None:
    scenario, result, limit = plan.scenario, plan.result, st.session_state["time_limit"]
    job, table = None, None
    can_rank = scenario.goal.machines is None and scenario.goal.levels is None
    if plan.is_final and can_rank:
        job = jobs.request(
            ("fragility", result, limit),
            lambda job: fragility(result, time_limit=limit, stop=job.stop),
            weight=len(scenario.instance.coverage),
            seconds=limit,
        )
        table = jobs.value(job, _PATIENCE_SECONDS)
    ranks = {} if table is None else _ranks_of_the_worst(table)
    view = View(ringed=set(ranks), badges=ranks, ring_legend="Worst to lose", full=scenario.all_on)
    is_safe = scenario.goal.survive_failure
    chosen = "Machines" if scenario.goal.levels is None else "Levels"
    words = narrative.outcome_for_goal(result), _NO_RANKING.format(chosen)
    if can_rank:
        words = _price_of_safety(plan) if is_safe else _worst_loss(table)
    header.of_answer(plan, *words, view)

    picture, side = st.columns([3, 2], gap="small")
    with picture:
        show_map(result, "map-failure", view, on_click=partial(_clicked, scenario))
    with side, st.container(key="side"):
        _switched_off(scenario, result)
        _safety_toggle(scenario)
        if is_safe:
            text.muted(unprotected(result))
        plan.controls("failure")
        if job is not None:
            jobs.watch(job, "Failing each server in turn", "fragility")
        if table is not None and len(table):
            _ranking(table)


def _ranks_of_the_worst(table: pd.DataFrame) -> dict[str, str]:
    first = table.head(_MOST_RINGED)
    losing = first[(first.filter(["lost", "must_lost"]) > 0).any(axis=1)]
    return {key: str(rank) for rank, key in enumerate(losing["server_id"], 1)}


def _after_failure(plan: Answer, before: Answer) -> None:
    scenario = plan.scenario
    new = hired_ids(plan.result) - hired_ids(before.result)
    view = View(
        ringed=new,
        ring_legend="Newly hired",
        full=scenario.all_on,
        colours_from=before.result,
        highlight_clicks=False,
    )
    failed = before.scenario.instance.n_servers - scenario.instance.n_servers
    headline = _moves(before.result, plan.result, failed, len(new))
    line = f"{plan.result.explanation} {summary.caveat(before)}".strip()
    header.of_answer(plan, headline, line, view)

    picture, side = st.columns([3, 2], gap="small")
    with picture:
        shown = before.result if plan.empty else plan.result
        show_map(shown, "map-failure", view, on_click=partial(_clicked, scenario))
    with side, st.container(key="side"):
        _switched_off(scenario, before.result)
        plan.controls("failure")
        if not plan.empty:
            fresh = Answer(scenario.asking(scenario.goal.as_solved().without({"previous"})))
            if not fresh.empty:
                _beside_a_fresh_plan(before.result, plan.result, fresh.result)
            fresh.controls("fresh", "Starting afresh")


def _switched_off(scenario: Scenario, plan: Result) -> None:
    instance, off = scenario.all_on, list(scenario.setup.changes.without)
    names = dict(zip(instance.server_ids, instance.server_names, strict=True))
    offered = [*sorted(hired_ids(plan)), *instance.server_ids][:_MOST_OPTIONS]
    st.multiselect(
        "Switched off",
        list(dict.fromkeys([*off, *offered])),
        format_func=lambda key: f"{names[key]} ({key})" if names.get(key) else key,
        placeholder="Click a server to fail it, or choose here",
        label_visibility="collapsed",
        select_all=False,
        **bindings.control("off", off, partial(edits.set_off, as_failure=True), argument="default"),
    )


def _clicked(scenario: Scenario, kind: str | None, key: str) -> None:
    if kind == "server":
        edits.switch(scenario, key, as_failure=True)


def _safety_toggle(scenario: Scenario) -> None:
    """Show the toggle, with what it would replace, or else with why it cannot be used."""
    goal, safe, refusal = scenario.goal, _made_safe(scenario.goal), ""
    try:
        checked_request(scenario.instance, **safe.keywords())
    except InputError as error:
        refusal = message_of(error).as_sentence()
    st.toggle(
        "Make it safe", disabled=bool(refusal),
        help="Hire the fewest servers such that, whichever fails, the rest serve all they could.",
        **bindings.control("safe", goal.survive_failure, _make_safe),
    )  # fmt: skip
    replaced = names_of(goal.features - safe.features)
    text.muted(refusal or (replaced and f"It takes the place of {replaced}."))


def _made_safe(goal: StatedGoal) -> StatedGoal:
    """Return the goal with safety, which decides how many servers to hire but not what counts."""
    return replace(goal.without({*BUDGETS, "extra_servers", "previous"}), survive_failure=True)


def _make_safe(wanted: bool) -> None:
    setup = state.setup()
    if wanted:
        state.set_plan(setup.asking(_made_safe(setup.goal), "optimal"))
    else:
        state.change(survive=False)


def _price_of_safety(safe: Answer) -> tuple[str, str]:
    scenario, result = safe.scenario, safe.result
    plain = Answer(scenario.asking(scenario.goal.without({"survive_failure"})))
    has_only_a_first_guess = safe.running and result.spare and not result.hired_bound
    if plain.empty or has_only_a_first_guess:
        return "Looking for the fewest servers that survive any failure", ""
    return narrative.price_of_safety(plain.result, result), ""


def _worst_loss(table: pd.DataFrame | None) -> tuple[str, str]:
    if table is None:
        return "Failing each hired server in turn", ""
    if table.empty:
        return "No server is hired, so none can fail", ""
    lost, with_hiring = int(table["lost"].max()), int(table["lost_with_hiring"].max())
    must_lost = int(table["must_lost"].max()) if "must_lost" in table else 0
    if not lost and not must_lost:
        return "No single failure loses a user", "The other hired servers always have the room."
    up_to = "" if table["proven"].all() else "up to "
    line = f"If other servers can be hired, the worst loses {up_to}{count(with_hiring, 'user')}."
    if with_hiring == lost and not up_to:
        line = "Hiring other servers would not make the worst loss smaller."
    line = line if with_hiring else "If other servers can be hired, no failure loses anyone."
    if must_lost:
        line = f"One loses {up_to}{must_lost:,} who must be served, so it is ranked first. {line}"
    return f"The worst single failure loses {up_to}{count(lost, 'user')}", line


def _ranking(table: pd.DataFrame) -> None:
    """Show the worst few by their whole names, which a table would cut off, and then all."""
    ids = table["server_id"].tolist()
    shown = pd.DataFrame({"Server": ids, "Users": table["users"]})
    for column, heading in (("lost", "Lost"), ("lost_with_hiring", "If we hire")):
        shown[heading] = table[column]
        if not table["proven"].all():
            ends = zip(table[f"{column}_bound"], table[column], strict=True)
            shown[heading] = [f"{a:,}–{b:,}" if a < b else f"{b:,}" for a, b in ends]
    shown["Name"] = table["name"]

    worst = shown.head(len(_ranks_of_the_worst(table))).itertuples(index=False)
    with st.container(gap="xsmall"):
        for rank, (key, _, lost, with_hiring, name) in enumerate(worst, 1):
            who = f"{name} ({key})" if name else key
            losses = (n if isinstance(n, str) else f"{n:,}" for n in (lost, with_hiring))
            words = "{}. {} loses {}, or {} if we hire".format(rank, who, *losses)
            text.place_button(words, f"worst-{rank}", select, "server", key)
    text.muted(
        "Lost: how many fewer are served once the other hired servers take over. "
        "If we hire: the same, with idle servers too.",
        "" if table["proven"].all() else "A range is what could be proven in the time.",
    )
    with st.expander("Every hired server", key="ranking-section"):
        fields.table_of("server", ids, shown, "ranking", height=min(35 * len(table) + 38, 283))
        downloads.button("Ranking (CSV)", "fragility.csv", lambda: to_csv(table))


def _moves(before: Result, after: Result, off: int, new: int) -> str:
    plan, _ = plan_with_cloud(after)
    dropped = int(moved_parts(after, plan)[plan.server == CLOUD].sum())
    moved, lost = after.moved - dropped, before.allocated - after.allocated
    parts = []
    if moved:
        parts.append(f"{count(moved, 'user')} {'moves' if moved == 1 else 'move'}")
    elif not dropped:
        parts.append("nobody moves")
    if new:
        parts.append(f"{count(new, 'server')} newly hired")
    if dropped:
        others = f", and {dropped - lost:,} others served" if dropped > lost else ""
        parts.append(f"{dropped:,} sent to the cloud{others}")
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
