"""Undo. Whatever altered the work, and by whichever control, is one step."""

import streamlit as st

from eua.projects.setup import Setup
from eua.projects.work import Work

_MOST_STEPS = 50  # far more than anyone takes back, and still little memory
_MOST_DATASETS = 3  # that the steps may hold in memory


def record() -> None:
    """Add a step if the work has changed since the last run. Call this as each run begins."""
    session = st.session_state
    now, before = session["work"], session.get("recorded")
    session["recorded"] = now
    if before is None or before == now:
        return
    steps = [*_steps(), before][-_MOST_STEPS:]
    while len({each.data for each in (*steps, now)}) > _MOST_DATASETS:
        del steps[0]
    session["earlier"] = steps


def amend(work: Work) -> None:
    """Replace the work without making that a step."""
    st.session_state.update(work=work, recorded=work)


def can_undo() -> bool:
    return bool(_steps())


def undo() -> None:
    if can_undo():
        amend(_steps().pop())


def last_setup() -> Setup | None:
    """Return the plan before this one, if there was one on the same data."""
    now: Work = st.session_state["work"]
    others = (
        each for each in reversed(_steps()) if (each.data, each.setup) != (now.data, now.setup)
    )
    last = next(others, None)
    return last.setup if last and last.data is now.data else None


def _steps() -> list[Work]:
    steps: list[Work] = st.session_state.setdefault("earlier", [])
    return steps
