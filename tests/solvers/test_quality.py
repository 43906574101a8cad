"""Quality levels, against brute force."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eua
from eua.model.plan import Plan
from eua.model.results.result import answer
from eua.solvers.quality import program
from tests.helpers import line

LEVELS = (eua.Level("low", {"cpu": 1}, 2), eua.Level("high", {"cpu": 3}, 5))
HEURISTICS = ("mcf", "greedy", "random", "nearest", "fuzzy")


@st.composite
def questions(draw):
    """An instance of up to six people, with levels and any of the terms that go with them."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    servers, rows, per_unit = rng.integers(1, 5), rng.integers(1, 5), rng.choice([1, 10])
    instance = eua.Instance.from_arrays(
        rng.integers(0, 9, (servers, 2)) / per_unit,
        np.ones((rows, 2)),
        rng.random((rows, servers)) < 0.65,
        resources=("cpu", "memory"),
    )
    instance = replace(
        instance,
        price=rng.integers(0, 4, servers),
        counts=rng.multinomial(6 - rows, [1 / rows] * rows) + 1 if rng.random() < 0.6 else None,
        must_serve=rng.random(rows) < 0.4 if rng.random() < 0.3 else None,
        required=("s1",) if rng.random() < 0.25 else (),
        max_load=rng.choice([100, 100, 100, 75]),
    )
    levels = [
        eua.Level(
            f"level {number}",
            {"cpu": rng.integers(1, 5) / per_unit, "memory": rng.integers(0, 4) / per_unit},
            rng.choice([0, 1, 1.6, 2, 3.2, 4.09, 5]),
        )
        for number in range(rng.integers(1, 4))
    ]
    terms = [{}, {}, {"max_servers": rng.integers(1, 3)}, {"max_cost": rng.integers(3, 6)}]
    target = [{}, {"serve": "100%"}, {"serve": int(rng.integers(1, instance.n_people + 1))}]
    return instance, {"levels": levels, **terms[rng.integers(4)], **target[rng.integers(3)]}


def rank(instance, asked, must_served, served, quality, hired):
    wanted = instance.n_people if asked.get("serve") == "100%" else asked.get("serve", 0)
    return must_served, min(served, wanted), round(quality, 6), -hired


def rank_of(result, asked):
    figures = result.must_served, result.allocated, result.quality, result.hired
    return rank(result.instance, asked, *figures)


def brute_force(instance, asked):
    needs = np.array([[amount for _, amount in each.resources] for each in asked["levels"]])
    scores = np.array([each.quality for each in asked["levels"]])

    @cache
    def best_quality(server, people):
        room = instance.capacity[server] * instance.max_load / 100 + 1e-9
        mixes = map(list, itertools.combinations_with_replacement(range(len(scores)), people))
        fitting = [scores[mix].sum() for mix in mixes if (needs[mix].sum(axis=0) <= room).all()]
        return max(fitting, default=-np.inf)

    rows = np.repeat(np.arange(instance.n_users), instance.people)
    must = np.zeros(len(rows), bool) if instance.must_serve is None else instance.must_serve[rows]
    ranks = []
    for places in itertools.product(*([-1, *instance.coverage.servers_of(row)] for row in rows)):
        used = set(places) - {-1}
        hired = used | set(np.flatnonzero(instance.is_required))
        quality = sum(best_quality(server, places.count(server)) for server in used)
        is_affordable = instance.price[list(hired)].sum() <= asked.get("max_cost", np.inf)
        if quality >= 0 and is_affordable and len(hired) <= asked.get("max_servers", np.inf):
            served = np.array(places) >= 0
            ranks.append(
                rank(instance, asked, served[must].sum(), served.sum(), quality, len(hired))
            )
    return max(ranks)


def assert_exact(instance, asked, solver):
    best, seen = brute_force(instance, asked), []
    result = eua.solve(instance, solver, time_limit=None, progress=seen.append, **asked)
    assert rank_of(result, asked) == best and result.optimal and not result.failure
    assert sum(result.people_per_level.values()) == result.allocated
    assert all(each.quality_bound >= best[2] - 1e-9 for each in [*seen, result])


@given(questions())
def test_the_highest_quality_is_proven_on_the_fewest_servers(question):
    assert_exact(*question, "optimal")


@given(questions())
def test_so_it_is_on_servers_with_too_many_mixes_for_a_table(question):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(program, "tables_of", lambda problem: [None] * problem.n_servers)
        assert_exact(*question, "optimal")


@given(questions())
def test_the_textbook_program_agrees(question):
    assert_exact(*question, "ilp")


@given(questions(), st.sampled_from([each for each in HEURISTICS if each != "nearest"]))
def test_no_heuristic_beats_brute_force(question, solver):
    instance, asked = question
    result = eua.solve(instance, solver, **asked)
    assert rank_of(result, asked) <= brute_force(instance, asked) and not result.optimal


@pytest.mark.parametrize("solver", HEURISTICS)
def test_a_heuristic_takes_the_best_level_that_fits(solver):
    result = eua.solve(line([(0, 100, 7)], [(0, 1)] * 4), solver, levels=LEVELS)
    assert (result.people_per_level, result.quality) == ({"low": 1, "high": 2}, 12)


def test_quality_gives_way_before_users_do():
    def solved(capacity):
        result = eua.solve(line([(0, 100, capacity)], [(0, 1)] * 4), levels=LEVELS, serve="100%")
        return result.allocated, result.quality

    assert list(map(solved, (12, 8, 4, 3))) == [(4, 20), (4, 14), (4, 8), (3, 6)]


def test_the_check_knows_what_each_level_needs():
    instance, everyone = line([(0, 100, 4)], [(0, 1)] * 2), np.arange(2)

    def result(levels):
        plan = Plan.at_levels(everyone, 0 * everyone, 0 * everyone + 1, np.array(levels), 2)
        return eua.Result(
            instance=instance,
            solver="x",
            objective="quality",
            levels=LEVELS,
            **answer(instance, plan),
        )

    assert result([0, 1]).quality == 7
    with pytest.raises(eua.InfeasibleError, match="cpu"):
        result([1, 1])


@pytest.mark.parametrize(
    ("asked", "refusal"),
    [
        ({"objective": "quality"}, "needs levels"),
        ({"levels": "mine.csv"}, "read_levels"),
        ({"levels": []}, "no levels"),
        ({"levels": LEVELS * 2}, "low"),
        ({"levels": [eua.Level("x", {"gpu": 1}, 1)]}, "the levels need gpu"),
        ({"levels": LEVELS, "survive_failure": True}, "cannot be combined"),
        ({"levels": LEVELS, "objective": "cost"}, "cannot be combined"),
        ({"levels": LEVELS, "cloud_cost": 1}, "cannot be combined"),
        ({"levels": LEVELS, "extra_servers": 1}, "cannot be combined"),
        ({"levels": LEVELS, "previous": {"u1": "s1"}}, "cannot be combined"),
    ],
)
def test_what_cannot_be_done_is_refused(asked, refusal):
    with pytest.raises(eua.InputError, match=refusal):
        eua.solve(line([(0, 100, 4)], [(0, 1)], price=[1]), **asked)


def test_a_solver_of_ones_own_gives_a_server_and_a_level_for_each_user():
    instance = line([(0, 100, 4)], [(0, 1)] * 3)
    result = eua.solve(instance, lambda *_, levels: [(0, 1), (0, 0), (-1, 0)], levels="default")
    assert (result.allocated, result.quality) == (2, 5.69)
    told = []
    with pytest.raises(eua.InfeasibleError, match="level"):
        eua.solve(instance, lambda *_, levels: told.extend(levels) or [0, 0, -1], levels="default")
    assert [each.resources for each in told] == [(("cpu", need),) for need in (1, 2, 5)]
    with pytest.raises(eua.InputError, match="give it a parameter `levels`"):
        eua.solve(instance, lambda *_: [0, 0, -1], levels=LEVELS)
