import io
import json
import pickle
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.cli import main
from eua.reports.over_time.comparison import comparison, trade_off
from eua.scenarios.dataset import Steps
from tests.helpers import ROOT, line, random_instance, tiny_instances
from tests.solvers.fleets.test_failures import fleets, most_served, price

SITES = "id,lon,lat,radius_m,cpu\nwest,0,0,700,2\neast,0.01,0,700,2\n"
WALK = """id,time,lon,lat,cpu
a,2026-03-02 08:00,0,0,1
b,2026-03-02 08:00,0.005,0,1
a,2026-03-02 09:00,0.005,0,1
a,2026-03-02 10:00,0.01,0,1
=b,2026-03-02 10:00,0.005,0,1
"""


def named(text, name):
    file = io.BytesIO(text.encode())
    file.name = name
    return file


def period_of(users=WALK, sites=SITES, **options):
    files = named(sites, "sites.csv"), named(users, "users.csv")
    return eua.build_period(eua.read_dataset(*files, over_time=True, **options))


def at_times(*times, **options):
    rows = "".join(f'u{row},"{time}",0,0\n' for row, time in enumerate(times))
    return period_of("id,time,lon,lat\n" + rows, **options)


def wandering(instance, seed):
    """Three steps, at which some of the users are present and have changed places."""
    rng, instances = np.random.default_rng(seed), []
    for _ in range(3):
        here = np.flatnonzero(rng.random(instance.n_users) < 0.6)
        instances.append(
            eua.Instance(
                **{
                    name: getattr(instance, name)
                    for name in ("server_positions", "radius_m", "capacity", "price", "resources")
                },
                user_positions=rng.integers(0, 4, (len(here), 2)) / 1000,
                workload=instance.workload[here],
                user_ids=[f"u{each}" for each in here],
            )
        )
    return replace(PLAIN, steps=Steps(("1", "2", "3"), None), instances=instances)


PLAIN = period_of()


@pytest.mark.parametrize("objective", ["servers", "cost"])
@given(instance=tiny_instances(), seed=st.integers(0, 99), paid=st.integers(0, 1))
def test_both_policies_agree_with_brute_force(objective, instance, seed, paid):
    period = wandering(instance, seed).changed(lambda each: each.requiring(each.server_ids[:paid]))
    first, every = period.instances[0], set(range(instance.n_servers))
    served = [most_served(each) for each in period.instances]

    def cheapest(steps):
        enough = [each for each in fleets(first) if all(at(each) == at(every) for at in steps)]
        return min(price(first, each, objective) for each in enough)

    best = {"fixed": [cheapest(served)] * 3, "elastic": [cheapest([at]) for at in served]}
    for policy, prices in best.items():
        plan = eua.timeline(period, policy=policy, objective=objective, time_limit=None)
        hired = [np.flatnonzero(each.is_hired) for each in plan.results]
        assert plan.optimal
        assert [each.allocated for each in plan.results] == [at(every) for at in served]
        assert [price(first, each, objective) for each in hired] == prices
        assert policy == "elastic" or len(set(map(tuple, hired))) == 1


def test_users_stay_where_they_are_until_they_must_move():
    fixed, elastic = (eua.timeline(PLAIN, policy=policy) for policy in ("fixed", "elastic"))
    assert (fixed.server_steps, fixed.handovers) == (6, 1)
    assert [each.allocation["a"] for each in elastic.results] == ["west", "west", "east"]
    assert comparison(fixed, elastic) == (
        "A fixed fleet needs 2 servers; hiring by the hour saves 50%"
    )
    assert trade_off(fixed, elastic, 2) == (
        "The fleet takes $12 and 1 handover; hiring as needed, $6 and 1 handover."
    )


def test_the_cheapest_fleet_is_not_said_to_need_its_servers():
    sites = "lon,lat,radius_m,cpu,price\n0,0,5000,1,1\n0,0,5000,1,1\n0,0,5000,2,9\n"
    summary = eua.timeline(period_of(sites=sites), objective="cost").summary()
    assert summary.startswith("The cheapest fixed fleet has 2 servers")


@pytest.mark.parametrize("policy", ["fixed", "elastic"])
def test_a_stopped_timeline_has_checked_answers_and_true_bounds(stand_in, policy):
    period = eua.build_period(eua.synthetic_day(stand_in, 1), eua.Settings(user_count=64))
    stop = threading.Event()
    stop.set()
    early, whole = (eua.timeline(period, policy=policy, stop=each) for each in (stop, None))
    assert whole.optimal and not early.optimal and early.allocated == whole.allocated
    assert early.server_steps_bound <= whole.server_steps <= early.server_steps


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        (("1", "2", "10"), None),
        (("2026-03-02T08:00", "2026-03-02 08:30:00", "2026-03-02T09:00"), 0.5),
        (("12/03/2026 08:00", "13/03/2026 08:00", "14/03/2026 08:00"), 24),
        (("3/12/2026 8:00 AM", "3/13/2026 8:00 AM", "3/14/2026 8:00 AM"), 24),
        (("11:00 am", "12:00 pm", "1:00 pm"), 1),
        (("2 Mar 2026 08:00", "2 Mar 2026 09:00", "2 Mar 2026 10:00"), 1),
        (("46083.3333333333", "46083.375", "46083.4166666667"), 1),
        (("46083.5", "46084", "46084.5"), None),
        (("1772438400", "1772442000", "1772445600"), 1),
        (("2026-04-05T01:30+11:00", "2026-04-05T02:30+11:00", "2026-04-05T02:30+10:00"), 1),
    ],
)
def test_usual_spellings_come_out_in_order(times, hours):
    period = at_times(*times[::-1])
    assert [list(each.user_ids) for each in period.instances] == [["u2"], ["u1"], ["u0"]]
    assert period.steps.hours == hours


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (("02/03/2026", "03/03/2026"), "day first or month first"),
        (("13/03/2026", "03/14/2026"), "different orders"),
        (("2026-03-02T08:00Z", "2026-03-02T09:00"), "lacks an offset"),
        (("2 Mar 2026 08:00", "2026/03/02 10:00"), "row 3.*like the first row's"),
        (("2026-03-02 08:00", "soon"), "row 3.*not a time"),
    ],
)
def test_doubtful_times_are_refused(times, message):
    with pytest.raises(eua.InputError, match=message):
        at_times(*times)


def test_a_step_is_not_ignored_beside_a_resource_called_time():
    users = named("id,time,lon,lat\na,1,0,0\nb,7,0,0\n", "users.csv")
    assert eua.read_dataset(users=users, resources=["time"], step="5").steps.times == ("0", "5")


def test_binning_keeps_each_users_last_fix():
    fixes = "id,time,lon,lat\na,08:04,0.002,0\na,08:01,0.001,0\na,08:05,0.003,0\n"
    period = period_of(fixes, step="5min")
    assert [each.user_positions[:, 0].tolist() for each in period.instances] == [[0.002], [0.003]]


@pytest.fixture
def files(tmp_path):
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "users.csv").write_text(WALK)
    return ["--servers", str(tmp_path / "sites.csv"), "--users", str(tmp_path / "users.csv")]


def test_the_command_prints_its_figures_and_writes_the_plan(files, tmp_path, capfd):
    assert main(["timeline", *files, "--json", "--out", str(tmp_path / "plan.csv")]) == 0
    figures = {"steps": 3, "users": 5, "allocated": 5, "allocated_bound": 5, "peak_hired": 2}
    figures |= {"server_steps": 6, "server_steps_bound": 6, "handovers": 1, "optimal": True}
    assert json.loads(capfd.readouterr().out).items() >= figures.items()
    plan = pd.read_csv(tmp_path / "plan.csv")
    assert list(plan)[:3] == ["time", "user_id", "server_id"] and plan["time"].nunique() == 3
    assert plan["user_id"].iloc[-1] == "'=b"


def test_solve_points_to_the_timeline(files, capfd):
    assert main(["solve", *files]) == 2
    assert "eua timeline" in capfd.readouterr().err


def test_heuristics_are_baselines_and_the_ilp_is_refused():
    baseline = eua.timeline(PLAIN, "greedy")
    assert (baseline.allocated, baseline.allocated_bound, baseline.optimal) == (5, None, False)
    with pytest.raises(eua.InputError, match="one moment"):
        eua.timeline(PLAIN, "ilp")


def test_a_heuristic_reports_its_progress_and_can_be_stopped():
    stop, seen = threading.Event(), []

    def progress(server_steps, _):
        seen.append(server_steps)
        stop.set()

    plan = eua.timeline(PLAIN, "mcf", policy="elastic", progress=progress, stop=stop)
    assert seen == [1] and [each.allocated for each in plan.results] == [2, 0, 0]
    assert plan.interrupted and "stopped before it had come to every step" in plan.summary()
    assert eua.timeline(PLAIN, "mcf", time_limit=1e-9).timed_out


def test_a_mixed_crowd_that_stands_still_needs_one_steps_servers_and_no_handover():
    still = random_instance(2, 30, 11, kinds=3)
    period = replace(PLAIN, instances=[still] * 3)
    for policy in ("fixed", "elastic"):
        plan = eua.timeline(period, policy=policy, time_limit=None)
        assert (plan.peak_hired, plan.handovers) == (eua.solve(still).hired, 0)


def test_counts_are_split_and_have_no_handovers():
    crowds = "id,time,lon,lat,cpu,count\na,1,0.005,0,1,3\na,2,0.005,0,1,0\na,3,0.005,0,1,5\n"
    plan = eua.timeline(period_of(crowds), policy="elastic")
    assert (plan.users, plan.allocated, plan.server_steps, plan.handovers) == (8, 7, 4, None)


def test_the_example_day_runs(capfd):
    examples = ROOT / "data/examples"
    files = ["--servers", str(examples / "servers.csv"), "--users", str(examples / "day.csv")]
    assert main(["timeline", *files]) == 0
    assert "Proven optimal" in capfd.readouterr().out


def test_a_week_of_real_pedestrians_runs_as_it_is(real_files, capfd):
    week = real_files / "melbourne-pedestrians-week.csv"
    assert main(["timeline", "--users", str(week), "--json"]) == 0
    figures = json.loads(capfd.readouterr().out)
    assert (figures["steps"], figures["handovers"], figures["optimal"]) == (168, None, True)


def test_a_step_of_a_fixed_fleet_is_proven_only_for_the_whole_period():
    busy = line([(0, 100, 1)] * 3, [(0, 1)] * 3)
    period = replace(PLAIN, steps=Steps(("1", "2"), None), instances=[busy, busy.grown(-60)])
    quiet = eua.timeline(period).results[1]
    assert (quiet.allocated, quiet.hired) == (1, 3)
    assert "every choice of 2 servers over the whole period" in quiet.explanation


def test_the_results_of_a_timeline_act_like_a_tuple():
    plan = eua.timeline(PLAIN)
    results = plan.results
    assert results.index(results[1]) == 1 and results[-1] in results
    assert results[:1] + results + results == (results[0], *results, *results)
    assert pickle.loads(pickle.dumps(plan)).results[1].allocation == results[1].allocation


def test_a_fleet_has_no_free_site_that_serves_nobody():
    sites = [(0, 100, 1), (0, 100, 1), *[(5000, 100, 1)] * 8]
    instance = line(sites, [(0, 1)] * 2, price=[1, 2, *[0] * 8])
    period = replace(PLAIN, steps=Steps(("1", "2"), None), instances=[instance] * 2)
    plan = eua.timeline(period, objective="cost")
    assert (plan.peak_hired, plan.cost, plan.optimal) == (2, 6, True)
