"""The report on paper, and the pictures that the dashboard gives."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

import eua
from eua.scenarios.invented import INVENTED
from tests.browser.driver import Visitor

SHEET = 688, 945  # in pixels: 182 by 250 mm, which both A4 and Letter have within the margins
WHOLE = """sheet => {
  const edge = sheet.getBoundingClientRect();
  const sticksOut = (each) => each.getBoundingClientRect().right > edge.right + 1
    || (each.matches(".columns > div") && each.scrollWidth > each.clientWidth + 1);
  return [edge.height, [...sheet.querySelectorAll("*")].filter(sticksOut).length];
}"""


def plain(city):
    return eua.solve(city), {}


def business_case(city, districts=("Docklands", "East End", "Southbank")):
    labels = {"district": [districts[row % len(districts)] for row in range(city.n_users)]}
    city = replace(city, user_labels=labels, must_serve=np.arange(city.n_users) % 9 == 0)
    changed = city.grown(20).with_site(-37.812, 144.96).with_crowd(-37.817, 144.968, 20)
    terms = {"machines": INVENTED, "cloud_cost": "15/month", "link_cost": "20/month"}
    before, after = (eua.solve(each, time_limit=1, **terms) for each in (city, changed))
    return after, {"title": "Edge sites for 2027", "against": before, "group_by": "district"}


def worst_case(city):
    long = "WIDE WORDS 基站 and others that go on " * 12
    city = replace(city, dataset=long, notes=(long,) * 9, warnings=(long,) * 5, changes=(long,) * 9)
    city = replace(city, price=np.full(city.n_servers, 54321.0), currency="CHF")
    city = city.requiring(city.server_ids[:3]).with_max_load(90)
    result, options = business_case(city, [f"{number} {long[:50]}" for number in range(20)])
    terms = result.request.keywords | {"serve": "99%", "max_servers": 12, "max_cost": 10**7}
    return eua.solve(result.instance, time_limit=1, **terms), options | {"title": long[:99]}


def pages(page, paper, **options):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper, **options)))


@pytest.mark.parametrize("case", [plain, business_case, worst_case])
def test_the_first_page_is_whole(browser, default, tmp_path, case):
    result, options = case(default.instance)
    eua.write_result(result, tmp_path / "report.html", **options)
    reader = Visitor(browser, (tmp_path / "report.html").as_uri(), size=SHEET)
    page = reader.page
    page.emulate_media(media="print")
    height, sticking_out = page.locator(".sheet").evaluate(WHOLE)
    assert height <= SHEET[1] + 1 and not sticking_out
    assert page.locator(".printed").bounding_box()["height"] >= 150
    words = page.locator(".sheet").inner_text()
    assert all(each in words for each in ("Cost a month", "Headroom", "Assumed or invented"))
    assert ("on the following pages" in words) == (case is worst_case)
    assert pages(page, "A4") > 1
    page.add_style_tag(content=".sheet ~ * { display: none }")
    assert pages(page, "A4") == pages(page, "Letter") == 1
    page.add_style_tag(content="body { font-family: 'DejaVu Sans' }")  # which is far wider
    assert pages(page, "Letter") == 1
    reader.context.close()
    assert not reader.problems


def downloaded(visitor, label):
    with visitor.page.expect_download() as download:
        visitor.press(label)
    return download.value.path().read_bytes()


def open_the_pictures(visitor):
    visitor.page.locator(".st-key-picture button").first.click()
    visitor.page.wait_for_timeout(500)  # for the map to tell of its view
    visitor.settle()


def drawn(svg, symbol):
    groups = [each for each in ElementTree.fromstring(svg).iter() if each.get("id") == symbol]
    return sum(each.tag.endswith(("use", "path")) for group in groups for each in group.iter())


def test_the_picture_follows_the_view_and_the_coverage(visit):
    visitor = visit()
    live = visitor.map()
    open_the_pictures(visitor)
    whole = downloaded(visitor, "SVG")
    visitor.page.keyboard.press("Escape")
    live.frame.get_by_role("button", name="None", exact=True).click()
    live.run("void map.setView([-37.812, 144.96], 18, {animate: false})")
    open_the_pictures(visitor)
    close = downloaded(visitor, "SVG")
    assert drawn(whole, "coverage") > 0 == drawn(close, "coverage")
    assert 0 < drawn(close, "hired") < drawn(whole, "hired") / 2
    assert downloaded(visitor, "PDF").startswith(b"%PDF")


def test_compare_gives_both_maps_in_one_picture(visit):
    visitor = visit("compare")
    visitor.map(1)
    open_the_pictures(visitor)
    svg = downloaded(visitor, "SVG").decode()
    assert all(each in svg for each in (visitor.headline, "Optimal · All 512", "Greedy · All 512"))
    assert "Costs are at an assumed $0.50 a server-hour." in svg
    assert imread(io.BytesIO(downloaded(visitor, "PNG"))).shape[:2] == (1080, 1920)


def test_the_dashboards_report_has_a_title_and_the_unchanged_city(visit):
    visitor = visit("?growth=20")
    visitor.map()
    visitor.page.get_by_role("tab", name="Share and download").click()
    visitor.page.get_by_role("button", name="Title and contents").click()
    visitor.page.get_by_label("The title of the report and pictures").fill("<b>Ours</b> & *theirs*")
    visitor.press("Apply")
    visitor.sees("Title: <b>Ours</b> & *theirs*. Compare with: The unchanged city.")
    visitor.settle()
    report = downloaded(visitor, "Report (HTML)").decode()
    assert "<h1>&lt;b&gt;Ours&lt;/b&gt; &amp; *theirs*</h1>" in report
    assert "Against the unchanged city" in report and "20% more users" in report
