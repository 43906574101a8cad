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
