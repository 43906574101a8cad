import pytest

import eua
from eua.io.instance_zip import instance_files
from tests.browser.driver import serve
from tests.helpers import AWKWARD_TEXT, ROOT, awkward_instance

pytestmark = pytest.mark.slow


def upload(visitor, index, name, data):
    visitor.sees("Reading options")
    visitor.settle()
    file = {"name": name, "mimeType": "text/csv", "buffer": data}
    visitor.page.locator("input[type=file]").nth(2).wait_for(state="attached")  # in any order
    visitor.page.locator("input[type=file]").nth(index).set_input_files(file)


def use_files(visitor, sites, users, links=None):
    upload(visitor, 0, "servers.csv", sites)
    visitor.sees("sites. Read")
    upload(visitor, 1, "users.csv", users)
    visitor.sees("users. Read")
    if links is not None:
        upload(visitor, 2, "links.csv", links)
        visitor.sees("Pick the columns of the links")
    visitor.settle()
    visitor.page.get_by_role("button", name="Use this data").click()


def assert_no_script_ran(visitor):
    assert not any(frame.evaluate("window.hacked") for frame in visitor.page.frames)


def test_text_stays_text_and_stays_with_its_owner(visit):
    owner = visit("data")
    use_files(owner, *instance_files(awkward_instance()).values())
    owner.sees("All 10 users on 10 servers")
    picture = owner.map()
    for server, text in zip(picture.scene()["servers"], AWKWARD_TEXT, strict=True):
        picture.click(server["at"])
        owner.page.get_by_role("heading", name=f"Server {text}", exact=True).wait_for()
        owner.settle()
        picture.hover([0.001, 0.001])
        picture.hover(server["at"])
        assert picture.tooltip().splitlines()[:2] == [f"Server {text}", text]
    assert_no_script_ran(owner)

    stranger = visit(owner.page.url)
    stranger.sees("uploaded data, which does not travel with it")
    assert not {server["id"] for server in stranger.map().scene()["servers"]} & set(AWKWARD_TEXT)


def test_text_stays_text_in_the_report(visit, tmp_path):
    eua.write_result(eua.solve(awkward_instance()), tmp_path / "report.html")
    reader = visit((tmp_path / "report.html").as_uri())
    assert set(AWKWARD_TEXT) <= set(reader.page.locator("td").all_inner_texts())
    picture = reader.map(selector="iframe")
    for at, text in zip(picture.scene()["users"]["at"], AWKWARD_TEXT, strict=True):
        picture.hover(at)
        assert picture.tooltip().splitlines()[:2] == [f"User {text}", text]
    assert_no_script_ran(reader)


def test_a_bad_upload_changes_nothing_until_its_columns_are_picked(visit):
    visitor = visit("data?users=100")
    upload(visitor, 0, "fiji.csv", b"<b>up</b>,across\n-16.8,179.99\n-16.81,-179.99\n")
    visitor.sees("fiji.csv: no latitude column among '<b>up</b>', 'across'")
    error = visitor.page.get_by_role("alert")
    assert error.bounding_box()["y"] < 300 and "--" not in error.inner_text()
    assert "users=100" in visitor.page.url and "data=upload" not in visitor.page.url
    visitor.choose("latitude", "<b>up</b>")
    visitor.sees("no longitude column")
    visitor.page.get_by_text("Limits:").scroll_into_view_if_needed()
    assert 50 < error.bounding_box()["y"] < 100  # the page has scrolled, and it has stayed
    visitor.choose("longitude", "across")
    visitor.page.get_by_role("button", name="Use this data").click()
    visitor.sees("scattered within")
    latitude, longitude, zoom = visitor.map().view()
    assert (latitude, longitude) == pytest.approx((-16.805, 180), abs=0.01) and zoom > 12


def test_each_tab_keeps_its_upload_across_reloads_and_it_reaches_nobody_else(
    visit, address, default, tmp_path
):
    eua.write_result(eua.solve(default.instance.without("s1"), "greedy"), tmp_path / "instance.zip")
    owner = visit("data")
    upload(owner, 0, "instance.zip", (tmp_path / "instance.zip").read_bytes())
    owner.press("Use this data")
    owner.sees("Data: instance.zip")
    owner.settle()
    first, owner.page = owner.page, owner.context.new_page()
    owner.page.goto(f"{address}/data?data=stand-in")
    upload(owner, 0, "other.csv", (ROOT / "data/examples/servers.csv").read_bytes())
    owner.press("Use this data")
    owner.sees("Data: other.csv")
    owner.settle()
    assert "upload=" in first.url and first.url != owner.page.url
    for released in ("data?data=upload", "data"):
        owner.page.goto(f"{address}/{released}")
        owner.sees("Now showing your data: other.csv")

    owner.page = first
    first.reload()
    owner.sees("Data: instance.zip")
    assert len(owner.map().scene()["servers"]) == 124
    secrets = [each for cookie in owner.context.cookies() for each in cookie["value"].split(".")]
    assert secrets and not any(each in first.url for each in secrets)
    visit(first.url).sees("uploaded data, which does not travel with it")

    first.get_by_role("link", name="Your data").click()
    owner.press("Back to Melbourne")
    first.wait_for_url(lambda url: "upload=" not in url)
    owner.press("Undo")
    first.wait_for_url(lambda url: "upload=" in url)
    first.reload()
    owner.sees("Now showing your data: instance.zip")


def test_a_prepared_city_shows_cells_from_afar_and_everyone_close_up(visit, cases):
    folder = cases / "metro-131k"
    files = "--servers", folder / "servers.csv", "--users", folder / "users.csv"
    with serve(("eua", "dashboard", *files, "--port")) as (address, _):
        visitor = visit(f"{address}/?solver=mcf&time_limit=1")
        visitor.sees("108,361 of 131,312 users")
        picture = visitor.map()
        assert picture.run("map.eua.drawn.isDistant")
        assert "Under 25% served" in picture.frame.locator(".eua-legend").inner_text()
        visitor.page.get_by_role("button", name="users near").first.click()
        picture.frame.wait_for_function("window.map_under_test().getZoom() > 11")
        visitor.settle()
        visitor.page.get_by_placeholder("Find by id or name").fill("u131000")
        visitor.page.keyboard.press("Enter")
        visitor.sees("User u131000")
        picture.frame.wait_for_function("window.map_under_test().eua.drawn.dots.length > 0")
        assert picture.view()[2] == 17 and "data=files" in visitor.page.url
        visitor.page.goto("about:blank")


def test_counts_links_and_a_site_that_is_paid_for(visit):
    visitor, examples = visit("data"), ROOT / "data/examples"
    names = "servers.csv", "crowds.csv", "links.csv"
    use_files(visitor, *((examples / name).read_bytes() for name in names))
    visitor.sees("All 11 users on 2 servers")
    picture = visitor.map()
    scene = picture.scene()
    assert scene["users"]["count"] == [5, 4, 2]
    assert picture.run("map.eua.drawn.circles.length") == 0
    assert picture.run("map.getContainer().ariaLabel").startswith("Map: 11 users on 2 servers")
    idle = next(server for server in scene["servers"] if not server["colour"])
    picture.click(idle["at"])
    visitor.page.get_by_text("Already paid for", exact=True).click()
    visitor.sees("1 already paid for, and 1 more")
    visitor.slider("Serve everyone within").press("Home")
    visitor.sees("11 users left to the cloud")


def test_a_second_file_joins_the_first_even_after_a_reload(visit):
    visitor, examples = visit("data"), ROOT / "data/examples"
    upload(visitor, 1, "crowds.csv", (examples / "crowds.csv").read_bytes())
    assert visitor.page.get_by_role("button", name="Use this data").bounding_box()["y"] < 300
    visitor.press("Use this data")
    visitor.map()
    visitor.sees("The sites are generated")
    visitor.page.reload()
    visitor.page.get_by_role("link", name="Your data").click()
    visitor.sees("Keep crowds.csv")
    upload(visitor, 0, "servers.csv", (examples / "servers.csv").read_bytes())
    visitor.press("Use this data")
    visitor.sees("Data: servers.csv + crowds.csv")
    assert visitor.map().scene()["users"]["count"] == [5, 4, 2]
