"""The tour's commands and clicks give what it quotes."""

import re
import shlex
import shutil

import pytest

from eua import read_dataset
from eua.cli import main
from tests.browser.driver import Visitor, serve
from tests.helpers import ROOT

PAGE = (ROOT / "docs/tour.md").read_text()


def compare_on_the_dashboard(browser, command):
    """The fifth step. Returns its headline, and a picture of the page."""
    with serve(("eua", *shlex.split(command), "--port")) as (address, _):
        visitor = Visitor(browser, address)
        visitor.map()
        visitor.page.get_by_text("Goal:").click()
        visitor.choose("With", "The lowest price")
        visitor.page.wait_for_url(re.compile("goal=cost"))
        visitor.settle()
        visitor.press("Pin")
        visitor.page.get_by_label("A name for this plan").fill("Everyone")
        visitor.press("Pin it")
        visitor.page.wait_for_url(re.compile("pin="))
        visitor.page.get_by_role("textbox", name="Serve", exact=True).fill("95%")
        visitor.page.keyboard.press("Enter")
        visitor.page.wait_for_url(re.compile("serve=95"))
        visitor.page.get_by_role("link", name="Compare").click()
        visitor.sees("Both are proven optimal")
        visitor.map().scene()
        visitor.page.get_by_test_id("stToast").wait_for(state="detached")
        found = visitor.headline, visitor.page.screenshot()
        visitor.context.close()
        return found


@pytest.mark.slow
def test_the_tour(browser, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(shutil.copytree(ROOT / "data/town", tmp_path / "town"))
    steps = re.findall(r"```sh\neua (.*)\n```(?:\n\n```text\n([^`]*)```)?", PAGE)
    assert len(steps) == PAGE.count("```sh")
    for command, quoted in steps:
        if command.startswith("dashboard"):
            headline, _ = compare_on_the_dashboard(browser, command)
            assert headline in PAGE
        else:
            assert not main(shlex.split(command))
            assert set(quoted.splitlines()) <= set(capfd.readouterr().out.splitlines()), command
    assert len(read_dataset("mended.zip").sites) == 48
    assert "1,116 of 1,170" in (tmp_path / "town/report.html").read_text()
