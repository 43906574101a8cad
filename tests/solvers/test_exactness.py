import itertools

import highspy
import numpy as np
import pytest
from hypothesis import given

import eua
from eua.solvers import optimal
from eua.solvers.flows import cuts, one_workload, tree
from eua.solvers.packing import compact, loads, mixed_workloads
from eua.solvers.packing.patterns import maximal_patterns
from eua.solvers.variants import budget
from tests.helpers import (
    GEOD,
    assert_exact,
    awkward_instances,
    brute_force,
    line,
    random_instance,
    score,
    tiny_instances,
)

HEURISTICS = ("mcf", "greedy", "random")


@given(tiny_instances())
def test_exact_solvers_agree_with_brute_force_and_no_heuristic_beats_them(instance):
    allocated, _, hired = best = brute_force(instance)
    assert_exact(instance, "optimal", best)
    assert_exact(instance, "ilp", best)
    for name in HEURISTICS:
        result = eua.solve(instance, name)
        assert (-result.allocated, result.hired) >= (-allocated, hired)
        assert (result.optimal, result.allocated_bound, result.hired_bound) == (False, None, None)


def _nothing(*_, **__):
    pass


def _no_heuristics(patch):
    for name in ("mcf", "greedy"):
        patch.setattr(f"eua.solvers.heuristics.{name}.solve", _nothing)


def _cuts_alone(patch):
    _no_heuristics(patch)
    patch.setattr(one_workload, "try_largest_servers", _nothing)
    patch.setattr(one_workload, "swap_search", _nothing)
    patch.setattr(one_workload, "_MERGE_ABOVE_PAIRS", 0)
    patch.setattr(cuts, "round_relaxation", _nothing)
    patch.setattr(cuts, "_SHORT_ROW", 0)
    patch.setattr("eua.solvers.flows.counting.bound_cost", _nothing)


def _masters_alone(patch):
    _cuts_alone(patch)
    patch.setattr(tree, "suits", _nothing)


def _short_turns(patch):
    _cuts_alone(patch)
    patch.setattr(tree, "suits", lambda pool: pool.cost.max() <= tree._DEAREST)
    patch.setattr(one_workload, "_FIRST_TREE_NODES", 1)
    patch.setattr(tree, "_IDLE_NODES", 0)
    patch.setattr(tree, "_ROWS_AT_ONCE", 1)


def _compact_alone(patch):
    alone = [each for each in optimal.METHODS if each.solve is compact.solve]
    patch.setattr("eua.solvers.optimal.METHODS", alone)


def _resource_rows(patch):
    _compact_alone(patch)
    patch.setattr(loads, "_PATTERNS_PER_SERVER", 0)


def _pooled_first(patch):
    _no_heuristics(patch)
    patch.setattr("eua.solvers.packing.ejection.improve", _nothing)
    patch.setattr(compact, "FEW_SERVERS", 1)
    patch.setattr(mixed_workloads, "FEW_SERVERS", 0)
    patch.setattr(mixed_workloads, "_SMALL_PART_PAIRS", 0)
    patch.setattr(budget, "_TRADES", 0)


def _windows(patch):
    _cuts_alone(patch)
    patch.setattr(one_workload, "_far_from_proven", lambda search: not search.proven)
    patch.setattr(one_workload.windows, "SERVERS", 1)
    patch.setattr(cuts, "solve_master", _unless_limited(cuts.solve_master))


def _unless_limited(solve):
    return lambda pool, **limit: pool.search.hired if limit else solve(pool)


PATHS = [_nothing, _windows, _cuts_alone, _masters_alone, _short_turns]
PATHS += [_compact_alone, _resource_rows, _pooled_first]


@pytest.mark.parametrize("force", PATHS)
@given(instance=tiny_instances() | awkward_instances())
@pytest.mark.slow
def test_each_path_agrees_with_brute_force(force, instance):
    with pytest.MonkeyPatch.context() as patch:
        force(patch)
        assert_exact(instance)
        assert_exact(instance, objective="cost")
        assert_exact(instance, max_servers=2)


@pytest.mark.parametrize(("seed", "kinds"), list(itertools.product(range(4), (1, 3, 30))))
@pytest.mark.slow
def test_each_path_agrees_with_the_ilp_beyond_brute_force(seed, kinds):
    instance = random_instance(seed, 30, 11, kinds=kinds)
    for options in ({}, {"objective": "cost"}, {"max_servers": 4}):
        reference = eua.solve(instance, "ilp", **options)
        assert reference.optimal
        for force in PATHS:
            with pytest.MonkeyPatch.context() as patch:
                force(patch)
                assert_exact(instance, best=score(reference), **options)


@pytest.mark.parametrize("objective", ["servers", "cost"])
@pytest.mark.parametrize("seed", range(4))
def test_a_deep_tree_agrees_with_the_masters(seed, objective, monkeypatch):
    instance = random_instance(seed, 160, 60, radius=(120, 220), room=6)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree, "suits", _nothing)
        best = score(eua.solve(instance, objective=objective, time_limit=None, shorten=False))
    monkeypatch.setattr(one_workload, "swap_search", _nothing)
    monkeypatch.setattr(one_workload, "_FIRST_TREE_NODES", 10**9)
    monkeypatch.setattr(tree, "suits", lambda pool: True)
    monkeypatch.delattr(cuts, "solve_master")
    assert_exact(instance, best=best, objective=objective, shorten=False)


def test_a_tree_gets_on_with_the_callers_own_use_of_highs(monkeypatch):
    def own_solve():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.addVar(0, 1)
        return highs.run() == highspy.HighsStatus.kOk

    _short_turns(monkeypatch)
    assert own_solve() and eua.solve(random_instance(0, 30, 11)).optimal and own_solve()


def test_the_counting_bound_needs_no_integer_program(stand_in, monkeypatch):
    monkeypatch.delattr("eua.solvers.highs.runner.start")
    result = eua.solve(eua.build_scenario(stand_in))
    held = np.sort(result.instance.capacity[:, 0])[::-1][: result.hired - 1].sum()
    assert result.optimal
    assert (
        f"the {result.hired - 1} largest servers hold only {held:.0f} users" in result.explanation
    )


EDGE_CASES = {
    "no users": (line([(0, 100, 5)], []), 0, 0),
    "no servers": (line([], [(0, 1)]), 0, 0),
    "nothing at all": (line([], []), 0, 0),
    "nobody in range": (line([(0, 100, 5)], [(500, 1)]), 0, 0),
    "zero capacity": (line([(0, 100, 0)], [(0, 1)]), 0, 0),
    "a resource nobody needs": (line([(0, 100, 2, 0)], [(0, 1, 0)] * 3), 2, 1),
    "users who need nothing": (line([(0, 100, 0)] * 2, [(0, 0)] * 3), 3, 1),
    "coincident points": (line([(0, 0, 2)] * 3, [(0, 1)] * 4), 4, 2),
    "tenths": (line([(0, 100, 0.3)], [(0, 0.1)] * 4), 3, 1),
    "mixed tenths": (line([(0, 100, 0.3)], [(0, 0.1), (0, 0.2)]), 2, 1),
    "thirds": (line([(0, 100, 2)], [(0, 2 / 3)] * 4), 3, 1),
    "a byte short": (line([(0, 100, 8e9 - 1)], [(0, 4e9)] * 2), 1, 1),
    "boundless capacity": (
        line([(0, 100, 1e18), (900, 100, 0.2)], [(0, 0.1)] + [(900, 0.1)] * 3),
        3,
        2,
    ),
    "the paper's example": (
        line([(0, 100, 7, 8, 25), (0, 100, 2, 3, 10)], [(0, 1, 1, 4)] * 9),
        8,
        2,
    ),
}


@pytest.mark.parametrize("solver", ["optimal", "ilp", *HEURISTICS])
@pytest.mark.parametrize("name", EDGE_CASES)
def test_edge_cases(name, solver):
    instance, allocated, hired = EDGE_CASES[name]
    result = eua.solve(instance, solver)
    assert result.allocated == allocated
    if solver not in HEURISTICS:
        assert (result.hired, result.optimal) == (hired, True)


@pytest.mark.parametrize("solver", ["optimal", "ilp", *HEURISTICS])
def test_a_user_exactly_on_the_rim_is_covered(solver):
    user, site = (144.9631, -37.8136), (144.9674, -37.8101)
    rim = GEOD.inv(*user, *site)[2]
    for radius, allocated in ((rim, 1), (np.nextafter(rim, 0), 0)):
        instance = eua.Instance(
            server_positions=[site], radius_m=[radius], capacity=[[1]],
            user_positions=[user], workload=[[1]], resources=("cpu",),
        )  # fmt: skip
        assert eua.solve(instance, solver).allocated == allocated


def test_patterns_are_exactly_the_maximal_count_vectors():
    workloads, available, capacity = (
        np.array([[1, 2], [2, 3], [5, 1]]),
        np.array([3, 9, 2]),
        np.array([12, 11]),
    )
    fitting = {
        counts
        for counts in itertools.product(*(range(most + 1) for most in available))
        if (counts @ workloads <= capacity).all()
    }
    maximal = {c for c in fitting if not any(tuple(c + step) in fitting for step in np.eye(3))}
    assert set(map(tuple, maximal_patterns(workloads, available, capacity, 1000))) == maximal
    assert maximal_patterns(workloads, available, capacity, 5) is None


def test_a_server_that_reaches_few_users_is_not_said_to_hold_few():
    result = eua.solve(line([(0, 100, 1000), (900, 100, 1000)], [(0, 1), (0, 1), (900, 1)]))
    assert "no server has both the range and the room for more than 2 users" in result.explanation
