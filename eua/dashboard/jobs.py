"""A visitor's jobs, which run in the background so that a hard instance never freezes the page.

Visitors who ask the same of the same data watch one job, and each keeps its own few latest. A job
is cancelled when its last watcher stops it, no longer asks for it, or leaves.
"""

import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from eua.dashboard import data
from eua.dashboard.room import shared, turns
from eua.dashboard.room.job import PATIENCE_SECONDS, Job
from eua.solvers.compiled import loading

T = TypeVar("T")

_MOST_JOBS = 24
_MOST_WEIGHT = 3_000_000  # covering pairs, counted once for each job that holds them
_HEAD_START_SECONDS = 1  # or the server's own start would be counted in a quick solve's time
_POLL_SECONDS = 0.5
_REST = 3


class _Question(NamedTuple):
    """What visitors must have in common to share a job."""

    key: Hashable
    seconds: float | None
    continuing: Hashable = None


class _Board:
    def __init__(self) -> None:
        self.jobs: OrderedDict[Hashable, Job[Any]] = OrderedDict()
        self.watcher = object()  # stands for this visitor in a job, which may outlive the board
        self.begun_at = 0.0
        self.wanted: set[Hashable] = set()
        self.shown: dict[Job[Any], tuple[bool, object]] = {}  # whether it ran, and its latest
        self.watched: set[Job[Any]] = set()


def request(
    key: Hashable,
    work: Callable[[Job[T]], T],
    *,
    glimpse: Callable[[Job[T]], bool] | None = None,
    weight: int = 0,
    seconds: float | None = None,
    continuing: Hashable = None,
) -> Job[T]:
    """The job for this key, started now unless this visitor or another has it already.

    One that is `continuing` from an answer is shared only by those who have that answer.
    """
    board = _board()
    if key not in board.jobs:
        watcher = board.watcher

        def start() -> Job[T]:
            job = Job(work, glimpse, weight, seconds)
            job.join(watcher)
            return job

        if data.uploaded():
            job = start()
        else:
            question = _Question(key, seconds, continuing)
            job = shared.once(question, start, _weight, lambda found: found.join(watcher))
        board.jobs[key] = job
        turns.when_visitor_leaves(lambda: job.leave(watcher), unless=job.finished)
    board.jobs.move_to_end(key)
    board.wanted.add(key)
    return board.jobs[key]


def value(job: Job[T], patience: float = PATIENCE_SECONDS) -> T | None:
    """Its outcome if that comes soon after its start, else the latest so far."""
    job.wait(patience)
    running, latest = job.running, job.latest  # in this order, so that no end goes unnoticed
    job.raise_if_failed()
    _board().shown[job] = running, latest
    return latest


def prepare(key: Hashable, work: Callable[[Job[T]], T], weight: int, seconds: float | None) -> None:
    """Start a job that visitors will ask for."""
    job = shared.once(_Question(key, seconds), lambda: Job(work, None, weight, seconds), _weight)
    job.wait(_HEAD_START_SECONDS)


def _weight(job: Job[Any]) -> int:
    return job.weight


def find(key: Hashable) -> Job[Any] | None:
    return _board().jobs.get(key)


def forget(key: Hashable) -> None:
    if job := _board().jobs.pop(key, None):
        job.leave(_board().watcher)


def stop(job: Job[Any]) -> None:
    """For this visitor alone."""
    board = _board()
    if job.leave(board.watcher):
        for key in [key for key, each in board.jobs.items() if each is job]:
            board.jobs[key] = job.as_it_stands()


def forget_all() -> None:
    for key in list(_board().jobs):
        forget(key)


def begin_run() -> None:
    board = _board()
    board.wanted, board.watched, board.shown = set(), set(), {}
    board.begun_at = time.perf_counter()


def end_run() -> None:
    board = _board()
    for key in [key for key in board.jobs if key not in board.wanted]:
        weight = sum(job.weight for job in board.jobs.values())
        if board.jobs[key].running or len(board.jobs) > _MOST_JOBS or weight > _MOST_WEIGHT:
            forget(key)
    _await_the_unwatched()


def _await_the_unwatched() -> None:
    """A page that shows no progress for some job must still be drawn again when it ends."""
    board = _board()
    running = {job for job, (was_running, _) in board.shown.items() if was_running}
    if not (awaited := running - board.watched):
        return
    drawn_at = time.perf_counter()

    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        if _is_a_poll(drawn_at) and not all(job.running for job in awaited):
            st.rerun()

    poll()


def _is_a_poll(drawn_at: float) -> bool:
    """A fragment also runs as part of its page, which must first be drawn to its end."""
    return time.perf_counter() - drawn_at > _POLL_SECONDS / 2


def watch(job: Job[Any], label: str, key: str, *, stoppable: bool = True) -> None:
    """Show progress while the job runs, and rerun the page whenever it has something new."""
    running, shown = _board().shown.get(job, (job.running, job.latest))
    if not running:
        return
    _board().watched.add(job)
    drawn_at = time.perf_counter()

    @st.fragment(run_every=_POLL_SECONDS)
    def progress() -> None:
        waited = time.perf_counter() - drawn_at
        # A page that is slow to draw must leave the search most of the time.
        news = job.latest is not shown and waited > _REST * (drawn_at - _board().begun_at)
        if _is_a_poll(drawn_at) and (news or not job.running):
            st.rerun()
        fraction, words = job.fraction, label
        if job.waiting:
            words = "Waiting for other searches on this server to end"
        elif loading.compiling.is_set():
            words = loading.NOTICE
        elif job.seconds:
            fraction = job.elapsed / job.seconds
            words = f"{label}: {job.elapsed:.0f} s of at most {job.seconds:g}"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(min(fraction, 1.0), words)
            if stoppable and st.button("Stop", key=f"stop-{key}", on_click=stop, args=(job,)):
                st.rerun()  # if others watch on, this job will bring no news of its end

    progress()


def _board() -> _Board:
    return st.session_state.setdefault("board", _Board())
