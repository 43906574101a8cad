"""One's own instances, the marks on unproven answers, and the files that a paper needs."""

import json
import shutil
import subprocess

import pandas as pd
import pytest

import eua
from eua.cli import main
from eua.experiments.design import Design
from eua.experiments.sweep import sweeps_for
from tests.helpers import AWKWARD_TEXT, line, random_instance

OWN = {users: [random_instance(seed, users, 6) for seed in range(3)] for users in (10, 30)}


@pytest.fixture(autouse=True)
def no_figures(monkeypatch, request):
    if "figure" not in request.node.name:
        monkeypatch.setattr("eua.experiments.figures.render", lambda *_: {})


def experiment(folder, flags):
    return main(["experiment", "--jobs", "1", "--runs", "2", "--out", str(folder), *flags.split()])


def test_ones_own_instances_are_run_and_resume_only_as_themselves(tmp_path, monkeypatch):
    runs = eua.run_experiment(OWN, tmp_path, solvers=["optimal", "fuzzy"])
    best = [eua.solve(each) for own in OWN.values() for each in own]
    assert runs["point"].tolist() == [10] * 6 + [30] * 6
    assert runs["hired_bound"][1::2].tolist() == [each.hired for each in best]
    assert runs["allocated_bound"][1::2].tolist() == [each.allocated for each in best]
    monkeypatch.delattr(Design, "perform")
    assert eua.run_experiment(OWN, tmp_path, solvers=["optimal", "fuzzy"]).equals(runs)
    with pytest.raises(eua.InputError, match="other instances"):
        eua.run_experiment(OWN | {10: OWN[10][::-1]}, tmp_path, solvers=["optimal", "fuzzy"])


@pytest.mark.parametrize("given", [[], [1], {"a": []}, "instances.zip"])
def test_what_is_no_list_of_instances_is_refused(given, tmp_path):
    with pytest.raises(eua.InputError, match="list of instances"):
        eua.run_experiment(given, out=tmp_path)


def test_saved_instances_solve_to_their_rows(tmp_path):
    flags = "--recipe tiered --vary user-count=20,40 --save-instances --solver optimal"
    assert experiment(tmp_path, flags) == 0
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs["instance"].nunique() == 4
    for row in runs.itertuples():
        result = eua.solve(eua.build_scenario(eua.read_dataset(tmp_path / row.instance)))
        assert (result.allocated, result.hired) == (row.allocated, row.hired)
        assert result.utilisation_percent > 0
    assert json.loads((tmp_path / "manifest.json").read_text())["format_version"] == 3


def test_new_solvers_join_the_usual_four_and_may_be_the_baseline(tmp_path, capfd):
    assert experiment(tmp_path, "--vary user-count=20 --baseline fuzzy") == 2
    assert "not among the solvers" in capfd.readouterr().err
    assert experiment(tmp_path, "--vary user-count=20 --solver fuzzy --baseline fuzzy") == 0
    tests = pd.read_csv(tmp_path / "tests.csv")
    assert tests["solver"].unique().tolist() == ["optimal", "mcf", "greedy", "random"]
    assert set(tests["baseline"]) == {"fuzzy"}


def test_a_sweep_records_quality(tmp_path):
    assert experiment(tmp_path, "--recipe tiered --vary user-count=30 --levels default") == 0
    runs, summary = (pd.read_csv(tmp_path / name) for name in ("runs.csv", "summary.csv"))
    at_levels = runs[["at_low", "at_medium", "at_high"]] @ [1.6, 4.09, 4.99]
    assert runs["quality"].tolist() == pytest.approx(at_levels.tolist())
    assert (runs["quality"] <= runs["quality_bound"]).all()
    assert summary["quality_gap_percent"][0] == 0
    assert experiment(tmp_path, "--recipe tiered --vary user-count=30") == 2


def test_an_unproven_optimal_is_marked_in_every_table_and_figure(tmp_path, capfd):
    assert experiment(tmp_path, "--recipe tiered --vary user-count=600 --time-limit 0.01") == 0
    assert "Optimal†" in capfd.readouterr().out
    assert pd.read_csv(tmp_path / "summary.csv")["unproven"].tolist() == [True] + [False] * 3
    assert set(pd.read_csv(tmp_path / "tests.csv")["unproven_runs"]) == {2}
    assert r"Optimal$^\dagger$" in (tmp_path / "summary.tex").read_text()
    assert "recipe tiered. Time limit: 0.01 s" in (tmp_path / "summary.tex").read_text()
    assert "Not proven optimal" in (tmp_path / "set-custom.svg").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_table_compiles_alone_and_in_a_paper(tmp_path):
    def mine(instance, rng):
        return [-1] * instance.n_users

    mine.__name__ = "my_50%_&_#1"
    points = dict.fromkeys(AWKWARD_TEXT, OWN[10][:2])
    eua.run_experiment(points, tmp_path, solvers=["optimal", "greedy", "random", mine])
    paper = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{summary} End"
    (tmp_path / "paper.tex").write_text(paper + r"\end{document}")
    for name in ("summary", "paper"):
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", name]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        assert (tmp_path / f"{name}.pdf").stat().st_size


def test_varying_the_recipe_varies_its_radii(stand_in, tmp_path):
    (sweep,) = sweeps_for("custom", ("recipe", "stated,sample"), eua.Settings(), {})
    runs = eua.run_experiment(stand_in, sweep, tmp_path / "varied", runs=1, solvers=["mcf"])
    sample = eua.Sweep("user_count", [512], eua.Settings(recipe="sample"))
    alone = eua.run_experiment(stand_in, sample, tmp_path / "alone", runs=1, solvers=["mcf"])
    assert runs["hired"][0] != runs["hired"][1] == alone["hired"][0]


def test_a_radius_has_at_most_two_parts(tmp_path, capfd):
    assert experiment(tmp_path, "--vary radius=1:2:3") == 2
    assert "the radius 1:2:3 has 3 parts" in capfd.readouterr().err


def test_bounds_are_not_given_to_a_plan_that_leaves_out_one_who_must_be_served(tmp_path):
    def lightest(instance, rng):
        return [-1, 0, 0, 0]

    instance = line([(0, 100, 3)], [(0, 3), (0, 1), (0, 1), (0, 1)], must_serve=[1, 0, 0, 0])
    runs = eua.run_experiment([instance], tmp_path, solvers=["optimal", "mcf", lightest])
    assert runs["allocated_bound"].isna().tolist() == [False, False, True]


def test_settings_with_no_effect_are_named(tmp_path, capfd):
    assert experiment(tmp_path, "--recipe tiered --vary mixed=false,true") == 2
    assert "would change nothing by the tiered recipe" in capfd.readouterr().err
    assert experiment(tmp_path, "--vary user-count=8 --capacity-mean 5 --solver mcf") == 0
    printed = capfd.readouterr().out
    assert "Not used by this data and recipe: capacity mean" in printed and "gap" not in printed
