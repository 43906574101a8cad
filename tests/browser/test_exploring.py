import math
import re
import zipfile

import pytest

import eua
from eua.reports import narrative

CIRCLES = "map.eua.drawn.circles.length"
# The selected server's is painted, and that of the server under the pointer is a layer of its own.
FILLED_CIRCLES = """map.eua.drawn.circles.filter(each => each.filled).length
  + Object.values(map._layers).filter(layer => layer._mRadius).length"""


def expected(**settings):
    instance = eua.build_scenario(eua.load_melbourne(), eua.Settings(**settings))
    return eua.solve(instance), eua.solve(instance, "greedy")


def loneliest(places, others):
    """The index of a place that no other symbol overlaps."""
    gaps = [min(math.dist(place, other) for other in others if other != place) for place in places]
    return gaps.index(max(gaps))


def lonely_server(scene):
    hired = [server for server in scene["servers"] if server["colour"]]
    return hired[
        loneliest([each["at"] for each in hired], [each["at"] for each in scene["servers"]])
    ]


def test_the_map_is_drawn_and_a_slider_redraws_it_in_the_same_view(visit):
    visitor = visit()
    visitor.sees(narrative.headline(*expected()))
    picture = visitor.map()
    assert (picture.points("user"), picture.points("server")) == (512, 125)
    assert picture.coloured_pixels() > 10_000
    box = picture.element.bounding_box()
    assert box["y"] + box["height"] <= 650

    fitted = picture.view()
    picture.run("void map.setView([-37.812, 144.96], 16.5, {animate: false})")
    moved = picture.view()
    visitor.slider("Servers available").press("ArrowLeft")
    picture.scene("scene.servers.length == 119")
    assert 0 < picture.points("server") < 119
    # If the frame's size changes meanwhile, Leaflet rounds the centre to a whole pixel.
    assert picture.view() == pytest.approx(moved, abs=3e-5) != fitted
    assert picture.run("window.feature_group.length") == 1


def test_hovering_and_clicking_inspect_a_server_and_a_user(visit):
    visitor = visit()
    picture = visitor.map()
    scene = picture.scene()
    server = lonely_server(scene)
    picture.hover(server["at"])
    assert f"Server {server['id']}" in picture.tooltip()
    assert picture.run(FILLED_CIRCLES) == 1
    picture.click(server["at"])
    visitor.sees(re.compile(r"Serves \d+ users"))
    visitor.sees("bandwidth")
    picture.run("map.eua.glow(null)")
    assert picture.run(FILLED_CIRCLES) == 1

    users = scene["users"]
    user = loneliest(users["at"], users["at"] + [each["at"] for each in scene["servers"]])
    picture.click(users["at"][user])
    visitor.sees(f"Served by server {scene['servers'][users['server'][user]]['id']}")
    visitor.sees("alternatives in range")
    visitor.page.wait_for_url(re.compile(f"selected=user(:|%3A){users['id'][user]}"))


@pytest.mark.slow
def test_a_link_reproduces_the_picture_and_settings_follow_to_other_pages(visit):
    first = visit("?users=200&seed=7&uneven=1&radius_min=300")
    first.map()
    first.slider("Capacity").press("ArrowLeft")
    first.page.wait_for_url(re.compile("capacity=290"))
    first.choose("Solver", "MCF (most capacity first)")
    first.page.wait_for_url(re.compile("solver=mcf"))
    first.sees("A heuristic")
    first.settle()
    second = visit(first.page.url)
    assert second.map().scene() == first.map().scene()
    assert second.headline == first.headline

    second.page.get_by_role("link", name="How it works").click()
    second.sees("Greedy: 7 of 8 users on 3 servers")
    second.page.get_by_role("link", name="Compare").click()
    second.page.wait_for_url(re.compile(r"compare\?.*users=200.*capacity=290.*radius_min=300"))
    second.sees("Two plans")
    assert second.map().scene()["users"] == first.map().scene()["users"]


@pytest.mark.slow
def test_two_solvers_share_one_view(visit):
    optimal, greedy = expected()
    visitor = visit("compare?price=1")
    visitor.sees(narrative.comparison(optimal, greedy))
    visitor.sees(narrative.saving(optimal, greedy, 1))
    right, left = visitor.map(1), visitor.map(0)
    hired = [
        sum(bool(server["colour"]) for server in each.scene()["servers"]) for each in (left, right)
    ]
    assert hired == [optimal.hired, greedy.hired]
    right.run("void map.setView([-37.812, 144.96], 17, {animate: false})")
    left.frame.wait_for_function("window.map.getZoom() == 17")
    assert left.view() == pytest.approx(right.view(), abs=1e-4)
    visitor.choose("Second solver", "Random")
    visitor.sees("servers than Random")


def test_switching_a_server_off_moves_its_users(visit):
    visitor = visit("what-if?question=failure")
    picture = visitor.map()
    before = picture.scene()
    server = lonely_server(before)
    picture.click(server["at"])
    after = picture.scene("scene.off.length == 1")
    visitor.sees("With 1 server off")
    gone = before["servers"].index(server)
    its_users = [row for row, index in enumerate(before["users"]["server"]) if index == gone]
    assert after["users"]["moved"] == its_users and min(after["users"]["server"]) >= 0
    visitor.page.wait_for_url(re.compile(f"off={server['id']}.*failed={server['id']}"))
    picture.click(server["at"])
    again = picture.scene("scene.off.length == 0 && scene.servers.some(each => each.ring)")
    assert again["users"] == before["users"]


@pytest.mark.slow
def test_the_budget_slider_and_a_click_on_the_chart_make_the_plan(visit):
    visitor = visit("what-if?max_servers=10")
    picture = visitor.map()
    visitor.slider("Servers we can afford").press("ArrowRight")
    picture.scene("scene.servers.filter(each => each.colour).length == 11")
    visitor.page.wait_for_url(re.compile("budget_servers=11"))
    assert "on 11 servers" in visitor.headline
    visitor.settle()
    box = visitor.page.locator("[aria-label*='Servers hired: 20;']").first.bounding_box()
    visitor.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    picked = picture.scene("scene.servers.filter(each => each.colour).length == 20")
    visitor.page.get_by_role("link", name="Explore").click()
    visitor.sees("Click a bar")
    assert visitor.map().scene()["users"] == picked["users"]


@pytest.mark.slow
def test_the_coverage_control_and_the_solver_bars_change_the_map(visit):
    optimal, greedy = expected()
    visitor = visit()
    picture = visitor.map()
    assert picture.run(CIRCLES) == optimal.hired
    for choice, circles in (("All", 125), ("None", 0)):
        picture.frame.get_by_role("button", name=choice, exact=True).click()
        visitor.page.wait_for_url(re.compile(f"coverage={choice.lower()}"))
        assert picture.run(CIRCLES) == circles
    visitor.page.get_by_role("button", name="Show Greedy on the map").click()
    picture.scene(f"scene.servers.filter(each => each.colour).length == {greedy.hired}")
    visitor.page.wait_for_url(re.compile("solver=greedy"))


@pytest.mark.slow
def test_the_extra_servers_slider_redraws_the_map(visit):
    visitor = visit("what-if?question=links&time_limit=2")
    visitor.sees(re.compile(r"2 more servers cut the mean link by \d+%"))
    picture = visitor.map()
    visitor.slider("Extra servers").press("ArrowRight")
    picture.scene(f"scene.servers.filter(each => each.colour).length == {expected()[0].hired + 3}")
    visitor.page.wait_for_url(re.compile("goal_extra=3"))


@pytest.mark.slow
def test_a_hard_instance_shows_its_gap_and_can_be_solved_further(visit):
    visitor = visit("?mixed=1&radius_min=150&radius_max=250&capacity=250&time_limit=1")
    visitor.sees(re.compile(r"\d+ servers; at least \d+ are needed"))
    visitor.page.get_by_role("button", name="Keep solving").click()
    visitor.sees("of at most 6")
    visitor.choose("Scenario", "The paper's default")
    visitor.sees(narrative.headline(*expected()))
    main = visitor.page.get_by_test_id("stMainBlockContainer")  # Streamlit has a Stop of its own
    main.get_by_role("button", name="Stop").wait_for(state="detached")


@pytest.mark.slow
def test_the_ilp_runs_only_when_asked(visit):
    visitor = visit("?users=64&solver=ilp")
    visitor.sees("ILP has not answered yet")
    visitor.page.get_by_role("button", name="Run the paper's ILP").click()
    visitor.sees("an exact search rules out")
    assert visitor.headline == narrative.headline(*expected(user_count=64))


@pytest.mark.slow
def test_a_longer_sweep_runs_when_asked_and_can_be_downloaded(visit):
    visitor = visit("experiments?set=3&runs=8")
    visitor.sees("3 runs a point")
    visitor.page.get_by_role("button", name=re.compile(r"\bRun$")).click()
    visitor.sees("8 runs a point")
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Runs, statistics and figures").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert archive.read("runs.csv").count(b"\n") == 1 + 5 * 8 * 4
        assert {"set-3.png", "tests.csv", "manifest.json"} <= set(archive.namelist())


@pytest.mark.slow
def test_five_visitors_at_once_get_their_own_results(visit):
    visitors = {count: visit(f"?users={count}&seed={count}") for count in (100, 200, 300, 400, 500)}
    for visitor in visitors.values():
        visitor.slider("Users").press("ArrowRight")
    for count, visitor in visitors.items():
        visitor.sees(narrative.headline(*expected(user_count=count + 1, seed=count)))
        assert (
            len(visitor.map().scene(f"scene.users.id.length > {count}")["users"]["id"]) == count + 1
        )


def test_the_report_opens_offline(visit, tmp_path):
    visitor = visit()
    visitor.page.get_by_role("tab", name="Share and download").click()
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Report (HTML)").click()
    download.value.save_as(tmp_path / "report.html")
    reader = visit((tmp_path / "report.html").as_uri())
    reader.sees(narrative.outcome(expected()[0]))
    picture = reader.map(selector="iframe")
    assert picture.points("user") == 512 and picture.coloured_pixels() > 10_000


@pytest.mark.parametrize(
    "path",
    [
        "",
        "compare",
        "what-if",
        "what-if?question=failure",
        "over-time",
        "experiments",
        "data",
        "how-it-works",
    ],
)
@pytest.mark.slow
def test_every_page_fits_a_phone_in_the_dark(visit, path):
    visitor = visit(path, size=(390, 844), scheme="dark")
    assert visitor.headline
    visitor.settle()
    main = visitor.page.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
    if path not in ("over-time", "experiments", "data"):
        assert visitor.map().run("map.eua.dark")


def test_a_map_that_opens_in_a_tiny_window_recovers_when_that_grows(visit, default, tmp_path):
    eua.draw_map(default).save(tmp_path / "map.html")
    page = visit((tmp_path / "map.html").as_uri(), size=(600, 40)).page
    page.wait_for_function("window.map_under_test()")
    page.set_viewport_size({"width": 1366, "height": 650})
    page.wait_for_function("window.map_under_test().getZoom() > 14")
