"""Undo. Whatever altered the plan, and by whichever control, is one step."""

from copy import copy
from typing import Any

import streamlit as st

from eua.dashboard.parameters import GOAL, PLAN

_MOST_STEPS = 50  # far more than anyone takes back, and still little memory


def record(*, from_address: bool) -> None:
    """Add a step if the plan has changed since the last run. Call this as each run begins."""
    session = st.session_state
    now, before = _plan(), session.get("plan")
    session["plan"] = now
    if before is None or before == now:
        return
    session["earlier"] = [*session.get("earlier", []), before][-_MOST_STEPS:]
    if not from_address:
        _restart_curves(before)


def last_plan() -> dict[str, Any] | None:
    earlier = st.session_state.get("earlier")
    return earlier[-1] if earlier else None


def undo() -> None:
    session = st.session_state
    if session.get("earlier"):
        before = _plan()
        session.update(session["earlier"].pop())
        session["plan"] = _plan()
        _restart_curves(before)


def forget() -> None:
    st.session_state.update(plan=None, earlier=[])


def _plan() -> dict[str, Any]:
    return {name: copy(st.session_state[name]) for name in PLAN}


def _restart_curves(before: dict[str, Any]) -> None:
    """Let the sliders of What if start from the new plan, if the goal has changed."""
    session = st.session_state
    if any(before[name] != session[name] for name in GOAL):
        session["max_servers"] = 0
        if session["goal"] == "links":
            session["extra_servers"] = session["goal_extra"]
