"""A visitor's jobs, which run in the background so that a hard instance never freezes the page.

Visitors who ask the same of the same data watch one job, and each keeps its own few latest. A job
is cancelled when its last watcher stops it, no longer asks for it, or leaves.
"""

import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from eua.dashboard.hosting import shared, turns
from eua.dashboard.hosting.job import PATIENCE_SECONDS, Job
from eua.dashboard.solving import polling
from eua.dashboard.streamlit_internals import DeltaGenerator
from eua.dashboard.workbench import state
from eua.solvers.compiled import loading

T = TypeVar("T")

_MOST_JOBS = 24  # several pages' answers, so that going back to one is instant
_MOST_WEIGHT = 3_000_000  # covering pairs, counted for each job: bounds one visitor's memory
_HEAD_START_SECONDS = 1  # or the server's own start would be counted in a quick solve's time
_REST_PER_DRAWING = 3  # so that redrawing takes at most a quarter of a search's time
_weight = attrgetter("weight")


class _SharedKey(NamedTuple):
    """What visitors must have in common to share a job."""

    key: Hashable
    seconds: float | None
    continuing: Hashable = None


class _Bar(NamedTuple):
    job: Job[Any]
    label: str
    place: DeltaGenerator


class _Board:
    def __init__(self) -> None:
        self.jobs: OrderedDict[Hashable, Job[Any]] = OrderedDict()
        self.watcher = object()  # stands for this visitor in a job, which may outlive the board
        self.begun_at = 0.0
        self.wanted: set[Hashable] = set()
        self.shown: dict[Job[Any], tuple[bool, object]] = {}  # whether it ran, and its latest
        self.bars: list[_Bar] = []


def request(
    key: Hashable,
    work: Callable[[Job[T]], T],
    *,
    quick_try: Callable[[Job[T]], bool] | None = None,
    weight: int = 0,
    seconds: float | None = None,
    continuing: Hashable = None,
) -> Job[T]:
    """Return the job for this key, and start it unless this visitor or another has it already.

    One that is `continuing` from an answer is shared only by those who have that answer.
    """
    board = _board()
    if key not in board.jobs:
        watcher = board.watcher

        def start() -> Job[T]:
            job = Job(work, quick_try, weight, seconds)
            job.join(watcher)
            return job

        if state.work().data.upload:
            job = start()
        else:
            question = _SharedKey(key, seconds, continuing)
            job = shared.once(question, start, _weight, lambda found: found.join(watcher))
        board.jobs[key] = job
        turns.when_visitor_leaves(lambda: job.leave(watcher), unless=job.finished)
    board.jobs.move_to_end(key)
    board.wanted.add(key)
    return board.jobs[key]


def value(job: Job[T], patience: float = PATIENCE_SECONDS) -> T | None:
    """Return the job's outcome if that comes soon after its start, or else its latest so far."""
    job.wait(patience)
    return look_at(job)[1]


def look_at(job: Job[T]) -> tuple[bool, T | None]:
    """Return whether the job is running, and its latest outcome, which is final if it is not."""
    running, latest = job.running, job.latest  # in this order, so that no end goes unnoticed
    job.raise_if_failed()
    _board().shown.setdefault(job, (running, latest))  # a page is as old as its first look
    return running, latest


def prepare(key: Hashable, work: Callable[[Job[T]], T], weight: int, seconds: float | None) -> None:
    """Start a job that visitors will ask for."""
    job = shared.once(_SharedKey(key, seconds), lambda: Job(work, None, weight, seconds), _weight)
    job.wait(_HEAD_START_SECONDS)


def find(key: Hashable) -> Job[Any] | None:
    return _board().jobs.get(key)


def keep(key: Hashable) -> Job[Any] | None:
    """Spare a job through this run, although the page does not show it."""
    _board().wanted.add(key)
    return find(key)


def forget(key: Hashable) -> None:
    if job := _board().jobs.pop(key, None):
        job.leave(_board().watcher)


def stop(job: Job[Any]) -> None:
    """Stop the job for this visitor. It goes on while others watch it."""
    board = _board()
    if job.leave(board.watcher):
        for key in [key for key, each in board.jobs.items() if each is job]:
            board.jobs[key] = job.as_it_stands()


def begin_run() -> None:
    board = _board()
    board.wanted, board.bars, board.shown = set(), [], {}
    board.begun_at = time.perf_counter()


def end_run() -> None:
    """Cancel the jobs that this run did not ask for, and drop old answers beyond the limits."""
    board = _board()
    for key in [key for key in board.jobs if key not in board.wanted]:
        weight = sum(job.weight for job in board.jobs.values())
        if board.jobs[key].running or len(board.jobs) > _MOST_JOBS or weight > _MOST_WEIGHT:
            forget(key)
    _rerun_on_news(board)


def _rerun_on_news(board: _Board) -> None:
    """Run the page again when a job that it shows ends, or one with a bar has a better answer."""
    awaited = {job: latest for job, (running, latest) in board.shown.items() if running}
    bars, drawn_at = board.bars, time.perf_counter()
    # A page that is slow to draw must leave the search most of the time.
    rested_at = drawn_at + _REST_PER_DRAWING * (drawn_at - board.begun_at)

    def refresh() -> None:
        for bar in bars:
            bar.place.progress(*_progress(bar.job, bar.label))

    def outdated() -> bool:
        news = any(bar.job.latest is not awaited[bar.job] for bar in bars)
        ended = not all(job.running for job in awaited)
        return ended or (news and time.perf_counter() > rested_at)

    if awaited:
        polling.start(refresh, outdated)


def watch(job: Job[Any], label: str, key: str, *, stoppable: bool = True) -> None:
    """Show progress while the job runs."""
    board = _board()
    running, _ = board.shown.setdefault(job, (job.running, job.latest))
    if not running:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        # A poll's output may be dropped, and in a shared container the button would slip under it.
        with st.container():
            board.bars.append(_Bar(job, label, st.progress(*_progress(job, label))))
        if stoppable:
            st.button("Stop", key=f"stop-{key}", on_click=stop, args=(job,))


def _progress(job: Job[Any], label: str) -> tuple[float, str]:
    fraction, words = job.fraction, label
    if job.waiting:
        words = "Waiting for other searches on this server to end"
    elif loading.compiling.is_set():
        words = loading.NOTICE
    elif job.seconds:
        fraction = job.elapsed / job.seconds
        words = f"{label}: {job.elapsed:.0f} s of at most {job.seconds:g}"
    return min(fraction, 1.0), words


def _board() -> _Board:
    return st.session_state.setdefault("board", _Board())
