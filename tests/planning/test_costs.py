"""The total cost, machines, a highest load and users who must be served, against brute force."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.model.instance import repeated_rows
from eua.reports.tables import cloud_reasons
from eua.solvers.costs import method
from tests.helpers import line, random_instance


def exact(amount):
    return Fraction(str(float(amount)))


def random_case(seed):
    """A tiny instance and a request, in which each feature is present about half of the time."""
    rng = np.random.default_rng(seed)
    m, n, k = rng.integers(1, 4), rng.integers(1, 6), rng.integers(1, 3)

    def sometimes(value, share=0.5):
        return value if rng.random() < share else None

    workload = rng.choice([0, 1, 1, 2, 3], (rng.choice([1, n]), k))
    instance = eua.Instance(
        server_positions=rng.integers(0, 3, (m, 2)) / 1000,
        radius_m=rng.choice([0, 170, 240, 600, 600], m),
        capacity=np.vstack([np.full(k, 6), rng.choice([0, 2, 3, 4, 6], (m - 1, k))]),
        price=rng.choice([0, 0.1, 0.25, 1], m),
        user_positions=rng.integers(0, 3, (n, 2)) / 1000,
        workload=np.broadcast_to(workload, (n, k)),
        resources=("cpu", "memory")[:k],
        must_serve=sometimes(rng.random(n) < 0.4),
        cloud_cost=sometimes(rng.choice([0, 0.2, 0.7, np.nan], n), 0.3),
        required=sometimes(["s1"], 0.2) or (),
        max_load=sometimes(75, 0.3) or 100,
    )
    sizes = [np.full(k, rng.integers(1, 4)), rng.integers(0, 6, k)]
    machines = [
        eua.Machine(
            f"m{at}", dict(zip(instance.resources, size, strict=True)), rng.choice([0, 0.1, 0.3])
        )
        for at, size in enumerate(sizes)
    ]
    objective = rng.choice(["servers", "cost", "total-cost", "total-cost"])
    request = {
        "objective": str(objective),
        "machines": sometimes(machines) if objective != "servers" else None,
        "serve": sometimes(int(rng.integers(0, n + 1)), 0.3),
        "max_servers": sometimes(int(rng.integers(1, 3)), 0.25),
        "max_cost": sometimes(1.2, 0.25) if objective != "servers" else None,
    }
    if objective == "total-cost":
        request |= {"cloud_cost": sometimes(0.3, 0.7), "link_cost": sometimes(0.9)}
    return instance, request


def figures_of(instance, request):
    """Return a function that gives an assignment's goals, or None if it is not allowed."""
    pairs, share = instance.coverage, exact(instance.max_load) / 100
    length = dict(
        zip(zip(pairs.user.tolist(), pairs.server.tolist(), strict=True), pairs.length, strict=True)
    )
    kinds = request.get("machines")
    own = np.full(instance.n_users, np.inf) if instance.cloud_cost is None else instance.cloud_cost
    cloud = np.where(np.isinf(own), request.get("cloud_cost") or np.inf, own)
    must = np.zeros(instance.n_users, bool) if instance.must_serve is None else instance.must_serve

    @cache
    def machines_for(site, load):
        room, best = instance.capacity[site], math.inf
        if kinds is None:
            return (
                0 if all(a <= share * exact(b) for a, b in zip(load, room, strict=True)) else best
            )
        sizes = np.array(
            [[dict(each.resources)[name] for name in instance.resources] for each in kinds]
        )
        for counts in product(range(7), repeat=len(kinds)):
            size = counts @ sizes
            if (size <= room).all() and all(
                a <= share * exact(b) for a, b in zip(load, size, strict=True)
            ):
                best = min(best, np.dot(counts, [each.price for each in kinds]))
        return best

    def figures(assignment):
        servers = np.array(assignment)
        served, rent = servers >= 0, 0
        if any((user, site) not in length for user, site in enumerate(assignment) if site >= 0):
            return None
        hired = {*servers[served].tolist(), *np.flatnonzero(instance.is_required).tolist()}
        for site in hired:
            load = tuple(instance.workload[servers == site].sum(axis=0).tolist())
            rent += instance.price[site] + machines_for(site, load)
        if rent > (request.get("max_cost") or 1e9) + 1e-9 or len(hired) > (
            request.get("max_servers") or 9
        ):
            return None
        wanted, goals = request.get("serve"), [-(served & must).sum()]
        spent = len(hired) if request["objective"] == "servers" else rent
        if request["objective"] == "total-cost":
            links = sum(length[user, site] for user, site in enumerate(assignment) if site >= 0)
            spent += (
                cloud[~served & np.isfinite(cloud)].sum()
                + links * (request.get("link_cost") or 0) / 1000
            )
            if np.isfinite(cloud).any():
                goals.append(-(served & np.isinf(cloud)).sum())
                wanted = wanted or 0
        return *goals, -min(served.sum(), math.inf if wanted is None else wanted), round(spent, 9)

    return figures


def assert_is_best(instance, request, solver):
    figures = figures_of(instance, request)
    every = product(range(-1, instance.n_servers), repeat=instance.n_users)
    best = min(filter(None, map(figures, every)))
    result = eua.solve(instance, solver, time_limit=None, **request)
    found = figures(result.assignment.tolist())
    assert found[:-1] == best[:-1] and found[-1] == pytest.approx(best[-1], rel=3e-6, abs=1e-8)
    assert result.optimal
    spent = {"servers": result.hired, "cost": result.cost, "total-cost": result.total_cost}
    assert spent[request["objective"]] == pytest.approx(found[-1], abs=1e-8)


@pytest.mark.parametrize("solver", ["optimal", "ilp"])
@given(seed=st.integers(0, 2**32))
def test_every_combination_equals_brute_force(solver, seed):
    assert_is_best(*random_case(seed), solver)


@given(seed=st.integers(0, 2**32))
def test_the_kernels_plans_and_bounds_agree_with_brute_force(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(method, "_FEW_PAIRS", 0)
        patch.setattr(method, "_FIRST_ADVANCES", 1)
        patch.setattr(method, "_PATIENCE_A_SITE", 0)
        assert_is_best(*random_case(seed), "optimal")


@pytest.mark.parametrize("solver", ["greedy", "mcf", "random"])
@given(seed=st.integers(0, 2**32))
def test_a_heuristics_plan_is_allowed_and_priced_alike(solver, seed):
    instance, request = random_case(seed)
    result = eua.solve(instance, solver, **request)
    found = figures_of(instance, request)(result.assignment.tolist())
    spent = {"servers": result.hired, "cost": result.cost, "total-cost": result.total_cost}
    assert spent[request["objective"]] == pytest.approx(found[-1], abs=1e-8)


@given(seed=st.integers(0, 2**32))
def test_counts_equal_repeated_rows(seed):
    instance, request = random_case(seed)
    counted = replace(instance, counts=np.random.default_rng(seed).integers(0, 4, instance.n_users))
    results = [eua.solve(each, **request) for each in (counted, repeated_rows(counted))]
    values = [[each.value for each in result.standings] for result in results]
    assert all(each.optimal for each in results)
    assert values[0][-1] == pytest.approx(values[1][-1], rel=3e-6)
    assert results[0].must_served == results[1].must_served


@pytest.mark.parametrize("people", [10**3 + 1, 10**6 + 1, 10**9 + 1])
def test_a_vast_crowd_rents_the_machines_that_pay(people):
    city = replace(
        line([(0, 100, 2e9)], [(0, 1), (0, 1)], price=[5]),
        counts=[people - 3, 3],
        must_serve=[0, 1],
    )
    name = city.resources[0]
    machines = [eua.Machine("small", {name: 4}, 0.5), eua.Machine("large", {name: 10}, 1)]
    result = eua.solve(city, machines=machines, cloud_cost=0.2, time_limit=20)
    assert result.machines == {"s1": {"large": people // 10}} and result.must_served == 3
    assert result.total_cost == pytest.approx(5 + people // 10 + 0.2, rel=1e-12)
    assert result.total_cost_bound <= result.total_cost


def test_the_heuristics_take_those_who_must_be_served_first():
    city = replace(line([(0, 100, 2)], [(0, 1)] * 5), must_serve=[0, 0, 0, 1, 1])
    for solver in ("greedy", "mcf", "random"):
        assert set(eua.solve(city, solver).allocation) == {"u4", "u5"}


def test_those_who_must_be_served_and_cannot_be_are_named():
    city = replace(line([(0, 100, 2)], [(0, 1), (5000, 1)]), must_serve=[1, 1])
    result = eua.solve(city)
    assert "of whom 1 is not: u2" in result.summary() and result.optimal
    assert result.to_dict()["must_unserved"] == 1


@pytest.mark.parametrize(
    "request_",
    [
        {"objective": "links", "max_servers": 3},
        {"objective": "longest-link", "max_servers": 3},
        {"extra_servers": 1, "max_servers": 4},
        {"previous": {"u1": "s1", "u2": "s2"}, "max_servers": 3},
    ],
)
@pytest.mark.parametrize("kinds", [1, 3])
def test_links_and_moves_come_after_those_who_must_be_served(request_, kinds):
    city = random_instance(2, 40, 8, kinds=kinds, radius=(200, 400))
    city = replace(city, must_serve=np.arange(40) % 4 == 0)
    plain = eua.solve(city, max_servers=request_["max_servers"])
    result = eua.solve(city, time_limit=20, **request_)
    assert (result.must_served, result.allocated) == (plain.must_served, plain.allocated)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"cloud_cost": -1}, "the cloud cost is -1"),
        ({"link_cost": "much"}, "the link cost is 'much'"),
        ({"cloud_cost": 1, "objective": "cost"}, "counts only the rent"),
        ({"objective": "total-cost", "survive_failure": True}, "cannot be combined"),
        ({"machines": [eua.Machine("vast", {"cpu": 99}, 1)]}, "fits in no site"),
        ({"machines": [eua.Machine("odd", {"gpu": 1}, 1)]}, "users need cpu, but no machine has"),
        ({"machines": []}, "has no machines"),
    ],
)
def test_bad_requests_are_refused_with_the_remedy(request_, words):
    city = replace(line([(0, 100, 2)], [(0, 1)], price=[1]), resources=("cpu",))
    with pytest.raises(eua.InputError, match=words):
        eua.solve(city, **request_)


def two_sites(cloud_costs):
    town = line([(0, 100, 2), (0, 100, 2)], [(0, 1), (10, 1)], price=[0.4, 0.1])
    return replace(town, cloud_cost=np.array(cloud_costs))


@pytest.mark.parametrize("solver", ["optimal", "ilp"])
@pytest.mark.parametrize("dear", [3, 1e3, 1e5])
def test_a_dear_cloud_never_hides_the_prices_from_a_proof(solver, dear):
    result = eua.solve(two_sites([dear, 0.01]), solver, link_cost=1 / 7)
    assert result.total_cost_bound <= 0.1 + 0.011 / 7 and result.total_cost < 0.12
    assert not result.optimal or result.cost == 0.1


def test_a_cloud_cost_that_dwarfs_the_prices_is_refused():
    with pytest.raises(eua.InputError, match=r"too far above the prices.*must_serve"):
        eua.solve(two_sites([1e9, 0.01]), objective="total-cost")


@pytest.mark.parametrize(("budget", "reason"), [(9, "does not pay"), (0.05, "with room is hired")])
def test_only_a_budget_that_binds_is_the_reason_for_the_cloud(budget, reason):
    result = eua.solve(two_sites([0.01, 0.01]), objective="total-cost", max_cost=budget)
    assert all(reason in each for each in cloud_reasons(result))


def test_a_machine_goes_unused_once_its_only_site_is_off():
    town = replace(line([(0, 100, 9), (0, 100, 2)], [(0, 1)]), resources=("cpu",))
    kinds = [eua.Machine("small", {"cpu": 2}, 1), eua.Machine("large", {"cpu": 9}, 2)]
    assert eua.solve(town.without(["s1"]), machines=kinds).machines == {"s2": {"small": 1}}


def test_a_later_highest_load_takes_the_place_of_the_earlier():
    town = two_sites([1, 1]).with_max_load(90).with_max_load(50)
    assert town.changes == ("No server over 50% full",)


def test_a_missed_target_says_who_came_before_it():
    town = line([(0, 100, 4)], [(0, 4), *[(0, 1)] * 4], price=[1])
    town = replace(town, cloud_cost=np.array([np.nan, *[0.1] * 4]))
    summary = eua.solve(town, objective="total-cost", serve=3).summary()
    assert "cannot be reached while those who have no cloud cost come first" in summary
    assert "more than 1 user while those who have no cloud cost come first" in summary


def test_a_generated_capacity_may_leave_a_machine_unused(stand_in):
    city = eua.build_scenario(stand_in, eua.Settings(user_count=40, server_percent=10))
    sizes = {"one": 1, "vast": 999}
    kinds = [
        eua.Machine(name, dict(zip(city.resources, size * city.workload[0], strict=True)), 1)
        for name, size in sizes.items()
    ]
    assert "Too large for any site: vast" in eua.solve(city, "mcf", machines=kinds).summary()


def test_the_first_plan_already_drops_the_sites_that_do_not_pay(monkeypatch):
    users = [*[(0, 1)] * 4, (5000, 1)]
    town = line([(0, 100, 4), (5000, 100, 4)], users, price=[1, 1])
    monkeypatch.setattr(method._Method, "prove_cost", lambda self: None)
    assert eua.solve(town, cloud_cost=0.5).total_cost == 1.5
