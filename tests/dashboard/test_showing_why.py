"""Explore leads with the plan, gives its reason, and shows the figures that a buyer wants."""

import re

import eua
from eua.dashboard.widgets import figures
from eua.planning.headroom import headroom
from tests.dashboard.apps import labelled, opened, page, settled, words

SMALL = {"users": "256", "capacity": "500", "time_limit": "2"}


def plan(solver="optimal"):
    dataset = page("explore", **SMALL).session_state["work"].data.dataset
    city = eua.build_scenario(dataset, eua.Settings(user_count=256, capacity_percent=500))
    return eua.solve(city, solver)


def test_both_pages_give_the_reason():
    best, greedy = plan(), plan("greedy")
    start = rf"Greedy's {greedy.hired} servers are \d+% full on average; "
    assert re.search(f"{start}these {best.hired} are", words(page("explore", **SMALL)))
    assert re.search(f"{start}Optimal's {best.hired} are", words(page("compare", **SMALL)))
    assert "All solvers tie: " in words(page("explore", users="64", servers="10", capacity="100"))


def test_the_figures_are_counts_by_the_month_and_the_headroom_is_found_once(monkeypatch):
    asked, greedy = [], plan("greedy")
    monkeypatch.setattr(figures, "headroom", lambda each: asked.append(each) or headroom(each))
    shown = words(page("explore", **SMALL, solver="greedy").run())
    assert f"<dt>Servers hired</dt><dd><b>{greedy.hired}</b>" in shown
    assert f"<dt>Headroom</dt><dd><b>{headroom(greedy).percent}%</b>" in shown
    assert "at $365 a server" in shown and "hour" not in shown and len(asked) == 1


def test_after_a_change_the_headline_leads_with_the_plan():
    shown = words(page("explore", **SMALL, growth="50"))
    assert re.search(r">(All \d+|\d+ of \d+) users on \d+ servers: \d+ more servers?, ", shown)
    assert "one change: 50% more users." in shown and "limited reach" not in shown


def test_the_problem_leads_to_the_example():
    app = opened(**SMALL)
    assert "limited reach and room" in words(app)
    assert "who goes where?" in words(app.button("example").click().run())


def test_an_uploaded_catalogue_says_how_it_was_read_until_it_is_gone():
    app = page("explore", **SMALL)

    def on_the_tab():
        app.session_state["details"] = "Machines"
        return app.run()

    file = b"name,cpu,memory,vram,bandwidth,price,<i>maker</i>\nbox,8,8,8,32,0.1,Acme\n"
    next(each for each in on_the_tab().file_uploader if "catalogue" in each.label).set_value(
        ("boxes.csv", file, "text/csv")
    )
    settled(on_the_tab())
    sent = " ".join(each.proto.body for each in on_the_tab().get("html"))
    assert "boxes.csv" in sent and "&lt;i&gt;maker" in sent
    labelled(app.button, "Reset").click()
    assert "boxes.csv" not in words(on_the_tab())
