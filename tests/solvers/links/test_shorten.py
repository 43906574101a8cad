import numpy as np
import pytest
from hypothesis import given

import eua
from tests.helpers import feasible_assignments, random_instance, tiny_instances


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
    monkeypatch.setattr("eua.solvers.goals.shorten.MOST_MATCHING_WORK", 0)
    swapped = eua.solve(instance)
    assert len({(each.allocated, each.hired) for each in (plain, matched, swapped)}) == 1
    assert swapped.mean_distance_m < min(plain.mean_distance_m, 1.1 * matched.mean_distance_m)
