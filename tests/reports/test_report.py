"""What the report says. How it prints is tested in a browser."""

import re
from dataclasses import replace
from html import unescape

import pytest

import eua
from eua.cli import main
from eua.projects.opening import read_work
from eua.projects.saving import project_file
from eua.projects.work import Pin
from eua.scenarios.invented import INVENTED
from eua.words import shortened, width_of, wrapped
from tests.helpers import AWKWARD_TEXT, ROOT, line

FILES = [f"--{name}={ROOT}/data/examples/{name}.csv" for name in ("servers", "users")]
STREET = line(
    [(0, 50, 2), (200, 50, 4)], [(9, 1), (19, 1), (209, 1)], price=[1, 2],
    user_labels={"tier": ["gold", "gold", "<i>"]},
)  # fmt: skip


def parts(path):
    """The words of the first page and of the others, with a bar between elements."""
    page = re.sub(r"<(style|figure).*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.S)
    return [unescape(re.sub(r"(\s*<[^>]*>\s*)+", "|", each)) for each in page.split("</article>")]


@pytest.fixture
def report(tmp_path):
    def write(result, **options):
        eua.write_result(result, tmp_path / "report.html", **options)
        return parts(tmp_path / "report.html")

    return write


@pytest.fixture
def run(tmp_path):
    def run(*flags, command="solve"):
        assert main([command, *map(str, flags), f"--out={tmp_path}/report.html"]) == 0
        return parts(tmp_path / "report.html")[0]

    return run


def test_the_first_page_has_the_money_and_the_servers_follow_with_their_prices(report):
    first, rest = report(
        eua.solve(STREET.requiring(["s1"])), group_by="tier", title=AWKWARD_TEXT[0]
    )
    assert f"|{AWKWARD_TEXT[0]}|All 3 users on 2 servers: $2,190 a month|" in first
    assert "|1 server already paid for|$730|1 more server|$1,460|In all|$2,190|" in first
    assert "|<i>|1|1|$1,460|gold|2|2|$730|In all|3|3|$2,190|" in first
    assert "|s1|already paid for|cpu|100%|2|$730|s2|cpu|25%|1|$1,460|In all|3|$2,190|" in rest
    assert "Headroom" in first and "following pages" not in first


def test_rounded_parts_add_up_to_the_total(report):
    thirds = replace(STREET.requiring(["s1"]), price=[1000.4 / 730, 1000.3 / 730])
    assert "|$1,001|1 more server|$1,000|In all|$2,001|" in report(eua.solve(thirds))[0]


def test_a_comparison_says_what_it_does_not_prove(report):
    result, less = eua.solve(STREET), eua.solve(STREET, max_servers=1)
    first, _ = report(result, against=less)
    assert "|Cost a month|$730|$2,190|+$1,460|" in first and "may be off" not in first
    first, _ = report(result, against=eua.solve(STREET, "greedy"))
    assert "That plan is not proven optimal, so the difference may be off." in first
    assert "That plan is Greedy's." in first
    first, _ = report(eua.solve(STREET, cloud_cost=1), against=result)
    assert "|Rent a month|$2,190|$730|−$1,460|Total a month|–|$1,460|–|" in first


def test_what_does_not_fit_follows_in_full(report):
    changes = tuple(f"Change number {number}" for number in range(30))
    first, rest = report(eua.solve(replace(STREET, changes=changes, warnings=("One", "Two"))))
    assert "And 24 more, on the following pages." in first and "All 2 warnings are" in first
    assert all(f"|{each}|" in rest for each in (*changes, "Two"))


def test_invented_prices_and_uncounted_users_are_owned_up_to(report, default):
    first, _ = report(eua.solve(default.instance, "greedy", machines=INVENTED, max_servers=5))
    assert "at invented prices" in first and "their prices are invented" in first
    assert re.search(r"No cost is counted for \d+ unserved users", first)


@pytest.mark.parametrize("instance", [line([], []), line([(0, 1, 1)], [(9, 1)])])
def test_a_plan_that_serves_nobody_has_a_report(report, instance):
    first, rest = report(eua.solve(instance), against=eua.solve(instance))
    assert "|Servers|0|" in first and "Headroom" not in first and "to rent" not in rest


def test_the_command_line_compares_with_the_unchanged_city(run):
    assert "Against" not in run(*FILES)
    assert "Against the unchanged city" in run(*FILES, "--without=s2", "--title=Ours")
    assert "Against" not in run(*FILES, "--without=s2", "--against=")
    short = "--user-count=40", "--radius-min=50", "--radius-max=60", "--new-sites=1"
    assert "Against the unchanged city" in run(*short, command="expand")
    assert "|Our day|" in run("--user-count=16", "--title=Our day", command="timeline")


def test_a_project_is_compared_with_its_pin(run, tmp_path, capsys):
    path = tmp_path / "work.eua"
    assert main(["solve", *FILES, "--max-servers=1", f"--out={path}"]) == 0
    work = read_work(path)
    path.write_bytes(project_file(replace(work, pins=(Pin("Lean", work.setup, work.answer),))))
    first = run("--open", path, "--reset")
    assert "Against Lean" in first and "|Servers hired|1|" in first
    assert "not proven optimal again since it was saved" in first
    assert "Against Lean" in run("--open", path, "--growth=50", "--against=Lean")
    assert main(["solve", f"--open={path}", "--against=Fat", f"--out={tmp_path}/a.html"]) == 2
    assert "choose 'Lean'" in capsys.readouterr().err


def test_a_title_that_cannot_be_used_is_refused(report, capsys):
    with pytest.raises(eua.InputError, match="shorten it to 100"):
        report(eua.solve(STREET), title="x" * 101)
    assert main(["solve", *FILES, "--title=Ours"]) == 2
    assert "--title is for a report or a picture" in capsys.readouterr().err


def test_words_are_cut_by_their_width():
    assert shortened("one two three", 14) == "one two three"
    assert shortened("one two three", 10) == "one two…"
    assert wrapped("基站" * 5, 8, 2) == ["基站基站", "基站基…"]
    assert width_of("基站") == 2 * width_of("ab")
