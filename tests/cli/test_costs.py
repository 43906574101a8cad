"""The flags of the total cost, machines and the highest load."""

import json

import pytest

from eua.cli import main
from tests.projects.files import EXAMPLES, FILES

MACHINES = ["--machines", EXAMPLES / "machines.csv"]


@pytest.fixture
def run(capfd):
    def figures_and_notes(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        out, err = capfd.readouterr()
        return json.loads(out), err

    return figures_and_notes


def test_a_project_keeps_the_flags_and_other_commands_set_them_aside(run, tmp_path):
    project = tmp_path / "work.eua"
    flags = [*MACHINES, "--cloud-cost", "730/month", "--max-load", "90%"]
    saved, _ = run("solve", *FILES, *flags, "--out", project)
    assert (saved["objective"], saved["cloud_rate"], saved["max_load"]) == ("total-cost", 1, 90)
    changed, _ = run("solve", "--open", project, "--link-cost", "0.01")
    assert changed["machines"] and changed["link_cost"] > 0 and changed["max_load"] == 90
    for command in (["curve"], ["solve", "--objective", "servers"]):
        _, notes = run(*command, "--open", project)
        assert "Set aside here: the cloud cost and the machines." in notes


def test_prices_are_generated_only_without_a_catalogue(run):
    flags = ["solve", "--users", EXAMPLES / "users.csv", "--objective", "total-cost"]
    assert "Prices were generated" in run(*flags)[1]
    assert "Prices were generated" not in run(*flags, *MACHINES)[1]


def test_under_the_total_cost_a_links_cost_is_money_without_a_doubt(run, tmp_path):
    (links := tmp_path / "links.csv").write_text("user_id,server_id,cost\nu1,s1,2\nu1,s2,1\n")
    assert run("solve", *FILES, "--links", links)[0]["warnings"]
    figures, _ = run("solve", *FILES, "--links", links, "--objective", "total-cost")
    assert (figures["total_cost"], figures["link_cost"], figures["warnings"]) == (2.2, 1, [])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--cloud-cost -1", "cloud cost is '-1'; give an amount"),
        ("--link-cost -1/month", "link cost is '-1/month'; give an amount"),
        ("--max-load -5%", "give more than 0, up to 100%"),
        ("--max-load 0.9", "write 90% or 0.9%"),
        ("--cloud-cost 1 --objective servers", "leave out --objective"),
    ],
)
def test_bad_amounts_get_one_line(flags, words, capfd):
    assert main(["solve", *map(str, FILES), *flags.split()]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert words in line
