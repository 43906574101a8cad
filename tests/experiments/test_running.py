import json
import os
import re
import shutil
import signal

import pandas as pd
import pytest
from filelock import FileLock

import eua
from eua.cli import main
from eua.experiments.design import Design
from tests.helpers import ROOT

SWEEP = eua.Sweep("user_count", [16, 64])


@pytest.fixture(autouse=True)
def no_figures(monkeypatch, request):
    if "figures" not in request.node.name:
        monkeypatch.setattr("eua.experiments.figures.render", lambda *_: {})


@pytest.fixture
def run(stand_in, tmp_path):
    def run(folder="out", sweep=SWEEP, **options):
        rows = eua.run_experiment(stand_in, sweep, tmp_path / folder, **{"runs": 4} | options)
        return rows.drop(columns="cpu_seconds")

    return run


@pytest.mark.slow
def test_the_papers_sets_give_tables_figures_and_a_manifest(tmp_path, capfd):
    assert (
        main(["experiment", "--set", "all", "--runs", "1", "--jobs", "1", "--out", str(tmp_path)])
        == 0
    )
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert ",".join(runs) == (
        "set,users,server_percent,capacity_percent,run,solver,"
        "allocated_percent,hired_percent,cpu_seconds,optimal,"
        "allocated,hired,allocated_bound,hired_bound,utilisation_percent"
    )
    assert runs.groupby("set").size().tolist() == [8 * 4, 10 * 4, 5 * 4]
    assert (runs["optimal"] == (runs["solver"] == "optimal")).all()
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["seed"], manifest["package_version"]) == (
        1,
        0,
        eua.__version__,
    )
    assert len(manifest["dataset_checksum"]) == 64
    for ending, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        assert [
            path.read_bytes().startswith(start) for path in tmp_path.glob(f"set-?.{ending}")
        ] == [True] * 3
    assert "Set 3" in capfd.readouterr().out


@pytest.mark.parametrize(
    "vary", ["radius=100:150,600", "mixed=false,true", "workload=1:2,3:4", "recipe=stated,sample"]
)
def test_a_custom_sweep_adds_its_column_and_draws_figures(tmp_path, vary):
    options = ["--user-count", "12", "--runs", "2", "--jobs", "1", "--solver", "ilp"]
    assert main(["experiment", "--vary", vary, *options, "--out", str(tmp_path)]) == 0
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs[vary.split("=")[0]].nunique() == 2 and runs["solver"].nunique() == 5
    assert (tmp_path / "set-custom.png").exists()


def test_results_do_not_depend_on_how_work_is_split(run):
    assert run("serial").equals(run("parallel", jobs=2))


@pytest.mark.slow
def test_a_cluster_survives_losing_a_worker(run):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        victim = cluster.workers[0].pid
        killed = []

        def kill_midway(done, total):
            if done == 3:
                os.kill(victim, signal.SIGKILL)
                killed.append(victim)

        on_cluster = run(
            "cluster", runs=60, scheduler=cluster.scheduler_address, progress=kill_midway
        )
    assert killed and on_cluster.equals(run("serial", runs=60))


def test_an_interrupted_sweep_resumes_with_nothing_lost_or_repeated(run, tmp_path, monkeypatch):
    whole, performed, perform = run("whole"), [], Design.perform
    monkeypatch.setattr(
        Design, "perform", lambda design, task: performed.append(task) or perform(design, task)
    )

    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(progress=interrupt)
    with open(tmp_path / "out/journal.jsonl", "a") as journal:
        journal.write('{"task": [0, 0, 3], "ro')
    assert run().equals(whole) and run().equals(whole)
    assert len(performed) == len(set(performed)) == 8


def test_a_folder_with_something_else_in_it_is_refused(run, tmp_path):
    run()
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    for other in ({"runs": 5}, {"solvers": ["mcf"]}, {"sweep": eua.Sweep.paper(1)}):
        with pytest.raises(eua.InputError, match="holds a different sweep"):
            run(**other)
    with FileLock(tmp_path / "out/.lock"), pytest.raises(eua.InputError, match="is running there"):
        run()
    assert all(path.read_bytes() == data for path, data in before.items() if path.name != ".lock")
    (tmp_path / "out/manifest.json").unlink()
    with pytest.raises(eua.InputError, match="from something else"):
        run()


@pytest.mark.parametrize(("version", "recipe"), [(1, "stated"), (2, "sample")])
def test_a_stored_folder_still_opens(version, recipe, tmp_path, monkeypatch, stand_in):
    shutil.copytree(ROOT / f"tests/stored/v{version}/experiment", tmp_path, dirs_exist_ok=True)
    stored = pd.read_csv(tmp_path / "runs.csv")
    monkeypatch.delattr(Design, "perform")
    sweep = eua.Sweep("user_count", [16], eua.Settings(recipe=recipe))
    eua.run_experiment(stand_in, sweep, tmp_path, runs=2)
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs.iloc[:, : stored.shape[1]].equals(stored)
    best = runs.query("solver == 'optimal'")
    assert (runs["allocated"] == runs["allocated_percent"] * 16 / 100).all()
    assert best["hired"].equals(best["hired_bound"])


def test_a_stored_folder_of_version_3_still_opens(tmp_path, monkeypatch, stand_in):
    shutil.copytree(ROOT / "tests/stored/v3/experiment", tmp_path, dirs_exist_ok=True)
    stored = (tmp_path / "runs.csv").read_text()
    monkeypatch.delattr(Design, "perform")
    sweep = eua.Sweep("user_count", [16], eua.Settings(recipe="tiered", capacity_mean=20))
    eua.run_experiment(stand_in, sweep, tmp_path, runs=2, levels="default")
    assert (tmp_path / "runs.csv").read_text() == stored


def test_a_sweep_by_the_sample_recipe_is_version_2_and_resumes_only_as_itself(run, tmp_path):
    sample = eua.Sweep("user_count", [16], eua.Settings(recipe="sample"))
    assert run(sweep=sample).equals(run(sweep=sample))
    assert json.loads((tmp_path / "out/manifest.json").read_text())["format_version"] == 2
    with pytest.raises(eua.InputError, match="holds a different sweep"):
        run(sweep=eua.Sweep("user_count", [16]))


@pytest.mark.parametrize("name", ["closest", "nearest"])  # as an earlier manual called it
def test_the_documented_custom_solver_is_compared_like_the_rest(name, tmp_path, monkeypatch):
    page = (ROOT / "docs/experiments.md").read_text().replace("closest", name)
    (tmp_path / f"{name}.py").write_text(
        re.search(rf"```python\n(# {name}.py.*?)```", page, re.S)[1]
    )
    monkeypatch.chdir(tmp_path)
    command = re.search(rf"^eua (experiment .*{name}.py.*)$", page, re.M)[1].split()
    assert main([*command, "--runs", "2", "--jobs", "2", "--out", "out"]) == 0
    runs = pd.read_csv("out/runs.csv").query("solver == @name")
    assert len(runs) == 16 and runs["allocated_percent"].mean() > 90
    assert name in set(pd.read_csv("out/tests.csv")["solver"])


def test_an_infeasible_custom_solver_is_named(run):
    def cheat(instance, rng):
        return [0] * instance.n_users

    with pytest.raises(eua.InfeasibleError, match=r"solver 'cheat'.*user_count 16, run 1"):
        run(solvers=["optimal", cheat])
