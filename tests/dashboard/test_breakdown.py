"""The tab that breaks the plan down by one of the users' own columns."""

from eua.io.given_files import GivenFiles
from eua.projects.work import Data, Work
from tests.dashboard.apps import labelled, page, words
from tests.io.test_given_files import named
from tests.io.test_labels import SITES, users


def on_the_tab(app):
    app.session_state["details"] = "Breakdown"
    return app.run()


def test_the_breakdown_and_the_maps_colours_follow_each_other():
    frame = users(zone=["<b>x", "y"] * 2, server=["gold", "free", "free", ""])
    files = GivenFiles().with_keywords(
        servers=named("sites.csv", SITES), users=named("users.csv", frame.to_csv(index=False))
    )
    app = on_the_tab(page("explore", Work(Data.read(files)), colour_by="server (column)"))
    assert "gold" in words(app) and "(blank)" in words(app)
    labelled(app.selectbox, "Break down by").set_value("zone")
    assert on_the_tab(app).session_state["colour_by"] == "zone"
    assert "gold" not in words(app)
    assert any("<td>&lt;b&gt;x</td>" in each.proto.body for each in app.get("html"))


def test_there_is_no_such_tab_without_such_columns():
    names = [tab.label for tab in page("explore", users="32").tabs]
    assert "Users" in names and "Breakdown" not in names
