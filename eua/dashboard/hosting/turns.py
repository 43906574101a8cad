"""Limits on background work that hold across all visitors."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

# Quick work has turns of its own, so that a slider never waits behind somebody's long search.
LONG = threading.BoundedSemaphore(max(4, os.cpu_count() or 1))
QUICK = threading.BoundedSemaphore(2)
_POLL_SECONDS = 0.25
_RECONNECT_SECONDS = 5


@contextmanager
def turn(lane: threading.Semaphore, stop: threading.Event | None) -> Iterator[bool]:
    """Yields whether a turn came before `stop` was set. With no `stop`, it does not wait."""
    taken = lane.acquire(blocking=False)
    while not taken and stop is not None and not stop.is_set():
        taken = lane.acquire(timeout=_POLL_SECONDS)
    try:
        yield taken
    finally:
        if taken:
            lane.release()


def when_visitor_leaves(act: Callable[[], object], unless: threading.Event) -> None:
    """Calls `act` once this visitor's tab has been closed or reloaded."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists() or unless.is_set():
        return
    server, session = runtime.get_instance(), context.session_id

    def watch() -> None:
        seen_at = time.monotonic()
        while not unless.wait(_POLL_SECONDS):
            if server.is_active_session(session):
                seen_at = time.monotonic()
            elif time.monotonic() - seen_at > _RECONNECT_SECONDS:
                act()
                return

    threading.Thread(target=watch, daemon=True).start()
