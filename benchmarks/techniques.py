"""Whether each technique pays: the same cases with it and without it."""

import re
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

import eua
from benchmarks.common import load, print_table
from eua.solvers.compiled import loading
from eua.solvers.packing import mixed_workloads as mixed
from eua.solvers.packing.compact import Compact
from eua.solvers.search import Search
from eua.words import duration

_SECONDS = 10


def _nothing(*_: object) -> None:
    pass


def _without_step(name: str) -> object:
    steps = [step for step in mixed.COST_STEPS if step.__name__ != name]
    assert len(steps) < len(mixed.COST_STEPS)
    return patch.object(mixed, "COST_STEPS", steps)


def _one_compact_program(search: Search, *_: object) -> list[Search]:
    Compact(search).least_cost()
    return []


_TIGHT = [f"{family}@{seed}" for family in ("tight", "tight-scarce") for seed in (1, 2, 3, 4)]
_SAMPLE = [f"sample@{seed}" for seed in range(12)]
_MIXED = ["mixed-500x125", "mixed@1", "mixed@4", "mixed@5"]
_EVENLY_SPREAD = "an evenly spread city"
_UNIFORM = "eua.solvers.flows.one_workload"

TRIALS = {
    "largest servers first": (patch(f"{_UNIFORM}.try_largest_servers", _nothing), ["paper-512"]),
    "reduction and cuts, against one compact program": (
        patch(f"{_UNIFORM}.split", _one_compact_program),
        ["metro-13k"],
    ),
    "cuts, against a compact program for each small part": (
        patch(
            f"{_UNIFORM}.prove",
            lambda pool: pool.search.proven or Compact(pool.part).least_cost(),
        ),
        _TIGHT,
    ),
    "a tree, against masters alone": (patch("eua.solvers.flows.tree.suits", _nothing), _SAMPLE),
    "row weighting": (patch(f"{_UNIFORM}.swap_search", _nothing), _SAMPLE),
    "windows": (
        patch(f"{_UNIFORM}.windows.improve", _nothing),
        [_EVENLY_SPREAD],
    ),
    "patterns": (patch("eua.solvers.packing.loads._PATTERNS_PER_SERVER", 0), ["packing-class9"]),
    "diving": (_without_step("_dive"), ["packing-class1"]),
    "pooling": (patch.object(mixed, "_wide", lambda search: False), ["mixed-500x125-wide"]),
    "ejection": (patch("eua.solvers.packing.ejection.EjectionSearch.advance", _nothing), _MIXED),
}


def _instance(case: str) -> eua.Instance:
    if case != _EVENLY_SPREAD:
        return load(case)
    rng, servers, users, degrees = np.random.default_rng(1), 600, 3000, 0.05
    return eua.Instance(
        server_positions=rng.uniform(0, degrees, (servers, 2)),
        radius_m=rng.uniform(240, 360, servers),
        capacity=rng.integers(7, 22, (servers, 1)),
        user_positions=rng.uniform(0, degrees, (users, 2)),
        workload=np.ones((users, 1)),
        resources=("cpu",),
    )


def outcome(cases: list[str]) -> str:
    """Totals over the cases."""
    early, results = 0, []
    for case in cases:
        steps: list[eua.Result] = []
        results.append(
            eua.solve(_instance(case), time_limit=_SECONDS, shorten=False, progress=steps.append)
        )
        early += [each for each in steps if each.seconds <= 2][-1].hired
    hired, bound = sum(each.hired for each in results), sum(each.hired_bound for each in results)
    if all(each.optimal for each in results):
        return f"{hired}, proven in {duration(sum(each.seconds for each in results))}"
    return f"{early} at 2 s; {hired} at {_SECONDS} s, bound {bound}"


def rows() -> Iterator[list[str]]:
    usual: dict[str, str] = {}
    for technique, (removal, cases) in TRIALS.items():
        name = (
            cases[0] if len(cases) == 1 else f"{len(cases)} {re.split('[-@]', cases[0])[0]} cases"
        )
        usual[name] = usual.get(name) or outcome(cases)
        with removal:
            yield [technique, name, usual[name], outcome(cases)]


if __name__ == "__main__":
    loading.load()
    print_table(["technique", "on", "servers with it", "without it"], rows())
