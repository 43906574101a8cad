"""Counts, link tables and required servers, each with budgets, prices and mixed workloads."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.model.instance import repeated_rows
from eua.model.links import Links
from tests.helpers import assert_exact, brute_force, line, random_instance, score, tiny_instances

options = st.fixed_dictionaries(
    {
        "objective": st.sampled_from(["servers", "cost"]),
        "max_servers": st.sampled_from([None, 2, 3]),
    }
)
seeds = st.integers(0, 2**32)


def with_counts(instance, seed, most=4):
    return replace(instance, counts=np.random.default_rng(seed).integers(0, most, instance.n_users))


@given(instance=tiny_instances(), seed=seeds, options=options)
@pytest.mark.slow
def test_counts_equal_repeated_rows(instance, seed, options):
    crowds = with_counts(instance, seed)
    people = repeated_rows(crowds)
    best = score(eua.solve(people, **options))
    for solver in ("optimal", "ilp"):
        assert_exact(crowds, solver, best, **options)
    for solver in ("mcf", "greedy", "random"):
        ours, theirs = (eua.solve(each, solver, **options) for each in (crowds, people))
        assert np.array_equal(ours.users_per_server, theirs.users_per_server)
    ours, theirs = (eua.solve(each, extra_servers=1) for each in (crowds, people))
    assert ours.optimal and ours.mean_distance_m == pytest.approx(theirs.mean_distance_m, abs=2e-3)
    assert eua.budget_curve(crowds).equals(eua.budget_curve(people))
    assert eua.user_table(ours)["count"].sum() == ours.to_dict()["users"] == people.n_users


@given(instance=tiny_instances(), seed=seeds, options=options)
def test_replanning_counts_equals_replanning_repeated_rows(instance, seed, options):
    crowds = with_counts(instance, seed)
    people = repeated_rows(crowds)
    before = [eua.solve(each, "random", seed=seed) for each in (crowds, people)]
    off = instance.server_ids[: seed % 2]
    best = score(eua.solve(people.without(off), previous=before[1], **options))
    result = assert_exact(crowds.without(off), best=best, previous=before[0], **options)
    assert eua.user_table(result)["moved"].sum() == result.moved
    losses = [eua.fragility(each)[["lost", "lost_with_hiring"]] for each in before]
    assert losses[0].equals(losses[1])


def test_a_row_that_has_shrunk_stays_where_that_saves_a_server():
    instance = line([(0, 1, 5)] * 2, [(0, 1)], counts=[3])
    result = eua.solve(instance, previous={"u1": {"s1": 2, "s2": 4}})
    assert (result.allocation, result.moved, result.optimal) == ({"u1": {"s2": 3}}, 0, True)


@pytest.mark.parametrize("kinds", [1, 3])
@pytest.mark.parametrize("budget", [None, 4])
def test_many_millions_of_people_are_solved_exactly(kinds, budget):
    few = with_counts(random_instance(2, 14, 7, kinds=kinds, radius=(300, 500), room=12), 0, 9)
    many = replace(few, counts=few.counts * 1_000_003, capacity=few.capacity * 1_000_003)
    small, large = (eua.solve(each, max_servers=budget) for each in (few, many))
    assert large.optimal and large.allocated >= 1_000_003 * small.allocated
    assert large.allocated == eua.solve(many, "ilp", max_servers=budget).allocated
    assert eua.solve(many, "greedy").allocated > 1_000_000


def test_the_limit_on_people_is_reached_and_then_refused():
    servers, users = [(0, 1, 1.5e9), (0, 1, 499_999_999), (0, 1, 1)], [(0, 1)] * 2
    result = eua.solve(line(servers, users, counts=[10**9] * 2))
    assert (result.allocated, result.hired, result.optimal) == (2 * 10**9, 3, True)
    with pytest.raises(eua.InputError, match="at most 2,000,000,000"):
        line(servers, users, counts=[10**9, 10**9 + 1])


def test_a_solver_of_your_own_gets_one_row_a_person():
    instance = line([(0, 1, 2)] * 2, [(0, 1)], counts=[3])
    result = eua.solve(instance, lambda people, rng: [0, 0, 1][: people.n_users])
    assert result.allocation == {"u1": {"s1": 2, "s2": 1}}


@given(instance=tiny_instances(), options=options, longest=st.sampled_from([None, 115, 160]))
def test_a_table_made_from_circles_equals_the_circles(instance, options, longest):
    table = replace(instance, links=Links(instance.coverage), radius_m=0 * instance.radius_m)
    for solver in ("optimal", "mcf"):
        ours, theirs = (
            eua.solve(each.within(longest), solver, **options) for each in (table, instance)
        )
        assert score(ours) == score(theirs)
        assert ours.mean_distance_m == pytest.approx(theirs.mean_distance_m, abs=1e-3)


def test_the_check_goes_by_the_table():
    instance = line([(0, 100, 1), (900, 100, 1)], [(0, 1)])
    table = replace(instance, links=Links(instance.coverage), radius_m=[1000, 1000])
    with pytest.raises(eua.InfeasibleError, match="no link to server 's2'"):
        eua.solve(table, lambda *_: [1])


@given(instance=tiny_instances(), seed=seeds, options=options)
def test_required_servers_agree_with_brute_force(instance, seed, options):
    rng = np.random.default_rng(seed)
    instance = instance.requiring(rng.permutation(instance.server_ids)[: 1 + seed % 2].tolist())
    best = brute_force(instance, **options)
    for solver in ("optimal", "ilp"):
        assert assert_exact(instance, solver, best, **options).is_hired[instance.is_required].all()
    assert_exact(instance, previous={"u1": "s1", "u2": "s3"}, **options)
    assert eua.solve(instance, "mcf", **options).hired >= len(instance.required)
    more = eua.solve(instance, extra_servers=1)
    assert more.optimal and more.fewest_servers == brute_force(instance)[2]
    for row in eua.budget_curve(instance).itertuples():
        assert (row.allocated, 0, row.hired) == brute_force(instance, max_servers=row.max_servers)
