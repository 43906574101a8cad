"""Progress on a terminal, and a clean standard output."""

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout

from tqdm import tqdm

_DELAY_SECONDS = 0.4  # so that a quick solve shows no bar at all


def say(text: str, *, aside: bool = False) -> None:
    """Print, to standard error if `aside`. A reader that has left, like `head`, stops no work."""
    stream = sys.stderr if aside else sys.stdout
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Divert standard output, as HiGHS can print even when silenced, as can a custom solver."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


@contextmanager
def time_bar(seconds: float) -> Iterator[Callable[[str], None] | None]:
    """Show a bar that fills towards the time limit. Yield the setter of its text, if it shows."""
    if not sys.stderr.isatty() or not 0 < seconds < math.inf:
        yield None
        return
    layout = "{desc} |{bar}| {elapsed} (Ctrl-C keeps the best so far)"
    started, done = time.perf_counter(), threading.Event()
    with tqdm(
        desc="Solving", total=seconds, bar_format=layout, leave=False,
        delay=_DELAY_SECONDS, miniters=0,
    ) as bar:  # fmt: skip

        def advance() -> None:
            while not done.wait(_DELAY_SECONDS / 2):
                bar.update(min(time.perf_counter() - started, seconds) - bar.n)

        ticker = threading.Thread(target=advance, daemon=True)
        ticker.start()
        try:
            yield lambda text: bar.set_description_str(text, refresh=False)
        finally:
            done.set()
            ticker.join()


class Terminated(KeyboardInterrupt):
    """SIGTERM, as an exception."""


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """Let SIGTERM unwind the work as Ctrl-C does, instead of cutting it off."""

    def terminate(*_: object) -> None:
        raise Terminated

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
