"""Rows with counts: beside spopt, and with a hundred times the people."""

import argparse
import sys
import tempfile
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

import eua
from benchmarks.cases import run
from benchmarks.common import cases_folder, print_table
from eua.words import duration

_SECONDS, _FAR = 30, 1e9


def planning_case(name: str) -> eua.Instance:
    folder = cases_folder().parent / "planning-cases" / name
    links = next(folder.glob("links.csv"), None)
    return eua.build_scenario(
        eua.read_dataset(folder / "servers.csv", folder / "users.csv", links=links)
    )


def beside_spopt(name: str, instance: eua.Instance, budget: int, python: str) -> list[str]:
    ours = eua.solve(instance, max_servers=budget or None, time_limit=_SECONDS, shorten=False)
    lengths = np.full((instance.n_users, instance.n_servers), _FAR)
    lengths[instance.coverage.user, instance.coverage.server] = instance.coverage.length
    with tempfile.TemporaryDirectory() as folder:
        path, rows = Path(folder, "arrays.npz"), instance.people > 0
        np.savez(path, lengths=lengths[rows], people=instance.people[rows])
        peer = run(
            python, Path(__file__).with_name("spopt_peer.py"), path, _FAR / 2, budget, _SECONDS
        )
    answers = (
        f"{each['allocated']:,} / {each['hired']} in {duration(each['seconds'])}"
        for each in (ours.to_dict(), peer)
    )
    return [name, f"MCLP, {budget} servers" if budget else "LSCP", *answers, str(ours.optimal)]


def scaled(instance: eua.Instance, times: int) -> list[str]:
    larger = replace(instance, counts=instance.people * times, capacity=instance.capacity * times)
    result = eua.solve(larger, time_limit=_SECONDS)
    tracemalloc.start()
    eua.solve(larger, time_limit=_SECONDS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    answer = f"{result.hired}, " + ("proven" if result.optimal else "unproven")
    return [f"{larger.n_people:,}", answer, duration(result.seconds), f"{peak / 2**20:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has spopt")
    python = parser.parse_args().peer_python
    city, memphis = planning_case("spopt-sf").within(5000), planning_case("crowd-memphis")
    ample = replace(memphis, capacity=memphis.capacity * 1000)
    trials = [
        ("spopt-sf", city, 0),
        ("spopt-sf", city, 4),
        ("Memphis", ample, 0),
        ("Memphis", ample, 50),
    ]
    header = ["case", "model", "ours: users / servers", "spopt", "ours proven"]
    print_table(header, (beside_spopt(*trial, python) for trial in trials))
    # With shorter ranges the solve ends in a proof, so that its time is not just the limit.
    rows = (scaled(memphis.within(900), times) for times in (1, 100))
    print_table(["people", "servers", "time", "peak MB of arrays"], rows)


if __name__ == "__main__":
    main()
