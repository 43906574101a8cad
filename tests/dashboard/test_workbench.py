"""Changes, the goal and pins, on every page."""

import io
import re
from urllib.parse import urlencode

import pytest

import eua
from tests.dashboard.apps import PAGES, labelled, opened, page, settled, words
from tests.helpers import ROOT

EXAMPLES = ROOT / "data/examples"
CHANGES = {"growth": "25", "crowd": "-37.812,144.96,10", "site": "-37.815,144.965"}
GOALS = [
    {"serve": "90%"},
    {"budget_servers": "9"},
    {"budget_month": "3000"},
    {"goal": "cost"},
    {"goal": "links", "goal_extra": "1"},
    {"survive": "1"},
    {"goal": "links", "budget_month": "4000"},
    {"goal": "longest-link", "budget_servers": "11"},
]


def chips(app):
    return [each.label.replace("\\", "") for each in app.button if "chip-" in (each.key or "")]


def press(app, label):
    button = next(each for each in app.button if each.label.replace("\\", "") == label)
    return settled(button.click().run())


def examples(users="users.csv", **more):
    return eua.read_dataset(EXAMPLES / "servers.csv", EXAMPLES / users, **more)


@pytest.mark.slow
@pytest.mark.parametrize("goal", GOALS, ids=urlencode)
@pytest.mark.parametrize("name", [*PAGES, "over_time"])
def test_every_page_answers_under_every_goal_and_shows_it(name, goal):
    app = page(name, users="40", servers="30", time_limit="1", **CHANGES, **goal)
    assert "eua-error" not in words(app) and "eua-title" in words(app)
    assert chips(app)[:3] == ["25% more users", "A crowd of 10", "A new site"]
    assert len(chips(app)) == 3 + len(goal.keys() - {"goal_extra"})


@pytest.mark.parametrize(
    ("name", "goal", "aside"),
    [
        ("compare", {"survive": "1"}, "surviving a failure"),
        ("what_if:links", {"serve": "90%"}, "the target"),
        ("what_if:budget", {"budget_month": "900"}, "the budget in money"),
        ("over_time", {"budget_servers": "3"}, "the budget in servers"),
    ],
)
def test_a_page_says_which_terms_it_sets_aside(name, goal, aside):
    assert f"Set aside here: {aside}." in words(page(name, users="24", time_limit="1", **goal))


def test_terms_that_clash_are_refused_beside_the_chips_that_take_them_back():
    app = settled(opened(users="40", survive="1", budget_servers="9"))
    assert "cannot be combined with a budget" in words(app)
    assert "All 40 users" in words(press(app, "At most 9 servers"))


@pytest.mark.parametrize("price", ["0.5", "0.37"])
def test_a_plan_has_one_monthly_cost(price):
    hired = eua.solve(eua.build_scenario(eua.load_melbourne(), eua.Settings(user_count=64))).hired
    monthly = f"${hired * float(price) * 730:,.0f}"
    for name in ("explore", "compare", "what_if:prices"):
        assert f"<b>{monthly}</b>" in words(page(name, users="64", price=price))


def test_undo_takes_back_one_step_and_reset_all_the_changes():
    app = settled(opened(users="40", **CHANGES, serve="90%"))
    assert chips(press(app, "A crowd of 10")) == ["25% more users", "A new site", "Serve 90%"]
    assert chips(press(app, "Reset")) == [] and app.session_state["users"] == 40
    assert len(chips(press(app, "Undo"))) == 3 and len(chips(press(app, "Undo"))) == 4
    assert "Undo" not in [each.label for each in app.button]


def test_a_sites_settings_follow_it_when_an_earlier_one_is_removed():
    sites = ["-37.81,144.96", "-37.812,144.96", "-37.814,144.96"]
    app = opened(users="40", site=sites, off="new1", resize="new3=200", require="new2")
    press(app, "Site new1")
    assert chips(app)[2:] == ["Server new2 at 200%", "Server new1 paid for"]


def test_a_server_that_the_sliders_left_out_is_named_as_absent():
    assert chips(opened(users="8", off="nobody")) == ["Server nobody off (not in this scenario)"]


def test_bad_changes_in_a_link_are_explained_and_the_rest_are_kept():
    app = opened(users="8", site=["99,0", "-37.81,144.96"], crowd="1,2", resize="=5", serve="120%")
    assert words(app).count("so it is ignored") == 4 and chips(app) == ["A new site"]


def test_the_capacity_slider_scales_what_the_files_give():
    app = page("explore", examples())
    assert "cloud user" not in words(app)
    settled(labelled(app.slider, "Capacity").set_value(10).run())
    assert chips(app) == ["Capacity at 10%"] and "cloud user" in words(app)


def test_a_point_on_the_budget_curve_becomes_the_plan_and_the_curve_starts_from_it():
    app = press(page("what_if:budget", users="64", max_servers="7"), "Make this the plan")
    assert chips(app) == ["At most 7 servers"] and app.session_state["max_servers"] == 0
    assert labelled(app.slider, "Servers we can afford").value == 7


def test_released_parameters_do_not_become_the_goal():
    app = page("explore", users="40", max_servers="3", safe="1", without="s1", extra_servers="4")
    assert chips(app) == [] and "All 40 users" in words(app)


@pytest.mark.parametrize("more", [{}, {"max_link": "90"}, {"scale": "200"}])
def test_accepted_sites_serve_as_many_as_were_promised(more):
    app = page("explore", users="60", radius_min="100", radius_max="150", capacity="100", **more)
    promised = re.search(
        r"All 60 users on \d+ servers", words(press(app, "What would serve them?"))
    )
    assert promised[0] in words(press(app, "Accept them")) and app.session_state["site"]


def test_proposed_sites_that_share_a_position_are_said_to():
    sites = io.BytesIO(b"lat,lon,radius,cpu\n1,1,90,2")
    crowd = io.BytesIO(b"lat,lon,cpu\n" + b"1.01,1,1\n" * 6)
    shown = words(press(page("explore", eua.read_dataset(sites, crowd)), "What would serve them?"))
    assert "3 new sites serve 6 more users" in shown and "sites share 1 position" in shown


def test_a_comparison_names_the_plan_that_is_proven():
    pin = urlencode({"name": "Quick", "users": "300", "solver": "greedy"})
    app = page("compare", compare="plans", pin=pin, users="300")
    assert "Only this plan is proven optimal" in words(app)


def test_a_table_of_links_gets_no_proposals():
    app = page("explore", examples("crowds.csv", links=EXAMPLES / "links.csv"), growth="900")
    assert "a table of links" in press(app, "What would serve them?").session_state["refusal"]


def test_a_solver_is_never_compared_with_itself():
    app = page("compare", users="40", solver="greedy")
    assert labelled(app.selectbox, "Second solver").value == "optimal"
    assert "Greedy" not in labelled(app.selectbox, "Second solver").options


def test_two_plans_differ_by_what_was_changed():
    name = "<b>A & B</b>"
    pin = urlencode({"name": name, "users": "40", "growth": "50"})
    app = page("compare", compare="plans", pin=pin, users="40", capacity="200")
    shown = words(app)
    assert f"This plan against {name}" in shown and "<td>60</td><td>40</td><td>−20</td>" in shown
    assert "Capacity (%): 300 → 200" in shown and "Taken back: 50% more users" in shown
    assert chips(press(app, f"Go back to {name}")) == ["50% more users"]
    assert "No plan is pinned yet" in words(press(app, "Unpin it"))


@pytest.mark.parametrize("name", [*PAGES, "experiments"])
def test_every_page_says_that_users_are_generated(name):
    dataset = eua.read_dataset(io.BytesIO(b"lat,lon,radius,cpu\n1,1,90,5\n1,1.001,90,5"))
    assert "The users are generated" in words(page(name, dataset, users="8", set="2"))


def test_over_time_names_the_plan_that_is_not_proven_and_gives_the_mean_link():
    shown = words(page("over_time", examples("day.csv", over_time=True)))
    assert "Both are proven optimal" in shown and shown.count("Mean link") == 2
