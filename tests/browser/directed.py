"""A dashboard whose search lasts as long as a test wants, as a real one may end at any moment.

The test and the server speak through empty files in the server's working folder.
"""

import threading
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from streamlit.runtime.app_session import AppSession

from eua.cli import main
from eua.dashboard.solving import answers
from tests.browser.driver import serve
from tests.helpers import ROOT

ENDLESS = "?users=64&time_limit=600"


@contextmanager
def serve_directed(folder):
    """Yields the address. In `folder`, the test may make `improve`, `finish` and `late-polls`."""
    command = __name__, "dashboard", "--port"
    with serve(command, cwd=folder, PYTHONPATH=str(ROOT)) as (address, _):
        yield address


def appears(path):
    for _ in range(600):
        if path.exists():
            return True
        time.sleep(0.1)
    return False


def _search(instance, solver, solve=answers.solve, **options):
    if options["time_limit"] != 600:
        return solve(instance, solver, **options)
    poor, better = (replace(solve(instance, each), solver=solver) for each in ("greedy", "mcf"))
    while not Path("finish").exists():
        options["progress"](found := better if Path("improve").exists() else poor)
        if options["stop"].wait(0.05):
            Path("stopped").touch()
            return found
    return solve(instance, solver)


def _request_rerun(session, asked, request=AppSession.request_rerun):
    """As on a busy server: one poll's run ends, and the next poll is heard before its output."""
    if asked and asked.is_auto_rerun and Path("late-polls").exists():
        request(session, asked)
        for thread in threading.enumerate():
            if thread.name == "ScriptRunner.scriptThread":
                thread.join()
    request(session, asked)


if __name__ == "__main__":
    answers.solve, AppSession.request_rerun = _search, _request_rerun
    main()
