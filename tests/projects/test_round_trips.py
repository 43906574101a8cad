"""What is opened is what was saved."""

import json
import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import eua
from eua.io.given_files import GivenFiles
from eua.io.melbourne import stand_in_files
from eua.io.tables.source import named_file
from eua.model.instance.places import Crowd, Site
from eua.model.request.changes import Changes
from eua.model.results.kept import KeptAnswer
from eua.projects.goal import StatedGoal
from eua.projects.opening import read_work
from eua.projects.saving import project_file, project_of_result
from eua.projects.setup import Setup
from eua.projects.work import Data, Pin, Work
from tests.helpers import awkward_instance, line, random_instance, tiny_instances
from tests.projects.files import EXAMPLES, as_file, example, members, saved

GOALS = [
    {},
    {"serve": "60%"},
    {"max_servers": 2},
    {"max_cost": 1.0},
    {"objective": "cost", "serve": "3"},
    {"objective": "links", "max_servers": 2},
    {"objective": "longest-link", "max_cost": 2.0},
    {"extra_servers": 1},
    {"survive_failure": True},
    {"survive_failure": True, "serve": "50%", "objective": "cost"},
    {"previous": {"u1": "s2", "u2": {"s1": 1}, "gone": "s9"}},
]
CHANGES = Changes(
    scale=120,
    growth=50,
    crowds=(Crowd(-37.815, 144.96, 2),),
    sites=(Site(-37.814, 144.961),),
    sizes=(("new1", 50),),
    without=("s3",),
    require=("s1",),
    max_link=550,
)


def assert_same(opened, result):
    """Only the claim to be optimal, and the figures of a second plan, are not kept."""
    assert opened.allocation == result.allocation and opened.spare == result.spare
    assert opened.request == result.request and not opened.optimal
    now, then = opened.to_dict(), result.to_dict()
    assert now.pop("bounds_from_file", False) == (result.solver in ("optimal", "ilp"))
    for key in ("optimal", "full_service"):
        now.pop(key, None), then.pop(key, None)
    assert now == then


def documents(project):
    files = members(project)
    return files | {"manifest.json": json.loads(files["manifest.json"])}


@pytest.fixture(scope="module", params=["plain", "counts", "links", "trace", "generated"])
def scenario(request):
    if request.param == "generated":
        mixed = eua.Settings(user_count=12, server_percent=4, mixed=True, draw_prices=True, seed=3)
        return Data.read(stand_in_files()), Setup(settings=mixed, changes=Changes(growth=25))
    if request.param == "links":
        changes = replace(CHANGES, crowds=(), sites=(), sizes=(), max_link=11)
        return example(links=EXAMPLES / "links.csv"), Setup(changes=changes)
    users = {"plain": "users.csv", "counts": "crowds.csv", "trace": "day.csv"}[request.param]
    return example(users), Setup(changes=CHANGES)


@pytest.mark.parametrize("goal", GOALS, ids=str)
def test_a_plan_opens_as_it_was_and_is_saved_alike(scenario, goal, elsewhere):
    data, setup = scenario[0], scenario[1].asking(StatedGoal(**goal))
    result, kept = Work(data).answered(setup)
    project = project_file(Work(data).with_plan(setup, kept))
    with elsewhere():
        work = read_work(as_file(project))
        assert work.setup == setup and work.notes == ()
        assert_same(work.answered(setup)[0], result)
        assert documents(project_file(work)) == documents(project)


@settings(max_examples=12)
@given(tiny_instances(), st.sampled_from(GOALS), st.sampled_from([None, 1, 3]))
def test_a_result_alone_opens_as_it_was(elsewhere, instance, goal, people):
    assume(instance.n_users and instance.n_servers)
    counts = people and np.arange(instance.n_users) % people + 1
    result = eua.solve(replace(instance, counts=counts), **goal)
    with elsewhere():
        assert_same(eua.open_project(as_file(project_of_result(result, {}))).result, result)


def test_pins_keep_their_names_order_and_plans(elsewhere):
    data = example()
    failed = Setup(changes=Changes(without=("s2",)), goal=StatedGoal(failed=("s2",)))
    setups = {name: Setup(solver=name) for name in ("greedy", "random", "mcf", "ilp")}
    setups |= {"../<b>東京": failed, "grown": Setup(changes=CHANGES)}
    answers = {name: Work(data).answered(each) for name, each in setups.items()}
    pins = [Pin(name, setups[name], kept) for name, (_, kept) in answers.items()]
    clashing = Setup(goal=StatedGoal(objective="links"))
    project = saved(data, clashing, pins)
    with elsewhere():
        opened = eua.open_project(as_file(project))
    assert opened.result is None and list(opened.pins) == list(setups)
    for name, (result, _) in answers.items():
        assert_same(opened.pins[name], result)


@pytest.mark.parametrize("goal", [{}, {"survive_failure": True}, {"serve": "90%"}], ids=str)
@pytest.mark.parametrize("limit", [1e-6, 0.2])
def test_an_unproven_plan_is_not_searched_further(hard, goal, limit, elsewhere):
    result = eua.solve(hard, time_limit=limit, **goal)
    with elsewhere():
        opened = eua.open_project(as_file(project_of_result(result, {}))).result
    assert_same(opened, result)
    assert opened.timed_out == result.timed_out and "its file" in opened.explanation


def test_a_bound_on_servers_may_pass_those_of_a_plan_that_serves_too_few():
    instance = line([(0, 100, 1)] * 2, [(0, 1)] * 2)
    bounds = {"allocated_bound": 2, "hired_bound": 2}
    result = eua.Result(instance=instance, solver="optimal", assignment=[0, -1], **bounds)
    assert_same(eua.open_project(as_file(project_of_result(result, {}))).result, result)


def test_ones_own_solver_is_named_and_never_run(elsewhere):
    def nobody(instance, _):
        return [-1] * instance.n_users

    result = eua.solve(random_instance(0, 5, 2), nobody)
    with elsewhere():
        work = read_work(as_file(project_of_result(result, {"seed": 4, "price": 0})))
        assert_same(work.answered(work.setup)[0], result)
    assert work.setup == Setup(settings=eua.Settings(seed=4), price=0)


@pytest.mark.parametrize(
    "ids", [None, ["007", "7", "7.0"], ["nan", "null", "None"], ["a\nb", "a,b", "a;b"]], ids=str
)
def test_odd_ids_are_kept(ids):
    instance = line([(0, 100, 1)] * 3, [(0, 1)] * 3, server_ids=ids or (), user_ids=ids or ())
    result = eua.solve(instance if ids else awkward_instance(), survive_failure=True)
    assert_same(eua.open_project(as_file(project_of_result(result, {}))).result, result)


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (line([(0, 100, 1)], [(0, 1)], user_ids=[" a "]), "cannot keep the id ' a '"),
        (line([(0, 100, 1)], []), "needs a server and a user"),
    ],
)
def test_a_project_that_would_not_open_is_not_written(instance, cause, tmp_path):
    with pytest.raises(eua.InputError, match=cause):
        eua.write_result(eua.solve(instance), tmp_path / "work.eua")
    assert not list(tmp_path.iterdir())


def test_changes_in_a_result_are_not_made_twice():
    result = eua.solve(example().instance(Setup(changes=CHANGES)), objective="cost")
    opened = eua.open_project(as_file(project_of_result(result, {}))).result
    assert (opened.allocation, opened.cost) == (result.allocation, result.cost)
    assert opened.instance.n_people == result.instance.n_people and not opened.instance.changes
    assert "Changed, as the data shows: 50% more users." in opened.instance.notes


def test_a_step_of_a_fleet_is_saved_without_the_bounds_of_its_period():
    step = eua.timeline(eua.build_period(example("day.csv").dataset)).results[0]
    opened = eua.open_project(as_file(project_of_result(step, {}))).result
    assert opened.allocation == step.allocation and opened.hired_bound is None


def test_an_answer_with_few_keywords_is_saved():
    data = example()
    kept = replace(KeptAnswer.of(eua.solve(data.instance(Setup()))), keywords={"solver": "mcf"})
    project = project_file(Work(data).with_plan(Setup(), kept))
    assert eua.open_project(as_file(project)).result.allocated == kept.plan.total


def test_no_folder_is_named_and_no_source_file_is_needed(tmp_path):
    folder = shutil.copytree(EXAMPLES, tmp_path / "secret")
    with open(folder / "users.csv", "a") as users:
        users.write("lost,0,0,1,2\n")
    files = GivenFiles().with_keywords(servers=folder / "servers.csv", users=folder / "users.csv")
    data = Data.read(files)
    result = eua.solve(data.instance(Setup()))
    eua.write_result(result, folder / "instance.zip")
    from_zip = Data.read(GivenFiles().with_keywords(servers=folder / "instance.zip"))
    projects = saved(data, Setup()), saved(from_zip, Setup()), project_of_result(result, {})
    shutil.rmtree(folder)
    assert "users.csv" in str((result.instance.warnings, result.instance.notes))
    for project in projects:
        assert not any(b"secret" in n.encode() + each for n, each in members(project).items())
        assert eua.open_project(as_file(project)).result.allocated == result.allocated


@pytest.mark.parametrize(
    ("name", "kept"),
    [(r"C:\Users\me\sites.csv", "sites.csv"), (os.fsdecode(b"caf\xe9.csv"), "caf_.csv")],
    ids=["folder", "not UTF-8"],
)
def test_a_file_keeps_a_plain_name(name, kept):
    sites = named_file(name, (EXAMPLES / "servers.csv").read_bytes())
    data = Data.read(GivenFiles().with_keywords(servers=sites, users=EXAMPLES / "users.csv"))
    assert eua.open_project(as_file(saved(data, Setup()))).dataset.name == f"{kept} + users.csv"
