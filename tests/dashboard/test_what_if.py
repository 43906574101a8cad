"""The two questions, and where the addresses of their five forerunners lead."""

import numpy as np
import pytest

import eua
from eua.dashboard.pages.questions import failure
from eua.dashboard.solving.curves import Point, ServerBudget
from eua.planning.shares import TimeShares
from eua.projects.goal import StatedGoal
from tests.dashboard.apps import (
    chips,
    labelled,
    on_the_map,
    page,
    plan_of,
    press,
    settled,
    turn_to,
    words,
)
from tests.helpers import line

SMALL = {"users": "64", "servers": "40"}


@pytest.fixture(scope="module")
def city():
    return eua.build_scenario(eua.load_melbourne(), eua.Settings(user_count=64, server_percent=40))


def slide(app, label):
    return settled(app.select_slider[0].set_value(label).run())


@pytest.mark.parametrize(
    ("question", "given", "step", "chip"),
    [
        ("budget", {}, "7", "At most 7 servers"),
        ("budget", {"serve": "90%"}, "7", "At most 7 servers"),
        ("budget", {"budget_month": "2000"}, 3, "a month"),
        ("service", {"budget_servers": "5"}, "70%", "Serve 70%"),
        ("extra", {"goal": "cost"}, "3", "The shortest links, with 3 extra servers"),
    ],
)
def test_a_point_becomes_the_plan_with_its_own_allocation_even_after_greedy(
    question, given, step, chip, solves
):
    app = page(f"what_if:{question}", solver="greedy", capacity="600", **SMALL, **given)
    assert "Solved by Greedy" in chips(app)
    options = app.select_slider[0].options
    solves.clear()
    slide(app, options[step].replace("\\", "") if isinstance(step, int) else step)
    picked = on_the_map(app)
    assert chip in chips(app)[0] and "Solved by Greedy" not in chips(app)
    assert picked.keywords["solver"] == "optimal" and "optimal" not in solves
    on_explore = on_the_map(turn_to(app, "explore"))
    assert np.array_equal(on_explore.plan.server, picked.plan.server)
    assert "optimal" not in solves and "cannot be made" not in words(app)


def test_a_picked_budget_is_the_proven_plan_and_undo_brings_back_the_last(city):
    app = slide(slide(page("what_if:budget", **SMALL), "7"), "9")
    best = eua.solve(city, max_servers=9)
    assert f"{best.allocated} of 64 users on 9 servers" in words(app) and "Proven" in words(app)
    assert on_the_map(app).keywords["mean_link_bound"] is not None
    assert chips(press(app, "Undo")) == ["At most 7 servers"]
    assert chips(slide(app, "Any")) == []


def test_a_plan_that_is_no_step_has_its_own_stop_and_is_told_what_a_point_replaces():
    app = page("what_if:budget", serve="50%", **SMALL)
    slider = app.select_slider[0]
    assert slider.value == "This plan" and slider.options[0] != "This plan" != slider.options[-1]
    assert "A point takes the place of the target." in words(app)


def test_a_curve_keeps_the_terms_that_its_steps_can_go_with():
    app = slide(page("what_if:service", survive="1", **SMALL), "80%")
    assert chips(app) == ["Serve 80%", "Survive a failure"]


def test_a_point_among_mixed_users_keeps_its_figures_when_picked():
    city = eua.build_scenario(
        eua.load_melbourne(), eua.Settings(user_count=30, server_percent=10, mixed=True)
    )
    curve = ServerBudget(city, StatedGoal())
    points = list(curve.points(eua.solve(city), TimeShares(5, None)))
    plans = [each.to_keep(city).checked_on(city) for each in points]
    assert points and [(p.x, p.y) for p in points] == [(p.hired, p.allocated) for p in plans]


def test_an_unproven_plan_is_offered_the_point_that_beats_it(city):
    poor = eua.solve(city, "greedy")
    points = [Point(x, x, y, y, "", None) for x, y in [(3, 35), (14, 64), (15, 64)]]
    curve = ServerBudget(city, StatedGoal())
    assert curve.beating(poor, points) is points[1] and curve.beating(poor, points[:1]) is None


def test_users_whom_a_failure_sends_to_the_cloud_are_counted_although_others_take_their_place():
    city = line([(0, 100, 2), (1000, 100, 2)], [(0, 1)] * 2 + [(1000, 1)] * 2)
    before = eua.solve(city, max_servers=1)
    after = eua.solve(city.without(set(before.allocation.values())), max_servers=1, previous=before)
    assert failure._moves(before, after, 1, 1).endswith("2 sent to the cloud, and 2 others served")


def test_a_beaten_point_is_left_off_the_curve(city):
    points = [Point(x, x, y, y, "", None) for x, y in [(3, 35), (4, 30), (6, 35), (8, 50), (1, 9)]]
    assert [each.x for each in ServerBudget(city, StatedGoal()).frontier(points)] == [1, 3, 8]


def test_a_failure_is_part_of_the_plan_on_every_page(city):
    before = eua.solve(city)
    key = next(iter(before.allocation.values()))
    after = eua.solve(city.without([key]), previous=before)
    app = page("what_if:failure", **SMALL)
    assert "The worst single failure loses" in words(app)
    settled(labelled(app.multiselect, "Switched off").set_value([key]).run())
    assert "With 1 server off" in words(app) and app.query_params["off"] in (key, [key])
    assert chips(turn_to(app, "explore")) == [f"Server {key} off", "Move the fewest users"]
    assert on_the_map(app).checked_on(city.without([key])).allocation == after.allocation
    assert chips(press(app, f"Server {key} off")) == []


def test_a_heuristic_plans_afresh_after_a_failure(city):
    key = city.server_ids[0]
    app = page("explore", failed=key, **SMALL)
    settled(labelled(app.selectbox, "Solver").set_value("greedy").run())
    assert chips(app) == [f"Server {key} off", "Solved by Greedy"] and "A heuristic" in words(app)


def test_making_it_safe_states_the_goal_in_place_of_what_clashes():
    app = page("what_if:failure", budget_servers="5", solver="greedy", **SMALL)
    assert "It takes the place of the budget in servers." in words(app)
    settled(labelled(app.toggle, "Make it safe").set_value(True).run())
    assert chips(app) == ["Survive a failure"] and "no single failure loses anyone" in words(app)


def test_a_failure_sets_aside_what_cannot_go_with_moving_few(city):
    key = city.server_ids[0]
    app = page("what_if:failure", survive="1", failed=key, **SMALL)
    assert "Set aside here: surviving a failure." in words(app)
    assert "~~Survive a failure~~" in chips(app)


@pytest.mark.parametrize(
    ("older", "goal", "question"),
    [
        (
            {"max_servers": "7", "serve": "90%", "survive": "1"},
            {"max_servers": 7, "serve": "90%"},
            "budget",
        ),
        ({"question": "links", "serve": "90%"}, {"extra_servers": 2}, "extra"),
        ({"question": "links", "goal": "links", "goal_extra": "1"}, {"extra_servers": 1}, "extra"),
        ({"question": "links", "extra_servers": "4"}, {"extra_servers": 4}, "extra"),
        (
            {"question": "fragility", "safe": "1", "budget_servers": "3"},
            {"survive_failure": True},
            "failure",
        ),
        ({"question": "fragility", "max_servers": "3"}, {}, "failure"),
        ({"question": "outage", "without": "nobody"}, {}, "failure"),
    ],
)
def test_an_older_address_states_the_goal_that_it_showed(older, goal, question):
    app = page("what_if", solver="greedy", time_limit="1", **SMALL, **older)
    assert (plan_of(app).goal, plan_of(app).solver) == (StatedGoal(**goal), "optimal")
    assert (app.session_state["question"] or "budget") == question
    assert not {"max_servers", "extra_servers", "safe", "without"} & set(app.query_params)
    assert "Undo" not in [each.label for each in app.button]


def test_an_older_address_with_no_budget_showed_two_thirds_of_the_servers(city):
    data = "stand-in" if eua.load_melbourne().synthetic else "melbourne"
    budget = plan_of(page("what_if", data=data, **SMALL)).goal.max_servers
    assert budget == (2 * eua.solve(city).hired + 2) // 3
    assert plan_of(page("what_if", data=data, v="2", **SMALL)).goal == StatedGoal()


def test_an_older_outage_re_plans_from_the_plan_with_only_its_own_servers_off(city):
    off, failed = list(dict.fromkeys(eua.solve(city).allocation.values()))[:2]
    before = eua.solve(city.without([off]))
    after = eua.solve(city.without([off, failed]), previous=before)
    app = page("what_if:outage", off=off, without=failed, **SMALL)
    assert on_the_map(app).checked_on(after.instance).allocation == after.allocation


@pytest.mark.parametrize("price", ["0.5", "0.37"])
def test_an_older_address_about_prices_keeps_their_scale(city, price):
    app = page("what_if:prices", price=price, time_limit="1", **SMALL)
    assert chips(app) == ["Generated prices", "The lowest price"]
    fewest, instance = eua.solve(city), app.session_state["work"].data.instance(plan_of(app))
    assert instance.price_of(fewest.is_hired) == pytest.approx(fewest.hired * float(price))
    assert len(set(instance.price)) > 1


def test_older_parameters_have_no_effect_on_the_other_pages():
    app = page("explore", users="40", max_servers="3", safe="1", without="s1", extra_servers="4")
    assert chips(app) == [] and "All 40 users" in words(app)
