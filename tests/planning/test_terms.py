"""A service target and a budget in money, each with everything that it combines with."""

import json
import math
import re
import shlex
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.cli import main
from eua.model.instance import repeated_rows
from eua.model.links import Links
from eua.model.request.terms import hourly_budget, people_to_serve
from eua.solvers import engine, tuning
from eua.solvers.variants import budget, target
from tests.helpers import (
    ROOT,
    awkward_instances,
    feasible_assignments,
    line,
    random_instance,
    tiny_instances,
)
from tests.planning.test_over_time import PLAIN, wandering
from tests.solvers.fleets.test_failures import fleets, most_served, price

objectives = st.sampled_from(["servers", "cost"])
shares = st.sampled_from(["0%", "30%", "50%", "75%", "90%", "100%", 1, 2, 9])
money = st.sampled_from([0, 0.1, 0.35, 0.5, 0.8, 1.2, 2])
terms = st.fixed_dictionaries(
    {
        "objective": objectives,
        "serve": shares | st.none(),
        "max_cost": money | st.none(),
        "max_servers": st.sampled_from([None, None, 1, 2]),
    }
)
STREET = line([(0, 100, 3), (0, 100, 2), (900, 100, 9)], [(0, 1)] * 5 + [(900, 1)], price=[3, 1, 5])


def with_paid(instance, paid, options):
    """With its first server required, if the budget allows that."""
    most = math.inf if options["max_cost"] is None else options["max_cost"]
    if instance.n_servers and paid and instance.price[0] <= most:
        return instance.requiring(instance.server_ids[:1])
    return instance


def by_brute_force(instance, objective, serve, max_cost, max_servers, previous=None):
    """The best (users up to the target, users moved, servers or price)."""
    wanted = math.inf if serve is None else people_to_serve(serve, instance.n_people)
    ids, before = [*instance.server_ids, None], [(previous or {}).get(u) for u in instance.user_ids]
    scores = []
    for assignment in feasible_assignments(instance):
        hired = set(assignment) - {-1} | set(np.flatnonzero(instance.is_required))
        cost = round(sum(instance.price[each] for each in hired), 11)
        if len(hired) <= (max_servers or math.inf) and (max_cost is None or cost <= max_cost):
            moved = sum(a not in (None, ids[b]) for a, b in zip(before, assignment, strict=True))
            spent = len(hired) if objective == "servers" and max_cost is None else cost
            scores.append((-min(len(assignment) - assignment.count(-1), wanted), moved, spent))
    unserved, moved, spent = min(scores)
    return -unserved, moved, spent


def score(result):
    enough = math.inf if result.serve is None else result.serve
    return min(result.allocated, enough), result.moved, result.standings[-1].value


def assert_best(instance, best, solver="optimal", **options):
    seen = []
    result = eua.solve(instance, solver, time_limit=None, progress=seen.append, **options)
    assert score(result) == best and result.optimal and not result.failure
    for each in seen:
        assert max(best[0], each.allocated) <= each.allocated_bound
        assert (each.moved_bound or 0) <= best[1] and each.standings[-1].bound <= best[2] + 1e-12
    assert result.summary() and json.dumps(result.to_dict())
    return result


@given(instance=tiny_instances() | awkward_instances(), options=terms, paid=st.booleans())
def test_every_solver_keeps_the_terms_and_the_exact_ones_are_best(instance, options, paid):
    instance = with_paid(instance, paid, options)
    best, served = by_brute_force(instance, **options), most_served(instance)
    for solver in ("optimal", "ilp"):
        result = assert_best(instance, best, solver, **options)
        assert result.allocated == served(set(np.flatnonzero(result.is_hired)))
    for solver in ("mcf", "greedy", "random"):
        users, _, spent = score(result := eua.solve(instance, solver, **options))
        assert (-users, spent) >= (-best[0], best[2]) and not result.optimal


@given(instance=tiny_instances(), options=terms, seed=st.integers(0, 99))
def test_replanning_keeps_the_terms(instance, options, seed):
    rng = np.random.default_rng(seed)
    previous = {user: rng.choice(["gone", *instance.server_ids]) for user in instance.user_ids[::2]}
    instance = with_paid(instance, seed % 2, options)
    best = by_brute_force(instance, previous=previous, **options)
    assert_best(instance, best, previous=previous, **options)


@given(instance=tiny_instances(), options=terms, seed=st.integers(0, 99))
def test_counts_and_link_tables_equal_repeated_rows(instance, options, seed):
    counts = np.random.default_rng(seed).integers(0, 4, instance.n_users)
    crowds = replace(instance, counts=counts, links=Links(instance.coverage))
    best = score(eua.solve(repeated_rows(replace(instance, counts=counts)), **options))
    for solver in ("optimal", "ilp"):
        assert_best(crowds, best, solver, **options)


@given(instance=tiny_instances(), options=terms)
def test_the_methods_for_a_city_agree_with_brute_force(instance, options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "MANY_SERVERS", 0)
        patch.setattr(budget, "_TRADES", 0)
        patch.setattr(target, "_FAILED_DROPS", 0)
        patch.setattr(target.counting, "bound_cost", lambda search: None)
        assert_best(instance, by_brute_force(instance, **options), **options)


@pytest.mark.parametrize("kinds", [1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_the_ilp_agrees_beyond_brute_force(seed, kinds):
    instance = random_instance(seed, 30, 11, kinds=kinds)
    for options in ({"serve": "70%"}, {"max_cost": 1.5}, {"serve": 20, "max_cost": 3}):
        assert_best(instance, score(eua.solve(instance, "ilp", **options)), **options)


@given(instance=tiny_instances(), serve=shares, objective=objectives, paid=st.integers(0, 1))
def test_a_target_holds_whichever_server_fails(instance, serve, objective, paid):
    instance = instance.requiring(instance.server_ids[:paid])
    served, every = most_served(instance), set(range(instance.n_servers))
    wanted, seen = people_to_serve(serve, instance.n_people), []
    safe = [
        fleet
        for fleet in fleets(instance)
        if all(served(fleet - {out}) >= min(served(every - {out}), wanted) for out in (-1, *every))
    ]
    best = min(price(instance, fleet, objective) for fleet in safe)
    options = {"serve": serve, "objective": objective, "time_limit": None}
    result = eua.solve(instance, survive_failure=True, progress=seen.append, **options)
    hired = set(np.flatnonzero(result.is_hired))
    assert result.optimal and hired in safe and price(instance, hired, objective) == best
    assert result.allocated == served(hired) and result.summary()
    assert all(each.standings[-1].bound <= best + 1e-9 for each in seen)


@given(instance=tiny_instances(), serve=shares, objective=objectives, seed=st.integers(0, 99))
def test_a_target_holds_at_every_step(instance, serve, objective, seed):
    period = wandering(instance, seed).changed(lambda at: at.requiring(at.server_ids[: seed % 2]))
    first, every = period.instances[0], set(range(instance.n_servers))
    steps = [(most_served(at), people_to_serve(serve, at.n_people)) for at in period.instances]

    def cheapest(steps):
        return min(
            price(first, fleet, objective)
            for fleet in fleets(first)
            if all(served(fleet) >= min(served(every), wanted) for served, wanted in steps)
        )

    best = {"fixed": [cheapest(steps)] * 3, "elastic": [cheapest([step]) for step in steps]}
    for policy, prices in best.items():
        options = {"policy": policy, "objective": objective, "serve": serve}
        plan = eua.timeline(period, time_limit=None, **options)
        hired = [set(np.flatnonzero(each.is_hired)) for each in plan.results]
        assert plan.optimal and [price(first, each, objective) for each in hired] == prices
        for result, fleet, (served, wanted) in zip(plan.results, hired, steps, strict=True):
            assert result.allocated == served(fleet) >= min(served(every), wanted)
        assert eua.timeline(period, "mcf", **options).shortfall >= plan.shortfall


@given(instance=tiny_instances(), options=terms, solver=st.sampled_from(["optimal", "ilp"]))
def test_a_solve_that_is_cut_short_keeps_the_terms_and_can_be_resumed(instance, options, solver):
    first = eua.solve(instance, solver, time_limit=1e-9, **options)
    last = engine.resume(first, time_limit=None)
    assert last.optimal and score(last) == by_brute_force(instance, **options)


@given(tiny_instances())
@pytest.mark.slow
def test_the_curve_over_money_agrees_with_brute_force(instance):
    curve = eua.budget_curve(instance, objective="cost")
    assert curve["allocated"].iloc[-1] == eua.solve(instance).allocated and curve["optimal"].all()
    for row in curve.iloc[::6].itertuples():
        best = by_brute_force(instance, "cost", None, row.max_cost, None)
        assert (row.allocated, 0, row.cost) == best and row.allocated_bound == row.allocated


@pytest.mark.parametrize(
    ("serve", "people", "wanted"),
    [
        *[("95%", 512, 487), (0.95, 512, 487), ("7 %", 100, 7), (0.07, 100, 7), ("99.9%", 10, 10)],
        *[(487, 512, 487), ("1,200", 9, 1200), (1, 9, 1), (1.0, 9, 9), (np.int64(3), 9, 3)],
    ],
)
def test_a_share_is_of_all_the_people_rounded_up(serve, people, wanted):
    assert people_to_serve(serve, people) == wanted


@pytest.mark.parametrize(
    ("given", "hourly"),
    [(250, 250), ("250", 250), ("7300/month", 10), ("$8,760 / year", 1), ("1e-05", 1e-5)],
)
def test_a_budget_may_be_for_a_longer_period(given, hourly):
    assert hourly_budget(given) == hourly


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *(({"serve": each}, "as in 95%") for each in ("101%", -1, 2.5, "most", math.nan, True)),
        *(({"max_cost": each}, "8000/month") for each in ("9/moon", "1,5", math.inf)),
        ({"max_cost": -1}, "is negative"),
        ({"max_cost": "€9"}, "not €"),
        ({"serve": 1, "extra_servers": 1}, "cannot be combined"),
        ({"max_cost": 1, "extra_servers": 1}, "cannot be combined"),
        ({"max_cost": 1, "survive_failure": True}, "cannot be combined"),
        ({"serve": 1, "solver": lambda instance, rng: []}, "not told a service target"),
    ],
)
def test_what_cannot_be_asked_is_refused(options, words):
    with pytest.raises(eua.InputError, match=words):
        eua.solve(STREET, **options)


def test_a_budget_needs_prices_and_counts_what_is_already_paid_for():
    with pytest.raises(eua.InputError, match="needs prices"):
        eua.solve(replace(STREET, price=None), max_cost=1)
    with pytest.raises(eua.InputError, match=r"required servers cost \$5 an hour"):
        eua.solve(STREET.requiring("s3"), max_cost=4)
    assert eua.solve(STREET.requiring("s3"), max_cost=6).allocated == 3


def test_monthly_prices_fill_a_monthly_budget_exactly():
    instance = line([(0, 100, 1)] * 9, [(0, 1)] * 9, price=[100 / 730] * 8 + [1e15])
    for servers in range(1, 9):
        result = eua.solve(instance, max_cost=f"{100 * servers}/month")
        assert result.hired == servers and result.optimal and result.cost <= result.max_cost


def test_the_words_give_the_target_the_shortfall_and_the_price_of_the_rest():
    assert (
        "The target of 4 users is met.\nServing 1 more user, 6 in all, would take at most "
        "1 more server and another $5 an hour ($3,650 a month)."
    ) in eua.solve(STREET, serve=4, objective="cost").summary()
    assert "7 users cannot be reached: this plan is 1 short" in eua.solve(STREET, serve=7).summary()
    short = eua.solve(STREET, serve="100%", max_cost=3)
    assert "cannot be reached within the budget: this plan is 3 short" in short.summary()
    full_service = {"allocated": 6, "hired": 3, "cost": 9, "optimal": True}
    wanted = {"serve": 6, "shortfall": 3, "max_cost": 3, "cost": 3, "full_service": full_service}
    assert wanted.items() <= short.to_dict().items()
    summary = eua.timeline(PLAIN, serve=1).summary()
    assert "The target is met at every step." in summary


def test_a_figure_for_the_rest_that_is_not_proven_the_least_says_at_most():
    by_count = eua.solve(STREET, serve=4).summary()
    assert "would take 1 more server and at most another $" in by_count
    at_one_price = eua.solve(replace(STREET, price=np.ones(STREET.n_servers)), serve=4).summary()
    assert "would take 1 more server and another $1 an hour" in at_one_price
    quick = eua.solve(STREET, "greedy", serve=2, objective="cost").summary()
    assert re.search(r"would take at most \d more servers? and at most another \$", quick)


def test_the_independent_check_knows_both_terms():
    def result(assignment, **terms):
        return eua.Result(instance=STREET, solver="", assignment=assignment, **terms)

    assert result([0, 0, 0, -1, -1, -1], serve=2, max_cost=3).shortfall == 0
    assert result([0, 0, 0, -1, -1, -1], serve=5, allocated_bound=6, hired_bound=1).optimal is False
    with pytest.raises(eua.InfeasibleError, match=r"cost 3 an hour, over the 2\.99"):
        result([0, 0, 0, -1, -1, -1], max_cost=2.99)
    with pytest.raises(eua.InfeasibleError, match="'u3' is left out"):
        result([0, 0, -1, -1, -1, -1], serve=2)


def test_exports_and_the_zips_command_carry_the_terms(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    result = eua.solve(STREET, serve="60%", max_cost="8000/month")
    for name in ("plan.zip", "plan.geojson", "plan.html"):
        eua.write_result(result, name)
    assert json.loads((tmp_path / "plan.geojson").read_text())["eua"]["serve"] == 4
    report = (tmp_path / "plan.html").read_text()
    assert "The target of 4 users is met" in report and "The budget for rent" in report
    zipfile.ZipFile("plan.zip").extractall()
    command = shlex.split((tmp_path / "README.txt").read_text().splitlines()[-1])
    assert main([*command[1:], "--json"]) == 0
    again, keys = json.loads(capfd.readouterr().out), ("serve", "max_cost", "cost", "allocated")
    assert [again[key] for key in keys] == [getattr(result, key) for key in keys]


def test_the_commands_take_the_terms(capfd):
    def run(*words, users="users.csv"):
        folder = ROOT / "data/examples"
        files = ["--servers", str(folder / "servers.csv"), "--users", str(folder / users)]
        status, (out, error) = main([*words, *files, "--json"]), capfd.readouterr()
        return error if status else json.loads(out)

    assert run("timeline", "--serve", "50%", users="day.csv")["shortfall"] == 0
    assert run("curve", "--max-cost", "730/month")[-1]["max_cost"] == 1
    assert run("curve", "--objective", "cost")[0]["cost"] == 0
    assert "leave out --objective" in run("solve", "--max-cost", "1", "--objective", "servers")
