"""The users' own columns follow their rows, and a breakdown by one adds up to the plan."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import eua
from eua.model.blocks import Block
from eua.model.instance import keep_users
from eua.model.results.groups import group_cells, group_figures
from tests.helpers import line, random_instance

GOALS = [
    {},
    {"serve": "60%"},
    {"cloud_cost": 0.3, "link_cost": 0.5},
    {"machines": True},
    {"machines": True, "cloud_cost": 0.3},
]


def labelled(seed):
    rng = np.random.default_rng(seed)
    instance = random_instance(seed, 24, 7, kinds=1 + seed % 3)
    return replace(
        instance,
        price=rng.integers(0, 300, 7) / 100,
        counts=rng.integers(0, 4, 24) if seed % 2 else None,
        required=instance.server_ids[: seed % 4],
        user_labels={"zone": rng.choice(["a", "b", "007", ""], 24)},
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_groups_add_up_to_the_plan(seed):
    instance, goal = labelled(seed), dict(GOALS[seed % len(GOALS)])
    if "machines" in goal:
        size = dict(zip(instance.resources, instance.capacity.max(axis=0) / 3, strict=True))
        goal["machines"] = [eua.Machine("third", size, price=0.25)]
    solver = ("optimal", "greedy", "mcf", "random")[seed // 10]
    result = eua.solve(instance, solver, time_limit=1, **goal)
    table = result.groups("zone")
    zones = list(instance.user_labels["zone"])
    for name, people in (
        ("users", instance.people),
        ("allocated", instance.people - result.unserved),
    ):
        assert (
            table[name].to_dict() == pd.Series(people).groupby(zones).sum()[table.index].to_dict()
        )
    assert (table["users"].sum(), table["allocated"].sum()) == (instance.n_people, result.allocated)
    assert (table["allocated"] * table["mean_distance_m"]).sum() == pytest.approx(
        result.allocated * (result.mean_link or 0)
    )
    whole = result.cost if result.total_cost is None else result.total_cost
    assert table["cost"].sum() + table.attrs["empty_servers_cost"] == pytest.approx(whole)
    assert (table["cost"] >= 0).all()


def test_rent_is_shared_by_load_and_an_empty_server_stands_apart():
    instance = line(
        [(0, 50, 8), (1000, 50, 8)],
        [(0, 1), (10, 3), (5000, 1)],
        price=[2, 5],
        required=["s2"],
        user_labels={"tier": ["free", "gold", None]},
    )
    figures = group_figures(eua.solve(instance), "TIER")
    assert {value: each["cost"] for value, each in figures["groups"].items()} == {
        "free": 0.5, "gold": 1.5, "": 0,
    }  # fmt: skip
    assert figures["groups"][""]["mean_distance_m"] is None
    assert (figures["group_by"], figures["empty_servers_cost"]) == ("tier", 5)
    total = eua.solve(instance, cloud_cost=4, link_cost=100)
    assert total.groups("tier")["cost"].tolist() == pytest.approx([0.5, 2.5, 4], abs=0.02)
    assert [row[0] for row in group_cells(total, "tier")] == (
        ["tier", "free", "gold", "(blank)", "Empty servers", "In all"]
    )


def test_a_resource_counts_by_how_much_of_the_server_it_takes():
    instance = line([(0, 50, 4, 4000)], [(0, 3, 0), (0, 0, 1000)], price=[4])
    result = eua.solve(replace(instance, user_labels={"kind": ["a", "b"]}))
    assert result.groups("kind")["cost"].tolist() == [3, 1]


def test_users_who_need_nothing_share_alike_and_no_prices_give_no_cost():
    instance = line([(0, 50, 4)], [(0, 0), (0, 0)], user_labels={"zone": ["z10", "z9"]})
    assert eua.solve(replace(instance, price=[4])).groups("zone")["cost"].tolist() == [2, 2]
    figures = group_figures(eua.solve(instance), "zone")
    assert list(figures["groups"]) == ["z9", "z10"]
    assert figures["groups"]["z9"]["cost"] is figures["empty_servers_cost"] is None


def test_a_spare_server_is_nobodys_cost():
    instance = line([(0, 50, 4), (10, 50, 4)], [(0, 1)], price=[2, 2], user_labels={"z": ["a"]})
    table = eua.solve(instance, survive_failure=True).groups("z")
    assert (table["cost"].tolist(), table.attrs["empty_servers_cost"]) == ([2], 2)


def test_labels_follow_their_rows_and_nothing_new_is_given_one():
    instance = line(
        [(0, 50, 4), (1000, 50, 4)],
        [(0, 1), (1000, 1)],
        user_labels={"zone": ["a", "b"]},
        server_labels={"owner": ["x", "y"]},
    )
    changed = instance.grown(100).with_crowd(0, 0, 2).with_site(0, 0).without(["s1"])
    assert list(changed.user_labels["zone"]) == ["a", "b", "a", "b", "", ""]
    assert list(changed.server_labels["owner"]) == ["y", ""]
    assert list(instance.with_crowd(0, 0, 50_000).user_labels["zone"]) == ["a", "b", ""]
    steps = [keep_users(instance, np.array([1])), replace(instance, user_labels={"zone": [*"cd"]})]
    stack = Block.stacked(steps).instance
    assert list(stack.user_labels["zone"]) == ["b", "c", "d"]
    assert list(stack.server_labels["owner"]) == ["y", "x", "y"]


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["a"], "must map each column's heading"),
        ({"zone": "a"}, "must be a list"),
        ({"zone": ["a", "b"]}, "must have 1 entries, not 2"),
        ({"zone": ["a" * 201]}, "too long"),
    ],
)
def test_labels_are_checked(labels, words):
    with pytest.raises(eua.InputError, match=words):
        line([(0, 50, 4)], [(0, 1)], user_labels=labels)
