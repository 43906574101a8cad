"""Threads that a solve may walk away from."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

THREAD_NAME = "eua-highs"


def start(work: Callable[[], object]) -> Future[object]:
    """Start work in a plain thread, as executors refuse it once the main thread has returned."""
    future: Future[object] = Future()

    def perform() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    try:
        threading.Thread(target=perform, name=THREAD_NAME).start()
    except RuntimeError:  # some versions of Python then refuse threads too
        perform()
    return future
