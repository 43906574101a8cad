"""Every use of a name or a behaviour that Streamlit does not promise to keep.

`requirements.txt` caps Streamlit for this reason. Before raising the cap, run this module's tests,
which also look for the element names that `style.css` and the map's `viewport.js` rely on.
"""

import logging
import re
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from itertools import count

import streamlit as st
from streamlit import cli_util, config, runtime
from streamlit.delta_generator import DeltaGenerator as DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.web import cli
from streamlit.web.server import server_util

SLOW_MODULES = "streamlit.emojis", "streamlit.material_icon_names"
SESSION_LOG = "streamlit.runtime.app_session"
IGNORED_POLL = "The fragment with id"  # how that log's line for each ignored poll begins
DOWNLOADS_PATH = "/media/"
_UPLOAD_PATH = re.compile(r"/_stcore/upload_file/([^/]+)/[^/]+")

logging.getLogger(SESSION_LOG).addFilter(lambda line: not str(line.msg).startswith(IGNORED_POLL))
_timer_numbers = count()


def run_command(arguments: list[str]) -> None:
    """Run the `streamlit` command in this process, so that its pages see what we have loaded."""
    # Having shut down, the server raises its signal again, which would be reported as a failure.
    stops = signal.SIGINT, signal.SIGTERM
    handlers = {stop: signal.signal(stop, lambda *_: sys.exit(0)) for stop in stops}
    try:
        cli.main(arguments, prog_name="streamlit")
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)


def secrets_files_before_start() -> list[str]:
    """Return where secrets are looked for, but for the place beside the app."""
    files = list(st.get_option("secrets.files"))
    config._config_options = None  # or the command would warn that its flags changed the options
    return files


def open_browser() -> None:
    """Open the browser unless headless, which Streamlit does for a script but not an `st.App`."""
    if not st.get_option("server.headless"):
        host = server_util.get_display_address(st.get_option("server.address") or "localhost")
        cli_util.open_browser(server_util.get_url(host))


def tab_id() -> str:
    """Return the id of the session that this run belongs to."""
    context = get_script_run_ctx()
    assert context is not None
    return context.session_id


def uploading_tab(path: str) -> str:
    """Return the id of the session that an upload to this path is for, or "" for another path."""
    match = _UPLOAD_PATH.fullmatch(path)
    return match[1] if match else ""


def forget_upload(file_id: str) -> None:
    """Free an uploaded file, which Streamlit keeps for the whole session if its widget goes."""
    context = get_script_run_ctx()
    assert context is not None
    context.uploaded_file_mgr.remove_file(context.session_id, file_id)  # type: ignore[attr-defined]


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
