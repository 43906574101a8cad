"""The one timer by which a page hears of its background work.

If Streamlit hears a poll just as a run ends, it throws away whatever that run has yet to send,
and the page is left stale or frozen. So the timer starts only once the page is drawn, and it is
new each time, as Streamlit ignores the polls of a timer that is gone.
"""

from collections.abc import Callable

import streamlit as st

from eua.dashboard import streamlit_internals

_POLL_SECONDS = 0.5  # a progress bar looks alive, and a room of visitors still costs little


def start(refresh: Callable[[], None], outdated: Callable[[], bool]) -> None:
    """Keep calling `refresh`, and run the page again once it is `outdated`. Call this last."""
    page_is_drawn = False

    def poll() -> None:
        if page_is_drawn and outdated():
            st.rerun()
        refresh()

    streamlit_internals.start_new_timer(poll, _POLL_SECONDS)
    page_is_drawn = True
