"""Each kernel on its own. `.ci/run` repeats these with Numba checking every index."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from eua.model import feasibility
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.compiled import (
    bidding,
    covering,
    ejection,
    loading,
    relinking,
    rerouting,
    resizing,
)
from eua.solvers.costs.annealing import SizeAnnealing
from eua.solvers.costs.bids import Auction
from eua.solvers.costs.sizes import Scale, site_sizes
from eua.solvers.flows import quick_fleet
from eua.solvers.flows.flow import Network
from eua.solvers.links import relink
from eua.solvers.links.stage import LINK_GOALS
from eua.solvers.packing import ejection as packing
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.variants.fill import completed
from tests.helpers import awkward_instances, brute_force, random_instance, tiny_instances

MODULES = bidding, covering, ejection, relinking, rerouting, resizing
SEEDS = st.integers(0, 2**32)


@pytest.fixture(scope="module", autouse=True)
def compiled():
    loading.load()
    assert all(module.walk.compiled for module in MODULES)
    yield
    assert [len(module.walk.compiled.signatures) for module in MODULES] == [1] * len(MODULES)


def started(instance, goals=measures.USUAL, **terms):
    problem = Problem.of(instance)
    plan = completed(problem, Plan.empty())
    search = Search(Problem(**{**fields(problem), **terms}), Clock(), goals=goals)
    search.offer(plan)
    return search


def fields(problem):
    return {name: getattr(problem, name) for name in problem.__dataclass_fields__}


def with_counts(instance, seed):
    counts = np.random.default_rng(seed).choice([0, 1, 7, 900], instance.n_users)
    return type(instance)(
        **{**fields(instance), "counts": counts, "capacity": instance.capacity * 300}
    )


def cover(seed, limit):
    rng = np.random.default_rng(seed)
    rows = rng.integers(1, 4, (14, 10)) * (rng.random((14, 10)) < 0.4)
    rows[np.arange(14), rng.integers(10, size=14)] = 3
    need, cost = rng.integers(1, 4, 14), rng.integers(1, 4, 10)
    choices = (np.arange(1024)[:, None] >> np.arange(10)) & 1
    least = (choices @ cost)[(choices @ rows.T >= need).all(axis=1)].min()
    state = covering.start(csr_array(rows), need, cost, np.ones(10, dtype=bool), least + limit)
    return state, rows, need


@given(SEEDS)
def test_covering_finds_the_cheapest_cover_and_none_cheaper(seed):
    state, rows, need = cover(seed, 0)
    assert covering.walk.run(state, 20_000, Clock()) < 20_000
    assert (rows @ state.chosen >= need).all() and state.cost @ state.chosen == state.now.limit
    assert covering.walk.run(cover(seed, -1)[0], 500, Clock()) == 500


@given(SEEDS)
def test_scores_that_are_updated_equal_those_worked_out_afresh(seed):
    state, rows, need = cover(seed, -1)
    covering.walk.run(state, 300, Clock())

    def shortfall(chosen):
        return state.weight / state.largest @ np.maximum(need - rows @ chosen, 0)

    flipped = [shortfall(state.chosen ^ (np.arange(10) == server)) for server in range(10)]
    assert state.score == pytest.approx(np.abs(flipped - shortfall(state.chosen)), abs=1e-6)


@given(tiny_instances() | awkward_instances())
def test_ejection_alone_reaches_the_optimum_of_a_tiny_instance(instance):
    search = started(instance)
    for goal in (measures.unserved, measures.cost):
        packing.improve(search, goal, 20_000)
    feasibility.check(instance, search.plan)
    assert (search.served, 0, search.cost) == brute_force(instance)


@given(SEEDS, st.booleans())
def test_ejection_keeps_to_capacity_a_budget_and_a_target(seed, counted):
    instance = random_instance(seed, 40, 12, kinds=3)
    instance = with_counts(instance, seed) if counted else instance
    budgeted, targeted = started(instance, max_servers=5), started(instance, target=12)
    packing.improve(budgeted, measures.unserved, 3000)
    before = targeted.served, targeted.cost
    packing.improve(targeted, measures.cost, 3000)
    for search in (budgeted, targeted):
        feasibility.check(instance, search.plan)
    assert 0 < budgeted.hired.sum() <= 5
    assert targeted.served >= before[0] and targeted.cost <= before[1]


@given(SEEDS)
def test_layers_share_a_fleet_and_each_keeps_its_users(seed):
    whole = random_instance(seed, 45, 14, kinds=3, radius=(400, 700), room=9)
    problems = [Problem.of(whole).among(rows, np.arange(14)) for rows in np.split(np.arange(45), 3)]
    plans = [completed(each, Plan.empty()) for each in problems]
    sizes = []
    for found in packing.shared_fleets(problems, plans, np.ones(14, dtype=bool), Clock()):
        assert all(new.total >= old.total for new, old in zip(found, plans, strict=True))
        assert all((p.room_left(plan) >= 0).all() for p, plan in zip(problems, found, strict=True))
        sizes.append(len(np.unique(Plan.joined(found).server)))
    assert sizes == sorted(set(sizes), reverse=True) and sizes[-1] < 14


@given(SEEDS, st.sampled_from([1, 3]), st.booleans())
def test_relinking_shortens_and_keeps_the_users_and_the_budget(seed, kinds, counted):
    instance = random_instance(seed, 40, 14, kinds=kinds, radius=(300, 900))
    instance = with_counts(instance, seed) if counted else instance
    hired = int(started(instance).hired.sum())
    search = started(instance, LINK_GOALS, max_servers=hired)
    served, length = search.plan.total, search.values[measures.length]
    relink.anneal(search, relink.nearest(search.problem, hired), 2000, seed)
    feasibility.check(instance, search.plan)
    assert search.plan.total == served and search.hired.sum() <= hired
    assert search.values[measures.length] <= length


@given(SEEDS, st.booleans())
def test_rerouting_serves_as_many_as_a_flow_without_the_failed_server(seed, counted):
    instance = random_instance(seed, 60, 14, radius=(200, 500))
    problem = Problem.of(with_counts(instance, seed) if counted else instance)
    network = Network.merged(problem.pairs, problem.counts)
    flow, hired = quick_fleet.hire_by_regions(problem, network, problem.required, Clock())
    assert flow.served == network.flow(problem.slots).served
    assert quick_fleet.thinned(problem, flow, hired, Clock()).plan().total == flow.served
    for down in np.flatnonzero(hired):
        state = quick_fleet.rerouting_from(problem, flow, hired)
        rerouting.fail(state, down)
        rerouting.walk.run(state, rerouting.TO_THE_END, Clock())
        assert (
            state.edges.sent.sum() == network.flow(problem.slots * (np.arange(14) != down)).served
        )


def bid_and_resized(instance):
    """Return a search for the lowest price, after a short auction and a little annealing."""
    search = started(instance, cost=np.arange(1, 15) * 10)
    scale = Scale.of(search.problem)
    sizes = site_sizes(search.problem, scale)
    auction = Auction(search, scale, sizes, 20.0)
    auction.run(search, 50, 0.4)
    SizeAnnealing(search, scale, sizes, 20.0, auction.use).advance()
    return search


@given(SEEDS, st.sampled_from([1, 3]))
def test_bids_stay_below_the_cost_of_the_plans_that_resizing_finds(seed, kinds):
    instance = random_instance(seed, 40, 14, kinds=kinds, radius=(300, 900))
    search = bid_and_resized(instance)
    feasibility.check(instance, search.plan)
    assert 0 < search.cost_bound <= search.cost


def outcomes():
    state = cover(1, -1)[0]
    covering.walk.run(state, 200, Clock())
    instance = random_instance(2, 40, 14, kinds=3, radius=(300, 900))
    packed, linked = started(instance), started(instance, LINK_GOALS, max_servers=14)
    packing.improve(packed, measures.cost, 400)
    relink.anneal(linked, relink.nearest(linked.problem, 14), 150, 0)
    problem = Problem.of(random_instance(3, 60, 14))
    network = Network.merged(problem.pairs, problem.counts)
    thin = quick_fleet.thinned(problem, network.flow(problem.slots), problem.slots > 0, Clock())
    resized = bid_and_resized(instance)
    plans = packed.plan.server, linked.plan.server, resized.plan.server
    return [resized.cost_bound, *(each.tolist() for each in (state.weight, thin.amount, *plans))]


def test_plain_python_gives_the_same_outcomes_as_compiled_code(monkeypatch):
    fast = outcomes()
    for module in MODULES:
        monkeypatch.setattr(module.walk, "compiled", None)
    assert outcomes() == fast


def test_a_kernel_ends_as_soon_as_it_is_stopped():
    clock, ticks = Clock(), iter(range(3))
    clock.ticked.subscribe(lambda: next(ticks, None) is None and clock.stop.set())
    with pytest.raises(OutOfTime):
        covering.walk.run(cover(0, -1)[0], 2**62, clock)
