import time

import psutil
import pytest

import eua
from tests.browser.driver import serve

pytestmark = pytest.mark.slow

HARD = "?mixed=1&radius_min=150&radius_max=250&capacity=250&time_limit=600"


def busy(server):
    return psutil.Process(server.pid).cpu_percent(interval=1) > 15


@pytest.mark.parametrize("leave", ["close", "reload"])
def test_a_solve_stops_when_its_visitor_leaves(visit, leave):
    with serve() as (address, server):
        visitor = visit(f"{address}/{HARD}")
        visitor.sees("Optimal is searching")
        assert any(busy(server) for _ in range(15))  # other tests may hold every core
        if leave == "close":
            visitor.page.goto("about:blank")
        else:  # to a page that solves nothing hard, so that only the old solve could be running
            visitor.page.goto(f"{address}/data")
        left = time.monotonic()
        while busy(server):
            assert time.monotonic() - left < 15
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
