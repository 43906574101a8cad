import numpy as np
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


def test_a_curve_takes_plans_from_smaller_budgets_and_bounds_from_larger_ones():
    found = {3: (35, 3, 60), 4: (30, 4, 45), 5: (35, 5, 55), 8: (50, 8, 50, True)}
    raised = curve._never_falling({key: curve.BudgetPoint(*each) for key, each in found.items()})
    assert [(each.allocated, each.hired, each.bound, each.optimal) for each in raised.values()] == [
        (35, 3, 45, False), (35, 3, 45, False), (35, 3, 50, False), (50, 8, 50, True),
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
