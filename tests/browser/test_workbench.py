"""A presenter's eight questions, each in at most three actions, on a laptop."""

import re

import pytest
from matplotlib.image import imread

import eua
from eua.io.instance_zip import instance_files
from eua.io.tables.source import named_file
from eua.reports import narrative
from tests.browser.test_exploring import lonely_server
from tests.browser.test_uploads import use_files
from tests.helpers import ROOT

pytestmark = pytest.mark.slow

CORNER = [-37.813, 144.962]
SMALL_CELLS = {"radius_min_m": 100, "radius_max_m": 150, "user_count": 128}


@pytest.fixture(scope="module")
def city():
    return eua.build_scenario(eua.load_melbourne(), eua.Settings(**SMALL_CELLS))


@pytest.fixture(params=["melbourne", "upload"])
def presenter(request, visit, city):
    """Both have the same city in view, in which some users are out of range."""
    if request.param == "melbourne":
        visitor = visit("?radius_min=100&radius_max=150&users=128")
    else:
        visitor = visit("data")
        use_files(visitor, *instance_files(city).values())
    visitor.sees(narrative.outcome(eua.solve(city)))
    visitor.map()
    return visitor


def use_tool(picture, tool, at):
    picture.frame.get_by_role("button", name=tool).click()
    picture.click(at)


def enter(visitor, label, value):
    field = visitor.page.locator("input:visible").and_(visitor.page.get_by_label(label))
    field.fill(value)
    field.press("Enter")


def test_what_if_we_build_a_site_here(presenter, city):
    picture = presenter.map()
    users = picture.scene()["users"]
    use_tool(picture, "Add site", users["at"][users["server"].index(-1)])
    presenter.sees(re.compile(r"servers: .* fewer unserved"))
    (site,) = picture.scene("scene.handles.length == 1")["handles"]
    presenter.sees(narrative.outcome(eua.solve(city.with_site(*site["at"]))))


def test_what_if_a_crowd_comes_to_this_corner(presenter, city):
    picture = presenter.map()
    use_tool(picture, "Add crowd", CORNER)
    (crowd,) = picture.scene("scene.handles.length == 1")["handles"]
    assert crowd["at"] == pytest.approx(CORNER, abs=1e-4)
    presenter.sees(narrative.outcome(eua.solve(city.with_crowd(*crowd["at"], 20))))
    presenter.sees("one change: a crowd of 20")


def test_what_if_demand_grows(presenter, city):
    presenter.page.get_by_text("Growth", exact=True).click()
    enter(presenter, "More users on the same servers", "30")
    presenter.sees(narrative.outcome(eua.solve(city.grown(30))))
    presenter.sees("one change: 30% more users")


def test_what_does_a_share_of_the_users_cost(presenter, city):
    presenter.page.get_by_text("Goal:").click()
    enter(presenter, re.compile("^Serve$"), "95%")
    hired = eua.solve(city, serve="95%").hired
    presenter.sees(f"on {hired} servers: ${hired * 365:,} a month")


def test_what_does_a_monthly_budget_buy(presenter, city):
    presenter.page.get_by_text("Goal:").click()
    enter(presenter, re.compile("^Budget.*a month"), "8000")
    presenter.sees(f"{narrative.outcome(eua.solve(city, max_servers=21))}: $7,665 a month")


def test_what_would_serve_those_red_crosses(presenter, city):
    sites = eua.expand(city).new_sites
    presenter.press("What would serve them?")
    picture = presenter.map()
    picture.scene(f"scene.servers.filter(each => each.ring).length == {sites}")
    presenter.page.get_by_role("tab", name="Share and download").click()
    with presenter.page.expect_download() as download:
        presenter.press("Allocation (CSV)")
    assert (
        len(eua.read_allocation(named_file("plan.csv", download.value.path().read_bytes()))) == 128
    )
    proposed = next(each for each in picture.scene()["servers"] if each.get("ring"))
    presenter.page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    use_tool(picture, "Switch off", proposed["at"])
    presenter.sees("That site is only proposed")
    presenter.press("Accept them")
    assert -1 not in picture.scene(f"scene.handles.length == {sites}")["users"]["server"]


def test_how_does_this_differ_from_the_last_plan(presenter):
    picture = presenter.map()
    server = lonely_server(picture.scene())
    use_tool(picture, "Switch off", server["at"])
    presenter.press("Compare with last")
    presenter.sees(f"Added: Server {server['id']} off")
    assert presenter.headline.startswith("This plan against the last plan")
    assert server["at"] in presenter.map().scene("scene.dropped.length")["dropped"]


def test_can_i_have_that_for_my_slides(presenter):
    presenter.press("Picture")
    for kind in ("PNG", "SVG"):
        with presenter.page.expect_download() as download:
            presenter.press(kind)
        with open(download.value.path(), "rb") as file:
            if kind == "PNG":
                assert imread(file).shape[:2] == (1080, 1920)
            else:
                assert presenter.headline in file.read().decode()


def test_a_link_with_changes_and_terms_gives_the_same_plan_in_a_fresh_browser(visit):
    first = visit("?users=200&growth=10&serve=95%25")
    picture = first.map()
    use_tool(picture, "Add crowd", CORNER)
    first.sees("A crowd of 30")
    enter(first, "People", "45")
    picture.scene("scene.users.id.length == 265")
    use_tool(picture, "Add site", site := [-37.817, 144.966])
    picture.scene("scene.handles.length == 2")
    picture.click(site)
    first.sees("Server new1")
    enter(first, "Size", "300")
    first.sees("Server new1 at 300%")
    first.settle()
    picture.hover(site)
    first.page.mouse.down()
    picture.hover([-37.816, 144.964])
    picture.hover([-37.815, 144.958])
    first.page.mouse.up()
    picture.scene("scene.handles[0].at[1] < 144.959")
    first.page.wait_for_url(re.compile(r"site=-37.81\d*%2C144.95"))
    first.sees("The new site is hired")
    second = visit(first.page.url)
    assert second.map().scene() == first.map().scene() and second.headline == first.headline


def test_a_pin_survives_a_reload(visit):
    visitor = visit("?users=100")
    visitor.map()
    visitor.press("Pin")
    visitor.page.get_by_role("textbox", name="A name for this plan").fill("Today & *now*")
    visitor.press("Pin it")
    visitor.page.wait_for_url(re.compile("pin="))
    visitor.slider("Users").press("ArrowRight")
    visitor.page.wait_for_url(re.compile("users=101"))
    visitor.page.reload()
    visitor.page.get_by_role("link", name="Compare").click()
    visitor.sees("This plan against Today & *now*")
    visitor.sees("Users: 100 → 101")


def test_back_and_forward_step_through_presets(visit):
    visitor = visit("?users=64")
    visitor.map()
    for preset, parameter in (("Scarce servers", "servers=25"), ("Small cells", "capacity=150")):
        visitor.choose("Scenario", preset)
        visitor.page.wait_for_url(re.compile(parameter))
        visitor.settle()
    picture = visitor.map()
    visitor.page.go_back()
    picture.scene("scene.servers.length == 31")
    visitor.page.go_back()
    visitor.sees("All 64 users")
    visitor.page.go_forward()
    picture.scene("scene.servers.length == 31")


def test_undo_takes_back_the_back_button_and_a_change_of_page_loses_nothing(visit):
    visitor = visit("?users=64&growth=10")
    visitor.map()
    visitor.press("Pin")
    visitor.press("Pin it")
    visitor.page.wait_for_url(re.compile("pin="))
    visitor.settle()
    visitor.page.go_back()
    visitor.settle()
    assert "pin=" not in visitor.page.url
    visitor.press("Undo")
    visitor.page.wait_for_url(re.compile("pin="))
    visitor.page.get_by_role("link", name="Compare").click()
    visitor.page.wait_for_url(re.compile(r"compare\?.*pin="))
    visitor.page.go_back()  # to the bare address that the change of page left
    visitor.page.wait_for_url(re.compile(r"compare\?.*growth=10.*pin="))


def test_the_goals_fields_take_what_is_typed(visit):
    visitor = visit("?users=512&budget_month=9000")
    visitor.page.get_by_text("Goal:").click()
    for label, typed, goal in (
        (re.compile("^Budget.*a month"), "", "serve everyone, on any budget"),
        (re.compile("^Serve$"), "45", "serve 45 users"),
        (re.compile("^Serve$"), "450", "serve 450 users"),
    ):
        enter(visitor, label, typed)
        visitor.sees(goal)


def test_a_tick_follows_its_server(visit):
    visitor = visit("?users=200")
    visitor.page.get_by_role("tab", name="Servers").click()
    table = visitor.page.get_by_test_id("stDataFrame").locator("canvas").first
    visitor.settle()
    table.scroll_into_view_if_needed()
    box = table.bounding_box()
    visitor.page.mouse.click(box["x"] + 15, box["y"] + 85)
    visitor.page.wait_for_url(re.compile(r"selected=server%3A\w+"))
    key = re.search(r"selected=server%3A(\w+)", visitor.page.url)[1]
    visitor.slider("Capacity").press("PageDown")
    visitor.page.wait_for_url(re.compile(r"capacity=2"))
    visitor.settle()
    ticked = visitor.page.locator("tr[aria-selected=true]")
    ticked.filter(has_text=key).wait_for(state="attached")
    assert ticked.count() == 1


def test_a_table_of_links_offers_no_tool_that_adds_a_place(visit):
    visitor, examples = visit("data"), ROOT / "data/examples"
    use_files(
        visitor,
        *((examples / f"{name}.csv").read_bytes() for name in ("servers", "crowds", "links")),
    )
    picture = visitor.map()
    picture.scene("scene.reach")
    assert picture.frame.locator(".eua-tools button").all_inner_texts() == ["Inspect", "Switch off"]


QUESTIONS = ("budget", "extra", "failure")


@pytest.mark.parametrize(
    "path",
    [
        *("?", "compare?", "compare?compare=plans&pin=name%3DA", "over-time?"),
        *(f"what-if?question={name}" for name in QUESTIONS),
    ],
)
def test_every_map_fits_a_small_laptop_and_a_click_scrolls_nothing(visit, path):
    visitor = visit(f"{path}&users=96&growth=10&serve=95%25", size=(1280, 600))
    playing = path.startswith("over-time")
    picture = visitor.map(selector="iframe") if playing else visitor.map()
    visitor.settle()
    picture.frame.wait_for_function("frameElement.getBoundingClientRect().bottom <= 600")
    for part in picture.frame.locator(".eua-legend, .eua-choices:visible, .eua-deck button").all():
        box = part.bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] <= 600
    assert picture.element.bounding_box()["height"] >= 290
    if not playing:
        server = lonely_server(picture.scene())
        picture.click(server["at"])
        visitor.page.wait_for_url(re.compile(f"(selected=server%3A|failed=){server['id']}"))
        assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollTop") == 0
