"""Run the dashboard, or one of its pages, without a browser."""

from html import unescape

from streamlit.testing.v1 import AppTest

from eua.dashboard.workbench import data
from eua.io.given_files import GivenFiles
from eua.projects.work import Data, Work
from tests.helpers import ROOT

PAGES = [
    "explore",
    "compare",
    "what_if:budget",
    "what_if:service",
    "what_if:extra",
    "what_if:failure",
]


def words(app):
    assert not app.exception
    return unescape(" ".join(each.proto.body for each in app.get("html")))


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def opened(**parameters):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params.update(parameters)
    return app.run()


def one_page(name):
    from importlib import import_module

    import streamlit as st

    from eua.dashboard import text
    from eua.dashboard.solving import jobs, older_addresses, sweeps
    from eua.dashboard.workbench import state

    for problem in state.start():
        text.notice(problem)
    jobs.begin_run()
    shown = st.session_state.get("page", name)
    sweeps.keep_going(is_shown=shown == "experiments")
    older_addresses.follow(on_what_if=name == "what_if")
    import_module(f"eua.dashboard.pages.{shown}").show()
    state.write_url()
    jobs.end_run()


def page(name, work=None, **parameters):
    """One page, once its jobs have ended. `work` is what the dashboard was started on."""
    name, _, question = name.partition(":")
    if work is not None:
        data.hand_over(work if isinstance(work, Work) else Work(Data(GivenFiles(), work)))
    app = AppTest.from_function(one_page, args=(name,), default_timeout=120)
    app.query_params.update(parameters | ({"question": question} if question else {}))
    return settled(app.run())


def turn_to(app, name):
    app.session_state["page"] = name
    return settled(app.run())


def chips(app):
    return [each.label.replace("\\", "") for each in app.button if "chip-" in (each.key or "")]


def press(app, label):
    button = next(each for each in app.button if each.label.replace("\\", "") == label)
    return settled(button.click().run())


def on_the_map(app):
    """The answer that Save or Pin would keep."""
    work = app.session_state["work"]
    return app.session_state["last-shown"][work.data.key, work.setup, work.answer]


def plan_of(app):
    return app.session_state["work"].setup


def settled(app):
    """Once no job runs, even those that waited for another."""
    while running := [job for job in app.session_state["board"].jobs.values() if job.running]:
        running[0].finished.wait()
        app.run()
    return app.run()
