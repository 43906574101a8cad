"""Reports and comparisons say only what the plans and their data show."""

from dataclasses import replace

import pytest

import eua
from eua.cli import main
from eua.projects.setup import Setup
from eua.reports import narrative
from eua.reports.over_time.comparison import comparison
from eua.reports.report import report_html
from tests.helpers import line
from tests.projects.files import EXAMPLES

CITY = line([(0, 100, 3), (0, 100, 1), (0, 100, 2)], [(0, 1)] * 4)
PRICED = replace(CITY, price=[5, 1, 1])


def plan(solver, *assignment, instance=CITY, serve=3):
    return eua.Result(instance=instance, solver=solver, assignment=assignment, serve=serve)


def test_plans_that_meet_a_target_compare_by_servers():
    lean, full = plan("optimal", 0, 0, 0, -1), plan("greedy", 0, 0, 0, 1)
    expected = "Both meet the target of 3 users: Optimal on 1 fewer server"
    assert narrative.comparison(lean, full) == narrative.comparison(full, lean) == expected
    assert narrative.saving(full, lean, 1) == "Optimal saves $730 a month (50%)."
    assert narrative.headline(lean, full).endswith("1 server: 1 fewer than Greedy for the target")
    pair = plan("mcf", 1, 2, 2, -1)
    assert narrative.headline(pair, full).endswith("as many as Greedy for the target")
    assert narrative.comparison(pair, full) == "Both meet the target of 3 users on 2 servers"


def test_with_prices_they_compare_by_money():
    cheap = plan("optimal", 1, 2, 2, -1, instance=PRICED)
    dear = plan("greedy", 0, 0, 0, -1, instance=PRICED)
    assert narrative.comparison(dear, cheap).endswith("Optimal for less money")
    assert narrative.saving(dear, cheap) == "Optimal saves $2,190 a month (60%)."


@pytest.mark.parametrize("targets", [(4, 4), (3, 4), (None, None)])
def test_users_come_first_unless_both_meet_one_target(targets):
    lean = plan("optimal", 0, 0, 0, -1, serve=targets[0])
    full = plan("greedy", 0, 0, 0, 1, serve=targets[1])
    assert narrative.comparison(lean, full).startswith("Greedy serves 1 more user")
    assert "not like for like" in narrative.saving(lean, full)


def test_policies_that_meet_a_target_compare_by_cost(stand_in):
    day = eua.synthetic_day(stand_in, 0)
    period = eua.build_period(day, eua.Settings(user_count=16, server_percent=40))
    plans = [eua.timeline(period, "mcf", policy=each, serve="50%") for each in ("fixed", "elastic")]
    assert plans[0].allocated != plans[1].allocated
    assert " saves " in comparison(*plans)


def test_a_price_of_zero_gives_no_costs(stand_in):
    one, two = plan("optimal", 0, 0, 0, -1), plan("optimal", 0, 0, 0, 1)
    assert narrative.difference(one, two) == "1 more server, 1 fewer unserved"
    assert "$" not in report_html(one, Setup(price=0).listed_settings(stand_in)).split("<iframe")[0]
    assert "an assumed $0.50" in report_html(one, Setup().listed_settings(stand_in))


@pytest.mark.parametrize(("command", "users"), [("solve", "users.csv"), ("timeline", "day.csv")])
def test_a_report_lists_only_the_settings_that_had_an_effect(command, users, tmp_path):
    bare = tmp_path / "bare.csv"
    bare.write_text("id,latitude,longitude\ns1,-37.815,144.96\n")

    def listed(sites):
        files = ["--servers", str(sites), "--users", str(EXAMPLES / users)]
        assert main([command, *files, "--out", str(tmp_path / "report.html")]) == 0
        report = (tmp_path / "report.html").read_text(encoding="utf-8")
        names = ("seed", "radius min m", "radius max m", "capacity percent", "mixed")
        return [name for name in names if f"<td>{name}</td>" in report]

    assert listed(EXAMPLES / "servers.csv") == ["seed"]
    assert listed(bare) == ["seed", "radius min m", "radius max m", "capacity percent"]


def fleets(*capacities, needs=(1, 1, 1, 1), **more):
    return line([(0, 100, each) for each in capacities], [(0, each) for each in needs], **more)


def reason(instance, lean, spread, name_both=False, **more):
    plans = [eua.Result(instance=instance, solver="optimal", assignment=lean, **more)]
    more.pop("spare", None)
    plans.append(eua.Result(instance=instance, solver="greedy", assignment=spread, **more))
    return narrative.reason(*plans, name_both=name_both), narrative.reason(*plans[::-1])


def test_the_reason_is_how_full_the_servers_are_whichever_plan_is_shown():
    city, lean, spread = fleets(2, 2, 2, 2), [0, 0, 1, 1], [0, 1, 2, 3]
    assert reason(city, lean, spread) == (
        "Greedy's 4 servers are 50% full on average; these 2 are full.",
        "These 4 servers are 50% full on average; Optimal's 2 are full.",
    )
    assert reason(city, lean, spread, name_both=True)[0].endswith("; Optimal's 2 are full.")


@pytest.mark.parametrize(
    ("city", "more", "ending"),
    [
        (fleets(2, 3, 3, 3), {}, "these 2 are 83% full."),
        (fleets(1000, 1000, 1000, 1000, needs=(999, 1, 500, 499)), {}, "these 2 are 99% full."),
        (fleets(5, 5, 5, 5, needs=(3, 1, 2, 2)), {}, "these 2 are 80% full."),
        (fleets(4, 4, 4, 4, max_load=50), {}, "these 2 are as full as the limit of 50% allows."),
        (
            fleets(2, 2, 2, 2),
            {"spare": (fleets(2, 2, 2).server_ids[2],)},
            "these 3 are full, but for 1 spare.",
        ),
        (fleets(9, 9, 9, 9), {"catalogue": (eua.Machine("box", {"cpu": 2}, 1),)}, "2 are full."),
        (fleets(9, 9, 9, 9), {"catalogue": (eua.Machine("box", {"cpu": 4}, 1),)}, "are 50% full."),
    ],
)
def test_servers_are_called_full_only_when_they_take_nobody_more(city, more, ending):
    assert reason(city, [0, 0, 1, 1], [0, 1, 2, 3], **more)[0].endswith(ending)


def test_a_server_that_is_larger_and_no_fuller_is_told_by_its_users():
    words, _ = reason(fleets(8, 2, 2), [0, 0, 0, 0], [1, 1, 2, 2])
    assert words == "Greedy's 2 servers hold 2 users each on average; this one holds 4."


def test_no_reason_is_given_for_fewer_servers_that_serve_fewer_or_cost_more():
    assert reason(fleets(2, 2, 2, 2), [0, 0, -1, -1], [0, 1, 2, 3]) == ("", "")
    assert reason(fleets(2, 2, 2, 2, price=[9, 1, 1, 1]), [0, 0, 1, 1], [1, 1, 2, 3]) == ("", "")


@pytest.mark.parametrize(
    ("servers", "users", "why"),
    [
        ([(0, 99, 1), (0, 99, 1)], [0, 0, 0], "every server in reach is hired, and is full."),
        ([(0, 99, 5), (900, 99, 5)], [0, 900], "no user has a choice of server."),
        ([(0, 99, 5), (150, 99, 5)], [0, 75, 150], "is the only one in reach of some user."),
        ([(0, 99, 2), (0, 99, 2)], [0, 0, 0], "even the best plan needs every server in reach."),
        ([(0, 99, 5), (0, 99, 5)], [0], "happen to find a plan as good as the best."),
        ([(0, 99, 5), (0, 99, 5)], [0, 0], None),
    ],
)
def test_a_tie_is_explained_from_the_instance(servers, users, why):
    city = line(servers, [(at, 1) for at in users])
    words = narrative.tie([eua.solve(city, name) for name in ("optimal", "mcf", "greedy")])
    assert words.endswith(why) if why else not words
