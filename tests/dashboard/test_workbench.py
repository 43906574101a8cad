"""Changes, the goal and pins, on every page."""

import io
import re
from urllib.parse import urlencode

import pytest

import eua
from tests.dashboard.apps import (
    PAGES,
    chips,
    labelled,
    on_the_map,
    opened,
    page,
    plan_of,
    press,
    settled,
    turn_to,
    words,
)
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
        ("compare", {"goal": "links"}, "the extra servers for short links"),
        (
            "over_time",
            {"goal": "links", "budget_month": "900"},
            "the budget in money and the shortest links",
        ),
        ("over_time", {"budget_servers": "3"}, "the budget in servers"),
    ],
)
def test_a_page_says_which_terms_it_sets_aside(name, goal, aside):
    app = page(name, users="24", time_limit="1", **goal)
    assert f"Set aside here: {aside}." in words(app)
    assert all(each.startswith("~~") for each in chips(app))


def test_terms_that_clash_are_refused_beside_the_chips_that_take_them_back():
    app = settled(opened(users="40", survive="1", budget_servers="9"))
    assert "cannot be combined with a budget" in words(app)
    assert "All 40 users" in words(press(app, "At most 9 servers"))


@pytest.mark.parametrize("price", ["0.5", "0.37"])
def test_a_plan_has_one_monthly_cost(price):
    hired = eua.solve(eua.build_scenario(eua.load_melbourne(), eua.Settings(user_count=64))).hired
    monthly = f"${hired * float(price) * 730:,.0f}"
    for name in ("explore", "compare", "what_if:budget"):
        assert monthly in words(page(name, users="64", price=price))


def test_undo_takes_back_one_step_and_reset_all_the_changes():
    app = settled(opened(users="40", **CHANGES, serve="90%"))
    assert chips(press(app, "A crowd of 10")) == ["25% more users", "A new site", "Serve 90%"]
    assert chips(press(app, "Reset")) == [] and plan_of(app).settings.user_count == 40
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


def test_undo_takes_back_an_unpinning_and_a_preset():
    app = page("compare", compare="plans", pin="name=Mine&users=20", users="40", growth="5")
    assert "No plan is pinned yet" in words(press(app, "Unpin it"))
    assert "This plan against Mine" in words(press(app, "Undo"))
    settled(labelled(app.selectbox, "Scenario").set_value("Scarce servers").run())
    assert chips(app) == [] and chips(press(app, "Undo")) == ["5% more users"]
    assert labelled(app.slider, "Users").value == 40


@pytest.mark.parametrize(
    ("label", "typed", "expected"),
    [
        (
            "Serve",
            ["45", "450", "93", "93%", ""],
            ["Serve 45 users", "Serve 450 users", "Serve 93 users", "Serve 93%", None],
        ),
        (
            "Budget (\\$ a month)",
            ["$8,000", "lots", "-5", ""],
            [*["At most $8,000 a month"] * 3, None],
        ),
        ("Budget (servers)", ["9", "2.5", " "], ["At most 9 servers", "At most 9 servers", None]),
    ],
)
def test_a_field_of_the_goal_takes_what_was_typed_and_clears_when_emptied(label, typed, expected):
    app = page("explore", users="24")
    for text, chip in zip(typed, expected, strict=True):
        settled(labelled(app.text_input, label).set_value(text).run())
        assert chips(app) == ([chip] if chip else [])


def test_generated_prices_are_a_choice_under_goal_and_the_command_lines_own():
    app = page("explore", users="64", goal="cost")
    settled(labelled(app.selectbox, "Prices").set_value("generated").run())
    city = eua.build_scenario(eua.load_melbourne(), eua.Settings(user_count=64, draw_prices=True))
    assert f"${730 * eua.solve(city, objective='cost').cost:,.0f}" in words(app)
    assert chips(app) == ["Generated prices", "The lowest price"]


def test_a_price_of_zero_shows_no_costs():
    app = page("compare", compare="plans", pin="name=Priced&users=40", users="50", price="0")
    assert "a month" not in words(app).partition("</h1>")[0]
    assert "$" not in words(turn_to(app, "explore"))


@pytest.mark.parametrize("name", [*PAGES, "over_time"])
def test_one_step_of_a_timed_trace_is_said_to_be_one(name):
    shown = words(page(name, examples("day.csv", over_time=True)))
    assert ('role="status">Only the busiest step, ' in shown) == (name != "over_time")


@pytest.mark.parametrize(
    ("limit", "struck"),
    [
        ({"budget_month": "2000"}, "~~At most $2,000 a month~~"),
        ({"serve": "50%"}, "~~Serve 50%~~"),
        ({"budget_servers": "4", "solver": "greedy"}, "~~Solved by Greedy~~"),
    ],
)
def test_serving_those_whom_the_goal_leaves_out_is_priced(limit, struck):
    full = eua.solve(eua.build_scenario(eua.load_melbourne(), eua.Settings(user_count=64)))
    app = page("explore", users="64", **limit)
    now = on_the_map(app).checked_on(full.instance) if "budget_month" not in limit else None
    shown = words(press(app, "What would serve them?"))
    assert f"All 64 users on {full.hired} servers for ${365 * full.hired:,} a month" in shown
    assert "No new site is needed" in shown and struck in chips(app)
    if now is None:
        assert f"${365 * full.hired - 2000:,} over your budget" in shown
    else:
        more = full.hired - now.hired
        assert f"Serving {64 - now.allocated} more users: {more} more servers" in shown
    assert chips(press(app, "Make this the plan")) == [] and "All 64 users" in words(app)


@pytest.mark.parametrize("more", [{}, {"max_link": "90"}, {"scale": "200"}])
def test_accepted_sites_serve_as_many_as_were_promised(more):
    app = page("explore", users="60", radius_min="100", radius_max="150", capacity="100", **more)
    promised = re.search(
        r"All 60 users on \d+ servers", words(press(app, "What would serve them?"))
    )
    assert promised[0] in words(press(app, "Accept them")) and plan_of(app).changes.sites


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
