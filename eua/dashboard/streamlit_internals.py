"""Every use of a name or a behaviour that Streamlit does not promise to keep.

`requirements.txt` caps Streamlit for this reason. Before raising the cap, run this module's tests,
which also look for the element names that `style.css` and the map's `view.js` rely on.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from itertools import count

import streamlit as st
from streamlit import runtime
from streamlit.delta_generator import DeltaGenerator as DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.web import cli

SLOW_MODULES = "streamlit.emojis", "streamlit.material_icon_names"
SESSION_LOG = "streamlit.runtime.app_session"
IGNORED_POLL = "The fragment with id"  # how that log's line for each ignored poll begins

logging.getLogger(SESSION_LOG).addFilter(lambda line: not str(line.msg).startswith(IGNORED_POLL))
_timer_numbers = count()


def run_command(arguments: list[str]) -> None:
    """Run the `streamlit` command in this process, so that its pages see what we have loaded."""
    cli.main(arguments, prog_name="streamlit")


def load_slow_modules() -> None:
    """Import what Streamlit would otherwise load while the first visitor waits."""
    for name in SLOW_MODULES:
        with suppress(ImportError):
            import_module(name)


def came_by_back_or_forward() -> bool:
    """True if the browser's Back or Forward button started this run.

    A changed address is no sign of that, as a late message may still carry the previous one.
    """
    context = get_script_run_ctx()
    return context is not None and context.is_history_navigation


def connection_check() -> Callable[[], bool] | None:
    """Return a check, for any thread, that this visitor's tab is open, or None with no server."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return None
    server, session = runtime.get_instance(), context.session_id
    return lambda: server.is_active_session(session)


def start_new_timer(poll: Callable[[], None], seconds: float) -> None:
    """Call `poll` now and at this interval, on a timer that no earlier run has had."""
    poll.__qualname__ += f"-{next(_timer_numbers)}"  # Streamlit knows a fragment by its name
    st.fragment(poll, run_every=seconds)()
