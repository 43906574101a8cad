"""Timelines: the default day, and time and memory at ten times the steps."""

import tracemalloc
from collections.abc import Iterator
from dataclasses import replace

import eua
from benchmarks.common import print_table
from eua.scenarios.dataset import Steps
from eua.scenarios.period import Period
from eua.words import duration


def repeated(day: Period, days: int) -> Period:
    steps = Steps(tuple(map(str, range(len(day.instances) * days))), day.steps.hours)
    return replace(day, steps=steps, instances=day.instances * days, persons=day.persons * days)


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


if __name__ == "__main__":
    print_table(["policy", "steps", "server-steps", "handovers", "time", "peak MB"], rows())
