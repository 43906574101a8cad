from dataclasses import replace

import numpy as np
import pytest

import eua
from eua.arrays import largest_remainder
from eua.model.instance.generated import generated_parts
from tests.helpers import ROOT


def build(dataset, **settings):
    return eua.build_scenario(dataset, eua.Settings(**settings))


def test_the_default_is_the_papers(stand_in):
    instance = build(stand_in)
    assert (instance.n_users, instance.n_servers) == (512, 125)
    assert 450 <= instance.radius_m.min() < instance.radius_m.max() <= 750
    assert instance.capacity.sum(axis=0).tolist() == [1536, 1536, 768, 6144]
    assert (instance.capacity % instance.workload[0] == 0).all()


def test_a_seed_reproduces_a_scenario(stand_in):
    first, again, other = (build(stand_in, seed=seed) for seed in (5, 5, 6))
    assert first.user_ids == again.user_ids != other.user_ids
    assert np.array_equal(first.capacity, again.capacity)


def test_each_setting_changes_only_what_it_controls(stand_in):
    base, fewer_users = build(stand_in, mixed=True), build(stand_in, user_count=256, mixed=True)
    rows = [base.user_ids.index(user) for user in fewer_users.user_ids]
    assert np.array_equal(base.workload[rows], fewer_users.workload)
    assert np.array_equal(base.radius_m, fewer_users.radius_m)
    half, tenth = (build(stand_in, server_percent=share, mixed=True) for share in (50, 10))
    assert (half.n_servers, tenth.n_servers) == (62, 12)
    assert set(tenth.server_ids) < set(half.server_ids)
    rows = [base.server_ids.index(server) for server in half.server_ids]
    assert np.array_equal(base.capacity[rows], half.capacity)
    assert np.array_equal(half.coverage.server, eua.Instance.coverage.func(half).server)


def test_only_sites_that_cover_someone_are_servers(stand_in):
    instance = build(stand_in, user_count=4)
    assert instance.n_servers < 125
    assert instance.coverage.per_server.all()


def test_spread_unevenness_and_workload(stand_in):
    assert np.ptp(build(stand_in, capacity_spread=0).capacity[:, 0]) == 1
    uneven = build(stand_in, uneven=True).capacity
    assert not np.array_equal(uneven[:, 0], uneven[:, 1])
    custom = build(stand_in, workload=(0.1, 1 / 3, 0, 1, 2, 3), capacity_percent=100)
    assert len(custom.resources) == 6
    assert eua.solve(custom).allocated == eua.solve(build(stand_in, capacity_percent=100)).allocated


def test_largest_remainder():
    assert largest_remainder(10, np.array([1.0, 1.2, 0, 2.6])).tolist() == [2, 3, 0, 5]


@pytest.mark.parametrize(
    "settings",
    [{"user_count": 817}, {"user_count": 1.5}, {"server_percent": 101}, {"seed": -1},
     {"capacity_percent": float("nan")}, {"radius_min_m": 800}, {"workload": (0, 0)},
     {"workload": (1,), "mixed": True}],
)  # fmt: skip
def test_bad_settings_give_a_remedy(stand_in, settings):
    with pytest.raises(eua.InputError, match=r"; (give|ask|choose)"):
        build(stand_in, **settings)


def test_what_files_give_is_used_as_given():
    dataset = eua.read_dataset(ROOT / "data/examples/servers.csv", ROOT / "data/examples/users.csv")
    assert build(dataset).notes == ()
    instance = build(dataset, capacity_percent=100, draw_prices=True)
    assert instance.capacity.tolist() == [[4, 8], [8, 16], [4, 8]]
    assert instance.price.tolist() == [0.4, 1.2, 0.35]
    assert "setting is unused" in instance.notes[0]


def test_either_file_may_be_given_alone():
    sites_only = build(eua.read_dataset(ROOT / "data/examples/servers.csv"), user_count=50)
    assert sites_only.coverage.per_user.all() and sites_only.n_users == 50
    assert any("scattered" in note for note in sites_only.notes)
    users_only = build(eua.read_dataset(users=ROOT / "data/examples/users.csv"))
    assert eua.solve(users_only).allocated > 0
    assert any("No sites were given" in note for note in users_only.notes)


def test_the_real_data_gives_the_papers_picture(melbourne):
    assert (len(melbourne.sites), len(melbourne.users), melbourne.synthetic) == (125, 816, False)
    instance = build(melbourne)
    optimal, greedy = eua.solve(instance), eua.solve(instance, "greedy")
    assert optimal.optimal and optimal.allocated == greedy.allocated == 512
    assert greedy.hired > 2.7 * optimal.hired


def test_the_sample_recipe_has_the_statistics_of_the_authors_instances(stand_in):
    instance = build(stand_in, recipe="sample")
    assert 150 <= instance.radius_m.min() < instance.radius_m.max() <= 220
    assert instance.workload[0].tolist() == [1, 1, 1, 4]
    assert instance.capacity.sum(axis=0).tolist() == [1536, 1536, 1536, 6144]
    assert (instance.capacity % 1 == 0).all()
    spread = instance.capacity.std(axis=0) / np.sqrt(instance.capacity.mean(axis=0))
    assert spread == pytest.approx(1, abs=0.2) and np.corrcoef(instance.capacity.T).min() > 0.9


def test_what_is_given_overrides_the_recipe(stand_in):
    given = build(stand_in, recipe="sample", radius_min_m=450, radius_max_m=750, workload=(0.1, 2))
    assert np.array_equal(given.radius_m, build(stand_in).radius_m)
    assert given.capacity.sum(axis=0) == pytest.approx([153.6, 3072])
    assert replace(eua.Settings(radius_max_m=500), recipe="sample") == eua.Settings(
        recipe="sample", radius_min_m=150, radius_max_m=500
    )
    with pytest.raises(eua.InputError, match="choose stated, sample or tiered"):
        eua.Settings(recipe="best")


def test_an_instance_tells_which_of_its_parts_were_generated():
    sites, users = (ROOT / "data/examples" / name for name in ("servers.csv", "users.csv"))
    priced = eua.Settings(draw_prices=True)
    found = [
        generated_parts(eua.build_scenario(eua.read_dataset(*files), priced))
        for files in ((sites, users), (sites, None), (None, users))
    ]
    assert found == [[], ["users"], ["sites", "radii", "capacities", "prices"]]
