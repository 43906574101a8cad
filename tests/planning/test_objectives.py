import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.planning import outages
from tests.helpers import assert_exact, brute_force, line, tiny_instances

both_workloads = pytest.mark.parametrize("mixed", [False, True])
objectives = st.sampled_from(["servers", "cost"])


@both_workloads
@given(data=st.data(), budget=st.integers(0, 4), objective=objectives)
def test_a_budget_agrees_with_brute_force(mixed, data, budget, objective):
    instance = data.draw(tiny_instances(mixed))
    for solver in ("optimal", "ilp"):
        assert_exact(instance, solver, max_servers=budget, objective=objective)


@both_workloads
@given(data=st.data())
def test_the_lowest_price_agrees_with_brute_force(mixed, data):
    instance = data.draw(tiny_instances(mixed))
    for solver in ("optimal", "ilp"):
        assert_exact(instance, solver, objective="cost")


@both_workloads
@given(data=st.data(), seed=st.integers(0, 999), objective=objectives)
def test_replanning_agrees_with_brute_force(mixed, data, seed, objective):
    instance, rng = data.draw(tiny_instances(mixed)), np.random.default_rng(seed)
    # Users and servers that are gone, out of range or over capacity all occur in the first.
    arbitrary = {f"u{user}": f"s{rng.integers(1, 6)}" for user in range(9) if rng.random() < 0.8}
    for previous in (arbitrary, eua.solve(instance, "random", seed=seed).allocation):
        assert_exact(instance, previous=previous, objective=objective)
        assert_exact(instance.without(instance.server_ids[:1]), previous=previous)
        assert_exact(instance, previous=previous, objective=objective, max_servers=1 + seed % 3)


@both_workloads
@given(data=st.data())
def test_the_curve_agrees_with_brute_force(mixed, data):
    instance = data.draw(tiny_instances(mixed))
    curve = eua.budget_curve(instance)
    assert curve["max_servers"].tolist() == list(range(brute_force(instance)[2] + 1))
    for row in curve.itertuples():
        assert (row.allocated, 0, row.hired) == brute_force(instance, max_servers=row.max_servers)
        assert row.optimal and row.allocated_bound == row.allocated


@both_workloads
@given(data=st.data(), solver=st.sampled_from(["optimal", "greedy"]))
def test_fragility_agrees_with_brute_force(mixed, data, solver):
    instance = data.draw(tiny_instances(mixed))
    result = eua.solve(instance, solver)
    hired, table = set(result.allocation.values()), eua.fragility(result)
    idle = set(instance.server_ids) - hired
    assert set(table["server_id"]) == hired
    assert table["lost"].is_monotonic_decreasing and table["proven"].all()
    for row in table.itertuples():
        for lost, off in ((row.lost, idle), (row.lost_with_hiring, set())):
            left = brute_force(instance.without(off | {row.server_id}))[0]
            assert lost == max(result.allocated - left, 0)


def test_serving_more_comes_before_moving_fewer():
    instance = line([(0, 100, 1), (150, 100, 1)], [(75, 1), (-50, 1)])
    result = eua.solve(instance, previous={"u1": "s1"})
    assert (result.allocation, result.moved, result.optimal) == ({"u1": "s2", "u2": "s1"}, 1, True)


def test_an_outage_moves_only_the_failed_servers_users(default):
    failed = default.allocation[default.instance.user_ids[0]]
    after = eua.solve(default.instance.without([failed]), previous=default)
    moved = {
        user for user, server in default.allocation.items() if after.allocation[user] != server
    }
    assert moved == {user for user, server in default.allocation.items() if server == failed}
    assert after.optimal and after.moved == len(moved)


def test_questions_out_of_time_give_honest_bounds(hard):
    curve = eua.budget_curve(hard, time_limit=0.5)
    assert not curve["optimal"].all()
    assert (curve["allocated"] <= curve["allocated_bound"]).all()
    assert curve["allocated"].is_monotonic_increasing
    table = eua.fragility(eua.solve(hard, "mcf"), time_limit=1e-6)
    assert not table["proven"].any()
    assert (table["lost_bound"] <= table["lost"]).all()


def test_ctrl_c_keeps_the_rows_that_were_worked_out(default, monkeypatch):
    loss, calls = outages._Outages.loss, []

    def interrupt(*arguments):
        if len(calls) == 6:
            raise KeyboardInterrupt
        calls.append(arguments)
        return loss(*arguments)

    monkeypatch.setattr(outages._Outages, "loss", interrupt)
    table = eua.fragility(default)
    assert (len(table), table["proven"].sum()) == (default.hired, 3)
