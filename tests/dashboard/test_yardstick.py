"""Quality levels, one's own solver or allocation, and sweeps, on the pages."""

import io
import threading
import zipfile

import pandas as pd
import pytest

import eua
from eua.cli import main
from eua.dashboard.widgets import downloads, kinds
from eua.dashboard.workbench import solvers
from eua.experiments.design import Design
from eua.io.read import allocation_parts
from eua.io.tables.source import named_file
from eua.projects.opening import read_work
from eua.projects.saving import project_file
from tests.dashboard.apps import (
    PAGES,
    chips,
    labelled,
    on_the_map,
    opened,
    page,
    plan_of,
    press,
    settled,
    turn_to,
    words,
)

QUALITY = {"recipe": "tiered", "users": "40", "goal": "quality", "time_limit": "2"}
SWEEP = {"set": "custom", "vary": "user_count", "values": "8,16"}


def nobody(instance, rng):
    return [-1] * instance.n_users


def broken(instance, rng):
    return 1 / 0


@pytest.fixture
def own():
    yield solvers.hand_over
    solvers.hand_over([])


@pytest.fixture
def offered(monkeypatch):
    """What each download button would give, by the file's name."""
    files = {}
    monkeypatch.setattr(downloads, "button", lambda _, name, make: files.update({name: make}))
    monkeypatch.setattr("eua.experiments.figures.render", lambda *_: {})
    return files


def runs_in(offered):
    with zipfile.ZipFile(io.BytesIO(offered["experiment-custom.zip"]())) as archive:
        return pd.read_csv(io.BytesIO(archive.read("runs.csv")))


@pytest.mark.parametrize("name", [*PAGES, "what_if:cloud", "over_time"])
def test_each_page_honours_the_levels_or_sets_them_aside(name):
    shown = words(page(name, **QUALITY))
    assert "total quality" in shown.lower() or "Set aside here: the highest quality" in shown
    assert "cannot be made" not in shown


def test_less_capacity_lowers_the_levels_before_it_loses_users():
    app = settled(labelled(opened().selectbox, "Scenario").set_value("Quality levels").run())
    assert "The levels' scores are our own" in words(app)
    plans = [on_the_map(app).plan]
    plans.append(on_the_map(settled(labelled(app.slider, "Capacity").set_value(30).run())).plan)
    assert labelled(app.selectbox, "Scenario").value == "Quality levels"
    roomy, tight = (each.per_level.sum(axis=0) for each in plans)
    assert roomy[-1] - tight[-1] > 3 * (roomy.sum() - tight.sum()) >= 0


def test_the_levels_are_edited_and_travel_in_the_address(monkeypatch):
    monkeypatch.setattr(kinds.st, "data_editor", lambda rows, **_: rows.head(1).assign(**{"5": 2}))
    app = page("explore", **QUALITY)
    app.session_state["details"] = "Levels"
    labelled(app.run().button, "Use these levels").click()
    app.session_state["details"] = "Levels"
    assert "a total quality of 80" in words(settled(app.run()))
    assert plan_of(page("explore", **app.query_params)) == plan_of(app)
    assert plan_of(press(app, "The highest quality")).goal.levels is None


def test_the_first_screen_keeps_four_bars_and_gains_ones_own(own):
    def bars():
        buttons = page("explore", users="24").button
        return [
            each.key.removeprefix("show-hired-")
            for each in buttons
            if "show-hired" in (each.key or "")
        ]

    assert bars() == ["optimal", "mcf", "greedy", "random"]
    own([nobody])
    assert bars() == ["optimal", "mcf", "greedy", "random", "nobody"]


def test_ones_own_solver_is_on_compare_and_experiments(own, offered):
    own([nobody])
    assert "nobody" in words(page("compare", users="24", versus="nobody"))
    page("experiments", **SWEEP, baselines="1")
    runs = runs_in(offered)
    assert runs["solver"].unique().tolist()[4:] == ["nearest", "fuzzy", "nobody"]


def test_a_fault_in_ones_own_solver_leaves_the_page_standing(own):
    own([broken])
    shown = words(page("explore", users="24"))
    assert "ZeroDivisionError" in shown and "24 users" in shown


def test_no_address_or_project_names_code(own, tmp_path):
    (tmp_path / "mine.py").write_text("raise SystemExit")
    assert plan_of(page("explore", users="24", solver=f"{tmp_path}/mine.py:f")).solver == "optimal"
    own([nobody])
    app = page("explore", users="24", solver="nobody")
    assert "Solved by nobody" in chips(app)
    work = app.session_state["work"].with_plan(plan_of(app), on_the_map(app))
    saved = read_work(named_file("work.eua", project_file(solvers.for_a_project(work))))
    assert saved.setup.solver == "optimal" and saved.answer.keywords["solver"] == "nobody"


def test_an_uploaded_allocation_is_checked_and_compared(tmp_path):
    instance = eua.build_scenario(eua.load_melbourne(), eua.Settings(user_count=200))
    eua.write_result(theirs := eua.solve(instance, "nearest"), tmp_path / "mine.csv")
    app = page("compare", compare="allocation", users="200")
    app.session_state["allocation"] = "mine.csv", "id", allocation_parts(tmp_path / "mine.csv")
    gap = theirs.hired - eua.solve(instance).hired
    assert f"Gap to our bound: 0 users, and {gap} servers" in words(settled(app.run()))
    assert "fails the check" in words(labelled(app.slider, "Users").set_value(20).run())


def test_the_page_and_the_command_vary_the_recipe_alike(offered, tmp_path):
    page("experiments", set="custom", vary="recipe", users="60", runs="2")
    flags = "--vary recipe=stated,sample --user-count 60 --runs 2 --jobs 1 --out"
    assert main(["experiment", *flags.split(), str(tmp_path)]) == 0
    assert runs_in(offered)["hired"].equals(pd.read_csv(tmp_path / "runs.csv")["hired"])


@pytest.fixture
def held_up(monkeypatch):
    """A sweep waits at its fourth run until it is stopped, or the second event is set."""
    perform, reached, released = Design.perform, threading.Event(), threading.Event()

    def slowly(design, task, stop=None):
        while task.run == 3 and stop and not stop.is_set() and not released.wait(0.02):
            reached.set()
        return perform(design, task, stop)

    monkeypatch.setattr(Design, "perform", slowly)
    yield reached, released
    released.set()


def test_a_stopped_sweep_is_downloaded_and_goes_on(held_up, offered, tmp_path):
    app = page("experiments", **SWEEP, runs="5")
    labelled(app.button, "Run").click().run()
    held_up[0].wait()
    assert "Stopped after 6 of 10 instances" in words(press(app, "Stop"))
    zipfile.ZipFile(io.BytesIO(offered["experiment-custom.zip"]())).extractall(tmp_path)
    assert len(pd.read_csv(tmp_path / "runs.csv")) == 6 * 4
    held_up[1].set()
    assert "5 runs a point" in words(press(app, "Run"))
    flags = "--vary user-count=8,16 --runs 5 --time-limit 10 --jobs 1 --out"
    assert main(["experiment", *flags.split(), str(tmp_path)]) == 0
    assert len(pd.read_csv(tmp_path / "runs.csv")) == 10 * 4


def test_a_sweep_goes_on_when_its_page_is_left(held_up, offered):
    app = page("experiments", **SWEEP, runs="5")
    labelled(app.button, "Run").click().run()
    held_up[0].wait()
    app.session_state["page"] = "how_it_works"
    assert "Your sweep goes on" in app.run().toast[0].value
    held_up[1].set()
    assert "5 runs a point" in words(turn_to(app, "experiments"))
    shown = words(settled(labelled(app.text_input, "Values").set_value("4").run()))
    assert "has 10 of its 10 instances" in shown and offered["last-sweep.zip"]()


def test_two_plans_are_compared_in_quality():
    pin = "name=Small&recipe=tiered&users=40&goal=quality&capacity_mean=10"
    shown = words(page("compare", **QUALITY, compare="plans", pin=pin))
    assert "<td>Total quality</td>" in shown and "Mean capacity: 10 → 35" in shown


def test_with_levels_serving_more_is_offered_only_while_a_limit_can_be_lifted():
    app = page("explore", **QUALITY | {"users": "200"}, capacity_mean="8")
    press(app, "What would serve them?")
    assert "cannot be made" not in words(app)
    app = page("explore", **QUALITY | {"users": "200"}, capacity_mean="8", serve="100%")
    assert "What would serve them?" not in [each.label for each in app.button]
