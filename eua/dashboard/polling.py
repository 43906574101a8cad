"""The one timer by which a page hears of its background work.

If Streamlit hears a poll just as a run ends, it throws away whatever that run has yet to send,
and the page is left stale or frozen. So the timer starts only once the page is drawn, and it is
new each time, as Streamlit ignores the polls of a timer that is gone.
"""

import logging
from collections.abc import Callable
from itertools import count

import streamlit as st

_SECONDS = 0.5
_timers = count()

# Streamlit would note each ignored poll in the terminal.
logging.getLogger("streamlit.runtime.app_session").addFilter(
    lambda record: not str(record.msg).startswith("The fragment with id")
)


def start(refresh: Callable[[], None], outdated: Callable[[], bool]) -> None:
    """Call this last in a run. It keeps calling `refresh`, until the page must be run again."""
    drawn = False

    def poll() -> None:
        if drawn and outdated():
            st.rerun()
        refresh()

    poll.__qualname__ += f"-{next(_timers)}"  # Streamlit knows a fragment by its name
    st.fragment(poll, run_every=_SECONDS)()
    drawn = True
