"""What a fleet looks like when there is no time for its proof."""

from dataclasses import replace

import numpy as np
import pytest

import eua
from eua.model.links import Links
from eua.model.pairs import Pairs
from eua.scenarios.dataset import Steps
from eua.scenarios.period import Period
from eua.solvers import tuning
from eua.solvers.clock import OutOfTime
from eua.solvers.fleets import policies
from eua.solvers.fleets.fleet import FleetPool
from tests.helpers import random_instance


def run_out(*_):
    raise OutOfTime


@pytest.mark.parametrize("seed", range(6))
def test_the_first_safe_fleet_is_safe_and_leads_to_the_same_optimum(seed, monkeypatch):
    instance = random_instance(seed, 90, 40, radius=(120, 300), room=7)
    instance = (
        replace(instance.requiring(["s3"]), counts=np.arange(90) % 3) if seed % 2 else instance
    )
    best = eua.solve(instance, survive_failure=True)
    monkeypatch.setattr(tuning, "MANY_SERVERS", 0)
    same = eua.solve(instance, survive_failure=True)
    assert (same.hired, same.worst_loss, same.optimal) == (best.hired, best.worst_loss, True)
    monkeypatch.setattr(FleetPool, "solve", run_out)
    early = eua.solve(instance, survive_failure=True)
    assert early.worst_loss == best.worst_loss and best.hired <= early.hired < instance.n_servers
    ids = np.array(instance.server_ids)
    for down in ids[early.is_hired]:
        fleet, every = (instance.without([down, *off]) for off in (ids[~early.is_hired], []))
        assert (
            eua.solve(fleet, shorten=False).allocated == eua.solve(every, shorten=False).allocated
        )


@pytest.mark.parametrize("kinds", [1, 3])
def test_every_step_of_a_city_is_thinned_before_any_is_proven(kinds, monkeypatch):
    whole = random_instance(1, 400, 80, kinds=kinds, radius=(150, 300), room=12)
    steps = tuple(whole.grown(percent) for percent in (-10, -50, -70))
    period = Period(Steps(("0", "1", "2"), None), steps)
    fixed = eua.timeline(period, time_limit=2)
    monkeypatch.setattr(tuning, "MANY_SERVERS", 0)
    monkeypatch.setattr(policies.Policy, "solve", run_out)
    assert eua.timeline(period, policy="elastic").server_steps < fixed.server_steps


@pytest.mark.parametrize("scale", [1, 10])
def test_a_few_large_rows_are_made_safe_with_a_proof(scale):
    reach = [
        (row, "abcdefg".index(s)) for row, own in enumerate(("abcef", "acg", "bcdefg")) for s in own
    ]
    pairs = Pairs.sorted(*np.array(reach).T, np.ones(len(reach)), (3, 7))
    sizes = np.array([40, 40, 11, 30, 9, 8, 7]) * 1000 * scale
    instance = eua.Instance(
        server_positions=np.zeros((7, 2)), radius_m=np.zeros(7), links=Links(pairs),
        capacity=np.column_stack([sizes, sizes]), user_positions=np.zeros((3, 2)),
        workload=[[7, 7], [7, 7], [0, 1]], counts=np.array([7500, 7000, 4700]) * scale,
        resources=("cpu", "memory"),
    )  # fmt: skip
    result = eua.solve(instance, survive_failure=True)
    assert (result.allocated, result.hired, result.optimal) == (19_200 * scale, 7, True)


@pytest.mark.parametrize("limit", [0.2, 0.5, 1])
@pytest.mark.parametrize("is_city", [False, True])
def test_elastic_hiring_that_is_cut_short_is_no_worse_than_a_fleet(
    limit, is_city, stand_in, ticking_clock, monkeypatch
):
    monkeypatch.setattr(tuning, "MANY_SERVERS", 0 if is_city else 300)
    still = eua.build_scenario(stand_in, eua.Settings(user_count=64, radius_min_m=200))
    period = Period(Steps(tuple(map(str, range(40))), None), [still] * 40)
    fixed = eua.timeline(period, time_limit=limit)
    elastic = eua.timeline(period, policy="elastic", time_limit=limit)
    assert elastic.allocated == fixed.allocated and elastic.server_steps <= fixed.server_steps
