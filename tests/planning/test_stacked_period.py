"""A period solved as one stack agrees with the same period solved step by step."""

import numpy as np
import pandas as pd
import pytest

import eua
from eua.model.over_time.stacked_timeline import StackedTimeline
from eua.reports.over_time.export import timeline_writer
from eua.scenarios import period as periods
from tests.io.test_reading import upload


def dataset(seed, sites=9, rows=40, steps=6, spread=0.006, counts=False, mixed=False):
    rng = np.random.default_rng(seed)

    def scattered(length):
        return {name: 10 + rng.uniform(0, spread, length) for name in ("lat", "lon")}

    servers = pd.DataFrame(scattered(sites)).assign(
        radius=300, cpu=rng.integers(1, 6, sites), price=rng.integers(1, 9, sites),
        required=np.arange(sites) < seed % 2,
    )  # fmt: skip
    users = pd.DataFrame(scattered(rows)).assign(
        id=np.arange(rows) // steps, step=np.arange(rows) % steps,
        cpu=rng.integers(1, 3, rows) if mixed else 1,
    )  # fmt: skip
    if counts:
        users["count"] = rng.integers(1, 4, rows)
    files = upload(servers.to_csv(index=False)), upload(users.to_csv(index=False), "users.csv")
    return eua.read_dataset(*files, over_time=True)


def both_ways(data, monkeypatch):
    apart = eua.build_period(data)
    monkeypatch.setattr(periods, "_MANY_SERVER_STEPS", 0)
    monkeypatch.setattr(periods, "_SPARSE", 0)
    return apart, eua.build_period(data)


def assert_its_steps_add_up(plan):
    by_step = eua.Timeline(
        times=plan.times, hours=plan.hours, results=tuple(plan.results), policy=plan.policy,
        seconds=0,
    )  # fmt: skip
    for name in (
        "users",
        "allocated",
        "peak_hired",
        "server_steps",
        "cost",
        "handovers",
        "optimal",
    ):
        assert getattr(plan, name) == getattr(by_step, name), name
    assert plan.mean_link == pytest.approx(by_step.mean_link)
    assert timeline_writer("a.csv")(plan, {}) == timeline_writer("a.csv")(by_step, {})
    for ours, theirs in zip(plan.stills(), by_step.stills(), strict=True):
        assert all(map(np.array_equal, ours, theirs))


@pytest.mark.parametrize("policy", ["fixed", "elastic"])
@pytest.mark.parametrize("seed", range(8))
def test_a_stack_proves_the_same_optimum(seed, policy, monkeypatch):
    asked = {"policy": policy, "objective": "cost" if seed % 4 > 1 else "servers"}
    apart, stacked = both_ways(dataset(seed, counts=seed > 3), monkeypatch)
    known, plan = eua.timeline(apart, **asked), eua.timeline(stacked, **asked)
    assert isinstance(plan, StackedTimeline)
    assert plan.optimal and known.optimal
    spent = "cost" if asked["objective"] == "cost" else "server_steps"
    for name in ("allocated", spent, f"{spent}_bound"):
        assert getattr(plan, name) == getattr(known, name)
    assert_its_steps_add_up(plan)


@pytest.mark.parametrize("policy", ["fixed", "elastic"])
@pytest.mark.parametrize("seed", range(4))
def test_its_bound_holds_for_mixed_workloads(seed, policy, monkeypatch):
    apart, stacked = both_ways(dataset(seed, rows=18, mixed=True), monkeypatch)
    known, plan = (eua.timeline(each, policy=policy) for each in (apart, stacked))
    assert plan.allocated == known.allocated
    assert plan.server_steps_bound <= known.server_steps <= plan.server_steps
    assert_its_steps_add_up(plan)


def test_changes_to_sites_carry_over_and_the_rest_is_refused(monkeypatch):
    apart, stacked = both_ways(dataset(2), monkeypatch)
    first = apart.instances[0].server_ids[:2]
    known, plan = (
        eua.timeline(each.changed(lambda step: step.without(first))) for each in (apart, stacked)
    )
    assert (plan.allocated, plan.server_steps) == (known.allocated, known.server_steps)
    assert_its_steps_add_up(eua.timeline(stacked, "greedy"))
    assert b"euaPlay" in timeline_writer("a.html")(plan, {})
    with pytest.raises(eua.InputError, match="longer steps"):
        stacked.changed(lambda step: step.grown(50))
    with pytest.raises(eua.InputError, match="longer steps"):
        eua.timeline(stacked, serve="90%")


def test_many_steps_on_many_sites_are_stacked():
    period = eua.build_period(dataset(0, sites=3000, rows=1000, steps=1000, spread=0.1))
    plan = eua.timeline(period, "greedy", policy="elastic")
    assert isinstance(plan, StackedTimeline)
    assert plan.steps == 1000
    assert plan.results[-1].instance.n_servers == 3000


@pytest.mark.parametrize("policy", ["fixed", "elastic"])
def test_progress_ends_at_the_plans_own_figures(policy, monkeypatch):
    _, period = both_ways(dataset(1), monkeypatch)
    heard = []
    plan = eua.timeline(period, policy=policy, progress=lambda *figures: heard.append(figures))
    assert plan.optimal and len(heard) > 1
    assert heard[-1] == (plan.server_steps, plan.server_steps)
