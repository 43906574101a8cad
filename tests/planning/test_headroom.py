"""How much growth a plan's servers take."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import eua
from eua.planning.headroom import MOST_GROWTH, headroom, headroom_sentence
from tests.enumeration import linked
from tests.helpers import line, random_instance


def ten_on(capacity, **more):
    return line([(0, 50, capacity)], [(at, 1) for at in range(10)], **more)


def said(result):
    return headroom_sentence(result, headroom(result))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kinds", [1, 3])
@pytest.mark.parametrize("solver", ["greedy", "optimal"])
def test_solving_the_grown_instance_agrees(seed, kinds, solver):
    instance = random_instance(seed, 30, 5, kinds=kinds, radius=(400, 900), room=14)
    if seed % 2:
        instance = replace(instance, counts=np.arange(30) % 3)
    result = eua.solve(instance, solver, serve="70%" if seed % 3 == 0 else None)
    room = headroom(result, None)
    fleet = instance.without(np.array(instance.server_ids)[~result.is_hired].tolist())

    def keeps_the_level(percent):
        grown = fleet.grown(percent)
        in_reach = grown.people @ (grown.coverage.per_user > 0)
        needed = min(math.ceil(room.level * grown.n_people), in_reach)
        return eua.solve(grown, shorten=False).allocated >= needed

    assert keeps_the_level(room.percent)
    assert room.proven or kinds > 1
    assert not room.proven or not keeps_the_level(room.lost_at)


def test_room_to_spare_and_none():
    assert said(eua.solve(ten_on(15))) == (
        "This server can take 54% more users and still serve everyone."
    )
    assert said(eua.solve(ten_on(10))) == (
        "There is no room to grow: with 5% more users, this server could no longer serve everyone."
    )
    assert headroom(eua.solve(ten_on(0))) is None
    assert said(eua.solve(ten_on(0))) == ""


def test_a_target_sets_the_level_as_it_was_given():
    crowd = linked([600], [(512, 1, "a")])
    room = headroom(eua.solve(crowd, serve="95%"))
    assert (room.level, room.percent, room.proven) == (Fraction(95, 100), 23, True)


def test_those_who_must_be_served_are_kept():
    instance = linked([110, 900], [(100, 1, "a"), (100, 1, "b")])
    assert headroom(eua.solve(instance, serve="60%")).percent > 100
    room = headroom(eua.solve(replace(instance, must_serve=[True, False]), serve="60%"))
    assert (room.percent, room.proven) == (10, True)


def test_only_rented_machines_count_and_only_up_to_the_highest_load():
    instance = linked([1000], [(100, 1, "a")], price=[1]).with_max_load(80)
    result = eua.solve(instance, machines=[eua.Machine("box", {"cpu": 50}, 1)])
    assert headroom(result).percent == 20
    assert "at up to 80% full" in said(result)


def test_twins_out_of_reach_do_not_hide_the_room():
    result = eua.solve(line([(0, 50, 180)], [(0, 1)] * 90 + [(900, 1)] * 10))
    assert headroom(result).percent == 100


def test_under_the_total_cost_the_share_is_a_choice():
    instance = linked([150, 150], [(100, 1, "a"), (100, 1, "b")], price=[1, 500])
    result = eua.solve(instance, cloud_cost=1)
    assert (headroom(result).level, headroom(result).percent) == (Fraction(1, 2), 50)
    assert "chosen for its cost" in said(result)


def test_what_is_not_proven_says_so():
    assert headroom(eua.solve(ten_on(10**6))).figure == f"at least {MOST_GROWTH:,}%"
    result = eua.solve(ten_on(15))
    assert headroom_sentence(result, headroom(result, 0)).startswith("No way was found")
