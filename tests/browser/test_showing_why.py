"""The replay, the choice of colours, another server's tiles, and a finger on the map."""

import io
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image

import eua

pytestmark = pytest.mark.slow

LINKS = "map.eua.drawn.dots.map(dot => [dot.row, dot.server?.about.id ?? null])"


def test_the_replay_plays_on_both_maps_and_ends_on_the_heuristics_real_plan(visit):
    instance = eua.build_scenario(eua.load_melbourne(), eua.Settings(user_count=96, mixed=True))
    mcf = eua.solve(instance, "mcf")
    plan = [[row, mcf.allocation.get(key)] for row, key in enumerate(instance.user_ids)]
    visitor = visit("compare?users=96&mixed=1&versus=mcf&time_limit=1")
    right, left = visitor.map(1), visitor.map(0)

    right.frame.get_by_label("Users placed").fill("20")
    smallest_first = instance.workload.sum(axis=1).argsort(kind="stable")
    assert right.run(LINKS) == [plan[row] for row in sorted(smallest_first[:20])]
    hired = len({plan[row][1] for row in smallest_first[:20]} - {None})
    assert right.frame.locator(".eua-tally").inner_text().startswith(f"{hired} server")
    left.frame.wait_for_function("window.map.eua.drawn.dots.length == 20")

    right.frame.get_by_label("Colour by").select_option("link length")
    for each in left, right:  # which are drawn anew, and stay where they were
        each.scene("scene.users.colour")
        assert each.points("user") == 20

    left.frame.get_by_label("Users placed").fill("80")
    left.frame.get_by_role("button", name="Watch it fill").click()
    right.frame.get_by_role("button", name="Pause").wait_for()
    right.frame.get_by_role("button", name="Watch it fill").wait_for()
    assert right.run(LINKS) == plan
    tally = f"{mcf.hired} servers for {mcf.allocated} "
    assert right.frame.locator(".eua-tally").inner_text().startswith(tally)

    left.frame.get_by_role("button", name="Watch it fill").click()
    visitor.choose("Second solver", "Random")
    visitor.sees("than Random")
    for each in left, right:  # neither is left on a part of its plan
        each.frame.wait_for_function("window.map.eua.drawn.dots.length == 96")


def test_colouring_by_link_length_travels_in_the_address(visit):
    visitor = visit("?users=96")
    visitor.map().frame.get_by_label("Colour by").select_option("link length")
    visitor.page.wait_for_url("**colour_by=link*")
    picture = visit(visitor.page.url).map()
    assert "Under " in picture.frame.locator(".eua-legend").inner_text()
    colours = picture.run("map.eua.drawn.dots.map(dot => dot.colour)")
    assert 1 < len(set(colours)) <= 4


# The map itself is asked, because Playwright's "networkidle" may never come after failed images.
TILES_ARE_ANSWERED = """() => {
  let isAnswered = false;
  window.map_under_test()?.eachLayer((layer) => {
    if (layer instanceof L.TileLayer) isAnswered = !layer.isLoading();
  });
  return isAnswered;
}"""


@contextmanager
def tile_server(status):
    """Yields its address, and the paths that it has been asked for."""
    asked, tile = [], io.BytesIO()
    Image.new("RGB", (256, 256), "tan").save(tile, "png")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(tile.getvalue() if status == 200 else b"")

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


@pytest.mark.parametrize("status", [200, 503])
def test_a_named_tile_server_is_credited_and_the_map_outlasts_its_failure(
    status, visit, default, tmp_path, monkeypatch
):
    with tile_server(status) as (address, asked):
        monkeypatch.setenv("EUA_TILES", f"{address}/{{z}}/{{x}}/{{y}}.png © <b>Town</b> maps")
        eua.draw_map(default).save(tmp_path / "map.html")
        page = visit((tmp_path / "map.html").as_uri()).page
        page.wait_for_function(TILES_ARE_ANSWERED)
    assert asked and all(path.endswith(".png") for path in asked)
    assert bool(page.locator(".leaflet-tile-loaded").count()) == (status == 200)
    assert page.locator(".leaflet-control-attribution").inner_text() == "© <b>Town</b> maps"
    assert page.locator(".eua-street").count() > 10
    assert page.evaluate("window.map_under_test().eua.drawn.dots.length") == 512


def test_one_finger_on_the_map_scrolls_the_page(visit):
    visitor = visit("?users=96", size=(390, 844), touch=True)
    picture = visitor.map()
    view, box = picture.view(), picture.element.bounding_box()
    tools = visitor.context.new_cdp_session(visitor.page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 10, "touchEnd"]):
        points = [] if kind == "touchEnd" else [{"x": 200, "y": box["y"] + 220 - 15 * step}]
        tools.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    visitor.page.wait_for_timeout(300)
    assert picture.element.bounding_box()["y"] < box["y"] - 80
    assert picture.view() == pytest.approx(view)


@pytest.mark.slow
def test_on_a_phone_the_sliders_leave_the_headline_and_the_map_in_view(visit):
    visitor = visit("?users=96&goal=total-cost&cloud_cost=90&time_limit=1", size=(390, 844))
    picture = visitor.map()
    visitor.page.get_by_test_id("stExpandSidebarButton").click()
    visitor.slider("Users").press("ArrowRight")
    picture.scene("scene.users.id.length == 97")
    top = visitor.page.get_by_test_id("stSidebar").bounding_box()["y"]
    assert top > picture.element.bounding_box()["y"] + 200
    for label in "Users", "Servers available", "Capacity", "Cloud cost (a person and month)":
        assert top < visitor.slider(label).bounding_box()["y"] < 834


def luminance(colour):
    channels = [int(each) / 255 for each in re.findall(r"\d+", colour)[:3]]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_primary_buttons_can_be_read(visit, scheme):
    visitor = visit("?users=32&budget_servers=1", scheme=scheme)
    visitor.map()
    visitor.page.get_by_test_id("stPopoverButton").filter(has_text="Pin").click()
    for name in "Pin it", "What would serve them?":  # a form's button, and an ordinary one
        button = visitor.page.get_by_role("button", name=name)
        for act in button.wait_for, button.focus, button.hover:
            act()
            visitor.page.wait_for_timeout(300)  # for its colours to change
            colours = button.evaluate(
                "b => [getComputedStyle(b.querySelector('p')).color,"
                " getComputedStyle(b).backgroundColor]"
            )
            darker, lighter = sorted(map(luminance, colours))
            assert (lighter + 0.05) / (darker + 0.05) >= 4.5
        visitor.page.keyboard.press("Escape")
