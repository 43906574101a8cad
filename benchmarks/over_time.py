"""Timelines: the default day, ten times its steps, and a trace of single pings on many sites."""

import tracemalloc
from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np

import eua
from benchmarks.common import print_table
from eua.scenarios.dataset import Steps
from eua.scenarios.period import Period
from eua.words import duration


def repeated(day: Period, days: int) -> Period:
    steps = Steps(tuple(map(str, range(len(day.instances) * days))), day.steps.hours)
    return replace(day, steps=steps, instances=day.instances * days)


def rows() -> Iterator[list[object]]:
    day = eua.build_period(eua.synthetic_day(eua.load_melbourne(), 0))
    for policy in ("fixed", "elastic"):
        for days in (1, 10):
            plan = eua.timeline(repeated(day, days), policy=policy, time_limit=None)
            tracemalloc.start()  # a run of its own, as tracing slows it
            eua.timeline(repeated(day, days), policy=policy, time_limit=None)
            megabytes = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
            figures = plan.steps, plan.server_steps, plan.handovers
            yield [policy, *figures, duration(plan.seconds), f"{megabytes:.0f}"]


def pings(steps: int, sites: int) -> eua.Dataset:
    rng = np.random.default_rng(0)

    def scattered(length: int, **columns: object) -> gpd.GeoDataFrame:
        points = gpd.points_from_xy(*rng.uniform(0, 0.3, (2, length)))
        return gpd.GeoDataFrame({"geometry": points, **columns}, crs=4326)

    users = scattered(steps, id=np.arange(steps) % 50, step=np.arange(steps))
    return eua.read_dataset(scattered(sites, radius=600, capacity=10), users, over_time=True)


def sparse_rows() -> Iterator[list[object]]:
    for steps in (500, 5000):
        tracemalloc.start()
        plan = eua.timeline(eua.build_period(pings(steps, 20_000)), time_limit=5)
        megabytes = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        yield [plan.steps, plan.peak_hired, duration(plan.seconds), f"{megabytes:.0f}"]


if __name__ == "__main__":
    print_table(["policy", "steps", "server-steps", "handovers", "time", "peak MB"], rows())
    print_table(["pings on 20,000 sites", "fleet", "time of 5 s", "peak MB"], sparse_rows())
