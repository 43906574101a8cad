"""The answers that were last on screen, which Save and Pin keep."""

from collections.abc import Hashable
from dataclasses import replace

import streamlit as st

from eua.dashboard.workbench import state
from eua.model.results.kept import KeptAnswer
from eua.projects.setup import Setup
from eua.projects.work import Work

_MOST_REMEMBERED = 16  # the plan, the last few before it, and the pins


def last_shown(setup: Setup, kept: KeptAnswer | None = None) -> KeptAnswer | None:
    """Return the answer that was last on screen for a plan or a pin, or else the one kept."""
    kept = kept or state.work().answers.get(setup)
    return _remembered().get((state.work().data.key, setup, kept), kept)


def as_shown(work: Work) -> Work:
    """Return the work with the answers that were last on screen."""
    pins = (replace(each, answer=last_shown(each.setup, each.answer)) for each in work.pins)
    return replace(work, pins=tuple(pins)).with_plan(work.setup, last_shown(work.setup))


def remember(setup: Setup, kept: KeptAnswer | None, shown: KeptAnswer) -> None:
    """Note what is shown for a setup, which has gone on from any answer that was `kept`."""
    remembered, key = _remembered(), (state.work().data.key, setup, kept)
    remembered.pop(key, None)
    remembered[key] = shown
    for old in list(remembered)[:-_MOST_REMEMBERED]:
        del remembered[old]


def _remembered() -> dict[Hashable, KeptAnswer]:
    found: dict[Hashable, KeptAnswer] = st.session_state.setdefault("last-shown", {})
    return found
