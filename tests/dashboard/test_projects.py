"""A dashboard that is started on a project shows its very plans."""

import io
from dataclasses import replace

import pytest

import eua
from eua.cli import main
from eua.dashboard.solving import answers
from eua.projects.opening import read_work
from eua.projects.saving import project_file
from eua.projects.work import Data, Pin
from tests.dashboard.apps import PAGES, chips, labelled, on_the_map, page, press, settled, words


def saved(tmp_path, *flags):
    assert not main(["solve", "--user-count", "60", *flags, "--out", str(tmp_path / "work.eua")])
    return read_work(tmp_path / "work.eua")


def test_the_saved_plan_is_shown_unsolved_until_it_is_proven_again(tmp_path, solves):
    work = saved(tmp_path, "--growth", "20", "--serve", "90%")
    app = page("explore", work)
    assert chips(app) == ["20% more users", "Serve 90%"] and "bounds from its file" in words(app)
    assert on_the_map(app).plan.server.tolist() == work.answer.plan.server.tolist()
    assert solves.count("optimal") == 1  # the plan without the changes, which it is set beside
    assert "Proven optimal" in words(press(app, "Prove it again"))
    assert "Proven optimal" in words(press(app, "Serve 90%"))


@pytest.mark.parametrize("name", [*PAGES, "over_time"])
def test_values_beyond_the_sliders_survive_every_page_and_a_reload(name, tmp_path):
    (tmp_path / "earlier.csv").write_text("user_id,server_id\nu1,gone\n")
    flags = "--capacity-percent 812.5 --server-percent 7.5 --radius-max 2500 --seed 9999999999"
    work = saved(tmp_path, *flags.split(), "--previous", str(tmp_path / "earlier.csv"))
    app = page(name, work, time_limit="1")
    again = page(name, **app.query_params)
    for each in (app, again):
        assert "eua-notice" not in words(each)
        assert each.session_state["work"].answer is work.answer


def test_an_agreed_plan_can_be_repriced_and_keeps_what_solving_on_found(tmp_path, solves):
    app = page("explore", saved(tmp_path, "--solver", "random"))
    agreed = on_the_map(app).plan.server.tolist()
    solves.clear()
    settled(labelled(app.number_input, "Price of a server (\\$ a month)").set_value(1460.0).run())
    assert on_the_map(app).plan.server.tolist() == agreed and "random" not in solves
    assert f"${2 * 730 * len(set(agreed)):,}" in words(app)

    app = press(page("explore", saved(tmp_path)), "Prove it again")
    assert app.session_state["work"].answer.keywords["findings"] == ()
    assert "Undo" not in [each.label for each in app.button]


def test_answers_outlast_a_reading_that_gives_the_same_data(tmp_path):
    work = saved(tmp_path)
    assert work.with_data(Data.read(work.data.files)).answer is work.answer
    assert (
        work.with_data(Data(work.data.files, replace(work.data.dataset, users=None))).answer is None
    )


def test_a_typed_address_changes_the_projects_plan_from_there(tmp_path):
    app = page("explore", saved(tmp_path, "--serve", "90%"), growth="10")
    assert chips(app) == ["10% more users", "Serve 90%"] and "Proven optimal" in words(app)


def test_a_plan_from_a_solver_of_ones_own_is_shown_under_its_name(tmp_path):
    (tmp_path / "mine.py").write_text("def nobody(instance, rng): return [-1] * instance.n_users")
    app = page("explore", saved(tmp_path, "--solver", f"{tmp_path}/mine.py:nobody"))
    assert "nobody" in words(app) and "No edge server takes anyone" in words(app)
    assert "All 60 users" in words(press(app, "Keep solving"))


def test_a_pin_keeps_the_allocation_that_was_on_the_map(monkeypatch, solves):
    solve = answers.solve
    with monkeypatch.context() as patch:
        patch.setattr(
            answers,
            "solve",
            lambda instance, *_, **__: replace(solve(instance, "random"), solver="optimal"),
        )
        app = page("explore", users="60")
        poor = on_the_map(app)
        press(app, "Pin it")
    settled(labelled(app.slider, "Users").set_value(70).run())
    work = app.session_state["work"]
    unsolved = Pin("From an address", replace(work.setup, solver="greedy"))
    file = io.BytesIO(project_file(replace(work, pins=(*work.pins, unsolved)).with_every_answer(5)))
    project = eua.open_project(file)
    assert project.pins["Plan 1"].plan.server.tolist() == poor.plan.server.tolist()
    assert project.result.allocated == project.pins["From an address"].allocated == 70
