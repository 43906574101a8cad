"""Signing in to a real server, behind a base path, with its password in a secrets file."""

import pytest

from tests.browser.driver import Visitor, serve

pytestmark = pytest.mark.slow

PASSES_EXPIRE_ON_CUE = """
from pathlib import Path
from eua.cli import main
from eua.dashboard.hosting import gate, passes

passes.monotonic = lambda: passes.LIFETIME_SECONDS * Path("later").exists()
gate._CHECK_SECONDS = 1
main()
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("guarded")


@pytest.fixture(scope="module")
def guarded(browser, folder):
    (folder / "cued.py").write_text(PASSES_EXPIRE_ON_CUE)
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit/secrets.toml").write_text('EUA_PASSWORD = "open sesame"')
    command = "cued", "dashboard", "--port"
    with serve(command, folder, STREAMLIT_SERVER_BASE_URL_PATH="eua") as (address, _):
        yield f"{address}/eua"


def sign_in(visitor):
    visitor.page.get_by_role("textbox", name="Password").fill("open sesame")
    visitor.press("Sign in")


def test_a_shared_link_leads_to_its_plan_after_signing_in_and_a_reload_keeps_it(browser, guarded):
    visitor = Visitor(browser, f"{guarded}/compare?users=64")
    sign_in(visitor)
    visitor.map()
    headline = visitor.headline
    assert "/compare?" in visitor.page.url and "users=64" in visitor.page.url
    assert "sesame" not in f"{visitor.page.url}{visitor.context.cookies()}"
    visitor.page.reload()
    visitor.map()
    assert visitor.headline == headline
    stranger = Visitor(browser, visitor.page.url)
    stranger.sees("those who were invited")
    for each in (visitor, stranger):
        each.context.close()


def test_an_idle_tab_is_asked_again_and_moves_no_files_meanwhile(browser, guarded, folder):
    visitor = Visitor(browser, f"{guarded}/data?users=64")
    page = visitor.page
    sign_in(visitor)
    page.locator("input[type=file]").first.wait_for(state="attached")
    visitor.settle()
    file = {"name": "servers.csv", "mimeType": "text/csv", "buffer": b"lat,lon\n1,1\n"}
    with page.expect_response(lambda response: response.request.method == "PUT") as upload:
        page.locator("input[type=file]").first.set_input_files(file)
    assert upload.value.ok
    page.get_by_role("link", name="Explore").click()
    visitor.map()
    headline = visitor.headline
    visitor.press("Picture")
    with page.expect_download() as download:
        visitor.press("SVG")
    assert download.value.failure() is None

    (folder / "later").touch()
    visitor.sees("Your sign-in has expired")
    for refused in (page.request.put(upload.value.url), page.request.get(download.value.url)):
        assert (refused.status, refused.text()) == (403, "Sign in first.")
    sign_in(visitor)
    visitor.map()
    assert visitor.headline == headline and visitor.problems == []
    visitor.context.close()
