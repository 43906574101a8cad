"""Things that are slow to make, and are held for the next few runs."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

from eua.dashboard.hosting import shared
from eua.dashboard.workbench import state

T = TypeVar("T")

_MOST_HELD = 3  # for each stage; a page shows at most two plans, or one beside its unchanged world


def held(stage: str, key: Hashable, make: Callable[[], T], most: int = _MOST_HELD) -> T:
    """Return what `make` gives, and keep it for this visitor while its key is a recent one."""
    latest: dict[Hashable, Any] = st.session_state.setdefault(f"held-{stage}", {})
    latest[key] = latest.pop(key) if key in latest else make()
    for old in list(latest)[:-most]:
        del latest[old]
    found: T = latest[key]
    return found


def held_for_all(
    stage: str,
    key: Hashable,
    make: Callable[[], T],
    weigh: Callable[[T], int],
    most: int = _MOST_HELD,
) -> T:
    """Do as `held` does, but make it once for all visitors, unless the data is an upload."""
    if state.work().data.upload:
        return held(stage, key, make, most)
    return held(stage, key, lambda: made_once(stage, key, make, weigh), most)


def made_once(stage: str, key: Hashable, make: Callable[[], T], weigh: Callable[[T], int]) -> T:
    """Return what `make` gives for all visitors. This needs no session."""
    return shared.once((stage, key), make, weigh)
