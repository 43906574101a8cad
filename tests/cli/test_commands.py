import json
import os
import re
import signal
import subprocess
import sys

import pytest

from eua.cli import main
from tests.helpers import ROOT

FILES = [
    "--servers",
    str(ROOT / "data/examples/servers.csv"),
    "--users",
    str(ROOT / "data/examples/users.csv"),
]
KEYS = "solver dataset users servers allocated hired allocated_bound hired_bound optimal"
KEYS += " mean_distance_m mean_distance_bound_m seconds max_distance_m warnings"


@pytest.fixture
def figures(capfd):
    def run(*arguments, command="solve"):
        assert main([command, "--json", *map(str, arguments)]) == 0
        return json.loads(capfd.readouterr().out)

    return run


@pytest.mark.parametrize("solver", ["optimal", "ilp", "mcf", "greedy", "random"])
def test_json_is_one_object_with_the_documented_keys(figures, solver):
    answer = figures(*FILES, "--solver", solver)
    assert list(answer) == KEYS.split()
    assert (
        answer["optimal"] == (answer["hired_bound"] is not None) == (solver in ("optimal", "ilp"))
    )


def test_the_default_scenario_and_its_flags(figures):
    assert (figures()["users"], figures("--server-percent", 50)["servers"]) == (512, 62)
    assert figures("--capacity-percent", 100)["hired"] == 125
    assert figures("--no-shorten")["mean_distance_m"] > figures()["mean_distance_m"]
    assert figures("--user-count", 64, "--radius-min", 25, "--radius-max", 50)["allocated"] < 64


def test_the_summary_says_what_was_drawn_and_why_it_is_optimal(capfd):
    assert main(["solve"]) == 0
    out = capfd.readouterr().out
    assert "Radii were generated" in out and re.search(
        r"the \d+ largest servers hold only \d+ users", out
    )


def test_planning_flags(figures, tmp_path):
    assert figures(*FILES, "--out", tmp_path / "plan.csv")["hired"] == 1
    assert figures(*FILES, "--objective", "cost")["cost"] == 0.75
    assert figures(*FILES, "--without", "s2", "--max-servers", 1)["allocated"] == 3
    replanned = figures(*FILES, "--without", "s2", "--previous", tmp_path / "plan.csv")
    assert (replanned["moved"], replanned["hired"], replanned["optimal"]) == (6, 2, True)
    assert [row["allocated"] for row in figures(*FILES, command="curve")] == [0, 6]
    more = figures(*FILES, "--extra-servers", 2)
    assert (more["fewest_servers"], more["hired"], more["optimal"]) == (1, 3, True)
    links = [row["mean_distance_m"] for row in figures(*FILES, command="link-curve")]
    assert links == sorted(links, reverse=True) and links[2] == pytest.approx(
        more["mean_distance_m"]
    )
    (row,) = figures(*FILES, command="fragility")
    assert (row["server_id"], row["lost"], row["lost_with_hiring"]) == ("s2", 6, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "--servers", "missing.csv"], "missing.csv: No such file"),
        (["solve", "--user-count", "9999"], "the data has 816"),
        (["solve", "--user-count", "many"], "invalid int value"),
        (["solve", "--solver", "best"], "choose one of"),
        (["solve", "--solver", "missing.py:f"], "cannot be imported"),
        (["solve", "--time-limit", "-1"], "above 0"),
        (["solve", "--extra-servers", "1", "--no-shorten"], "shortening cannot be off"),
        (["solve", "--extra-servers", "1", "--solver", "mcf"], "only the optimal solver"),
        (["solve", "--extra-servers", "1", "--objective", "cost"], "leave out one"),
        (["solve", "--extra-servers", "-1"], "0 or more"),
        (["solve", "--out", "a.doc"], "end it in .csv"),
        (["solve", *FILES, "--out", FILES[1]], "would be overwritten"),
        (["solve", "--without", "nobody"], "no server has the id 'nobody'"),
        (["solve", "--previous", FILES[1]], "user_id and server_id"),
        (["solve", *FILES, "--server-column", "height=3"], "no field 'height'"),
        (["experiment", "--set", "1", "--mixed", "--out", "unused"], "use --vary"),
        (["experiment", "--vary", "colour=1,2", "--out", "unused"], "cannot be varied"),
        (["experiment", "--set", "1", *FILES, "--out", "unused"], "the data has 6"),
        (["dashboard", "--port", "0"], "from 1 to 65535"),
        ([], "required"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(capfd, arguments, message):
    assert main(arguments) == 2
    error = capfd.readouterr().err
    assert message in error and error.count("\n") == 1


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_answer():
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 120))
    hard = (
        "--mixed --radius-min 150 --radius-max 250 --capacity-percent 250 --time-limit 600 --json"
    )
    process = subprocess.Popen(
        [sys.executable, "-m", "eua", "solve", *hard.split()],
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    try:
        shown = b""
        while b"servers (at least" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=120)[0])
    finally:
        process.kill()
        os.close(screen)
    assert process.returncode == 0 and answer["allocated"] > 0 and not answer["optimal"]


@pytest.mark.parametrize("command", ["solve", "curve"])
def test_files_are_written_although_nobody_reads_the_output(command, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = [command, "--user-count", "32", "--out", tmp_path / "a.csv"]
    done = subprocess.run([sys.executable, "-m", "eua", *arguments], stdout=writing, stderr=writing)
    os.close(writing)
    assert done.returncode == 0 and (tmp_path / "a.csv").read_text().count("\n") > 30


def test_one_file_that_cannot_be_written_loses_nothing_else(tmp_path, capfd):
    (tmp_path / "taken").write_text("")
    outputs = ["--out", str(tmp_path / "taken/a.csv"), "--out", str(tmp_path / "b.csv")]
    assert main(["solve", *FILES, *outputs]) == 2
    assert "6 of 6 users" in capfd.readouterr().out and (tmp_path / "b.csv").exists()


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_known_under_another_name(link, tmp_path, capfd):
    (tmp_path / "sites.csv").write_text("lat,lon\n1,1\n")
    link(tmp_path / "sites.csv", tmp_path / "other.csv")
    assert (
        main(["solve", "--servers", f"{tmp_path}/sites.csv", "--out", f"{tmp_path}/other.csv"]) == 2
    )
    assert "would be overwritten" in capfd.readouterr().err


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "eua", "solve", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "eua.cli.solve" in done.stderr and "numpy" not in done.stderr


def test_an_empty_option_for_reading_asks_for_nothing(figures):
    assert figures("--crs", "", "--user-count", 4)["users"] == 4
