"""The reference cases of cost: our solver beside the textbook program on HiGHS, and CP-SAT."""

import argparse
import csv
import json
import os
import shlex
import sys
from fnmatch import fnmatch
from typing import Any

import numpy as np

import eua
from benchmarks.common import cases_folder, peak_megabytes, print_table, run, run_peer
from eua.solvers.translation import Translation
from eua.words import duration

HEADER = ["case", "question", "ours", "at 1 s", "gap at 5 s", "gap", "peak MB", "ilp", "CP-SAT"]
TOPICS = ("total", "must-serve", "machines", "published")
# The reference cases end at 13,000 users, so this one shows the limit and the memory on a city.
CITY = {
    "case": "cases/metro-131k",
    "command": "solve --objective total-cost --cloud-cost 0.006 --link-cost 0.002",
}


def cases() -> list[dict[str, str]]:
    with open(cases_folder().parent / "cost-cases/expected.csv") as file:
        return [*(each for each in csv.DictReader(file) if each["topic"] in TOPICS), CITY]


def question(case: dict[str, str]) -> tuple[eua.Instance, dict[str, Any]]:
    """Return a case's instance, and its command's flags as keywords for `solve`."""
    folder, words = cases_folder().parent / case["case"], shlex.split(case["command"])[1:]
    asked: dict[str, Any] = {
        flag[2:].replace("-", "_"): value
        for flag, value in zip(words[::2], words[1::2], strict=True)
    }
    asked.pop("time_limit", None)
    picks = dict([asked.pop("user_column").split("=")]) if "user_column" in asked else None
    links = folder / asked.pop("links") if "links" in asked else None
    files = folder / "servers.csv", folder / "users.csv"
    dataset = eua.read_dataset(
        *files, links=links, user_columns=picks, link_columns=links and {"cost": "cost"}
    )
    if "machines" in asked:
        asked["machines"] = eua.read_machines(folder / asked["machines"])
    return eua.build_scenario(dataset, eua.Settings(draw_prices=case is CITY)), asked


def figures(result: eua.Result) -> dict[str, Any]:
    """Return how a plan ranks in the goals that come first, and its cost with the bound."""
    *earlier, last = result.standings
    ranks = [each.rank for each in earlier]
    return {"ranks": ranks, "cost": last.value, "bound": last.bound, "optimal": result.optimal}


def measure(case: dict[str, str], solver: str, seconds: float) -> dict[str, Any]:
    """Runs in a process of its own, so that the peak memory is this solve's."""
    instance, asked = question(case)
    history: list[tuple[float, dict[str, Any]]] = []
    result = eua.solve(
        instance,
        solver,
        time_limit=seconds,
        progress=lambda best: history.append((best.seconds, figures(best))),
        **asked,
    )
    history.append((result.seconds, figures(result)))
    at = {
        f"at {mark} s": [None, *(each for when, each in history if when <= mark)][-1]
        for mark in (1, 5)
    }
    return figures(result) | at | {"seconds": result.seconds, "megabytes": peak_megabytes()}


def cp_sat(case: dict[str, str], seconds: float, python: str) -> dict[str, Any]:
    instance, asked = question(case)
    ours = eua.solve(instance, time_limit=1, shorten=False, **asked)
    problem = Translation(instance, ours.request).problem
    if problem.has_counts or problem.budgets or instance.max_load < 100:
        sys.exit("The model for CP-SAT has no counts, budgets or highest load.")
    served, prices = ours.plan.per_user(instance.n_users), problem.prices
    ranks = [rows for rows in (problem.must, problem.cloudless) if rows is not None]
    least_served = [*(served @ rows for rows in ranks), min(served.sum(), problem.wanted)]
    catalogue = problem.machines and problem.machines.catalogue
    link = np.zeros(len(problem.pairs)) if problem.pairs.cost is None else problem.pairs.cost
    answer = run_peer(
        python, "cpsat_costs.py", seconds,
        user=problem.pairs.user, server=problem.pairs.server, link=link.astype(int),
        demand=problem.demand, room=catalogue.room if catalogue else problem.capacity,
        size=catalogue.size if catalogue else [], machine_price=prices.machine, fee=prices.fee,
        cloud=prices.cloud, ranks=[*ranks, served >= 0], least_served=least_served,
    )  # fmt: skip
    plan = {"instance": instance, "solver": "cp-sat", "assignment": answer.pop("assignment")}
    try:
        return figures(eua.Result(**plan, **ours.request.fields)) | answer
    except eua.InfeasibleError:  # under a target, it left room on a hired server unused
        return figures(eua.Result(**plan, **ours.request.fields | {"serve": None})) | answer


def row(number: int, options: argparse.Namespace) -> list[object]:
    case, seconds = cases()[number], options.time_limit
    own_process = [sys.executable, "-m", "benchmarks.costs", "--time-limit", seconds, "--one"]
    ours = run(*own_process, number, "optimal")
    peers = []
    if not options.alone and case is not CITY:
        peers = [run(*own_process, number, "ilp"), cp_sat(case, seconds, options.peer_python)]

    def cost(each: dict[str, Any]) -> str:
        if not each:
            return "none"
        if each["ranks"] > ours["ranks"]:
            return "serves fewer"
        words = f"{each['cost']:.6g}"
        if each["optimal"] and "seconds" in each:
            words += f", proven in {duration(each['seconds'])}"
        return f"**{words}, beats ours**" if each["cost"] < ours["cost"] * (1 - 1e-9) else words

    def gap(each: dict[str, Any]) -> str:
        return f"{each['cost'] / each['bound'] - 1:.2%}" if each and each["bound"] else "none"

    return [
        case["case"].partition("/")[2],
        case["command"].removeprefix("solve ").removesuffix(" --time-limit 10"),
        *(cost(ours), cost(ours["at 1 s"]), gap(ours["at 5 s"]), gap(ours), ours["megabytes"]),
        *map(cost, peers),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="*", help="only these cases, as in '*gaming*'")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has OR-Tools")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        number, solver = options.one
        print(json.dumps(measure(cases()[int(number)], solver, options.time_limit)), flush=True)
        os._exit(0)  # without waiting for a HiGHS run that was abandoned at the time limit
    chosen = [at for at, case in enumerate(cases()) if fnmatch(case["case"], options.match)]
    print_table(HEADER, (row(number, options) for number in chosen))


if __name__ == "__main__":
    main()
