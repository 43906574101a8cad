"""Work that is put away, and opened again on a server that has never seen its files."""

import re

import pytest

from eua.io.instance_zip import instance_files
from tests.browser.driver import serve
from tests.browser.test_exploring import lonely_server
from tests.browser.test_uploads import use_files
from tests.browser.test_workbench import enter, use_tool
from tests.helpers import random_instance


def open_project(visitor, name, content):
    if not visitor.page.get_by_text("Undo takes it back").is_visible():
        visitor.page.get_by_test_id("stPopoverButton").filter(has_text="Open").click()
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    visitor.page.locator("input[type=file][accept*='.eua']").set_input_files(file)


def pinned_and_current(visitor):
    """The allocations of the pin and of the plan, as Compare draws them."""
    visitor.page.get_by_role("link", name="Compare").click()
    visitor.page.get_by_text("Two plans", exact=True).click()
    visitor.sees("This plan against Grown")
    current = visitor.map().scene()
    visitor.choose("From", "This plan")
    visitor.sees("Grown against this plan")
    return visitor.map().scene()["users"], current["users"]


@pytest.mark.slow
def test_a_project_brings_back_the_same_allocation_and_pins_after_a_restart(visit):
    first = visit("data")
    use_files(
        first, *instance_files(random_instance(3, 120, 25, radius=(150, 250), room=12)).values()
    )
    first.map()
    first.page.get_by_text("Growth", exact=True).click()
    enter(first, "More users on the same servers", "30")
    first.sees("one change: 30% more users")
    first.press("Pin")
    first.page.get_by_label("A name for this plan").fill("Grown")
    first.press("Pin it")
    first.page.wait_for_url(re.compile("pin="))
    picture = first.map()
    use_tool(picture, "Switch off", lonely_server(picture.scene())["at"])
    first.sees("from 2 changes")
    before, headline = first.map().scene("scene.off.length == 1"), first.headline
    with first.page.expect_download() as download:
        first.press("Save")
    project, compared = download.value.path().read_bytes(), pinned_and_current(first)
    assert download.value.suggested_filename == "work.eua"

    with serve(EUA_DATA_DIR="") as (address, _):
        second = visit(f"{address}/?users=64")
        second.map()
        open_project(second, "cut.eua", project[:-50])
        second.sees("cut.eua: this is not a project, or is damaged")
        assert second.headline.startswith("All 64 users")
        open_project(second, "town.eua", project)
        for _ in range(2):  # once opened, and once reloaded
            second.sees("from 2 changes")
            assert second.map().scene("scene.off.length == 1") == before
            second.sees(headline)  # once the plan before the changes is solved again
            second.sees("bounds from its file")
            second.page.wait_for_url(re.compile("upload="))
            second.page.reload()
        assert pinned_and_current(second) == compared
        second.page.goto("about:blank")
