"""A period solved as one stack agrees with the same period solved step by step."""

import numpy as np
import pandas as pd
import pytest

import eua
from eua.model import blocks
from eua.model.results.block_result import BlockResult
from eua.reports.over_time.export import timeline_writer
from eua.scenarios.dataset import Steps
from eua.scenarios.period import Period
from tests.helpers import line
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


def both_ways(period, *solver, **asked):
    """The period's plan with every site at every step, and as if its sites were very many."""
    with pytest.MonkeyPatch.context() as patch:
        known = eua.timeline(period, *solver, **asked)
        patch.setattr(blocks, "_MANY_SERVER_STEPS", 0)
        patch.setattr(blocks, "_SERVER_STEPS_A_PAIR", 0)
        return known, eua.timeline(period, *solver, **asked)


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
    for ours, theirs in zip(plan.step_views(), by_step.step_views(), strict=True):
        assert all(map(np.array_equal, ours, theirs))


@pytest.mark.parametrize("policy", ["fixed", "elastic"])
@pytest.mark.parametrize("serve", [None, "60%"])
@pytest.mark.parametrize("seed", range(8))
def test_a_stack_proves_the_same_optimum(seed, serve, policy):
    objective = "cost" if seed % 4 > 1 else "servers"
    period = eua.build_period(dataset(seed, counts=seed > 3))
    known, plan = both_ways(period, policy=policy, objective=objective, serve=serve)
    assert len(plan.blocks) == (1 if serve is None else plan.steps)
    assert plan.optimal and known.optimal
    spent = "cost" if objective == "cost" else "server_steps"
    for name in ("shortfall" if serve else "allocated", spent, f"{spent}_bound"):
        assert getattr(plan, name) == getattr(known, name)
    assert_its_steps_add_up(plan)


@pytest.mark.parametrize("policy", ["fixed", "elastic"])
@pytest.mark.parametrize("seed", range(4))
def test_it_does_so_for_mixed_workloads_too(seed, policy):
    known, plan = both_ways(eua.build_period(dataset(seed, rows=18, mixed=True)), policy=policy)
    assert (plan.allocated, plan.server_steps) == (known.allocated, known.server_steps)
    assert plan.optimal
    assert_its_steps_add_up(plan)


@pytest.mark.parametrize("policy", ["fixed", "elastic"])
def test_users_who_stand_still_are_never_handed_over(policy):
    still = eua.build_period(dataset(3)).instances[0]
    period = Period(Steps(tuple("0123"), None), [still] * 4)
    assert [each.handovers for each in both_ways(period, policy=policy)] == [0, 0]


@pytest.mark.parametrize(
    "change",
    [
        lambda step: step.without(step.server_ids[:2]),
        lambda step: step.grown(50),
        lambda step: step.within(200).requiring(step.server_ids[-1:]),
        lambda step: step.with_site(10.003, 10.003).with_crowd(10.003, 10.003, 3).resized(200),
    ],
)
def test_every_change_carries_over(change, monkeypatch):
    known = eua.timeline(eua.build_period(dataset(2)).changed(change))
    monkeypatch.setattr(blocks, "_MANY_SERVER_STEPS", 0)
    monkeypatch.setattr(blocks, "_SERVER_STEPS_A_PAIR", 0)
    period = eua.build_period(dataset(2)).changed(change)
    plan = eua.timeline(period)
    assert len(plan.blocks) == 1
    assert (plan.allocated, plan.server_steps) == (known.allocated, known.server_steps)
    assert_its_steps_add_up(both_ways(period, "greedy")[1])
    assert b"euaPlay" in timeline_writer("a.html")(plan, {})


def test_steps_with_different_servers_are_not_stacked():
    period = eua.build_period(dataset(2)).changed(lambda step: step.resized(20 * step.n_people))
    known, plan = both_ways(period, policy="elastic")
    assert len(plan.blocks) > 1
    assert (plan.allocated, plan.server_steps) == (known.allocated, known.server_steps)


def test_many_steps_on_many_sites_share_their_servers_and_are_stacked():
    period = eua.build_period(dataset(0, sites=3000, rows=1000, steps=1000, spread=0.1))
    smaller = period.changed(lambda step: step.within(200))
    assert smaller.instances[-1].radius_m is smaller.instances[0].radius_m
    plan = eua.timeline(period, "greedy", policy="elastic")
    assert (plan.steps, len(plan.blocks)) == (1000, 1)
    assert plan.results[-1].instance.n_servers == 3000


def test_a_user_on_a_server_of_another_step_is_refused():
    still = line([(0, 100, 9)], [(0, 1)])
    block = blocks.Block.stacked([still, still])
    result = eua.Result(instance=block.instance, solver="", assignment=[0, 0])
    with pytest.raises(eua.InfeasibleError, match="another step"):
        BlockResult(block, result)


@pytest.mark.parametrize("policy", ["fixed", "elastic"])
def test_progress_ends_at_the_plans_own_figures(policy):
    heard = []
    period = eua.build_period(dataset(1))
    _, plan = both_ways(period, policy=policy, progress=lambda *figures: heard.append(figures))
    assert plan.optimal and len(heard) > 1
    assert heard[-1] == (plan.server_steps, plan.server_steps)
