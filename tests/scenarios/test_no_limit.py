"""Range and capacity with no limit, and the warning that a generated limit decides the answer."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua import limits
from eua.cli import main
from eua.io.given_files import GivenFiles
from eua.projects.work import Data, Work
from tests.dashboard.apps import page, press, words
from tests.helpers import random_instance

SITES = "id,lat,lon\nA,10,20\nB,10,20.1\n"
USERS = "id,lat,lon,count\nu1,10,20,900\nu2,10,20.05,40\nu3,10,20.1,30\n"
BOTH = ["unlimited-range", "unlimited-capacity"]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "users.csv").write_text(USERS)
    return "sites.csv", "users.csv"


def solved(files, assume=(), settings=None, **request):
    instance = eua.build_scenario(eua.read_dataset(*files, assume=assume), settings)
    return eua.solve(instance, **request)


def test_each_generated_limit_is_blamed_for_its_own_users_until_it_is_lifted(files):
    scarce = eua.Settings(capacity_percent=100, capacity_spread=0)
    far, full = solved(files, settings=scarce).warnings
    assert far.startswith("40 users are not served") and "--assume unlimited-range" in far
    assert full.startswith("415 users are not served") and "--assume unlimited-capacity" in full
    assert solved(files, BOTH[1:], scarce).warnings == (far,)
    free = solved(files, BOTH, scarce)
    assert (free.allocated, free.hired, free.optimal, free.warnings) == (970, 1, True, ())


def test_what_was_chosen_or_given_is_not_blamed(files, stand_in):
    assert solved(files, serve="50%").warnings == ()
    assert solved(files, settings=eua.Settings(radius_min_m=90, radius_max_m=90)).warnings == ()
    small_cells = eua.Settings(radius_min_m=50, radius_max_m=60, user_count=64)
    result = eua.solve(eua.build_scenario(stand_in, small_cells), "mcf")
    assert result.allocated < 64 and result.warnings == ()


@pytest.mark.parametrize("word", ["inf", "Infinity", "unlimited", "No limit", "∞"])
def test_a_cell_may_have_no_limit_beside_cells_with_units(word, files, tmp_path):
    rows = f"id,lat,lon,radius,memory\nA,10,20,{word},{word}\nB,10,20.1,2 km,3 GB\n"
    (tmp_path / "sites.csv").write_text(rows, "utf-8")
    dataset = eua.read_dataset(*files)
    assert dataset.sites["radius_m"].tolist() == [math.inf, 2000]
    assert dataset.sites["memory"].tolist() == [math.inf, 3] and not dataset.warnings


def test_a_price_or_a_workload_must_have_a_limit(files, tmp_path):
    (tmp_path / "sites.csv").write_text("id,lat,lon,price\nA,10,20,inf\n")
    with pytest.raises(eua.InputError, match="not a number"):
        eua.read_dataset(*files)
    with pytest.raises(eua.InputError, match="infinite"):
        replace(random_instance(0, 3, 2), workload=np.full((3, 2), np.inf))


@given(st.integers(0, 2**32), st.sampled_from([1, 3]), st.sampled_from(["optimal", "mcf"]))
def test_no_limit_plans_as_a_limit_that_is_never_reached(seed, kinds, solver):
    town = random_instance(seed, 12, 4, kinds=kinds)
    far, roomy = np.random.default_rng(seed).random((2, 4)) < 0.4

    def figures(most):
        radius = np.where(far, most, town.radius_m)
        capacity = np.where(roomy[:, None], most, town.capacity)
        result = eua.solve(replace(town, radius_m=radius, capacity=capacity), solver, shorten=False)
        return result.allocated, result.optimal and result.hired

    assert figures(np.inf) == figures(1e7)


def test_too_many_pairs_are_refused_before_any_is_made(files, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNLIMITED_PAIRS", 5)
    with pytest.raises(eua.InputError, match=r"with no limit on range.*give the sites a radius"):
        solved(files, BOTH)
    (warning,) = solved(files).warnings
    assert "--assume" not in warning and "with a radius column" in warning


def test_generated_sites_are_blamed_though_the_radius_was_chosen(files):
    chosen = eua.Settings(radius_min_m=90, radius_max_m=90)
    result = eua.solve(eua.build_scenario(eua.read_dataset(users=files[1]), chosen))
    assert "and the sites were generated" in result.warnings[0]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "command",
    [
        "solve --out a.csv --out a.geojson --out a.gpkg --out a.html --out a.svg --out a.zip",
        "solve --objective cost --growth 20 --add-site 10,20.2 --resize A=0 --max-load 90%",
        "solve --survive-failure --max-link 9000",
        "solve --solver ilp --cloud-cost 0.001 --link-cost 0.0001",
        "expand --resize 0",
        "curve",
        "fragility",
    ],
)
def test_every_command_works_with_no_limits(command, files, capfd):
    given = ["--servers", files[0], "--users", files[1], *(f"--assume={each}" for each in BOTH)]
    assert main([*command.split(), *given, "--json"]) == 0
    assert json.loads(capfd.readouterr().out, parse_constant=pytest.fail)


def test_no_limit_outlasts_a_zip_and_a_project(files):
    for name in "a.zip", "a.eua":
        eua.write_result(solved(files, BOTH), name)
    zipped = eua.build_scenario(eua.read_dataset("a.zip"))
    for instance in zipped, eua.open_project("a.eua").result.instance:
        assert np.isinf(instance.radius_m).all() and np.isinf(instance.capacity).all()


def test_the_dashboard_offers_the_way_out_as_a_button(files):
    given = GivenFiles().with_keywords(servers=files[0], users=files[1])
    app = page("explore", Work(Data(given, given.read())), selected="server:A")
    assert "40 users are not served" in words(app)
    app = press(app, "Let every site reach everyone")
    assert "All 970 users" in words(app) and "Reaches any distance" in words(app)


def test_cities_far_from_every_site_are_offered_no_limit_on_range(files, tmp_path):
    (tmp_path / "users.csv").write_text("id,lat,lon,count\nu1,15,20,9\nu2,4,20,5\n")
    with pytest.raises(eua.InputError, match="--assume unlimited-range"):
        solved(files)
    assert solved(files, BOTH).allocated == 14


def test_a_fleet_that_generated_capacities_decide_says_so(files):
    result = solved(files, BOTH[:1], eua.Settings(capacity_percent=120))
    assert result.allocated == 970 and "--assume unlimited-capacity" in result.warnings[0]


@pytest.mark.parametrize("command", ["expand", "curve", "link-curve"])
def test_other_questions_warn_of_generated_radii_too(command, files, capfd):
    assert main([command, "--servers", files[0], "--users", files[1], "--json"]) == 0
    assert "--assume unlimited-range" in capfd.readouterr().err
