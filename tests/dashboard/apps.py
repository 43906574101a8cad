"""Run the dashboard, or one of its pages, without a browser."""

from html import unescape

from streamlit.testing.v1 import AppTest

from tests.helpers import ROOT

PAGES = [
    "explore",
    "compare",
    "what_if:budget",
    "what_if:links",
    "what_if:prices",
    "what_if:outage",
    "what_if:fragility",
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

    from eua.dashboard import data, jobs, state

    state.start(data.current())
    jobs.begin_run()
    import_module(f"eua.dashboard.pages.{name}").show()
    jobs.end_run()


def page(name, dataset=None, **parameters):
    name, _, question = name.partition(":")
    app = AppTest.from_function(one_page, args=(name,), default_timeout=120)
    app.query_params.update(parameters | {"question": question or "budget"})
    app.session_state["uploaded"] = dataset
    return settled(app.run())


def settled(app):
    """Once no job runs, even those that waited for another."""
    while running := [job for job in app.session_state["board"].jobs.values() if job.running]:
        running[0].finished.wait()
        app.run()
    return app.run()
