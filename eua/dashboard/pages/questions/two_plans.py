"""The question "Two plans": how does a pinned plan differ from another?"""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from eua.dashboard import text
from eua.dashboard.solving.answers import Answer
from eua.dashboard.widgets import chips, downloads, header, inspector
from eua.dashboard.widgets.map_view import show_map
from eua.dashboard.workbench import bindings, pins, state
from eua.dashboard.workbench.address import THIS_PLAN
from eua.dashboard.workbench.parameters import SETTINGS
from eua.dashboard.workbench.plan_values import values_of
from eua.dashboard.workbench.scenario import Scenario, scenario_for
from eua.model.results.plan_words import by_its_file
from eua.model.results.result import Result
from eua.projects.work import Pin
from eua.reports import narrative
from eua.reports.comparison import comparison_rows
from eua.reports.cover import Baseline
from eua.reports.maps.view import View
from eua.words import count

_LABELS = {
    "servers": "Servers available (%)",
    "capacity": "Capacity (%)",
    "radius_min": "Smallest radius (m)",
    "radius_max": "Largest radius (m)",
    "spread": "Capacity spread",
    "capacity_mean": "Mean capacity",
    "capacity_sd": "Capacity's standard deviation",
    "uneven": "Uneven resources",
    "mixed": "Three workload tiers",
    "price": "Price of a server-hour",
}


def show(current: Scenario) -> None:
    session, pinned = st.session_state, pins.by_name()
    if not pinned:
        line = "Pin this plan under a name, change something, and come back to see the difference."
        header.show("No plan is pinned yet", line, current.original, can_pin=True)
        return
    choices = [*pinned, THIS_PLAN]
    first = session["first"] if session["first"] in choices else choices[-2]
    others = [name for name in choices if name != first]
    second = session["second"] if session["second"] in others else others[-1]
    plans = [pinned.get(name, Pin(name, current.setup)) for name in (first, second)]
    answers = [Answer(scenario_for(each.setup), each.answer) for each in plans]
    before, after = (answer.result for answer in answers)
    ready = not any(answer.empty for answer in answers)
    gained, dropped = _only_in(after, before), _only_in(before, after)
    view = View(colours_from=before)
    if ready:
        ringed = {after.instance.server_ids[server] for server in gained}
        positions = before.instance.server_positions[dropped].tolist()
        view = replace(view, ringed=ringed, ring_legend="Gained", dropped=positions)
        change = narrative.difference(before, after)
        headline = f"{second} against {_within_a_sentence(first)}: {change}"
        line = f"{count(len(gained), 'server')} gained and {len(dropped):,} dropped. "
        line += _proven({first: before, second: after})
        setups = [each.setup for each in plans]
        header.show(headline, line, current.original, result=after, view=view, compared=setups)
    else:
        header.show("Waiting for both answers", "", current.original)

    picture, side = st.columns([3, 2], gap="small")
    with picture:
        show_map(after, "map-plans", view)
    with side, st.container(key="side"):
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            _choice("From", "first", first, choices)
            _choice("To", "second", second, others)
        for answer, place, name in zip(answers, ("first", "second"), (first, second), strict=True):
            answer.controls(place, text.literal(f"Solving {_within_a_sentence(name)}"))
        if ready:
            text.table(["", first, second, "Difference"], comparison_rows(before, after))
        text.heading("What was changed")
        text.muted(
            *_changed([each.scenario for each in answers])
            or ["Nothing: the two have the same settings."]
        )
        for plan, answer in zip(plans, answers, strict=True):
            if plan.name in pinned:
                _pin_buttons(plan.name, answer)
        inspector.show(after)
    if ready:
        downloads.report(after, answers[1].scenario, Baseline(_within_a_sentence(first), before))


def _proven(plans: dict[str, Result]) -> str:
    proven = [name for name, plan in plans.items() if plan.optimal]
    if len(proven) == len(plans):
        return "Both are proven optimal."
    if any(map(by_its_file, plans.values())):
        return "Bounds from a project's file have not been proven again."
    if not proven:
        return "Neither is proven optimal."
    return f"Only {_within_a_sentence(proven[0])} is proven optimal."


def _within_a_sentence(name: str) -> str:
    return name.lower() if name in (THIS_PLAN, pins.LAST) else name


def _choice(label: str, setting: str, shown: str, names: list[str]) -> None:
    def apply(name: str) -> None:
        st.session_state[setting] = name

    st.selectbox(label, **bindings.control(setting, shown, apply, names))


def _only_in(plan: Result, other: Result) -> list[int]:
    """Return the servers that only `plan` hires. A site that was moved is another server."""

    def hired(result: Result) -> dict[tuple[Any, ...], int]:
        ids, positions = result.instance.server_ids, result.instance.server_positions.tolist()
        servers = np.flatnonzero(result.is_hired).tolist()
        return {(ids[server], *positions[server]): server for server in servers}

    theirs = hired(other)
    return [server for key, server in hired(plan).items() if key not in theirs]


def _changed(scenarios: list[Scenario]) -> list[str]:
    old, new = (values_of(each.setup, state.dataset()) for each in scenarios)
    lines = [
        f"{_LABELS.get(name, name.capitalize())}: {_plain(old[name])} → {_plain(new[name])}"
        for name in (*SETTINGS, "price")
        if old[name] != new[name] and name != "prices"  # which has a chip
    ]
    had, has = ([chip.words for chip in chips.in_force(s.setup, s.original)] for s in scenarios)
    lines += [f"Added: {words}" for words in has if words not in had]
    lines += [f"Taken back: {words}" for words in had if words not in has]
    if had == has:
        named = {"site": "new sites", "crowd": "crowds", "resize": "sizes", "off": "servers off"}
        named |= {"machine": "machines", "level": "levels"}
        lines += [f"The {what} differ" for name, what in named.items() if old[name] != new[name]]
    return lines


def _plain(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:,.12g}" if isinstance(value, int | float) else str(value) or "the usual"


def _pin_buttons(name: str, answer: Answer) -> None:
    def go_back() -> None:
        state.set_plan(answer.scenario.setup, answer.to_keep() if answer.is_final else None)
        state.change(selected="")

    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            f"Go back to {text.literal(_within_a_sentence(name))}", f"back-{name}", on_click=go_back
        )
        st.button("Unpin it", f"unpin-{name}", on_click=pins.unpin, args=(name,))
