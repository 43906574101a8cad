"""Progress on a terminal, and a clean standard output."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout

from tqdm import tqdm

_DELAY_SECONDS = 0.4


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """HiGHS can print from C even when silenced, and a custom solver may print too."""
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
    """A bar that fills towards the time limit. Yields the function that sets its text, if shown."""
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
