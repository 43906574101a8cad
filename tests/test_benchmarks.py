"""The benchmarks reach into the solvers, so a rename there must not break them unnoticed."""

import pkgutil
from importlib import import_module

import pytest

import benchmarks

# These run in another Python, or as a page.
SCRIPTS = {"bare_app", "cpsat", "cpsat_costs", "medians_peer", "spopt_peer"}
MODULES = sorted({each.name for each in pkgutil.iter_modules(benchmarks.__path__)} - SCRIPTS)


@pytest.mark.parametrize("name", MODULES)
def test_each_benchmark_imports_and_says_what_it_measures(name):
    if name in ("city", "dashboard", "room"):
        pytest.importorskip("playwright")
    assert import_module(f"benchmarks.{name}").__doc__


def test_each_technique_can_be_turned_off():
    from benchmarks.techniques import LINK_TRIALS, TRIALS

    for removal, _ in (TRIALS | LINK_TRIALS).values():
        with removal as stand_in:
            assert stand_in is not removal.temp_original
