"""Users who must be served, and a highest load, with failures, steps and the planning questions."""

from dataclasses import replace

import numpy as np
import pytest

import eua
from eua.model import blocks
from eua.model.plan import Plan
from eua.model.results.findings import FailurePlans
from eua.scenarios.dataset import Steps
from eua.solvers import tuning
from tests.helpers import feasible_assignments, line
from tests.planning.test_over_time import PLAIN
from tests.solvers.fleets.test_failures import fleets, price

SEEDS = range(12)


def crowded(seed, mixed, step=0):
    """Up to five users on four small servers, which may be half full. Steps share the servers."""
    rng = np.random.default_rng(seed)
    servers = {
        "server_positions": rng.integers(0, 4, (4, 2)) / 1000,
        "radius_m": rng.choice([120, 240, 240, 600], 4),
        "capacity": rng.choice([2, 4, 4, 6] if mixed else [2, 3, 4], (4, 1)),
        "price": rng.choice([0.1, 0.25, 0.3, 1], 4),
    }
    rng = np.random.default_rng([seed, step])
    return eua.Instance(
        **servers,
        user_positions=rng.integers(0, 4, (5, 2)) / 1000,
        workload=rng.integers(1, 3 if mixed else 2, (5, 1)),
        must_serve=np.arange(5) >= rng.integers(2, 5),
        resources=("cpu",),
        max_load=50,
    )


def best_on(instance, target=None):
    """For each set of servers, the most who must be served and then the most, by brute force."""
    usable = replace(instance, capacity=instance.capacity * instance.max_load / 100, max_load=100)
    scores = set()
    for each in feasible_assignments(usable):
        served = np.array(each) >= 0
        total = min(served.sum(), target or instance.n_users)
        scores.add((frozenset(each) - {-1}, (served[instance.must_serve].sum(), total)))
    return lambda servers: max(score for used, score in scores if used <= set(servers))


def score(result, target=None):
    return result.must_served, min(result.allocated, target or result.allocated)


def hired(result):
    return set(np.flatnonzero(result.is_hired).tolist())


@pytest.mark.parametrize("case", ["plain", "city", "target", "mixed", "mixed target"])
def test_a_safe_fleet_agrees_with_brute_force(case, monkeypatch):
    if case == "city":
        monkeypatch.setattr(tuning, "MANY_SERVERS", 0)
    mixed, target = "mixed" in case, 2 if "target" in case else None
    for seed in SEEDS:
        instance, objective = crowded(seed, mixed), ("servers", "cost")[seed % 2]
        options = {"serve": target, "objective": objective, "time_limit": None}
        result = eua.solve(instance, survive_failure=True, **options)
        best, every = best_on(instance, target), set(range(4))
        safe = [
            fleet
            for fleet in fleets(instance)
            if all(best(fleet - {down}) == best(every - {down}) for down in (None, *every))
        ]
        cheapest = min(price(instance, fleet, objective) for fleet in safe)
        assert result.optimal and score(result, target) == best(every)
        assert hired(result) in safe and price(instance, hired(result), objective) == cheapest
        plans = result.finding(FailurePlans)
        for down, moves in plans.moves.items():
            after = plans.usual + moves
            after = after.where(after.server != down)
            assert after.count[instance.must_serve[after.user]].sum() == best(every - {down})[0]


def test_the_check_counts_a_failure_that_drops_someone_who_must_be_served():
    instance = line([(0, 100, 1)] * 2, [(0, 1)] * 2, must_serve=[True, False])

    def avoidable_loss(moves):
        usual, ones = Plan.of(np.array([0, 1])), np.ones(2, dtype=int)
        plans = FailurePlans(usual, moves, ones, True, 1, ones, ones)
        return eua.Result(
            instance=instance, solver="", assignment=[0, 1], survive_failure=True, findings=(plans,)
        ).avoidable_loss

    assert avoidable_loss({}) == 1
    assert avoidable_loss({0: Plan(*np.array([(0, 1, 1), (1, 1, -1)]).T)}) == 0


def test_a_project_keeps_what_each_failure_owes_those_who_must_be_served(tmp_path):
    instance = line([(0, 100, 1)] * 2, [(0, 1)] * 3, must_serve=[False, False, True])
    eua.write_result(eua.solve(instance, survive_failure=True), tmp_path / "safe.eua")
    result = eua.open_project(tmp_path / "safe.eua").result
    assert result.finding(FailurePlans).must_needed.tolist() == [1, 1]
    assert (result.must_served, result.avoidable_loss) == (1, 0)


def period_of(instances):
    steps = Steps(tuple(map(str, range(len(instances)))), None)
    return replace(PLAIN, steps=steps, instances=instances).changed(lambda each: each)


@pytest.mark.parametrize("policy", ["fixed", "elastic"])
@pytest.mark.parametrize(
    "case", ["plain", "stacked", "target", "mixed", "mixed target", "mixed city"]
)
def test_timelines_agree_with_brute_force(policy, case, monkeypatch):
    if case == "stacked":
        monkeypatch.setattr(blocks, "is_sparse", lambda _: True)
    if "city" in case:
        monkeypatch.setattr(tuning, "MANY_SERVERS", 0)
    mixed, target = "mixed" in case, 2 if "target" in case else None
    for seed in SEEDS[:6]:
        steps, objective = (
            [crowded(seed, mixed, at) for at in range(3)],
            ("servers", "cost")[seed % 2],
        )
        options = {"policy": policy, "serve": target, "objective": objective}
        plan = eua.timeline(period_of(steps), **options)
        best, every = [best_on(each, target) for each in steps], range(4)
        assert plan.optimal
        assert plan.must_served == plan.must_served_bound == sum(at(every)[0] for at in best)
        for result, own in zip(plan.results, best, strict=True):
            binding = best if policy == "fixed" else [own]
            enough = [f for f in fleets(steps[0]) if all(at(f) == at(every) for at in binding)]
            cheapest = min(price(steps[0], each, objective) for each in enough)
            assert result.optimal and score(result, target) == own(every)
            assert price(steps[0], hired(result), objective) == cheapest


@pytest.mark.parametrize("solver", ["optimal", "greedy", "mcf", "random"])
def test_a_user_gives_way_to_one_who_must_be_served(solver):
    servers, musts = [(0, 100, 1)], [False, True, True]
    steps = [
        line(servers, [(0, 1)], must_serve=musts[:1]),
        line(servers, [(0, 1), (50, 1), (60, 1)], must_serve=musts),
    ]
    plan = eua.timeline(period_of(steps), solver)
    figures = [plan.to_dict()[f"must_{key}"] for key in ("served", "served_bound", "unserved")]
    assert figures == [1, 1 if solver == "optimal" else None, 1]
    assert "Must be served: 2 user-steps, of which 1 is not." in plan.summary()


def test_what_cannot_be_done_is_refused():
    users = [(0, 2), (0, 1), (0, 1)]
    tight = line([(0, 100, 2)] * 2, users, must_serve=[True, False, False], price=[1, 1])
    machines = [eua.Machine("small", {"cpu": 2}, 1)]
    rented = eua.Result(instance=tight, solver="", assignment=[0, 1, 1], catalogue=tuple(machines))
    for work, words in [
        (lambda: eua.timeline(period_of([tight]), objective="total-cost"), "the total cost is for"),
        (lambda: eua.budget_curve(tight, objective="total-cost"), "not of the total cost"),
        (lambda: eua.fragility(rented), "leave out the catalogue"),
    ]:
        with pytest.raises(eua.InputError, match=words):
            work()


@pytest.mark.parametrize("mixed", [False, True])
def test_the_planning_questions_agree_with_brute_force(mixed):
    for seed in SEEDS[:5]:
        instance = crowded(seed, mixed)
        best, every, result = best_on(instance), set(range(4)), eua.solve(instance)
        for objective in ("servers", "cost") if seed == 0 else ("servers",):
            for budget, row in eua.budget_curve(instance, objective=objective).pipe(_by_budget):
                within = [f for f in fleets(instance) if price(instance, f, objective) <= budget]
                assert row.optimal and (row.must_served, row.allocated) == max(map(best, within))
                assert (row.must_served_bound, row.allocated_bound) == max(map(best, within))
        for row in eua.fragility(result).itertuples():
            down = {instance.server_ids.index(row.server_id)}
            for usable, lost in [
                (hired(result), (row.must_lost, row.lost)),
                (every, (row.must_lost_with_hiring, row.lost_with_hiring)),
            ]:
                loss = np.maximum(np.subtract(score(result), best(usable - down)), 0)
                assert row.proven and lost == tuple(loss)
        assert set(eua.link_curve(instance)["allocated"]) == {best(every)[1]}


def _by_budget(table):
    return [(row[0], row) for row in table.itertuples(index=False)]


def test_a_new_site_goes_to_those_who_must_be_served():
    users = [(0, 1), (5000, 1), (9000, 1), (9000, 1)]
    instance = line([(0, 100, 9)], users, must_serve=[False, True, False, False])
    result = eua.expand(instance, 1)
    assert result.optimal and (result.must_served, result.allocated) == (1, 2)


def test_new_sites_keep_to_the_highest_load():
    result = eua.expand(line([(0, 100, 4)], [(5000, 1)] * 4).with_max_load(50))
    assert (result.optimal, result.allocated, result.new_sites) == (True, 4, 2)
