"""Whether each technique pays: the same cases with it and without it."""

from collections.abc import Iterator
from unittest.mock import patch

import eua
from benchmarks.common import load, print_table
from eua.solvers import mixed_workloads as mixed
from eua.solvers.compact import Compact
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


TRIALS = {
    "the largest servers first": (
        patch("eua.solvers.one_workload.try_largest_servers", _nothing),
        "paper-512",
    ),
    "reduction and cuts (else one compact program)": (
        patch("eua.solvers.one_workload.split", _one_compact_program),
        "metro-13k",
    ),
    "cuts on small parts (else a compact program each)": (
        patch(
            "eua.solvers.one_workload._prove",
            lambda pool: pool.search.proven or Compact(pool.search).least_cost(),
        ),
        "tight@102",
    ),
    "swap search": (patch("eua.solvers.one_workload.swap_search", _nothing), "metro-13k"),
    "patterns": (patch("eua.solvers.loads._PATTERNS_PER_SERVER", 0), "packing-class9"),
    "ejection search": (_without_step("_eject_for_cost"), "mixed-500x125"),
    "diving": (_without_step("_dive"), "packing-class1"),
    "pooling": (patch.object(mixed, "_wide", lambda search: False), "mixed-500x125-wide"),
    "neighbourhood search": (_without_step("_neighbourhood_cost"), "mixed-500x125"),
    "anchoring": (_without_step("_anchored_cost"), "mixed-500x125"),
}


def outcome(instance: eua.Instance) -> str:
    steps: list[eua.Result] = []
    result = eua.solve(instance, time_limit=_SECONDS, shorten=False, progress=steps.append)
    if result.optimal:
        return f"{result.hired}, proven in {duration(result.seconds)}"
    early = [each for each in steps if each.seconds <= 2][-1]
    return f"{early.hired} at 2 s, {result.hired} at {_SECONDS} s"


def rows() -> Iterator[list[str]]:
    usual: dict[str, str] = {}
    for technique, (removal, case) in TRIALS.items():
        instance = load(case)
        usual[case] = usual.get(case) or outcome(instance)
        with removal:
            yield [technique, case, usual[case], outcome(instance)]


if __name__ == "__main__":
    print_table(["technique", "case", "servers with it", "without it"], rows())
