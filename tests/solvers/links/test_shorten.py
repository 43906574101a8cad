import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.solvers import engine
from eua.solvers.links.stage import LinkStage
from tests.helpers import (
    brute_force,
    feasible_assignments,
    line,
    random_instance,
    score,
    tiny_instances,
)


@given(tiny_instances(mixed=False))
def test_links_are_the_shortest_for_the_hired_servers(instance):
    result = eua.solve(instance)
    pairs = instance.coverage
    metres = dict(zip(zip(pairs.user, pairs.server, strict=True), pairs.metres, strict=True))
    shortest = min(
        sum(metres.get(link, 0) for link in enumerate(each))
        for each in feasible_assignments(instance)
        if set(each) <= {-1, *result.assignment}
        and each.count(-1) == instance.n_users - result.allocated
    )
    assert np.nansum(result.distance_m) == pytest.approx(shortest, abs=0.1)


@pytest.mark.parametrize(("kinds", "servers"), [(1, 40), (1, 12), (3, 12)])
def test_swaps_come_close_to_the_matching(kinds, servers, monkeypatch):
    instance = random_instance(1, 150, servers, kinds=kinds, radius=(400, 700), room=10)
    plain, matched = eua.solve(instance, shorten=False), eua.solve(instance)
    monkeypatch.setattr("eua.solvers.links.assign.MOST_MATCHING_WORK", 0)
    swapped = eua.solve(instance)
    assert len({(each.allocated, each.hired) for each in (plain, matched, swapped)}) == 1
    assert swapped.mean_distance_m < min(plain.mean_distance_m, 1.1 * matched.mean_distance_m)


def shortest_mean(instance, allocated, most, moved=0, previous=None, prices=None):
    """By brute force, among the plans that cost at most `most`."""
    pairs, ids = instance.coverage, [*instance.server_ids, None]
    metres = dict(zip(zip(pairs.user, pairs.server, strict=True), pairs.metres, strict=True))
    before = [(previous or {}).get(user) for user in instance.user_ids]
    prices = np.ones(instance.n_servers) if prices is None else prices
    return min(
        sum(metres.get(link, 0) for link in enumerate(each)) / allocated
        for each in feasible_assignments(instance)
        if each.count(-1) == instance.n_users - allocated
        and prices[list(set(each) - {-1})].sum() <= most + 1e-9
        and sum(was not in (None, ids[now]) for was, now in zip(before, each, strict=True)) == moved
    )


OPTIONS = [{}, {"max_servers": 2}, {"previous": {"u1": "s2", "u2": "s1"}}, {"objective": "cost"}]


@pytest.mark.parametrize("options", OPTIONS)
@given(instance=tiny_instances())
def test_shortening_changes_no_goal_and_its_bound_holds(options, instance):
    result = eua.solve(instance, **options)
    allocated, moved, cost = score(eua.solve(instance, shorten=False, **options))
    assert score(result) == (allocated, moved, cost) and result.optimal
    if result.mean_distance_bound_m is not None:
        prices = instance.price if "objective" in options else None
        best = shortest_mean(instance, allocated, cost, moved, options.get("previous"), prices)
        assert result.mean_distance_bound_m <= best + 1e-3


@pytest.mark.parametrize("program_alone", [False, True])
@given(instance=tiny_instances(), extra=st.integers(0, 2), options=st.sampled_from(OPTIONS[:3]))
def test_extra_servers_agree_with_brute_force(program_alone, instance, extra, options):
    allocated, moved, fewest = brute_force(instance, **options)
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        if program_alone:
            patch.setattr(LinkStage, "shorten", lambda *_: None)
        result = eua.solve(
            instance, extra_servers=extra, time_limit=None, progress=seen.append, **options
        )
    most = min(fewest + extra, options.get("max_servers", 99))
    assert (result.allocated, result.moved, result.fewest_servers) == (allocated, moved, fewest)
    assert result.optimal and result.hired <= most
    if allocated:
        best = shortest_mean(instance, allocated, most, moved, options.get("previous"))
        assert result.mean_distance_m == pytest.approx(best, abs=2e-3)
        assert all((each.mean_distance_bound_m or 0) <= best + 2e-3 for each in seen)


def test_links_that_miss_their_bound_are_not_called_optimal(default, ticking_clock):
    result = eua.solve(default.instance, extra_servers=2, time_limit=0.5)
    assert result.hired_bound == result.fewest_servers == default.hired
    assert result.timed_out and not result.optimal
    assert "Not proven optimal: " in result.explanation
    again = engine.resume(result, time_limit=0.2)
    assert again.mean_distance_m <= result.mean_distance_m


def test_a_hard_plan_leaves_time_for_its_links(hard, ticking_clock):
    result = eua.solve(hard, extra_servers=3, time_limit=1.5)
    assert result.timed_out and result.hired <= result.fewest_servers + 3
    assert result.mean_distance_m < eua.solve(hard, "mcf").mean_distance_m


def test_the_link_curve_falls_and_keeps_everyone_served(default, ticking_clock):
    curve = eua.link_curve(default.instance, extra_servers=4)
    assert (curve["hired"] - curve["extra_servers"] == default.hired).all() and len(curve) == 5
    assert curve["mean_distance_m"].is_monotonic_decreasing and (curve["allocated"] == 512).all()
    assert (curve["mean_distance_bound_m"] <= curve["mean_distance_m"]).all()
    assert curve["mean_distance_m"][0] == default.mean_distance_m


def test_shortest_links_after_a_replan_are_claimed_only_without_moving_anyone():
    instance = line([(0, 100, 9), (50, 100, 9)], [(50, 1)])
    result = eua.solve(instance, previous={"u1": "s1"}, extra_servers=0)
    assert "the shortest possible on 1 server without moving more users" in result.summary()
