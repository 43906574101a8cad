"""The released surface. Add to these lists; never change or remove an entry."""

import hashlib
import inspect
import json
import re
from operator import attrgetter

import numpy as np
import pytest

import eua
from eua.cli import main
from eua.dashboard.workbench.parameters import parameters
from tests.helpers import ROOT, line

ERRORS = "EuaError InfeasibleError InputError __version__"
# In order, with defaults. What follows * is given by keyword only.
SIGNATURES = {
    "Dataset": "* name sites users resources=() notes=() melbourne=False synthetic=False",
    "Instance": "* server_positions radius_m capacity user_positions workload resources price=None"
    " server_ids=() user_ids=() server_names=() user_names=() dataset='custom' notes=()",
    "Result": "* instance solver assignment seconds=0.0 allocated_bound=None hired_bound=None"
    " cost_bound=None moved_bound=None objective='servers' max_servers=None previous=None proof=''"
    " interrupted=False timed_out=False",
    "Settings": "* user_count=None server_percent=100 capacity_percent=300 seed=0 radius_min_m"
    " radius_max_m capacity_spread=0.2 uneven=False workload=None mixed=False draw_prices=False",
    "Sweep": "setting values base name='custom'",
    "budget_curve": "instance * time_limit=60.0 stop=None",
    "build_scenario": "dataset settings=None",
    "draw_map": "result * tiles=True",
    "fragility": "result * time_limit=60.0 stop=None",
    "load_melbourne": "",
    "read_allocation": "file",
    "read_dataset": "servers=None users=None * resources=None server_columns=None"
    " user_columns=None crs=None encoding=None",
    "run_experiment": "dataset sweeps out * runs=100 solvers time_limit=60.0 jobs=1"
    " scheduler=None progress=None",
    "server_table": "result",
    "solve": "instance solver='optimal' * time_limit=60.0 shorten=True seed=0 max_servers=None"
    " objective='servers' previous=None progress=None stop=None",
    "user_table": "result",
    "write_result": "result path * settings=None",
}
# What the second release added to those, and its new names.
SECOND_SIGNATURES = {
    "Dataset": "* name sites users currency='' account=() links=None steps=None price_hint=''",
    "Instance": "* server_positions radius_m capacity user_positions workload resources"
    " currency='' counts=None required=() links=None",
    "Result": "* instance solver assignment extra_servers=None survive_failure=False"
    " mean_link_bound=None fewest_servers=None spare=() avoidable_loss=0 worst_loss=None"
    " failure='' parts=None",
    "Settings": "* recipe='stated'",
    "Timeline": "* times hours results policy seconds interrupted=False timed_out=False failure=''",
    "build_period": "dataset settings=None",
    "link_curve": "instance * extra_servers=None time_limit=60.0 stop=None",
    "read_dataset": "servers=None users=None * links=None link_columns=None over_time=False"
    " step=None",
    "solve": "instance solver='optimal' * extra_servers=None survive_failure=False",
    "synthetic_day": "melbourne seed",
    "timeline": "period solver='optimal' * policy='fixed' objective='servers' time_limit=60.0"
    " seed=0 progress=None stop=None",
}
THIRD_SIGNATURES = {
    "Dataset": "* name sites users doubts=()",
    "Instance": "* server_positions radius_m capacity user_positions workload resources"
    " changes=() warnings=()",
    "Result": "* instance solver assignment serve=None max_cost=None longest_link_bound=None"
    " findings=()",
    "Timeline": "* times hours results policy seconds full_service=None",
    "budget_curve": "instance * objective='servers' max_cost=None",
    "expand": "instance new_sites=None * site_radius=None site_capacity=None site_price=None"
    " time_limit=60.0 stop=None",
    "read_dataset": "servers=None users=None * assume=None",
    "solve": "instance solver='optimal' * serve=None max_cost=None",
    "timeline": "period solver='optimal' * serve=None",
    "Instance.grown": "self percent",
    "Instance.requiring": "self server_ids",
    "Instance.resized": "self percent server_ids=None",
    "Instance.with_crowd": "self latitude longitude people",
    "Instance.with_site": "self latitude longitude * radius_m=None capacity=None price=None",
    "Instance.within": "self max_link",
    "Instance.without": "self server_ids",
}
FOURTH_SIGNATURES = {"open_project": "file", "Project": "dataset result pins notes=()"}
FIFTH_SIGNATURES = {
    "Dataset": "* name sites users units=()",
    "Instance": "* server_positions radius_m capacity user_positions workload resources"
    " must_serve=None cloud_cost=None max_load=100",
    "Instance.with_max_load": "self percent",
    "Machine": "name resources price",
    "Result.groups": "self column",
    "draw_map": "result * colour_by='server'",
    "plot": "result ax=None * coverage='hired' colour_by='server'",
    "write_result": "result path * title=None against=None group_by=None",
    "read_machines": "file dataset=None * encoding=None",
    "solve": "instance solver='optimal' * cloud_cost=None link_cost=None machines=None",
}
SIXTH_SIGNATURES = {
    "Instance.from_arrays": "capacity workload covers * resources=None",
    "Level": "name resources quality",
    "Settings": "* capacity_mean=None capacity_sd=None",
    "read_levels": "file dataset=None * encoding=None",
    "run_experiment": "dataset sweeps=None out=None * baseline=None levels=None"
    " save_instances=False",
    "score": "instance assignment * levels=None time_limit=60.0",
    "solve": "instance solver='optimal' * levels=None",
}
SCENARIO_FLAGS = (
    "servers users resources server-column user-column crs encoding user-count server-percent"
    " capacity-percent seed radius-min radius-max capacity-spread uneven workload mixed time-limit"
)
FLAGS = {
    "dashboard": "port host",
    "solve": f"{SCENARIO_FLAGS} solver no-shorten max-servers objective previous out without json",
    "curve": f"{SCENARIO_FLAGS} out without json",
    "fragility": f"{SCENARIO_FLAGS} out without json",
    "experiment": f"{SCENARIO_FLAGS} set vary out runs solver jobs scheduler",
}
INSTANCE_FLAGS = f"{SCENARIO_FLAGS} links link-column recipe out without require max-link json"
SECOND_FLAGS = {
    "dashboard": "servers users links resources server-column user-column link-column crs"
    " encoding step",
    "solve": f"{INSTANCE_FLAGS} extra-servers survive-failure",
    "curve": INSTANCE_FLAGS,
    "link-curve": f"{INSTANCE_FLAGS} extra-servers",
    "fragility": INSTANCE_FLAGS,
    "timeline": f"{INSTANCE_FLAGS} policy solver objective step",
    "experiment": "links link-column recipe",
}
CHANGE_FLAGS = "assume growth add-site add-crowd resize site-radius site-capacity site-price"
THIRD_FLAGS = {
    "dashboard": "assume",
    "solve": f"{CHANGE_FLAGS} serve max-cost",
    "expand": f"{INSTANCE_FLAGS} {CHANGE_FLAGS} new-sites",
    "curve": f"{CHANGE_FLAGS} objective max-cost",
    "link-curve": CHANGE_FLAGS,
    "fragility": CHANGE_FLAGS,
    "timeline": f"{CHANGE_FLAGS} serve",
    "experiment": "assume",
}
FOURTH_FLAGS = dict.fromkeys(THIRD_FLAGS, "open reset") | {"solve": "open reset keep-solving"}
FIFTH_FLAGS = dict.fromkeys(("expand", "curve", "link-curve", "fragility", "timeline"), "max-load")
FIFTH_FLAGS["solve"] = "max-load cloud-cost link-cost machines group-by title against"
SIXTH_FLAGS = {
    "dashboard": "solver",
    "experiment": "capacity-mean capacity-sd baseline save-instances objective levels",
    "score": f"{INSTANCE_FLAGS} allocation levels",
    "solve": "capacity-mean capacity-sd levels",
}
URL_DEFAULTS = {
    **{"users": 512, "servers": 100, "capacity": 300, "seed": 0, "solver": "optimal"},
    **{"radius_min": 450, "radius_max": 750, "spread": 0.2, "uneven": False, "mixed": False},
    **{"workload": "", "time_limit": 10, "idle": False, "selected": "", "versus": "greedy"},
    **{"price": 0.5, "question": "budget", "max_servers": 0, "without": [], "set": "1"},
    **{"runs": 3, "vary": "radius", "values": ""},
    **{"recipe": "stated", "coverage": "hired", "extra_servers": 2, "require": []},
    **{"max_link": 0, "safe": False, "policy": "fixed"},
    **{"scale": 100, "growth": 0, "crowd": [], "site": [], "resize": [], "off": [], "serve": ""},
    **{"budget_servers": 0, "budget_month": 0, "goal": "servers", "goal_extra": 2},
    **{"survive": False, "pin": [], "compare": "solvers", "first": "", "second": ""},
}
URL_CHOICES = {
    "solver": "optimal mcf greedy random ilp",
    "question": "budget prices outage fragility links",
    "recipe": "stated sample",
    "coverage": "hired none all",
    "policy": "fixed elastic",
    "goal": "servers cost links longest-link",
    "compare": "solvers plans",
    "set": "1 2 3 custom",
    "vary": "radius user_count server_percent capacity_percent capacity_spread uneven mixed recipe",
}
SMALL = line([(0, 100, 2), (50, 100, 1)], [(0, 1)] * 2, price=[1, 2])


def test_public_names():
    assert {*SIGNATURES, *SECOND_SIGNATURES, "expand", *ERRORS.split()} <= set(eua.__all__)
    assert {*FOURTH_SIGNATURES, "Machine", "read_machines"} <= set(eua.__all__)
    assert issubclass(eua.InputError, ValueError)
    assert issubclass(eua.InputError, eua.EuaError)
    assert issubclass(eua.InfeasibleError, eua.EuaError)


@pytest.mark.parametrize(
    ("name", "released"),
    [
        *SIGNATURES.items(),
        *SECOND_SIGNATURES.items(),
        *THIRD_SIGNATURES.items(),
        *FOURTH_SIGNATURES.items(),
        *FIFTH_SIGNATURES.items(),
        *SIXTH_SIGNATURES.items(),
    ],
)
def test_arguments_keep_their_names_places_and_defaults(name, released):
    now = inspect.signature(attrgetter(name)(eua)).parameters
    placed, _, named = (part.split() for part in released.partition("*"))
    then = dict(entry.partition("=")[::2] for entry in placed + named)
    by_place = [key for key, each in now.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    assert by_place[: len(placed)] == list(then)[: len(placed)]
    assert all(
        key in now and default in ("", repr(now[key].default)) for key, default in then.items()
    )
    assert all(each.default is not each.empty for key, each in now.items() if key not in then)


def test_attributes(stand_in):
    result = eua.solve(SMALL)
    for value, names in (
        (stand_in, "sites users name resources notes synthetic checksum"),
        (SMALL, "n_users n_servers coverage without"),
        (SMALL.coverage, "user server metres servers_of metres_of"),
        (stand_in, "currency warnings"),
        (SMALL, "changes warnings"),
        (
            result,
            "total_cost total_cost_bound link_cost cloud_cost cloud_only_cost cloud_rate link_rate"
            " machines capacity must_served must_served_bound must_unserved cloudless_served"
            " cloudless_served_bound",
        ),
        (SMALL.coverage, "length lengths_of"),
        (
            result,
            "serve shortfall shortfall_bound max_cost max_distance_m max_distance_bound_m"
            " max_latency_ms max_latency_bound_ms",
        ),
        (SMALL, "n_people counts required links currency requiring within"),
        (
            result,
            "mean_distance_bound_m mean_latency_ms mean_latency_bound_ms extra_servers"
            " fewest_servers survive_failure spare unprotected worst_loss avoidable_loss"
            " avoidable_loss_bound failure",
        ),
        (eua.Sweep.paper(1, seed=2), "setting values base name"),
        (
            result,
            "allocated hired allocated_bound hired_bound optimal mean_distance_m seconds"
            " max_servers objective cost cost_bound moved moved_bound solver instance assignment"
            " allocation distance_m load allocated_percent hired_percent explanation timed_out"
            " interrupted summary to_dict",
        ),
    ):
        assert [name for name in names.split() if not hasattr(value, name)] == []
    assert (eua.Settings().radius_min_m, eua.Settings().radius_max_m) == (450, 750)


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        *FLAGS.items(),
        *SECOND_FLAGS.items(),
        *THIRD_FLAGS.items(),
        *FOURTH_FLAGS.items(),
        *FIFTH_FLAGS.items(),
        *SIXTH_FLAGS.items(),
    ],
)
def test_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags.split()) <= set(re.findall(r"--([a-z-]+)", capsys.readouterr().out))


@pytest.mark.parametrize(
    ("options", "more"),
    [
        ({}, {"hired_bound": 1}),
        ({"max_servers": 1}, {"max_servers": 1}),
        ({"objective": "cost"}, {"objective": "cost", "cost": 1, "cost_bound": 1}),
        ({"objective": "cost"}, {"hired_bound": None}),
        ({"previous": {"u1": "gone"}}, {"moved": 1, "moved_bound": 1}),
        ({}, {"mean_distance_bound_m": 0}),
        ({"extra_servers": 0}, {"extra_servers": 0, "fewest_servers": 1, "hired_bound": 1}),
        ({"survive_failure": True}, {"survive_failure": True, "hired": 2, "spare": 1}),
        ({"survive_failure": True}, {"hired": 2, "worst_loss": 1, "avoidable_loss": 0}),
        ({}, {"max_distance_m": 0, "warnings": []}),
        ({"serve": 2}, {"serve": 2, "shortfall": 0, "shortfall_bound": 0}),
        ({"max_cost": "24/day"}, {"max_cost": 1, "objective": "cost", "cost": 1}),
        ({"objective": "links", "max_servers": 1}, {"objective": "links", "hired_bound": None}),
        ({"objective": "longest-link", "max_servers": 1}, {"max_distance_bound_m": 0}),
    ],
)
def test_json_keys(options, more):
    figures = json.loads(json.dumps(eua.solve(SMALL, **options).to_dict()))
    usual = {"solver": "optimal", "dataset": "custom", "users": 2, "servers": 2, "allocated": 2}
    usual |= {"hired": 1, "allocated_bound": 2, "optimal": True, "mean_distance_m": 0}
    assert (usual | more).items() <= figures.items() and figures["seconds"] > 0


def test_json_keys_of_the_total_cost():
    machines = [eua.Machine("m", {"cpu": 1}, 3)]
    users = {"must_serve": [True, False, False], "cloud_cost": [5, np.nan, 1]}
    instance = line([(0, 100, 4)], [(0, 1)] * 3, price=[1], **users).with_max_load(50)
    released = {"objective": "total-cost", "total_cost": 14, "total_cost_bound": 14, "cost": 13}
    released |= {"link_cost": 0, "cloud_cost": 1, "cloud_only_cost": None, "link_rate": 2}
    released |= {"must_served": 1, "must_served_bound": 1, "must_unserved": 0, "max_load": 50}
    released |= {"cloudless_served": 1, "cloudless_served_bound": 1, "machines": {"s1": {"m": 4}}}
    figures = json.loads(json.dumps(eua.solve(instance, link_cost=2, machines=machines).to_dict()))
    assert {key: figures[key] for key in released} == released
    assert eua.solve(instance, cloud_cost=7).to_dict()["cloud_rate"] == 7


def test_figures_beside_the_answer_are_keys_and_attributes():
    target = eua.solve(line([(0, 100, 1), (50, 100, 1)], [(0, 1)] * 2, price=[1, 2]), serve=1)
    released = {"allocated": 2, "hired": 2, "cost": 3, "optimal": True}
    assert released.items() <= target.full_service.items()
    assert target.to_dict()["full_service"] == target.full_service

    enlarged = eua.expand(line([(0, 100, 1)], [(0, 1)] * 2).grown(50), 1)
    figures = json.loads(json.dumps(enlarged.to_dict()))
    assert (figures["allocated_before"], figures["new_sites"]) == (1, 1)
    assert figures["changes"][0] == "50% more users"
    assert {"latitude", "longitude", "radius_m", "capacity", "price", "enlarges"} <= set(
        figures["sites"][0]
    )
    for key in ("allocated_before", "new_sites", "positions_tried", "sites"):
        assert getattr(enlarged, key) == enlarged.to_dict()[key]


def test_a_timeline_with_a_target_keeps_its_figures():
    files = (ROOT / "data/examples" / name for name in ("servers.csv", "day.csv"))
    period = eua.build_period(eua.read_dataset(*files))
    plan = eua.timeline(period, policy="elastic", serve=1)
    figures = plan.to_dict()
    for key in ("serve", "shortfall", "shortfall_bound"):
        assert figures[key] == getattr(plan, key)
    assert {"mean_distance_m", "max_distance_m", "warnings"} <= set(figures)
    for key in ("allocated", "hired", "cost", "optimal"):
        assert figures["full_service"][key] == getattr(plan.full_service, key)

    fields = {name: getattr(plan, name) for name in ("times", "hours", "policy", "seconds")}
    again = eua.Timeline(results=list(plan.results), **fields)
    for key in ("allocated", "server_steps", "handovers", "optimal", "serve", "users"):
        assert getattr(again, key) == getattr(plan, key)


def test_a_stored_geopackage_opens():
    folder = ROOT / "tests/stored"
    expected = eua.read_allocation(folder / "geopackage-v1/allocation.csv")
    assert eua.read_allocation(folder / "geopackage-v1/plan.gpkg") == expected != {}


def test_a_result_is_saved_as_a_project_whose_bounds_are_called_the_files(tmp_path):
    eua.write_result(eua.solve(SMALL), tmp_path / "plan.eua")
    project = eua.open_project(tmp_path / "plan.eua")
    assert (len(project.dataset.sites), project.pins, project.notes) == (2, {}, ())
    expected = {"hired_bound": 1, "bounds_from_file": True, "optimal": False}
    assert expected.items() <= project.result.to_dict().items()


def test_table_columns():
    result = eua.solve(SMALL, previous={"u1": "s1"})
    for table, columns in (
        (
            eua.user_table(result),
            "user_id server_id distance_m reason name servers_in_range previous_server_id moved"
            " cpu_workload geometry",
        ),
        (
            eua.server_table(result),
            "server_id name hired users utilisation binding_resource radius_m price cpu_load"
            " cpu_capacity geometry",
        ),
        (
            eua.link_curve(SMALL),
            "extra_servers hired allocated mean_distance_m mean_distance_bound_m p95_distance_m"
            " optimal",
        ),
        (eua.budget_curve(SMALL), "max_servers allocated allocated_bound hired optimal"),
        (
            eua.budget_curve(SMALL, objective="cost"),
            "max_cost allocated allocated_bound hired cost optimal",
        ),
        (
            eua.fragility(result),
            "server_id name users lost lost_bound lost_with_hiring lost_with_hiring_bound proven",
        ),
    ):
        assert [name for name in table if name in columns.split()] == columns.split()


def test_a_timeline_keeps_its_figures_and_its_file(tmp_path):
    files = (ROOT / "data/examples" / name for name in ("servers.csv", "day.csv"))
    period = eua.build_period(eua.read_dataset(*files), eua.Settings(draw_prices=True))
    plan = eua.timeline(period, objective="cost")
    keys = (
        "solver policy dataset steps servers seconds users allocated allocated_bound peak_hired"
        " server_steps server_steps_bound handovers optimal cost cost_bound"
    )
    assert all(plan.to_dict()[key] == getattr(plan, key) for key in keys.split())
    assert plan.summary() and len(plan.results) == len(plan.times)
    eua.write_result(plan, tmp_path / "day.csv")
    header = (tmp_path / "day.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    assert header == "time,user_id,server_id,distance_m,reason"


def test_url_parameters_and_paths(stand_in):
    known = parameters(stand_in)
    assert {name: known[name].default for name in URL_DEFAULTS} == URL_DEFAULTS
    for name, choices in URL_CHOICES.items():
        assert list(map(known[name].parse, choices.split())) == choices.split()
    paths = re.findall(r'url_path="(.*?)"', (ROOT / "eua/dashboard/__init__.py").read_text())
    assert {"compare", "what-if", "experiments", "data", "how-it-works", "over-time"} <= set(paths)


@pytest.mark.parametrize(
    ("settings", "fingerprint"),
    [
        ({}, "c58352a7b7ee"),
        ({"seed": 7, "user_count": 100, "server_percent": 40, "uneven": True}, "d7699c744b73"),
        (
            {"mixed": True, "draw_prices": True, "radius_min_m": 100, "radius_max_m": 200},
            "f3938dbaa96a",
        ),
        ({"recipe": "sample", "seed": 3}, "2ad560c7c789"),
    ],
)
def test_a_seed_keeps_its_scenario(stand_in, settings, fingerprint):
    drawn = eua.build_scenario(stand_in, eua.Settings(**settings))
    arrays = [drawn.server_positions, drawn.radius_m, drawn.capacity, drawn.user_positions]
    arrays += [drawn.workload, [] if drawn.price is None else drawn.price]
    content = b"".join(np.round(each, 6).astype("<f8").tobytes() for each in arrays)
    assert hashlib.sha256(content).hexdigest()[:12] == fingerprint


@pytest.mark.parametrize("name", ["count", "required", "position", "step", "time", "users"])
@pytest.mark.parametrize("picked", [False, True])
def test_a_resource_may_be_named_like_a_later_field(name, picked, tmp_path):
    heading, files = "amount" if picked else name, (tmp_path / "sites.csv", tmp_path / "users.csv")
    for file, amount in zip(files, (4, 3), strict=True):
        file.write_text(f"id,lat,lon,{heading}\na,1,1,{amount}\nb,1,1,{amount}\n")
    picks = dict.fromkeys(("server_columns", "user_columns"), {name: heading} if picked else None)
    result = eua.solve(eua.build_scenario(eua.read_dataset(*files, resources=[name], **picks)))
    assert (result.allocated, result.hired, result.instance.resources) == (2, 2, (name,))
    assert eua.read_dataset(*files, resources=[name], **picks).resources == (name,)
    eua.write_result(result, tmp_path / "instance.zip")
    again = eua.build_scenario(eua.read_dataset(tmp_path / "instance.zip"))
    assert again.workload.tolist() == [[3], [3]] and again.counts is None
