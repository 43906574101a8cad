"""Does any baseline beat `optimal` on the tiered recipe, if it has a second in a new process?"""

import argparse
import json
import os
import subprocess
import sys
from statistics import mean

import eua
from benchmarks.common import print_table, run
from eua.solvers import SOLVERS

HEADER = ["users", "runs", "lost", "tied", "ours", "the best baseline"]
BASELINES = [name for name, solver in SOLVERS.items() if not solver.exact]


def measure(users: int, seed: int, seconds: float) -> dict[str, tuple[int, int]]:
    """Return the users and minus the servers, so that more is better, for us and the best rival."""
    settings = eua.Settings(recipe="tiered", user_count=users, seed=seed)
    instance = eua.build_scenario(eua.load_melbourne(), settings)

    def rank(solver: str) -> tuple[int, int]:
        result = eua.solve(instance, solver, seed=seed, time_limit=seconds, shorten=False)
        return result.allocated, -result.hired

    return {"ours": rank("optimal"), "rival": max(map(rank, BASELINES))}


def row(users: int, options: argparse.Namespace) -> list[object]:
    command = [sys.executable, "-m", "benchmarks.baselines", "--time-limit", options.time_limit]
    runs = [run(*command, "--one", users, seed) for seed in range(options.seeds)]

    def means(who: str) -> str:
        served, servers = zip(*(each[who] for each in runs), strict=True)
        return f"{mean(served):.1f} / {-mean(servers):.1f}"

    lost = sum(each["ours"] < each["rival"] for each in runs)
    tied = sum(each["ours"] == each["rival"] for each in runs)
    return [users, len(runs), lost, tied, means("ours"), means("rival")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=1)
    parser.add_argument("--busy", type=int, default=0, help="processes that spin meanwhile")
    parser.add_argument("--one", nargs=2, type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        print(json.dumps(measure(*options.one, options.time_limit)), flush=True)
        os._exit(0)  # without waiting for work that was abandoned at the time limit
    spin = [sys.executable, "-c", "while True: pass"]
    spinning = [subprocess.Popen(spin) for _ in range(options.busy)]
    try:
        print_table(HEADER, (row(users, options) for users in range(100, 1001, 100)))
    finally:
        for each in spinning:
            each.kill()


if __name__ == "__main__":
    main()
