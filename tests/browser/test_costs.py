"""The preset for the business case, on a laptop."""

import pytest

pytestmark = pytest.mark.slow

SERVED = "scene.users.server.filter((index) => index >= 0).length"


def test_the_edge_retreats_as_the_cloud_gets_cheaper(visit):
    visitor = visit()
    picture = visitor.map()
    visitor.choose("Scenario", "The business case")
    visitor.sees("The prices are invented")
    picture.scene(f"scene.users.must.length && {SERVED} > 256")
    assert "Must be served" in picture.frame.locator(".eua-legend").inner_text()

    slider = visitor.slider("Cloud cost (a person and month)")
    assert slider.bounding_box()["y"] < 620
    slider.press("Home")
    picture.scene(f"{SERVED} < 128")
    visitor.sees("Cloud at $0")
