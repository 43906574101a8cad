"""Each command opens a project, and says what of it is set aside."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import eua
from eua.cli import main
from eua.model.request.changes import Changes
from eua.projects.goal import StatedGoal
from eua.projects.opening import read_work
from eua.projects.setup import Setup
from eua.projects.work import Pin
from tests.projects.files import EXAMPLES, FILES, edited, example, saved

OPEN = "--open work.eua"


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    """Run a command, in which FILES stands for the examples. Return its JSON and its notes."""
    monkeypatch.chdir(tmp_path)

    def command(text, status=0):
        words = [str(w) for word in text.split() for w in (FILES if word == "FILES" else [word])]
        has_json = words[0] not in ("experiment", "dashboard")
        code = main([*words, *["--json"] * has_json])
        out, notes = capfd.readouterr()
        assert code == status, notes
        return (json.loads(out), notes) if has_json and not status else (None, out + notes)

    return command


def save(setup, pins=(), users="users.csv"):
    Path("work.eua").write_bytes(saved(example(users), setup, pins))


@pytest.mark.parametrize(
    "flags",
    [
        "FILES --growth 50 --resize 150 --add-site -37.81,144.96 --add-crowd -37.815,144.96,2",
        "FILES --max-cost 1000/month --require s1",
        "FILES --solver random --seed 3 --no-shorten",
        "--user-count 20 --server-percent 10 --recipe sample --objective cost",
    ],
)
def test_a_saved_plan_is_shown_and_saved_over_itself(run, flags, elsewhere):
    first, _ = run(f"solve {flags} --out work.eua --out first.csv")
    with elsewhere():
        for _ in range(2):
            again, notes = run(f"solve {OPEN} --out work.eua --out again.csv")
            again.pop("bounds_from_file", None)
            assert again == first | {"optimal": False} and "This is the saved plan" in notes
            assert Path("again.csv").read_bytes() == Path("first.csv").read_bytes()


def test_the_librarys_project_opens_on_the_command_line(run, elsewhere):
    result = eua.solve(example().instance(Setup()), max_cost=1)
    eua.write_result(result, "work.eua")
    with elsewhere():
        assert run(f"solve {OPEN}")[0]["cost"] == result.cost


def test_flags_change_the_plan_from_there_and_pins_stay(run):
    save(Setup(changes=Changes(growth=50, without=("s1",))), [Pin("A", Setup())])
    figures, notes = run(f"solve {OPEN} --growth 100 --require s1 --without s3 --out work.eua")
    expected, _ = run("solve FILES --growth 100 --require s1 --without s3")
    assert figures | {"seconds": 0} == expected | {"seconds": 0} and "holds no answer" in notes
    assert eua.open_project("work.eua").pins["A"].allocated
    assert "changes" not in run(f"solve {OPEN} --reset")[0]


def test_other_data_takes_the_plan_and_the_pins_but_not_their_answers(run):
    save(Setup(goal=StatedGoal(max_servers=1)), [Pin("A", Setup())])
    Path("new.csv").write_bytes((EXAMPLES / "crowds.csv").read_bytes())
    figures, notes = run(f"solve {OPEN} --users new.csv --out work.eua")
    assert (figures["dataset"], figures["hired"]) == ("servers.csv + new.csv", 1)
    assert "without their allocations" in notes and eua.open_project("work.eua").pins == {"A": None}


@pytest.mark.parametrize(
    ("first", "then", "aside"),
    [
        ("--max-servers 2 --objective links", "solve --survive-failure", "the budget in servers"),
        ("--survive-failure", "solve --max-servers 2", "surviving a failure"),
        ("--max-cost 1", "solve --objective servers", "the budget in money"),
        ("--extra-servers 1", "solve --solver greedy", "the extra servers"),
        ("--solver greedy", "solve --survive-failure", "the solver greedy"),
        ("--serve 3", "solve --solver mine.py:nobody", "the target"),
        ("--without s1 --without s2", "solve --server-percent 30", "the changes to s"),
        ("--serve 3", "expand", "the target"),
        ("--serve 3", "curve", "the target"),
        ("--solver mcf", "curve", "the solver mcf"),
        ("--objective cost", "link-curve", "the lowest price"),
        ("--solver mcf", "experiment", "the solver mcf"),
        ("--growth 10", "experiment", "the changes"),
    ],
)
def test_what_cannot_be_kept_is_set_aside_with_a_note(run, first, then, aside):
    Path("mine.py").write_text("def nobody(instance, rng): return [-1] * instance.n_users")
    run(f"solve FILES {first} --out work.eua")
    if then == "experiment":
        then += " --vary user-count=2 --runs 1 --jobs 1 --solver greedy --out results"
    assert f"Set aside here: {aside}" in run(f"{then} {OPEN}")[1]


@pytest.mark.parametrize("command", ["curve", "link-curve", "fragility", "expand"])
def test_a_question_is_asked_of_the_saved_city(run, command):
    flags = "FILES --growth 100 --without s1"
    run(f"solve {flags} --out work.eua")
    opened, direct = run(f"{command} {OPEN}")[0], run(f"{command} {flags}")[0]
    if command == "expand":
        del opened["seconds"], direct["seconds"]
    assert opened == direct


def test_fragility_is_of_the_saved_plan(run):
    plan, _ = run("solve FILES --solver greedy --out work.eua")
    rows, notes = run(f"fragility {OPEN}")
    assert len(rows) == plan["hired"] and "failures of the saved plan" in notes


def test_a_trace_opens_as_a_period_or_as_its_busiest_step(run):
    goal = StatedGoal(serve="50%", max_servers=2)
    save(Setup(changes=Changes(growth=100), goal=goal, solver="ilp"), users="day.csv")
    day, notes = run(f"timeline {OPEN}")
    rows = len(example("day.csv").dataset.users)
    assert day["users"] == 2 * rows and day["serve"] == rows
    assert "the budget in servers" in notes and "the solver ilp" in notes
    assert run(f"solve {OPEN}")[0]["changes"][0].startswith("Only the busiest step")


def test_the_dashboard_starts_from_the_project(run, monkeypatch):
    setup, served = Setup(goal=StatedGoal(objective="cost")), []
    save(setup, [Pin("A", Setup())])
    launch = SimpleNamespace(serve=lambda work, *_: served.append(work))
    monkeypatch.setitem(sys.modules, "eua.dashboard.launch", launch)
    run(f"dashboard {OPEN}")
    assert served[0].setup == setup and served[0].answer and served[0].pins[0].answer


def test_new_sites_are_saved_as_changes(run, elsewhere):
    built, _ = run("expand FILES --growth 300 --max-link 400 --out work.eua --out built.csv")
    with elsewhere():
        opened, _ = run(f"solve {OPEN} --out opened.csv")
    assert len(read_work("work.eua").setup.changes.sites) == built["new_sites"] > 0
    assert Path("opened.csv").read_bytes() == Path("built.csv").read_bytes()
    assert opened["servers"] == built["servers"] and run(f"expand {OPEN}")[0]["new_sites"] == 0


def test_expanding_a_project_keeps_its_goal_in_a_pin(run):
    before, _ = run("solve FILES --growth 300 --serve 50% --out work.eua")
    assert "as the pin" in run(f"expand {OPEN} --out work.eua")[1]
    (pin,) = read_work("work.eua").pins
    assert pin.setup.goal.serve == "50%" and pin.answer.plan.total == before["allocated"]


def test_keep_solving_proves_afresh_whatever_the_file_claims(run):
    best, _ = run("solve FILES")
    poor, _ = run("solve FILES --solver greedy --out work.eua")
    bounds = {"allocated_bound": poor["allocated"], "hired_bound": poor["hired"]}
    claim = {"solver": "optimal", "bounds": bounds}
    Path("work.eua").write_bytes(edited(Path("work.eua").read_bytes(), "answers/plan.json", claim))
    assert not run(f"solve {OPEN}")[0]["optimal"]
    proven, _ = run(f"solve {OPEN} --keep-solving --out work.eua")
    assert proven["optimal"] and proven["hired"] == best["hired"] < poor["hired"]
    assert read_work("work.eua").setup.solver == "optimal"


def test_a_failed_server_survives_solving_on(run):
    save(Setup(changes=Changes(without=("s2",)), goal=StatedGoal(failed=("s2",))))
    proven, _ = run(f"solve {OPEN} --keep-solving --out work.eua")
    assert proven["optimal"] and run(f"solve {OPEN}")[0]["moved"] == proven["moved"] > 0
    assert "Set aside here: moving the fewest users" in run(f"solve {OPEN} --require s2")[1]


def test_ones_own_solver_runs_only_when_it_is_named(run, elsewhere):
    Path("mine.py").write_text("def nobody(instance, rng): return [-1] * instance.n_users")
    run("solve FILES --solver mine.py:nobody --out work.eua")
    assert "solved anew" in run(f"solve {OPEN} --solver mine.py:nobody")[1]
    Path("mine.py").unlink()
    with elsewhere():
        assert run(f"solve {OPEN}")[0]["solver"] == "nobody"
    assert run(f"solve {OPEN} --solver optimal")[0]["optimal"]
    assert run(f"solve {OPEN} --no-shorten")[0]["optimal"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve --reset", "give its project with --open"),
        ("solve --keep-solving", "give its project with --open"),
        (f"solve {OPEN} --keep-solving --solver greedy", "leave out --solver"),
        ("solve --servers work.eua", "give it with --open"),
        ("solve --open lost.eua", "check the path"),
        (f"solve {OPEN} --without s9", "no server has the id 's9'"),
        (f"solve {OPEN} --survive-failure --max-servers 1", "cannot be combined"),
        (f"timeline {OPEN}", "time"),
        (f"timeline {OPEN} --out day.eua", "written as .csv or .html"),
        (f"curve {OPEN} --out work.eua", "end it in .csv"),
    ],
)
def test_a_mistake_gives_one_line(run, command, cause):
    save(Setup())
    errors = [each for each in run(command, 2)[1].splitlines() if not each.startswith("Note: ")]
    assert len(errors) == 1 and cause in errors[0]
