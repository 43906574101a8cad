"""Every reference case and some fresh ones: our solver beside the ILP, CP-SAT and heuristics."""

import argparse
import json
import os
import sys
from fnmatch import fnmatch
from typing import Any

import eua
from benchmarks.common import FRESH, expected, load, peak_megabytes, print_table, run, run_peer
from eua.solvers.problem import Problem
from eua.words import duration

HEADER = ["case", "best known", "ours", "bound", "at 2 s", "found", "time", "peak MB"]
HEADER += ["ilp", "CP-SAT", "mcf", "greedy"]


def measure(name: str, solver: str, seconds: float) -> dict[str, Any]:
    """Runs in a process of its own, so that the peak memory is this solve's."""
    steps: list[tuple[float, int, int]] = []
    result = eua.solve(
        load(name),
        solver,
        time_limit=seconds,
        progress=lambda best: steps.append((best.seconds, best.allocated, best.hired)),
    )
    early = [step for step in steps if step[0] <= 2] or [(0, 0, 0)]
    return result.to_dict() | {
        "found": next(step[0] for step in steps if step[1:] == steps[-1][1:]),
        "early": "{} / {}".format(*early[-1][1:]),
        "megabytes": peak_megabytes(),
    }


def cp_sat(instance: eua.Instance, seconds: float, python: str) -> dict[str, Any]:
    problem = Problem.of(instance)
    pairs = {"user": problem.pairs.user, "server": problem.pairs.server}
    answer = run_peer(
        python, "cpsat.py", seconds, **pairs, demand=problem.demand, capacity=problem.capacity
    )
    checked = eua.Result(instance=instance, solver="cp-sat", assignment=answer["assignment"])
    return checked.to_dict() | answer


def row(name: str, options: argparse.Namespace) -> list[object]:
    instance, seconds = load(name), options.time_limit
    own_process = [sys.executable, "-m", "benchmarks.cases", "--time-limit", seconds, "--one", name]
    ours = run(*own_process, "optimal")
    peers = [run(*own_process, "ilp"), cp_sat(instance, seconds, options.peer_python)]
    heuristics = [eua.solve(instance, solver).to_dict() for solver in ("mcf", "greedy")]

    def answer(each: dict[str, Any]) -> str:
        if not each["allocated"]:
            return "none"
        words = f"{each['allocated']} / {each['hired']}"
        if (-each["allocated"], each["hired"]) < (-ours["allocated"], ours["hired"]):
            return f"**{words}, beats ours**"
        return words

    return [
        name,
        expected().get(name, ""),
        answer(ours),
        "proven" if ours["optimal"] else f"{ours['allocated_bound']} / {ours['hired_bound']}",
        "same" if ours["early"] == answer(ours) else ours["early"],
        duration(ours["found"]),
        duration(ours["seconds"]),
        ours["megabytes"],
        *(
            answer(each) + (f", proven in {duration(each['seconds'])}" if each["optimal"] else "")
            for each in peers
        ),
        *map(answer, heuristics),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="*", help="only these cases, as in 'tight*'")
    parser.add_argument("--seeds", type=int, nargs="*", default=[101, 102], help="for fresh cases")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has OR-Tools")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        print(json.dumps(measure(*options.one, options.time_limit)), flush=True)
        os._exit(0)  # without waiting for a HiGHS run that was abandoned at the time limit
    names = [*expected(), *(f"{family}@{seed}" for family in FRESH for seed in options.seeds)]
    print_table(HEADER, (row(name, options) for name in names if fnmatch(name, options.match)))


if __name__ == "__main__":
    main()
