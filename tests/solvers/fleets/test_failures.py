import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.model.plan import Plan
from eua.model.request import Request
from eua.model.request.terms import Terms
from eua.model.results.findings import FailurePlans
from eua.solvers.fleets.situations import UniformSituation
from eua.solvers.strategies import refuse_if_unable
from tests.helpers import feasible_assignments, line, random_instance, tiny_instances


def most_served(instance):
    """For each set of servers, by brute force."""
    best = {}
    for each in feasible_assignments(instance):
        used = frozenset(each) - {-1}
        best[used] = max(best.get(used, 0), len(each) - each.count(-1))
    return lambda servers: max(served for used, served in best.items() if used <= servers)


def fleets(instance):
    servers, paid = range(instance.n_servers), set(np.flatnonzero(instance.is_required))
    sets = (
        set(each)
        for size in range(len(servers) + 1)
        for each in itertools.combinations(servers, size)
    )
    return [each for each in sets if each >= paid]


def price(instance, fleet, objective):
    return round(instance.price[list(fleet)].sum(), 9) if objective == "cost" else len(fleet)


@pytest.mark.parametrize("objective", ["servers", "cost"])
@given(instance=tiny_instances(), paid=st.integers(0, 1))
def test_the_cheapest_safe_fleet_agrees_with_brute_force(objective, instance, paid):
    instance = instance.requiring(instance.server_ids[:paid])
    served, every, seen = most_served(instance), set(range(instance.n_servers)), []
    safe = [
        fleet
        for fleet in fleets(instance)
        if all(served(fleet - {down}) == served(every - {down}) for down in (None, *every))
    ]
    best = min(price(instance, fleet, objective) for fleet in safe)
    result = eua.solve(
        instance, survive_failure=True, objective=objective, time_limit=None, progress=seen.append
    )
    hired = set(np.flatnonzero(result.is_hired))
    assert result.optimal and result.allocated == served(every)
    assert hired in safe and price(instance, hired, objective) == best
    losses = [result.allocated - served(hired - {down}) for down in hired]
    assert result.worst_loss == max(losses, default=0)
    assert result.unprotected.sum() >= sum(losses)
    assert all((each.cost_bound or each.hired_bound or 0) <= best + 1e-9 for each in seen)


def test_spares_and_users_who_cannot_be_protected_are_named():
    instance = line([(0, 100, 9), (10, 100, 9), (900, 100, 9)], [(0, 1), (900, 1)], counts=[5, 2])
    result = eua.solve(instance, survive_failure=True)
    assert (result.hired, result.spare, result.to_dict()["unprotected"]) == (3, ("s2",), 2)
    assert "No choice can protect 2 users, whom only one site reaches: u2." in result.summary()
    assert eua.server_table(result)["spare"].tolist() == [False, True, False]
    assert eua.fragility(result)["lost"].tolist() == [2, 0, 0]


@pytest.mark.parametrize(
    ("moves", "complaint"),
    [
        ([(0, 0, 1)], "a server that is down"),
        ([(0, 3, 1)], "not hired"),
        ([(0, 2, 1)], "which reaches"),
        ([(0, 1, 3)], "more people than there are"),
        ([(1, 1, -1)], "were not there"),
        ([(0, 1, 2)], "'s2' is overfull"),
    ],
)
def test_a_result_checks_the_plan_for_each_failure(moves, complaint):
    servers = [(0, 100, 2), (0, 100, 1), (900, 100, 9), (0, 100, 9)]
    instance = line(servers, [(0, 1), (900, 1)], counts=[2, 1])
    usual = Plan(*np.array([(0, 0, 2), (1, 2, 1)]).T)

    def checked(moves):
        needed, unavoidable = np.array([3, 3, 2, 0]), np.array([0, 0, 1, 0])
        after = {0: Plan(*np.array(moves).T)}
        plans = FailurePlans(usual, after, needed, True, 1, unavoidable, 0 * needed)
        return eua.Result(
            instance=instance, solver="", assignment=[0, 2], spare=("s2",), survive_failure=True,
            findings=(plans,), worst_loss=0, avoidable_loss=0,
        )  # fmt: skip

    one_moves = checked([(0, 1, 1)])
    assert (one_moves.worst_loss, one_moves.avoidable_loss) == (1, 1)
    with pytest.raises(eua.InfeasibleError, match=complaint):
        checked(moves)


def test_a_result_that_loses_its_spare_server_is_refused():
    result = eua.solve(line([(0, 100, 9)] * 3, [(0, 1)]), survive_failure=True)
    with pytest.raises(eua.InfeasibleError, match="not hired"):
        replace(result, spare=())


def test_the_worst_loss_counts_everyone_who_could_be_served_beyond_a_target():
    servers = [(0, 100, *each) for each in ([23, 32], [17, 22], [41, 33], [22, 30])]
    users = [(0, *each) for each in [[7, 4]] * 3 + [[2, 5]] * 3 + [[3, 4], [7, 3]]]
    result = eua.solve(line(servers, users, required=["s1", "s2"]), serve=2, survive_failure=True)
    assert result.worst_loss == result.to_dict()["worst_loss_bound"] == 3
    assert eua.fragility(result)["lost"].max() == 3


@given(instance=tiny_instances(), paid=st.integers(0, 2), serve=st.integers(1, 4))
def test_the_worst_loss_under_a_target_agrees_with_brute_force(instance, paid, serve):
    instance = instance.requiring(instance.server_ids[:paid])
    result = eua.solve(instance, survive_failure=True, serve=serve, time_limit=None)
    served, hired = most_served(instance), set(np.flatnonzero(result.is_hired))
    worst = max((result.allocated - served(hired - {down}) for down in hired), default=0)
    assert result.worst_loss == result.worst_loss_bound == worst


def test_a_hard_mixed_case_gets_an_answer_and_a_bound(hard, ticking_clock):
    result = eua.solve(hard, survive_failure=True, time_limit=2)
    assert result.timed_out and not result.optimal
    assert 0 < result.hired_bound < result.hired and result.allocated > 400


@pytest.mark.parametrize(
    "other", [{"max_servers": 1}, {"previous": {}}, {"extra_servers": 0}, {"solver": "mcf"}]
)
def test_what_it_cannot_be_combined_with_is_refused(other):
    with pytest.raises(eua.InputError, match="a failure"):
        eua.solve(line([(0, 100, 9)], [(0, 1)]), survive_failure=True, **other)


@pytest.mark.parametrize("seed", range(4))
def test_failures_that_share_their_rows_agree_with_those_that_do_not(seed, monkeypatch):
    instance = random_instance(seed, 70, 40, room=2)
    shared = eua.solve(instance, survive_failure=True, time_limit=None)

    def apart(whole, clock):
        return [
            UniformSituation(whole.problem, whole.network, down) for down in range(len(whole.up))
        ]

    monkeypatch.setattr(UniformSituation, "failures", apart)
    alone = eua.solve(instance, survive_failure=True, time_limit=None)
    assert shared.optimal and alone.optimal and shared.hired == alone.hired


def test_of_equally_small_safe_fleets_one_with_shorter_links_is_chosen(stand_in, monkeypatch):
    instance = eua.build_scenario(stand_in, eua.Settings(user_count=200, capacity_spread=0))
    chosen = eua.solve(instance, survive_failure=True, time_limit=None)
    monkeypatch.setattr("eua.solvers.fleets.failures._choose_for_short_links", lambda pool: None)
    any_fleet = eua.solve(instance, survive_failure=True, time_limit=None)
    assert chosen.optimal and chosen.hired == any_fleet.hired
    assert chosen.mean_link < 0.9 * any_fleet.mean_link
    assert not eua.fragility(chosen)["lost"].any()


def test_servers_that_some_user_cannot_do_without_bound_the_fleet_at_once():
    towns = [(at, 100, 9) for at in (0, 900, 900, 1800, 1800, 1800)]
    instance = line(towns, [(0, 1), (900, 1), (1800, 1)])
    assert eua.solve(instance, survive_failure=True, time_limit=1e-9).hired_bound == 3
    assert eua.solve(instance, survive_failure=True).hired == 5


@pytest.mark.parametrize("seed", range(3))
def test_starting_from_those_servers_changes_no_optimum(seed, monkeypatch):
    instance = random_instance(seed, 90, 30, radius=(120, 220), room=4)
    usual = eua.solve(instance, survive_failure=True, time_limit=None)
    monkeypatch.setattr("eua.solvers.fleets.fleet._SEEDED", 0)
    as_in_a_city = eua.solve(instance, survive_failure=True, time_limit=None)
    assert as_in_a_city.optimal and as_in_a_city.hired == usual.hired


@pytest.mark.parametrize("limit", [0.005, 0.01, 0.02, None])
def test_the_worst_loss_is_measured_against_the_plan_that_is_returned(limit, ticking_clock):
    instance = line([(0, 100, 100, 200)], [(0, 3, 1), (0, 1, 5)], counts=[400, 300])
    seen = []
    eua.solve(instance, survive_failure=True, time_limit=limit, progress=seen.append)
    assert seen and all(each.worst_loss in (None, each.allocated) for each in seen)


@pytest.mark.parametrize(
    ("capacities", "counts", "unprotected"),
    [((5, 0), [3], 3), ((5, 1), [3], 2), ((5, 1), [1, 1, 1], 2), ((5, 3), [1, 2], 0)],
)
def test_a_user_whose_second_site_has_no_room_is_unprotected(capacities, counts, unprotected):
    instance = line([(0, 100, each) for each in capacities], [(0, 1)] * len(counts), counts=counts)
    result = eua.solve(instance, survive_failure=True)
    assert result.to_dict()["unprotected"] == result.worst_loss == unprotected
    assert ("no other site in range has room" in result.summary()) == bool(unprotected)


def test_an_empty_server_that_is_paid_for_is_not_said_to_have_users():
    instance = line([(0, 100, 9)] * 2, [(0, 1)], required=["s1", "s2"])
    summary = eua.solve(instance, survive_failure=True).summary()
    assert "Spare servers: none beyond those already paid for" in summary


def test_a_term_that_the_search_for_a_safe_fleet_does_not_know_is_refused():
    @dataclass(frozen=True, kw_only=True)
    class MoreTerms(Terms):
        one_of: tuple[str, ...] = ()

    request = Request(MoreTerms(survive_failure=True, one_of=("s1", "s2")))
    with pytest.raises(eua.InputError, match="cannot be combined with one_of"):
        refuse_if_unable("optimal", request, shorten=True)


@pytest.mark.parametrize(
    ("spare", "serve", "at_risk"), [((), None, 5), ((), 2, 2), (("s2",), None, 0)]
)
def test_a_result_with_no_plans_for_failures_is_not_taken_on_trust(spare, serve, at_risk):
    result = eua.Result(
        instance=line([(0, 100, 9)] * 2, [(0, 1)] * 5), solver="", assignment=[0] * 5, spare=spare,
        survive_failure=True, serve=serve, allocated_bound=5, hired_bound=1 + len(spare),
    )  # fmt: skip
    assert (result.avoidable_loss, result.optimal) == (at_risk, not at_risk)
