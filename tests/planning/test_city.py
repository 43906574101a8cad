import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.planning import curve
from eua.reports import places
from eua.solvers import tuning
from eua.solvers.variants import budget
from tests.helpers import assert_exact, brute_force, line, random_instance, tiny_instances


@given(instance=tiny_instances(), most=st.integers(1, 3), paid=st.integers(0, 1))
def test_the_methods_for_a_city_agree_with_brute_force(instance, most, paid):
    instance = instance.requiring(instance.server_ids[:paid])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "MANY_SERVERS", 0)
        patch.setattr(budget, "_TRADES", 0)
        patch.setattr(curve, "_LONG_CURVE", 0)
        assert_exact(instance, max_servers=most)
        for row in eua.budget_curve(instance).itertuples():
            assert (row.allocated, 0, row.hired) == brute_force(
                instance, max_servers=row.max_servers
            )
            assert row.optimal and row.allocated_bound == row.allocated


@pytest.mark.parametrize("kinds", [1, 3])
def test_the_first_answer_spends_the_whole_budget_and_no_idle_bound_is_printed(kinds):
    instance = random_instance(1, 5000, 400, kinds=kinds, radius=(30, 60), room=10)
    result = eua.solve(instance, max_servers=150, time_limit=1e-9)
    assert result.hired == 150
    assert kinds > 1 or result.allocated > eua.solve(instance, "mcf", max_servers=150).allocated
    assert "might fit" in result.explanation and "needed" not in result.explanation


def test_a_curve_is_raised_to_the_plans_found_and_never_falls():
    rows = {"max_servers": [0, 4, 8], "allocated": [0, 30, 50], "allocated_bound": [0, 45, 50]}
    known = pd.DataFrame(rows | {"hired": [0, 4, 8], "optimal": [True, False, True]})
    raised = curve.with_plans(known, [(3, 35), (6, 20), (99, 50)])
    assert raised[["max_servers", "allocated", "allocated_bound", "hired"]].to_numpy().tolist() == [
        [0, 0, 0, 0], [3, 35, 45, 3], [4, 35, 45, 3], [6, 35, 50, 3], [8, 50, 50, 8],
    ]  # fmt: skip


def test_pockets_are_listed_largest_first_with_their_reason():
    users = [(0, 1)] * 4 + [(5000, 1)] * 5 + [(9000, 1)]
    result = eua.solve(line([(0, 100, 1)], users, server_names=["Mast"]))
    assert [(each.users, each.reason, each.near) for each in places.pockets(result, 2)] == [
        (5, "out of range", "Mast"),
        (3, "covering servers full", "Mast"),
    ]
    assert places.find(result.instance, " U1", 5) == [("user", 0)]
    assert places.find(result.instance, "mas", 5) == [("server", 0)]


def test_sites_alone_get_four_users_each(real_files):
    instance = eua.build_scenario(eua.read_dataset(real_files / "opencellid-munich.csv"))
    assert instance.n_users == 4 * 2231 and np.median(instance.capacity[:, 0]) == 12
