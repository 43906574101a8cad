"""Proofs hold with a billion people beside a row of one."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

import eua
from eua.solvers.highs.safety import Model, rounded_up
from tests.enumeration import Enumeration, linked, vast_instance

seeds = st.integers(0, 2**32)
objectives = st.sampled_from(["servers", "cost"])


def assert_proven(instance, best, solver="optimal", **options):
    """`best` has the optimum of each goal. No bound on the way may pass it."""
    seen = []
    result = eua.solve(instance, solver, time_limit=None, progress=seen.append, **options)
    for each in seen:
        for standing, value in zip(each.standings, best, strict=True):
            assert standing.bound is None or standing.goal.sign * (standing.bound - value) <= 1e-3
    assert [each.value for each in result.standings] == pytest.approx(best, rel=0, abs=1e-3)
    assert result.optimal and not result.failure


@pytest.mark.parametrize("solver", ["optimal", "ilp"])
def test_a_crowd_beside_a_row_of_one_gets_the_lowest_price(solver):
    rows = [(34_000_000, 1, "abc"), (1, 1, "bc"), (1, 7, "")]
    instance = linked([20e6, 20e6, 16e6], rows, price=[2, 0, 1])
    assert_proven(instance, [34_000_001, 1], solver, objective="cost")


def test_a_replan_of_a_crowd_needs_only_the_server_that_holds_everyone():
    instance = linked([8e8, 1.4e9, 8e8], [(2e7, 1, "b"), (1e8, 1, "abc"), (1, 1, "bc")])
    assert_proven(instance, [120_000_001, 0, 1], previous={"u3": {"b": 1, "c": 1}})


@pytest.mark.parametrize("solver", ["optimal", "ilp"])
@given(seed=seeds, objective=objectives, budget=st.sampled_from([None, None, 1, 2]))
def test_users_servers_and_price(solver, seed, objective, budget):
    every = Enumeration(vast_instance(seed))
    unserved, price = min(
        (-every.most(fleet), every.price(fleet, objective))
        for fleet in every.fleets()
        if len(fleet) <= (budget or math.inf)
    )
    assert_proven(
        every.instance, [-unserved, price], solver, objective=objective, max_servers=budget
    )


def earlier_allocation(instance, seed):
    """As ids and as positions. It need not be feasible, and a row may have shrunk since."""
    rng, previous, stayers = np.random.default_rng(seed), {}, {}
    for user, count in enumerate(instance.counts.tolist()):
        for server in rng.permutation(instance.n_servers)[: rng.integers(3)].tolist():
            stayers[user, server] = people = max(count // int(rng.integers(1, 4)), 1)
            previous.setdefault(instance.user_ids[user], {})[instance.server_ids[server]] = people
    had = sum(
        min(sum(previous.get(user, {}).values()), count)
        for user, count in zip(instance.user_ids, instance.counts.tolist(), strict=True)
    )
    return previous, stayers, had


@given(seed=seeds, objective=objectives)
def test_moves(seed, objective):
    every = Enumeration(vast_instance(seed))
    previous, stayers, had = earlier_allocation(every.instance, seed)
    scores = []
    for fleet in every.fleets():
        served, minus_staying = every.best(fleet, stayers=stayers)
        scores.append((-served, had + minus_staying, every.price(fleet, objective)))
    unserved, moved, price = min(scores)
    assert_proven(every.instance, [-unserved, moved, price], objective=objective, previous=previous)


@given(seed=seeds, extra=st.integers(0, 1))
def test_links(seed, extra):
    every = Enumeration(vast_instance(seed))
    unserved, fewest = min((-every.most(fleet), len(fleet)) for fleet in every.fleets())
    length = min(
        every.best(fleet, lengths=True)[1]
        for fleet in every.fleets()
        if len(fleet) <= fewest + extra and every.most(fleet) == -unserved
    )
    if unserved:
        assert_proven(every.instance, [-unserved, fewest, length / -unserved], extra_servers=extra)


@given(seed=seeds, objective=objectives)
def test_surviving_a_failure(seed, objective):
    every = Enumeration(vast_instance(seed))
    sites = every.fleets()[-1]
    price = min(
        every.price(fleet, objective)
        for fleet in every.fleets()
        if all(every.most(fleet - {down}) == every.most(sites - {down}) for down in (None, *sites))
    )
    best = [every.most(sites), 0, price]
    assert_proven(every.instance, best, objective=objective, survive_failure=True)


def nearly_everyone(every, seed):
    """A target that may hang on the row of one."""
    rng, fleets = np.random.default_rng(seed), every.fleets()
    return max(every.most(fleets[rng.integers(len(fleets))]) + rng.integers(-1, 2), 0)


@pytest.mark.parametrize("solver", ["optimal", "ilp"])
@given(seed=seeds)
def test_terms(solver, seed):
    every = Enumeration(vast_instance(seed))
    wanted, money = nearly_everyone(every, seed), [2, 4, 99][seed % 3]
    shortfall, price = min(
        (max(wanted - every.most(fleet), 0), every.price(fleet, "cost"))
        for fleet in every.fleets()
        if every.price(fleet, "cost") <= money
    )
    assert_proven(every.instance, [shortfall, price], solver, serve=wanted, max_cost=money)


@given(seed=seeds)
def test_a_target_after_a_failure(seed):
    every = Enumeration(vast_instance(seed))
    wanted, sites = nearly_everyone(every, seed), every.fleets()[-1]
    fewest = min(
        len(fleet)
        for fleet in every.fleets()
        if all(
            every.most(fleet - {down}) >= min(every.most(sites - {down}), wanted)
            for down in (None, *sites)
        )
    )
    best = [max(wanted - every.most(sites), 0), 0, fewest]
    assert_proven(every.instance, best, serve=wanted, survive_failure=True)


@given(seeds)
def test_rounded_rows_admit_every_choice_that_the_long_ones_do(seed):
    rng = np.random.default_rng(seed)
    matrix = csr_array(rng.integers(1, 10 ** rng.integers(1, 10, (5, 6))))
    chosen = rng.random(6) < 0.6
    short, need = rounded_up(matrix, matrix @ chosen)
    assert (short @ chosen >= need).all() and need.max() <= 2**15


@given(seeds)
def test_a_checked_bound_holds_whatever_the_multipliers(seed):
    rng = np.random.default_rng(seed)
    matrix, point = rng.integers(-9, 9, (3, 4)), rng.integers(0, 10**9, 4)
    cost, rows = rng.integers(-9, 9, 4), (matrix @ point).astype(float)
    model = Model(
        csr_array(matrix),
        rows,
        rows + np.array([0, 5, np.inf]),
        0.0 * point,
        1.0 * point,
        point > 0,
    )
    assert model.least(cost, rng.normal(size=3)) <= cost @ point
