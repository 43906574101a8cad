"""On `paper-512`, in one run: `optimal` against `ilp`, and the planning questions."""

import statistics
import time
from collections.abc import Callable

import eua
from benchmarks.common import load, print_table
from eua.words import duration


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def main() -> None:
    instance = load("paper-512")
    result = eua.solve(instance)
    after_outage = instance.without([next(iter(result.allocation.values()))])
    ilp = median_seconds(lambda: eua.solve(instance, "ilp", shorten=False), 1)
    tasks = {
        "`optimal`": (lambda: eua.solve(instance), 31),
        "`optimal`, no shortening": (lambda: eua.solve(instance, shorten=False), 31),
        "re-planning after an outage": (lambda: eua.solve(after_outage, previous=result), 31),
        "the budget curve": (lambda: eua.budget_curve(instance), 5),
        "the link curve": (lambda: eua.link_curve(instance), 3),
        "the fragility ranking": (lambda: eua.fragility(result), 5),
    }
    times = {"`ilp`": ilp} | {name: median_seconds(*task) for name, task in tasks.items()}
    rows = ((name, duration(each), f"{ilp / each:,.0f}×") for name, each in times.items())
    print_table(["task", "median time", "faster than `ilp`"], rows)


if __name__ == "__main__":
    main()
