from dataclasses import replace

import numpy as np
import pytest

import eua
from tests.helpers import line, random_instance


def test_greedy_takes_the_roomiest_server_and_mcf_fills_it_first():
    instance = line([(0, 100, 3), (0, 100, 4)], [(0, 1)] * 4)
    assert eua.solve(instance, "greedy").assignment.tolist() == [1, 0, 1, 0]
    assert eua.solve(instance, "mcf").assignment.tolist() == [1, 1, 1, 1]


def test_greedy_does_not_depend_on_units():
    for unit in (1, 1000):
        instance = line([(0, 100, 9, 2 * unit), (0, 100, 2, 4 * unit)], [(0, 1, unit)])
        assert eua.solve(instance, "greedy").assignment.tolist() == [0]


def test_mcf_takes_the_smallest_workloads_first():
    instance = line([(0, 100, 3)], [(0, 3), (0, 1), (0, 2)])
    assert eua.solve(instance, "mcf").assignment.tolist() == [-1, 0, 0]


def test_random_is_uniform_and_follows_its_seed():
    instance = line([(0, 100, 9000)] * 3, [(0, 1)] * 3000)
    first, again, other = (eua.solve(instance, "random", seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.assignment, again.assignment)
    assert not np.array_equal(first.assignment, other.assignment)
    assert (abs(first.users_per_server - 1000) < 100).all()


def test_heuristics_keep_to_a_budget(default):
    for solver in ("mcf", "greedy", "random", "nearest", "fuzzy"):
        assert eua.solve(default.instance, solver, max_servers=5).hired == 5


@pytest.mark.parametrize("solver", ["mcf", "greedy", "random"])
def test_the_time_limit_is_kept_within_one_vast_row(solver, ticking_clock):
    instance = line([(0, 100, 1)] * 4000, [(0, 1)], counts=[1_000_000])
    result = eua.solve(instance, solver, time_limit=0.01)
    assert result.timed_out and 0 < result.allocated < 4000


def test_nearest_takes_the_shortest_link_with_room():
    instance = line([(0, 100, 9), (60, 100, 1), (30, 100, 1)], [(55, 1)] * 3)
    assert eua.solve(instance, "nearest").assignment.tolist() == [1, 2, 0]


def fuzzy_as_described(instance):
    weights = np.array([[0, 1, 1], [3, 2, 1], [6, 5, 4]]) / 6
    load, assignment = np.zeros(instance.capacity.shape), []

    def scaled(values):
        return (values - values.min()) / (np.ptp(values) or 1)

    for user, need in enumerate(instance.workload):
        near = instance.coverage.servers_of(user)
        near = near[(load[near] + need <= instance.capacity[near]).all(axis=1)]
        if not len(near):
            assignment.append(-1)
            continue
        used = (load / instance.capacity).mean(axis=1)
        row, column = sum(used.mean() > [0.09, 0.22]), sum(used.std() > [0.03, 0.12])
        weight = weights[row, column]
        costs = weight * scaled(1.0 * (used[near] == 0)) + (1 - weight) * scaled(used[near])
        assignment.append(near[costs.argmin()])
        load[assignment[-1]] += need
    return assignment


@pytest.mark.parametrize("seed", range(6))
def test_fuzzy_follows_its_description(seed):
    instance = random_instance(seed, 90, 20, kinds=3)
    uneven = instance.capacity + np.random.default_rng(seed).random(instance.capacity.shape)
    instance = replace(instance, capacity=uneven.round(3))  # so that no two servers tie
    assert eua.solve(instance, "fuzzy").assignment.tolist() == fuzzy_as_described(instance)
