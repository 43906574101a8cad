"""The total cost, machines, the highest load and users who must be served, on the pages."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

import eua
from eua.dashboard.pages.questions import more_or_less
from eua.dashboard.solving.curves import CloudCost, MoneyBudget, Point
from eua.dashboard.widgets import kinds
from eua.dashboard.workbench.catalogue import parsed, spelled
from eua.model.machines import Machine
from eua.projects.goal import StatedGoal
from eua.projects.instances import original_instance
from eua.projects.setup import Setup
from eua.reports.maps.picture import picture
from eua.reports.maps.scene import scene
from eua.reports.maps.view import View
from eua.scenarios.invented import INVENTED
from tests.dashboard.apps import chips, labelled, page, plan_of, press, settled, turn_to, words

SMALL = {"users": "24", "servers": "10", "capacity": "600", "time_limit": "2"}
TOTAL = SMALL | {"goal": "total-cost", "cloud_cost": "20"}
BOX = "box,0.1,cpu=2,memory=2,vram=1,bandwidth=8"
CLOUD = "Cloud cost (a person and month)"


def test_a_machine_is_read_as_it_was_spelled():
    odd = eua.Machine('a, "b"\n=c', {"x=y, z": 1 / 3}, 100 / 730)
    assert [*parsed(Machine, spelled([odd, *INVENTED]))] == [odd, *INVENTED]


def test_the_goal_brings_a_slider_and_takes_its_costs_away():
    app = page("explore", **SMALL)
    settled(labelled(app.selectbox, "With").set_value("total-cost").run())
    assert labelled(app.select_slider, CLOUD).value > 0
    settled(labelled(app.select_slider, CLOUD).set_value(0.0).run())
    assert app.query_params["cloud_cost"] in ("0", ["0"])
    assert chips(app) == ["The lowest total cost", "Cloud at $0 a person and month"]
    assert "24 cloud users" in words(app) and "eua-parts" in words(app)
    settled(labelled(app.selectbox, "With").set_value("cost").run())
    assert chips(app) == ["The lowest price"] and not app.select_slider


def test_every_term_has_a_chip_and_outlasts_the_address_undo_and_reset():
    terms = {"link_cost": "7.5", "machine": BOX, "max_load": "90", "must_serve": "20"}
    app = page("explore", **TOTAL, **terms)
    plan = plan_of(app)
    assert chips(app) == [
        *("No server over 90% full", "About 20% must be served", "The lowest total cost"),
        *("Cloud at $20 a person and month", "Links at $7.50 a km and month", "1 kind of machine"),
    ]
    assert plan_of(page("explore", **app.query_params)) == plan
    assert plan_of(press(app, "The lowest total cost")).goal.features == {"machines"}
    assert plan_of(press(app, "Undo")) == plan
    assert not chips(press(app, "Reset"))


def test_bad_values_in_the_address_are_ignored_with_a_notice():
    app = page("explore", **SMALL, cloud_cost="much", machine=[BOX, BOX, "box,-1"])
    for notice in "cloud_cost=much is not", "machine=box,-1 is not", "two machines are called":
        assert notice in words(app)
    assert not chips(app)


@pytest.mark.parametrize("terms", [TOTAL, SMALL | {"machine": BOX, "price": "0"}])
def test_a_server_that_fails_is_simply_off(terms):
    app = page("what_if:failure", **terms)
    goal, choice = plan_of(app).goal, labelled(app.multiselect, "Switched off")
    key = choice.options[0].rpartition("(")[2].removesuffix(")")
    settled(choice.set_value([key]).run())
    assert (plan_of(app).goal, plan_of(app).changes.without) == (goal, (key,))
    assert "cannot be made" not in words(app)


def test_serving_those_who_do_not_pay_is_priced_against_the_same_cloud():
    app = press(page("explore", **TOTAL | {"cloud_cost": "1"}), "What would serve them?")
    assert "more a month" in words(app)
    goal = plan_of(press(app, "Accept them")).goal
    assert (goal.serve, goal.sought) == ("100%", "total-cost")


def test_the_curve_over_the_cloud_cost_picks_a_plan_and_the_others_replace_it():
    app = page("what_if:cloud", **SMALL)
    slider = labelled(app.select_slider, "Cloud cost for each person")
    settled(slider.set_value(slider.options[0].replace("\\", "")).run())
    assert plan_of(app).goal.features == {"total-cost", "cloud_cost"}
    assert "saves" in words(turn_to(app, "compare")) or "the same" in words(app)
    app.session_state["question"] = "budget"
    assert "takes the place of the lowest total cost" in words(turn_to(app, "what_if"))


def test_a_hasty_point_gives_way_to_another_steps_plan(stand_in):
    instance = original_instance(stand_in, Setup(settings=eua.Settings(user_count=24), price=0.5))
    curve = CloudCost(instance, StatedGoal())
    full = eua.solve(instance, time_limit=2, **curve.base.keywords())

    class Hasty:
        spent = False

        def solve(self, instance, left, shorten, **request):
            return eua.solve(instance, "random", **request)

    for point in curve.frontier(curve.points(full, Hasty())):
        plan = point.answer.checked_on(instance)
        assert plan.cloud_rate == point.step
        assert plan.total_cost <= full.cost + point.step * full.unserved.sum() + 1e-9


@pytest.mark.parametrize("terms", [TOTAL, SMALL | {"machine": BOX}])
def test_safety_is_refused_where_it_would_drop_what_counts(terms):
    app = page("what_if:failure", **terms)
    assert labelled(app.toggle, "Make it safe").disabled
    assert "cannot be combined with surviving a failure" in words(app)


def test_the_total_cost_opens_on_the_curve_that_keeps_it():
    app = page("what_if", **TOTAL)
    assert labelled(app.select_slider, "Cloud cost for each person")
    assert "question" not in app.query_params
    assert labelled(page("what_if:budget", **TOTAL).select_slider, "Rent for a month")


def test_a_curve_starts_at_once_or_says_why_it_waits(stand_in):
    instance, running = original_instance(stand_in, Setup()), SimpleNamespace(running=True)
    assert not more_or_less._why_it_waits(CloudCost(instance, StatedGoal()), running, running)
    budget = MoneyBudget(instance, StatedGoal())
    assert "starts when" in more_or_less._why_it_waits(budget, running, running)


def test_the_thumb_is_in_place_before_any_point_is_found(monkeypatch):
    monkeypatch.setattr(CloudCost, "points", lambda *_: iter(()))
    app = page("what_if:cloud", **TOTAL | {"cloud_cost": "100.5"})
    stops = labelled(app.select_slider, "Cloud cost for each person").options
    at = stops.index("This plan")
    below, above = (float(stops[at + side].lstrip("\\$").replace("\\", "")) for side in (-1, 1))
    assert below < 100.5 < above


def test_plans_hold_at_larger_budgets_and_bounds_at_smaller_ones(stand_in):
    instance = original_instance(stand_in, Setup(settings=eua.Settings(user_count=24), price=0.5))
    curve, plan = MoneyBudget(instance, StatedGoal()), eua.solve(instance, max_servers=5)
    (own,) = curve.own_points(plan)
    figures = [(1, 1, 24), (own.x + 1, own.y - 1, 20), (9000, 21, 24), (9999, 22, 23)]
    points = curve.frontier([*(Point(each[0], *each, "", None) for each in figures), own])
    assert [(p.y, p.best_y) for p in points] == [(1, 20), (own.y, 20), (21, 23), (22, 23)]
    first = replace(points[0], must_served=1)
    assert curve.frontier([first, *points[1:]]) == [first]


def test_the_table_is_monthly_and_gives_back_unedited_prices_exactly(monkeypatch):
    listed, shown = (*INVENTED, replace(INVENTED[0], name="odd", price=1 / 3)), []

    def edit(rows, **_):
        shown.append(rows)
        return rows.reindex(range(5)).drop(index=0)  # one row was added and left empty

    monkeypatch.setattr(kinds.st, "data_editor", edit)
    app = page("explore", **SMALL, machine=spelled(listed))
    app.session_state["details"] = "Machines"
    labelled(app.run().button, "Use these machines").click()
    app.session_state["details"] = "Machines"
    assert shown[0].iloc[0, -1] == 58.4
    assert [each.price for each in plan_of(app.run()).goal.machines] == [
        each.price for each in listed[1:]
    ]


def test_a_bad_row_is_named_under_the_table_until_an_edit_is_applied(monkeypatch):
    edit = {}
    monkeypatch.setattr(kinds.st, "data_editor", lambda rows, **_: rows.assign(**edit))
    app = page("explore", **SMALL, machine=BOX)

    def use(monthly):
        edit["5"] = monthly
        app.session_state["details"] = "Machines"
        labelled(app.run().button, "Use these machines").click()
        app.session_state["details"] = "Machines"
        return words(app.run())

    assert "row 1, 'box', has no price" in use(float("nan")) and not app.toast
    assert "has no price" not in use(146.0)
    assert [each.price for each in plan_of(app).goal.machines] == [0.2]


def test_with_no_cloud_cost_the_bar_has_no_cloud():
    assert "Cloud <b>" in words(page("explore", **TOTAL))
    shown = words(page("explore", **SMALL, goal="total-cost"))
    assert "Rent <b>" in shown and "Cloud <b>" not in shown


def test_what_is_invented_shows_wherever_it_applies():
    generated = SMALL | {"prices": "generated"}
    assert "The sites' fees are invented" in words(page("explore", **generated, machine=BOX))
    day = page("over_time", **generated | {"time_limit": "1"}, machine=spelled(INVENTED))
    assert "The prices are invented" in words(day)
    pinned = page("compare", **SMALL, compare="plans", pin="name=A&users=24&prices=generated")
    assert "The prices are invented" in words(pinned)


def test_generated_users_who_must_be_served_change_nothing_else(stand_in):
    setup = Setup(must_serve=25)
    plain, marked = original_instance(stand_in, Setup()), original_instance(stand_in, setup)
    assert (plain.user_ids, plain.capacity.tolist()) == (marked.user_ids, marked.capacity.tolist())
    assert marked.must_serve.mean() == pytest.approx(0.25, abs=0.06)
    fewer = original_instance(stand_in, replace(setup, settings=eua.Settings(user_count=64)))
    chosen = dict(zip(marked.user_ids, marked.must_serve, strict=True))
    assert [chosen[key] for key in fewer.user_ids] == fewer.must_serve.tolist()

    result = eua.solve(fewer, "greedy")
    assert scene(result, View())["users"]["must"].tolist() == fewer.must_serve.nonzero()[0].tolist()
    assert b"Must be served" in picture(result, "svg")


def test_those_who_must_be_served_and_are_not_are_named():
    app = page("explore", **SMALL, must_serve="100", budget_servers="1")
    assert "Must be served: 24 users, of whom" in words(app)


def test_a_failure_that_loses_those_who_must_be_served_says_so():
    app = page("what_if", **SMALL, must_serve="100", budget_servers="1", question="failure")
    assert "who must be served, so it is ranked first" in words(app)
