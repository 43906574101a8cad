"""The later papers' setting, and instances that are made of arrays."""

import json

import numpy as np
import pytest

import eua
from eua.cli import main
from tests.helpers import brute_force, random_instance, score


def tiered(dataset, **settings):
    return eua.build_scenario(dataset, eua.Settings(recipe="tiered", **settings))


def test_cells_are_small_and_workloads_come_in_three_tiers(stand_in):
    instance = tiered(stand_in, user_count=3000)
    tiers, people = np.unique(instance.workload, axis=0, return_counts=True)
    assert tiers.tolist() == [[1, 2, 1, 2], [2, 3, 3, 4], [5, 7, 6, 6]]
    assert (abs(people - 1000) < 100).all()
    assert 100 <= instance.radius_m.min() < instance.radius_m.max() <= 150
    assert instance.coverage.per_user.min() > 0
    assert (instance.capacity.mean(), instance.capacity.std()) == pytest.approx((35, 10), abs=1.5)


def test_more_users_crowd_the_same_servers(stand_in):
    few, many = (tiered(stand_in, user_count=users, seed=4) for users in (100, 5000))
    for name in ("server_positions", "radius_m", "capacity"):
        assert np.array_equal(getattr(few, name), getattr(many, name))
    assert np.array_equal(few.user_positions, many.user_positions[:100])


def test_the_flags_set_the_capacities(capfd):
    flags = "solve --recipe tiered --user-count 900 --capacity-mean 1 --capacity-sd 0 --json"
    assert main(flags.split()) == 0
    figures = json.loads(capfd.readouterr().out)
    assert (figures["users"], figures["allocated"]) == (900, 0)


@pytest.mark.parametrize(
    ("flags", "note"),
    [
        ("--capacity-mean 20", "stated recipe has no use for capacity mean"),
        ("--recipe tiered --capacity-percent 200", "tiered recipe has no use for capacity percent"),
    ],
)
def test_a_setting_that_the_recipe_cannot_use_is_named(flags, note, capfd):
    assert main(["solve", "--solver", "mcf", *flags.split()]) == 0
    assert note in capfd.readouterr().out


@pytest.mark.parametrize("bad", [{"capacity_mean": -1}, {"capacity_sd": np.nan}])
def test_a_bad_size_is_refused(bad):
    with pytest.raises(eua.InputError, match="capacity"):
        eua.Settings(recipe="tiered", **bad)


@pytest.mark.parametrize("seed", range(4))
def test_arrays_give_the_answer_that_positions_do(seed):
    placed = random_instance(seed, 6, 3, kinds=2, radius=(400, 700), room=2)
    covers = np.zeros((6, 3), dtype=bool)
    covers[placed.coverage.user, placed.coverage.server] = True
    result = eua.solve(eua.Instance.from_arrays(placed.capacity, placed.workload, covers))
    assert score(result) == brute_force(placed) and result.optimal
    assert "0 m" not in result.summary()


def test_an_instance_of_arrays_is_stored_but_not_mapped(tmp_path):
    result = eua.solve(eua.Instance.from_arrays([2, 1], [1, 1, 1], [[1, 0], [1, 1], [1, 0]]))
    assert result.assignment.tolist() == [0, 1, 0]
    for name in ("instance.zip", "work.eua", "plan.csv"):
        eua.write_result(result, tmp_path / name)
    again = eua.build_scenario(eua.read_dataset(tmp_path / "instance.zip"))
    assert eua.solve(again).allocation == result.allocation
    assert eua.open_project(tmp_path / "work.eua").result.allocation == result.allocation
    for draw in (eua.draw_map, eua.plot):
        with pytest.raises(eua.InputError, match="positions"):
            draw(eua.solve(again))
    for ask in (eua.link_curve, lambda instance: eua.solve(instance, "nearest")):
        with pytest.raises(eua.InputError, match="positions"):
            ask(result.instance)


@pytest.mark.parametrize(
    ("arrays", "named"),
    [
        (([2, 1], [1], [[1], [1]]), "covers"),
        (([2], [1], [[0.5]]), "covers"),
        (([[2, 2]], [1], [[1]]), "workload"),
        (([-2], [1], [[1]]), "capacity"),
        ((["much"], [1], [[1]]), "capacity"),
    ],
)
def test_bad_arrays_are_named(arrays, named):
    with pytest.raises(eua.InputError, match=named):
        eua.Instance.from_arrays(*arrays)
