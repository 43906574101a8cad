"""How soon the paper's 512 users are proven under each recipe. An argument sets the seeds."""

import statistics
import sys

import eua
from benchmarks.common import print_table
from eua.solvers.compiled import loading
from eua.words import duration

_SEEDS, _SECONDS = 50, 2


def row(recipe: str) -> list[str]:
    dataset = eua.load_melbourne()
    drawn = (
        eua.build_scenario(dataset, eua.Settings(recipe=recipe, seed=seed))
        for seed in range(int(sys.argv[1]) if sys.argv[1:] else _SEEDS)
    )
    results = [eua.solve(each, time_limit=_SECONDS, shorten=False) for each in drawn]
    return [
        recipe,
        duration(statistics.median(each.seconds for each in results)),
        f"{statistics.mean(each.optimal for each in results):.0%}",
    ]


if __name__ == "__main__":
    loading.load()
    print_table(
        ["recipe", "median time", f"proven in {_SECONDS} s"], map(row, ("stated", "sample"))
    )
