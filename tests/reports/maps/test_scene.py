from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

import eua
from eua.model.coverage import earth_centred
from eua.reports.maps import users
from eua.reports.maps.colours import neighbourly_colours
from eua.reports.maps.frame import Frame
from eua.reports.maps.scene import scene
from eua.reports.maps.view import View
from eua.solvers.search import Search
from eua.solvers.turns import turns


def test_neighbouring_servers_get_different_colours(default):
    positions = default.instance.server_positions[default.users_per_server > 0]
    colours, points = neighbourly_colours(positions), earth_centred(positions)
    nearest = KDTree(points).query(points, k=[2, 3])[1]
    assert (colours[nearest] != colours[:, None]).all()


def test_a_frame_spans_the_antimeridian_the_short_way():
    points = np.array([(179.5, -17), (-179.5, -16)])
    frame = Frame.around(points)
    assert (frame.west, frame.east) == (179.5, 180.5)
    assert frame.lat_lng(points) == [[-17, 179.5], [-16, 180.5]]


def test_the_largest_city_says_what_it_leaves_out(default, monkeypatch):
    user = default.instance.user_ids[-1]
    monkeypatch.setattr(users, "MOST_ROWS", 40)
    drawn = scene(default, View(selected=("user", user), replay_as="greedy"))
    assert "40 of 512 points" in drawn["notice"] and drawn["replay"] is None
    assert user in drawn["users"]["id"].values
    assert set(drawn["users"]["server"]) == set(default.assignment)
    assert drawn["users"]["cells"]["count"].sum() == 512


def test_a_tangle_is_drawn_fainter_and_its_servers_emptier(default):
    best, greedy = (
        scene(each, View()) for each in (default, eua.solve(default.instance, "greedy"))
    )
    assert all(greedy["opacity"][kind] < best["opacity"][kind] for kind in ("links", "hired"))
    loads = [[each["load"] for each in one["servers"] if each["colour"]] for one in (best, greedy)]
    assert np.mean(loads[0]) > 0.95 > 0.5 > np.mean(loads[1])


def test_the_legend_lists_only_what_is_on_the_map(default):
    def symbols(result, **view):
        return [each.symbol for each in scene(result, View(**view))["legend"]]

    assert symbols(default) == ["hired", "idle", "user"]
    few = eua.solve(default.instance, max_servers=3)
    assert symbols(few, dropped=[(145, -37.8)]) == ["hired", "idle", "user", "cloud", "dropped"]


def test_colours_by_link_length_are_those_that_the_legend_names(default):
    drawn = scene(default, View(colour_by="link length"))
    label = {each.colour: each.label for each in drawn["legend"] if each.symbol == "user"}
    shown = drawn["users"]
    step = float(label[shown["palette"][0]].split()[1])
    assert (shown["colour"] == np.minimum(shown["length"] // step, 3)).all()
    with pytest.raises(eua.InputError, match="choose server or link length"):
        eua.draw_map(default, colour_by="mood")


@pytest.mark.parametrize("solver", ["greedy", "mcf", "random"])
def test_turns_are_those_that_the_heuristic_takes(solver, stand_in, monkeypatch):
    city = eua.build_scenario(stand_in, eua.Settings(user_count=60, mixed=True))
    city = replace(city, must_serve=np.arange(60) % 7 == 0)
    offered, offer = [], Search.offer
    monkeypatch.setattr(
        Search, "offer", lambda self, plan: offered.append(plan) or offer(self, plan)
    )
    result = eua.solve(city, solver)
    order = turns(city, result.request, solver)
    assert order[result.assignment[order] >= 0].tolist() == offered[0].user.tolist()


@pytest.mark.parametrize(
    "named",
    ["http://t/{z}/{x}/{y}", "http://t/a Us", "/{z}/{x}/{y} Us", "http://t/{z}/{x}/{y}?{key} Us"],
)
def test_a_tile_server_needs_an_address_and_a_credit(named, default, monkeypatch):
    monkeypatch.setenv("EUA_TILES", named)
    with pytest.raises(eua.InputError, match=r"EUA_TILES (needs|has \{key\})"):
        eua.draw_map(default)


def test_tiles_are_asked_for_only_when_online(default, monkeypatch):
    assert "openstreetmap" not in eua.draw_map(default).get_root().render()
    monkeypatch.delenv("EUA_OFFLINE")
    assert "tile.openstreetmap.org" in eua.draw_map(default).get_root().render()
