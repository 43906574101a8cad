"""Searches that are shared or end late, and names that a label must not dress up."""

import re

import pytest

import eua
from tests.browser.directed import ENDLESS, appears, serve_directed
from tests.browser.driver import Visitor, serve

pytestmark = pytest.mark.slow

FRESH_PLANS_COME_LATE = """
import time
from eua.cli import main
from eua.dashboard.solving import answers

def late(instance, solver, solve=answers.solve, **options):
    time.sleep(0 if "previous" in options else 3)
    return solve(instance, solver, **options)

answers.solve = late
main()
"""


def test_a_search_with_no_progress_bar_is_shown_when_it_ends(visit, tmp_path):
    (tmp_path / "late.py").write_text(FRESH_PLANS_COME_LATE)
    with serve(("late", "dashboard", "--port"), cwd=tmp_path) as (address, _):
        visitor = visit(f"{address}/what-if?question=failure")
        picture = visitor.map()
        picture.click(next(each for each in picture.scene()["servers"] if each["colour"])["at"])
        visitor.sees("Re-plan, or start afresh?")
        visitor.page.goto("about:blank")


def sees_the_seconds_pass(visitor):
    progress = visitor.page.get_by_text("Optimal is searching").inner_text()
    seconds = int(re.search(r"(\d+) s of", progress)[1])
    visitor.sees(re.compile(rf"searching: (?!({seconds}|{seconds + 1}) )\d+ s of"))


def test_one_visitor_stops_and_the_other_searches_on(visit, tmp_path):
    with serve_directed(tmp_path) as address:
        first, second = visitors = [visit(f"{address}/{ENDLESS}") for _ in range(2)]
        for visitor in visitors:
            visitor.sees("Optimal is searching")
        first.page.locator("[class*=st-key-stop-main]").get_by_role("button").click()
        first.sees("Keep solving")
        sees_the_seconds_pass(second)
        assert not (tmp_path / "stopped").exists()
        second.page.locator("[class*=st-key-stop-main]").get_by_role("button").click()
        assert appears(tmp_path / "stopped")
        for visitor in visitors:
            visitor.page.goto("about:blank")


def test_a_late_poll_loses_no_news(visit, tmp_path):
    instance = eua.build_scenario(eua.load_melbourne(), eua.Settings(user_count=64))
    poor, better = (eua.solve(instance, solver).hired for solver in ("greedy", "mcf"))
    assert poor > better
    with serve_directed(tmp_path) as address:
        visitor = visit(f"{address}/{ENDLESS}")
        visitor.sees(f"users on {poor} servers")
        sees_the_seconds_pass(visitor)
        (tmp_path / "late-polls").touch()
        (tmp_path / "improve").touch()
        visitor.sees(f"users on {better} servers")
        sees_the_seconds_pass(visitor)
        (tmp_path / "finish").touch()
        visitor.page.locator(".eua-line", has_text="Proven optimal").wait_for()
        visitor.settle()
        visitor.page.goto("about:blank")


def test_the_finder_shows_names_as_they_were_typed(browser, tmp_path):
    names = ["A -> B -- c", ":streamlit: :smile:", "x <- y >= :red[z] ~= <->", ":material/home:"]
    rows = [f"1,{1 + at / 1000},mast {name}" for at, name in enumerate(["first", *names])]
    (sites := tmp_path / "sites.csv").write_text("\n".join(["lat,lon,name", *rows]))
    with serve(("eua", "dashboard", "--servers", str(sites), "--port")) as (address, _):
        visitor = Visitor(browser, address)
        visitor.map()
        visitor.page.get_by_placeholder("Find by id or name").fill("mast")
        visitor.page.keyboard.press("Enter")
        found = visitor.page.locator("[class*=st-key-link-found]")
        found.nth(3).wait_for()
        shown = " ".join(found.all_inner_texts()).replace("\u2060", "")
        assert [name for name in names if name not in shown] == []
        visitor.context.close()
