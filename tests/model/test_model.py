import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.model.coverage import find_coverage
from eua.reports import narrative, tables
from tests.helpers import GEOD, line

SMALL = line([(0, 100, 2), (1000, 100, 1)], [(0, 1), (10, 1), (20, 1), (1000, 5), (5000, 1)])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"radius_m": [100]}, "radius_m must have shape"),
        ({"radius_m": [100, -1]}, "negative"),
        ({"capacity": [[1], [np.nan]]}, "has a missing value"),
        ({"capacity": [[1], ["many"]]}, "array of numbers"),
        ({"server_positions": [(-37, 144), (0, 0)]}, "longitude, latitude"),
        ({"server_ids": ["a", "a"]}, "repeated id"),
        ({"resources": ()}, "at least one resource"),
    ],
)
def test_an_instance_rejects_bad_values(change, message):
    with pytest.raises(eua.InputError, match=message):
        replace(SMALL, **change)


def test_instances_and_results_cannot_be_changed():
    for array in (SMALL.capacity, eua.solve(SMALL).assignment):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ([0, 0, 0, -1, -1], "carries 3 cpu but has only 2"),
        ([1, -1, -1, -1, -1], "'u1' is 1,000.0 m from server 's2'"),
        ([2, -1, -1, -1, -1], "no server 2"),
        ([0], "5 whole numbers"),
        ([0.5, -1, -1, -1, -1], "5 whole numbers"),
        (None, "5 whole numbers"),
    ],
)
def test_an_infeasible_answer_never_becomes_a_result(assignment, message):
    with pytest.raises(eua.InfeasibleError, match=message):
        eua.solve(SMALL, lambda instance, rng: assignment)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "best"}, "choose one of optimal"),
        ({"time_limit": 0}, "above 0"),
        ({"max_servers": -1}, "0 or more"),
        ({"objective": "cost"}, "price column"),
        ({"solver": "greedy", "previous": {}}, "only the optimal solver"),
    ],
)
def test_bad_options_name_the_remedy(options, message):
    with pytest.raises(eua.InputError, match=message):
        eua.solve(SMALL, **options)


@given(
    centre=st.sampled_from([(145, -38), (179.999, -17), (15, 78), (0, 89.99), (0, 0)]),
    scale=st.sampled_from([300, 5000, 2_000_000]),
    seed=st.integers(0, 999),
)
def test_coverage_is_geodesic_anywhere_on_earth(centre, scale, seed):
    rng = np.random.default_rng(seed)
    points = np.array(
        [GEOD.fwd(*centre, rng.uniform(0, 360), rng.uniform(0, scale))[:2] for _ in range(30)]
    )
    users, sites, radius = points[:22], points[22:], rng.uniform(0, scale, 8)
    metres = np.array([[GEOD.inv(*user, *site)[2] for site in sites] for user in users])
    pairs = find_coverage(users, sites, radius)
    assert np.array_equal([pairs.user, pairs.server], np.nonzero(metres <= radius))
    assert pairs.metres == pytest.approx(metres[metres <= radius], abs=1e-4)


def test_each_cloud_user_has_a_reason():
    result = eua.solve(SMALL)
    assert tables.cloud_reasons(result).tolist() == [
        "",
        "",
        tables.FULL,
        tables.TOO_LARGE,
        tables.OUT_OF_RANGE,
    ]
    assert tables.cloud_reasons(eua.solve(SMALL, max_servers=0))[0] == tables.NOT_HIRED
    assert tables.alternatives(result, 2)["state"].tolist() == ["full"]


def test_tables_are_geodataframes_that_show_the_binding_resource():
    result = eua.solve(line([(0, 100, 7, 25), (900, 100, 1, 1)], [(0, 1, 4)] * 7))
    servers, users = eua.server_table(result), eua.user_table(result)
    assert servers.crs == users.crs == "EPSG:4326"
    assert servers["binding_resource"].tolist() == ["memory", ""]
    assert servers["utilisation"].tolist() == [0.96, 0]
    assert sorted(users["server_id"]) == ["", *["s1"] * 6]


def test_sentences_never_credit_a_plan_for_serving_fewer():
    instance = line([(0, 100, 2)] * 3, [(0, 1)] * 4)

    def plan(solver, *assignment):
        return eua.Result(instance=instance, solver=solver, assignment=assignment)

    best, spread, few = (
        plan("optimal", 0, 0, 1, 1),
        plan("greedy", 0, 1, 2, 0),
        plan("mcf", 0, 0, -1, -1),
    )
    assert narrative.headline(best, spread) == "All 4 users on 2 servers: 1 fewer than Greedy"
    assert narrative.headline(few, best) == "2 of 4 users on 1 server: 2 fewer users than Optimal"
    assert (
        narrative.comparison(few, best) == "Optimal serves 2 more users than MCF, on 1 more server"
    )
    assert narrative.saving(best, spread, 1) == "Optimal saves $730 a month (33%)."
    assert "serves 2 fewer users, so the costs are not like for like" in narrative.saving(
        best, few, 1
    )
    assert "4 users left to the cloud" in narrative.headline(plan("random", -1, -1, -1, -1), best)


def test_the_whole_public_interface_loads_without_streamlit():
    code = (
        "import eua, sys; [getattr(eua, n) for n in eua.__all__]; print('streamlit' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
