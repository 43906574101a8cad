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
        ("--cloud-cost -1", "cloud cost is '-1', which is negative; give zero or more"),
        ("--link-cost -1/month", "link cost is '-1/month', which is negative"),
        ("--cloud-cost=-$1", "which is negative"),
        ("--cloud-cost €9/month", "money here is in $, not €; convert it, or leave out the"),
        ("--max-cost 9EUR", "money here is in $, not EUR"),
        ("--max-cost 9k/month", "give an amount an hour"),
        ("--max-load -5%", "give more than 0, up to 100%"),
        ("--max-load 0.9", "write 90% or 0.9%"),
        ("--cloud-cost 1 --objective servers", "leave out --objective"),
    ],
)
def test_bad_amounts_get_one_line(flags, words, capfd):
    assert main(["solve", *map(str, FILES), *flags.split()]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert words in line


@pytest.fixture
def tiers(tmp_path):
    (users := tmp_path / "users.csv").write_text(
        "id,lat,lon,cpu,tier,cloud cost (USD)\nu1,-37.816,144.958,1,gold,1\n"
        "u2,-37.816,144.959,1,free,1\n"
    )
    return ["--servers", EXAMPLES / "servers.csv", "--users", users]


@pytest.mark.parametrize("amount", ["$730/month", "USD 1", "usd1", "730 USD/month", "1$"])
def test_an_amount_may_spell_the_files_currency_either_way(amount, run, tiers):
    assert run("solve", *tiers, "--cloud-cost", amount)[0]["cloud_rate"] == 1


def test_the_catalogue_gets_a_note(run):
    note = "Note: machines.csv: 2 machines. Read name, cpu, memory, price an hour.\n"
    assert note in run("solve", *FILES, *MACHINES)[1]


def test_a_repeated_pick_gets_a_note(run, tiers):
    gold, free = (["--user-column", f"must_serve=tier:{each}"] for each in ("gold", "free"))
    _, notes = run("solve", *tiers, *gold, *free)
    assert notes.count("only the last counts: must_serve=tier:free. Give several values") == 1
    assert "as must_serve where it is 'free'" in notes
    assert "the last counts" not in run("solve", *tiers, *gold, *gold)[1]


def test_costs_that_do_not_count_get_a_note(run, tiers, tmp_path):
    (links := tmp_path / "links.csv").write_text("user_id,server_id,distance,cost\nu1,s1,9,2\n")
    flags = ["solve", *tiers, "--links", links]
    assert "Not used here: the users' cloud_cost" in run(*flags)[1]
    assert "Not used here" not in run(*flags, "--objective", "total-cost")[1]
    assert "Not used here: the link table's cost" in run(*flags, "--link-cost", "1")[1]


def test_a_picture_is_headed_by_the_decision(run, tmp_path):
    run("solve", *FILES, "--cloud-cost", "0.4", "--out", tmp_path / "map.svg")
    assert "less than the cloud alone" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("curve --machines m.csv", "`eua curve` does not take --machines; leave it out"),
        ("fragility --cloud-cost=1", "not take --cloud-cost; leave it out, or use `eua solve`"),
        ("expand --max-cost 1", "or use `eua solve` or `eua curve`"),
        ("solve --machine m.csv", "unrecognized arguments: --machine m.csv"),
        ("--json solve", "unrecognized arguments: --json"),
    ],
)
def test_a_flag_of_another_command_is_refused_with_its_name(line, words, capfd):
    assert main(line.split()) == 2
    (said,) = capfd.readouterr().err.splitlines()
    assert words in said
