"""Sweeps in the background. One that a visitor has asked for goes on when they leave its page."""

from collections.abc import Hashable
from functools import partial

import streamlit as st

from eua.dashboard.hosting.job import Job
from eua.dashboard.solving import jobs
from eua.experiments.design import Design, Rows
from eua.experiments.sources import Task

Done = dict[Task, Rows]


def key_of(design: Design) -> Hashable:
    return "sweep", str(design.identity())


def job_for(design: Design) -> Job[Done]:
    return jobs.request(key_of(design), partial(_perform, design))


def ask_for(design: Design) -> None:
    """Make this the sweep that is kept. If it was stopped, it goes on from there."""
    earlier, key = jobs.find(key_of(design)), key_of(design)
    if earlier is not None and earlier.stop.is_set():
        jobs.forget(key)
        jobs.request(key, partial(_perform, design, begun=earlier.latest), continuing=earlier)
    st.session_state["asked-sweep"] = design


def asked_for() -> Design | None:
    return st.session_state.get("asked-sweep")


def keep_going(*, is_shown: bool) -> None:
    """Keep the sweep that was asked for through this run, and say so when its page is left."""
    session, design = st.session_state, asked_for()
    job = None if design is None else jobs.keep(key_of(design))
    if job is not None and job.running and session.get("sweep-is-shown") and not is_shown:
        words = "Your sweep goes on while this tab is open. Experiments has its results."
        st.toast(words, icon=":material/science:", duration="long")
    session["sweep-is-shown"] = is_shown


def _perform(design: Design, job: Job[Done], begun: Done | None = None) -> Done:
    """Perform one run at every point before the next, so that the whole picture appears early."""
    tasks, done = sorted(design.source.tasks(), key=lambda task: task.run), dict(begun or {})
    shown_at, job.latest = 0.0, begun
    for task in (each for each in tasks if each not in done):
        try:
            done[task] = design.perform(task, job.stop)
        except KeyboardInterrupt:
            break
        job.fraction = len(done) / len(tasks)
        ends_a_round = task.point == tasks[-1].point
        if (ends_a_round or not task.run) and job.elapsed - shown_at > 1:
            job.latest, shown_at = dict(done), job.elapsed
    return done
