from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from tests.helpers import line


def passes_the_check(instance, assignment):
    try:
        return bool(eua.Result(instance=instance, solver="", assignment=assignment))
    except eua.InfeasibleError:
        return False


@pytest.mark.parametrize("solver", ["optimal", "ilp", "mcf"])
@pytest.mark.parametrize(("amount", "allocated"), [(5.33333334, 3), (5.33333333, 4), (16 / 3, 4)])
def test_a_large_neighbour_does_not_blur_a_small_server(solver, amount, allocated):
    instance = line([(0, 1, 16), (900, 1, 64000)], [(0, amount)] * 3 + [(900, 64000)])
    assert eua.solve(instance, solver).allocated == allocated


@given(seed=st.integers(0, 2**32), digits=st.integers(1, 13), exponent=st.integers(-20, 12))
def test_the_solvers_and_the_check_agree_with_exact_decimals(seed, digits, exponent):
    rng = np.random.default_rng(seed)
    parts = rng.integers(1, 10**digits, 4).tolist()
    capacity = sum(parts) + int(rng.integers(-1, 2))
    amounts = [float(Fraction(10) ** exponent * each) for each in (capacity, *parts)]
    instance = line([(0, 1, amounts[0])], [(0, each) for each in amounts[1:]])
    fits = capacity >= sum(parts)
    assert passes_the_check(instance, [0] * 4) == fits == (eua.solve(instance).allocated == 4)


def test_a_load_too_large_for_an_integer_is_still_refused():
    instance = line([(0, 1, 9e17)], [(0, 9e17)] * 41 + [(0, 1)])
    assert not any(passes_the_check(instance, [0] * n + [-1] * (42 - n)) for n in range(2, 42))
    assert eua.solve(instance).allocated == 1
