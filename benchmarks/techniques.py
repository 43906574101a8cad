"""Whether each technique pays: the same cases with it and without it."""

import argparse
import re
import time
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import eua
from benchmarks.common import load, print_table
from eua.solvers import measures
from eua.solvers.clock import Clock
from eua.solvers.compiled import loading
from eua.solvers.links.stage import ALL_THE_BUDGET, LinkStage
from eua.solvers.packing import mixed_workloads as mixed
from eua.solvers.packing.compact import Compact
from eua.solvers.search import Search
from eua.solvers.translation import Translation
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


class LinkCase(NamedTuple):
    """The links of some instances' plans, with extra servers or a budget, and time for a proof."""

    title: str
    names: str
    extra: int = 0
    max_servers: int | None = None
    proof_seconds: float = 0


_PLAN_SECONDS = 4  # for the plan that each trial starts from
_PAPER = LinkCase("3 at the paper's settings", "paper-512 paper@1 paper@2")
_PAPER_EXTRA = _PAPER._replace(title="those 3 with 8 extra servers", extra=8)
_PAPER_MIXED = LinkCase("4 with mixed workloads", " ".join(f"paper-mixed@{n}" for n in range(4)))
_CITY = LinkCase("metro-131k", "metro-131k")
_CITY_EXTRA = _CITY._replace(title="metro-131k with 200 extra servers", extra=200)
_MEDIANS = LinkCase("pmedcap11 on 10 servers", "orlib-pmedcap11", max_servers=10, proof_seconds=2)
_SMALL = LinkCase("2 small ones with 2 extra servers", "tight-128 paper-32", 2, proof_seconds=2)
_LINKS = "eua.solvers.links"

LINK_TRIALS = {
    "multipliers": (patch.object(LinkStage, "_choose_by_multipliers", _nothing), [_PAPER]),
    "matching, against swaps": (
        patch(f"{_LINKS}.assign.MOST_MATCHING_WORK", 0),
        [_PAPER, _PAPER_EXTRA],
    ),
    "relocating": (
        patch(f"{_LINKS}.stage.relocate", lambda _, plan: plan),
        [_PAPER, _PAPER_EXTRA],
    ),
    "swaps": (patch(f"{_LINKS}.assign.swap_links", lambda *given: given[3]), [_CITY]),
    "adding servers": (
        patch(
            f"{_LINKS}.stage.with_more_servers", lambda problem, plan, *_: problem.hired_by(plan)
        ),
        [_CITY_EXTRA],
    ),
    "repacking": (patch.object(LinkStage, "_repack_on_better_servers", _nothing), [_PAPER_MIXED]),
    "annealing": (
        patch(f"{_LINKS}.relink.anneal", lambda search, *_: search.clock.tick()),
        [_PAPER_MIXED, _MEDIANS],
    ),
    "the program": (patch(f"{_LINKS}.program.prove", _nothing), [_SMALL]),
}


@cache
def _plan(name: str, max_servers: int | None) -> Search:
    found = eua.solve(load(name), max_servers=max_servers, time_limit=_PLAN_SECONDS, shorten=False)
    translation = Translation(found.instance, found.request)
    translation.restore(search := Search(translation.problem, Clock()), found)
    return search


def link_outcome(case: LinkCase) -> str:
    """Return the mean link over the case's instances, and the processor time of shortening them."""
    plans = [_plan(name, case.max_servers) for name in case.names.split()]
    started, means, proven = time.process_time(), [], 0
    for plan in plans:
        clock = Clock.after(case.proof_seconds or None)
        stage = LinkStage(plan, ALL_THE_BUDGET if case.max_servers else case.extra, clock)
        with clock.share(1):
            stage.shorten()
            if case.proof_seconds:
                stage.prove()
        means.append(stage.search.values[measures.length] * plan.problem.length_unit / plan.served)
        proven += stage.proven
    words = f"{np.mean(means):.1f} in {duration(time.process_time() - started)}"
    return f"{words}, {proven} proven" if proven else words


def link_rows() -> Iterator[list[str]]:
    usual = cache(link_outcome)
    for technique, (removal, cases) in LINK_TRIALS.items():
        for case in cases:
            with_it = usual(case)
            with removal:
                yield [technique, case.title, with_it, link_outcome(case)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=["servers", "links"], help="one of the tables")
    only = parser.parse_args().only
    loading.load()
    if only != "links":
        print_table(["technique", "on", "servers with it", "without it"], rows())
    if only != "servers":
        print_table(["technique", "on", "mean link with it", "without it"], link_rows())
