"""Signing in."""

import pytest

from tests.browser.driver import Visitor, serve

pytestmark = pytest.mark.slow


def test_a_shared_link_leads_to_its_plan_after_signing_in_and_a_reload_keeps_it(browser):
    with serve(EUA_PASSWORD="open sesame") as (address, _):
        visitor = Visitor(browser, f"{address}/compare?users=64")
        visitor.page.get_by_role("textbox", name="Password").fill("open sesame")
        visitor.press("Sign in")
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
