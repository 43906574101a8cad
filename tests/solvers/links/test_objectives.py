"""The shortest mean link, and the shortest longest link, within a budget."""

import json
import sqlite3
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.cli import main
from eua.model.instance import repeated_rows
from eua.solvers import measures, optimal
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.engine import resume
from eua.solvers.heuristics import mcf
from eua.solvers.links.longest import LongestLinkSearch
from eua.solvers.links.stage import LinkStage
from eua.solvers.links.trades import Trader
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from tests.helpers import ROOT, feasible_assignments, line, random_instance, tiny_instances

FILES = [f"--{name}={ROOT / 'data/examples' / name}.csv" for name in ("servers", "users")]
BUDGETS = [
    *({"max_servers": most} for most in (1, 2, 3)),
    {"max_cost": 0.5},
    {"max_cost": 0.6, "max_servers": 2},
]


def best_links(instance, measure, max_servers=99, max_cost=99):
    """By brute force: the most users, and the least `measure` of their links."""
    pairs, scores = instance.coverage, []
    metres = dict(zip(zip(pairs.user, pairs.server, strict=True), pairs.length, strict=True))
    for plan in feasible_assignments(instance):
        hired = list(set(plan) - {-1} | set(np.flatnonzero(instance.is_required)))
        if len(hired) <= max_servers and instance.price[hired].sum() <= max_cost + 1e-9:
            links = [metres[link] for link in enumerate(plan) if link[1] >= 0]
            scores.append((-len(links), measure(links or [0])))
    return -min(scores)[0], min(scores)[1]


@pytest.mark.parametrize(
    ("objective", "key", "measure"),
    [("links", "mean_distance", np.mean), ("longest-link", "max_distance", max)],
)
@given(instance=tiny_instances(), budget=st.sampled_from(BUDGETS), paid=st.booleans())
def test_both_agree_with_brute_force(objective, key, measure, instance, budget, paid):
    if paid and instance.n_servers and instance.price[0] <= 0.5:
        instance = instance.requiring(["s1"])
    (allocated, least), seen = best_links(instance, measure, **budget), []
    result = eua.solve(
        instance, objective=objective, time_limit=None, progress=seen.append, **budget
    )
    assert result.optimal and result.allocated == allocated
    assert (getattr(result, f"{key}_m") or 0) == pytest.approx(least, abs=2e-3)
    bounds = [getattr(each, f"{key}_bound_m") for each in seen if each.allocated == allocated]
    assert all((bound or 0) <= least + 2e-3 for bound in bounds)


@pytest.mark.parametrize("objective", ["links", "longest-link"])
@pytest.mark.parametrize("kinds", [1, 3])
def test_counts_give_the_answer_of_repeated_rows(objective, kinds):
    instance = random_instance(4, 12, 8, kinds=kinds, radius=(400, 900), room=9)
    counted = replace(instance, counts=np.arange(12) % 4 + 1)
    rows, people = (
        eua.solve(each, objective=objective, max_servers=4)
        for each in (counted, repeated_rows(counted))
    )
    assert rows.optimal and people.optimal and rows.allocated == people.allocated
    assert rows.standings[1].value == pytest.approx(people.standings[1].value, rel=1e-4)


def test_the_mean_follows_the_crowd_and_the_longest_the_outlier():
    instance = line([(0, 2000, 9), (500, 2000, 9)], [(0, 1)] * 3 + [(1000, 1)])
    chosen = [
        set(eua.solve(instance, objective=name, max_servers=1).allocation.values())
        for name in ("links", "longest-link")
    ]
    assert chosen == [{"s1"}, {"s2"}]


@pytest.mark.parametrize("objective", ["links", "longest-link"])
@pytest.mark.usefixtures("ticking_clock")
def test_an_answer_that_is_cut_short_spends_its_budget_and_can_be_resumed(objective, monkeypatch):
    monkeypatch.setattr("eua.solvers.engine._LEAST_GRACE_SECONDS", 0)  # as on a busy machine
    instance = random_instance(0, 300, 120, radius=(2000, 2001), room=3000)
    early = eua.solve(instance, objective=objective, max_servers=10, time_limit=1e-4)
    assert early.allocated == 300 and early.hired >= 8
    later = resume(early, time_limit=0.5)
    assert later.standings[1].value <= early.standings[1].value


@pytest.fixture
def no_proofs(monkeypatch):
    """Stand in for a city, where the users stay unproven and no exact question ends in time."""

    def out_of_time(*_):
        raise OutOfTime

    def first_answer(search):
        mcf.solve(search)
        out_of_time()

    monkeypatch.setattr("eua.solvers.optimal.most_users", first_answer)
    monkeypatch.setattr("eua.solvers.optimal.solve", out_of_time)


@pytest.mark.parametrize("kinds", [1, 3])
def test_the_longest_link_is_shortened_where_no_exact_question_ends(
    kinds, no_proofs, ticking_clock
):
    instance = random_instance(1, 120, 30, kinds=kinds, radius=(500, 900), room=6)
    users = Search(replace(Problem.of(instance), max_servers=8), Clock.after(5))
    mcf.solve(users)
    search, served = LongestLinkSearch(users, optimal.solve), users.served
    search.offer(users.plan)
    before = search.longest
    with pytest.raises(OutOfTime):
        search.pursue()
    assert search.least <= search.longest < 0.8 * before and users.served >= served
    assert search.plan.total == users.served and len(set(search.plan.server)) <= 8


@pytest.mark.parametrize(("objective", "kind"), [("links", "mean"), ("longest-link", "longest")])
def test_links_are_told_of_while_the_users_are_unproven(objective, kind, no_proofs, ticking_clock):
    instance = random_instance(1, 120, 30, radius=(500, 900), room=6)
    result = eua.solve(instance, objective=objective, max_servers=8, time_limit=0.5)
    assert f"might fit; a {kind} link of" in result.explanation


@pytest.mark.parametrize("required", [[], ["s1"]])
def test_a_server_is_traded_for_one_that_wins_users_back(required):
    servers = [(0, 100, 9), (1000, 100, 9), (2000, 100, 9), (150, 200, 9)]
    instance = line(servers, [(0, 1), (300, 1), (1000, 1), (2000, 1)]).requiring(required)
    problem = replace(Problem.of(instance), max_servers=3 - len(required))
    plan = Trader(np.arange(4) < 3, Clock()).plan_for(problem, 4)
    assert problem.allows(problem.hired_by(plan)) and plan.total == 4 - len(required)


def test_the_bound_on_the_mean_holds_where_the_longest_link_falls_tenfold(monkeypatch):
    """Lengths are then counted in a finer unit. A server 13 km off makes the first one coarse."""
    instance = random_instance(2, 40, 12, radius=(20_000, 20_001), room=3000)
    far = replace(instance, server_positions=[*instance.server_positions[1:], (0.12, 0)])
    monkeypatch.setattr(
        LinkStage, "shorten", lambda self: self.search.bound(measures.length, 10**5)
    )
    result = eua.solve(far, objective="longest-link", max_servers=3, time_limit=None)
    assert result.mean_distance_bound_m == pytest.approx(2.5, abs=0.01)  # 100 m over 40 users


def test_replanning_comes_before_the_links():
    instance = line([(0, 900, 2), (500, 900, 2)], [(500, 1), (0, 1)])
    result = eua.solve(instance, objective="links", max_servers=2, previous={"u1": "s1"})
    assert result.optimal and result.allocation == {"u1": "s1", "u2": "s1"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--objective links", "needs a budget"),
        ("--objective links --max-servers 2 --serve 90%", "a service target"),
        ("--objective links --max-servers 2 --extra-servers 1", "extra servers"),
        ("--objective links --max-servers 2 --no-shorten", "shortening cannot be off"),
        ("--objective longest-link --max-servers 2 --survive-failure", "a budget"),
        ("--objective longest-link --max-servers 2 --solver ilp", "only the optimal solver"),
    ],
)
def test_what_does_not_combine_is_refused(flags, cause, capsys):
    assert main(["solve", *FILES, *flags.split()]) == 2
    assert cause in capsys.readouterr().err


def test_latencies_have_their_own_keys_and_the_zip_repeats_the_answer(tmp_path, capsys):
    (tmp_path / "links.csv").write_text("user_id,server_id,latency_ms\nu1,s1,5\nu2,s1,9\nu2,s2,2\n")
    flags = ["--objective=longest-link", "--max-cost=99", f"--links={tmp_path / 'links.csv'}"]
    assert main(["solve", *FILES, *flags, "--json", f"--out={tmp_path / 'plan.zip'}"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["max_latency_ms"], figures["max_latency_bound_ms"]) == (5, 5)
    assert figures["max_distance_m"] is None and figures["optimal"]
    assert "--objective longest-link" in " ".join(eua.read_dataset(tmp_path / "plan.zip").notes)


def test_a_geopackage_has_a_line_for_each_link_and_reads_back_as_an_allocation(default, tmp_path):
    eua.write_result(default, path := tmp_path / "plan.gpkg")
    lines = gpd.read_file(path, layer="links")
    assert lines.to_crs(28355).length.to_numpy() == pytest.approx(
        lines["distance_m"], rel=0.01, abs=0.1
    )
    assert dict(zip(lines["user_id"], lines["server_id"], strict=True)) == default.allocation
    assert eua.read_allocation(path) == default.allocation
    with sqlite3.connect(path) as stored:
        assert 'eua_format_version">1<' in str(
            stored.execute("select * from gpkg_metadata").fetchall()
        )


@pytest.mark.parametrize("users", [[], [(179.9995, 0)]])
def test_a_link_crosses_the_antimeridian_the_short_way(users, tmp_path):
    instance = eua.Instance(
        server_positions=[(-179.9995, 0)], radius_m=[500], capacity=[[1, 1]], user_positions=users,
        workload=[[1, 1]] * len(users), resources=("cpu", "CPU"),
    )  # fmt: skip
    eua.write_result(eua.solve(instance), tmp_path / "plan.gpkg")
    bounds = gpd.read_file(tmp_path / "plan.gpkg", layer="links").bounds
    assert (bounds["maxx"] - bounds["minx"]).round(4).tolist() == [0.001] * len(users)
