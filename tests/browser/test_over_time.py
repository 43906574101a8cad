from eua.cli import main
from tests.browser.driver import SCENE

PLAYER = "iframe"
DOTS = "window.map_under_test().eua.drawn.dots"


def plays_and_scrubs(page, frame):
    def places():
        return frame.evaluate(f"{DOTS}.map(dot => [dot.x, dot.y])")

    frame.get_by_label("Time", exact=True).fill("6")
    assert "08:30" in frame.locator("output").inner_text()
    before = places()
    frame.get_by_role("button", name="Play").click()
    frame.wait_for_function(f"{SCENE}.time > 6 && {SCENE}.time % 1 > 0")
    assert places() != before
    frame.get_by_role("button", name="Pause").click()
    paused = places()
    page.wait_for_timeout(200)
    assert places() == paused


def test_the_day_plays_in_the_page(visit):
    visitor = visit("over-time?users=96")
    visitor.sees("hiring by the quarter hour saves")
    visitor.settle()
    plays_and_scrubs(visitor.page, visitor.map(selector=PLAYER).frame)
    visitor.page.get_by_test_id("stRadio").get_by_text("Hiring as needed").click()
    visitor.page.wait_for_url("**policy=elastic**")


def test_the_notes_stand_below_the_player_in_a_tall_window(visit):
    visitor = visit("over-time?users=96", size=(1366, 1000))
    visitor.sees("hiring by the quarter hour saves")
    visitor.settle()
    player = visitor.map(selector=PLAYER).element.bounding_box()
    notes = visitor.page.get_by_text("Radii were generated").bounding_box()
    assert player["height"] > 700 and notes["y"] >= player["y"] + player["height"]


def test_the_report_plays_offline_and_respects_reduced_motion(visit, tmp_path):
    assert main(["timeline", "--user-count", "96", "--out", str(tmp_path / "day.html")]) == 0
    visitor = visit((tmp_path / "day.html").as_uri())
    frame = visitor.map(selector=PLAYER).frame
    plays_and_scrubs(visitor.page, frame)
    visitor.page.emulate_media(reduced_motion="reduce")
    frame.get_by_role("button", name="Play").click()
    frame.wait_for_function(f"{SCENE}.time % 1 > 0.2")
    assert set(frame.evaluate(f"{DOTS}.map(dot => dot.opacity)")) <= {0, 1}
