import pytest

import eua
from tests.browser.directed import ENDLESS, appears, serve_directed

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("leave", ["close", "reload"])
def test_a_solve_stops_when_its_visitor_leaves(visit, tmp_path, leave):
    with serve_directed(tmp_path) as address:
        visitor = visit(f"{address}/{ENDLESS}")
        visitor.sees("Optimal is searching")
        assert not (tmp_path / "stopped").exists()
        visitor.page.goto("about:blank" if leave == "close" else f"{address}/data")
        assert appears(tmp_path / "stopped")
        visitor.page.goto("about:blank")


def test_a_saved_map_asks_for_tiles_only_when_served(visit, default, tmp_path, monkeypatch):
    monkeypatch.delenv("EUA_OFFLINE")
    eua.draw_map(default).save(tmp_path / "map.html")
    reader = visit((tmp_path / "map.html").as_uri())
    reader.page.wait_for_function("window.map_under_test()")
    assert reader.page.locator(".leaflet-tile").count() == 0

    served = "http://127.0.0.1:1/map.html"
    reader.page.route(served, lambda route: route.fulfill(path=tmp_path / "map.html"))
    with reader.page.expect_request("https://tile.openstreetmap.org/**"):
        reader.page.goto(served)
    reader.page.goto("about:blank")
    assert all("tile.openstreetmap.org" in problem for problem in reader.problems)
    reader.problems.clear()  # each was blocked
