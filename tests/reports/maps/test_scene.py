import base64

import numpy as np
from scipy.spatial import KDTree

import eua
from eua.model.coverage import earth_centred
from eua.reports.maps import city, scene
from eua.reports.maps.colours import neighbourly_colours
from eua.reports.maps.frame import Frame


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


def unpacked(text):
    return np.frombuffer(base64.b64decode(text), "<i4")


def test_a_city_is_packed_whole_and_a_larger_one_says_what_it_leaves_out(default, monkeypatch):
    monkeypatch.setattr(scene, "MOST_USERS", 100)
    user = default.instance.user_ids[-1]
    drawn = scene.scene(default, scene.View(selected=("user", user)))
    assert drawn["users"]["id"] == [user] and not drawn["notice"]
    assert len(unpacked(drawn["city"]["server"])) == 512

    monkeypatch.setattr(city, "MOST_POINTS", 40)
    drawn = scene.scene(default, scene.View())
    assert "40 of 512 points" in drawn["notice"]
    assert set(unpacked(drawn["city"]["server"])) == set(default.assignment)
    assert unpacked(drawn["city"]["cells"]["count"]).sum() == 512


def test_tiles_are_asked_for_only_when_online(default, monkeypatch):
    assert "openstreetmap" not in eua.draw_map(default).get_root().render()
    monkeypatch.delenv("EUA_OFFLINE")
    assert "tile.openstreetmap.org" in eua.draw_map(default).get_root().render()
