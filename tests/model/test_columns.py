"""A column that is declared once follows its rows through every change."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields

import numpy as np
import pytest

import eua
from eua.arrays import Floats, Ints
from eua.model.blocks import Block
from eua.model.columns import column
from eua.model.instance import checks, keep_servers, keep_users
from eua.model.plan import Plan
from eua.solvers.problem import Problem
from tests.helpers import line


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Extended(eua.Instance):
    """It has one more column of numbers, and one of text, on each side."""

    priority: Floats = field(metadata=column("users", check=checks.amount))
    tenant: Sequence[str] = field(metadata=column("users", check=checks.names))
    watts: Floats = field(metadata=column("servers", check=checks.amount))
    owner: Sequence[str] = field(metadata=column("servers", check=checks.names))


@dataclass(frozen=True, eq=False, kw_only=True)
class ExtendedProblem(Problem):
    priority: Ints = field(metadata=column("users"))
    watts: Ints = field(metadata=column("servers"))


def values_of(table):
    return {each.name: getattr(table, each.name) for each in fields(table)}


def users(instance):
    return list(zip(instance.priority.tolist(), instance.tenant, strict=True))


def servers(instance):
    return list(zip(instance.watts.tolist(), instance.owner, strict=True))


@pytest.fixture
def plain():
    """Each of three users is in reach of its own server alone."""
    return line([(0, 50, 4), (1000, 50, 4), (2000, 50, 4)], [(0, 1), (1000, 1), (2000, 1)])


@pytest.fixture
def instance(plain):
    more = {"priority": [1, 2, 3], "tenant": "abc", "watts": [10, 20, 90], "owner": "xyz"}
    return Extended(**values_of(plain), **more)


def test_a_new_column_is_checked(instance):
    with pytest.raises(eua.InputError, match="watts must have shape"):
        Extended(**values_of(instance) | {"watts": [10]})


def test_kept_rows_keep_their_values(instance):
    assert users(keep_users(instance, np.array([2, 0, 2]))) == [(3, "c"), (1, "a"), (3, "c")]
    assert servers(keep_servers(instance, np.array([0, 2]))) == [(10, "x"), (90, "z")]


def test_twins_have_the_values_of_their_originals(instance):
    assert users(instance.grown(100)) == 2 * users(instance)


@pytest.mark.parametrize("people", [6, 60_000])
def test_a_crowd_has_each_kind_of_user_in_proportion(instance, people):
    crowded = instance.with_crowd(0, 0, people)
    assert users(crowded)[:3] == users(instance)
    assert set(users(crowded)) == set(users(instance))
    assert np.bincount(crowded.priority.astype(int), crowded.people)[1:].tolist() == (
        [1 + people // 3] * 3
    )


def test_a_new_site_has_the_median_of_numbers_and_no_text(instance):
    assert servers(instance.with_site(0, 0)) == [*servers(instance), (20, "")]


def test_a_stack_of_steps_has_the_values_of_each_row_and_of_each_copy_of_a_site(instance):
    steps = [keep_users(instance, np.array(rows)) for rows in ([2], [1, 2])]
    stack = Block.stacked(steps).instance
    assert users(stack) == [(3, "c"), (2, "b"), (3, "c")]
    assert servers(stack) == [(90, "z"), (20, "y"), (90, "z")]


@pytest.mark.parametrize("placed", [None, Plan.of(np.array([0, -1, -1]))])
def test_a_part_of_a_problem_has_the_values_of_its_rows(plain, placed):
    more = {"priority": np.array([1, 2, 3]), "watts": np.array([10, 20, 90])}
    problem = ExtendedProblem(**values_of(Problem.of(plain)), **more)
    part = problem.among(np.array([2, 0]), np.array([1, 2]), placed)
    assert (part.priority.tolist(), part.watts.tolist()) == ([3, 1], [20, 90])
