"""Limits on background work that hold across all visitors."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from eua.dashboard import streamlit_internals

# Quick work has turns of its own, so that a slider never waits behind somebody's long search.
LONG = threading.BoundedSemaphore(max(4, os.cpu_count() or 1))
QUICK = threading.BoundedSemaphore(2)
_POLL_SECONDS = 0.25  # how soon a wait notices that it is no longer needed
_RECONNECT_SECONDS = 5  # a tab that only lost its connection is back by then


@contextmanager
def turn(lane: threading.Semaphore, stop: threading.Event | None) -> Iterator[bool]:
    """Yield whether a turn came before `stop` was set. With no `stop`, do not wait for one."""
    taken = lane.acquire(blocking=False)
    while not taken and stop is not None and not stop.is_set():
        taken = lane.acquire(timeout=_POLL_SECONDS)
    try:
        yield taken
    finally:
        if taken:
            lane.release()


def when_visitor_leaves(act: Callable[[], object], unless: threading.Event) -> None:
    """Call `act` once this visitor's tab has been closed or reloaded."""
    is_connected = streamlit_internals.connection_check()
    if is_connected is None or unless.is_set():
        return

    def watch() -> None:
        seen_at = time.monotonic()
        while not unless.wait(_POLL_SECONDS):
            if is_connected():
                seen_at = time.monotonic()
            elif time.monotonic() - seen_at > _RECONNECT_SECONDS:
                act()
                return

    threading.Thread(target=watch, daemon=True).start()
