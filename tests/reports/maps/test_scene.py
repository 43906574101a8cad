import numpy as np
from scipy.spatial import KDTree

import eua
from eua.model.coverage import earth_centred
from eua.reports.maps import scene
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


def test_a_large_result_is_sampled_and_says_so(default, monkeypatch):
    monkeypatch.setattr(scene, "MOST_USERS", 100)
    user = default.instance.user_ids[-1]
    drawn = scene.scene(default, scene.View(selected=("user", user)))
    assert len(drawn["users"]["id"]) == 100 and user in drawn["users"]["id"]
    assert "100 of 512 users" in drawn["notice"]


def test_tiles_are_asked_for_only_when_online(default, monkeypatch):
    assert "openstreetmap" not in eua.draw_map(default).get_root().render()
    monkeypatch.delenv("EUA_OFFLINE")
    assert "tile.openstreetmap.org" in eua.draw_map(default).get_root().render()
