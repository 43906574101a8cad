"""Small instances, and answers to them by brute force in exact arithmetic."""

import itertools
from fractions import Fraction
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from pyproj import Geod

import eua

ROOT = Path(__file__).parents[1]
GEOD = Geod(ellps="WGS84")


def line(servers, users, **more):
    """Servers are (metres east, radius, *capacity), and users (metres east, *workload)."""
    width = len(users[0]) - 1 if users else len(servers[0]) - 2 if servers else 1
    return eua.Instance(
        server_positions=[(each[0] / 111_319.49, 0) for each in servers],
        radius_m=[each[1] for each in servers],
        capacity=[each[2:] for each in servers],
        user_positions=[(each[0] / 111_319.49, 0) for each in users],
        workload=[each[1:] for each in users],
        resources=("cpu", "memory", "vram")[:width],
        **more,
    )


@st.composite
def tiny_instances(draw, mixed=None):
    """On a coarse grid, so that coincident points, ties, zeros and empty sets are all common."""
    mixed = draw(st.booleans()) if mixed is None else mixed
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    m, n = rng.choice([0, 1, 2, 3, 3, 4, 4, 4, 4]), rng.choice([0, 1, 3, 4, 5, 6, 6, 7, 7])
    k, per_unit = rng.integers(1, 3), rng.choice([1, 10])
    workload = rng.choice([0, 1, 1, 2, 3], (n if mixed else 1, k))
    return eua.Instance(
        server_positions=rng.integers(0, 4, (m, 2)) / 1000,
        radius_m=rng.choice([0, 120, 170, 240, 240, 600], m),
        capacity=rng.choice([0, 2, 3, 3, 4, 6], (m, k)) / per_unit,
        price=rng.choice([0, 0.1, 0.25, 0.3, 1], m),
        user_positions=rng.integers(0, 4, (n, 2)) / 1000,
        workload=np.broadcast_to(workload, (n, k)) / per_unit,
        resources=("cpu", "memory")[:k],
    )


@st.composite
def awkward_instances(draw):
    """Amounts in bytes that almost fit, prices that almost tie, and towns of identical servers."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    m, n, k = rng.integers(2, 5), rng.integers(3, 8), rng.integers(1, 3)
    unit = rng.choice([1, 2**30, 10**9, 10**12])
    excess = rng.choice([0, 0, 1, 5, 79], (n, k)) * (unit > 1)
    workload = rng.integers(1, 5, (n, k)) * unit + excess
    capacity = rng.integers(4, 9, (m, k)) * unit + rng.choice([0, 0, 0, 6], (m, k)) * (unit > 1)
    price = rng.choice([0.4, 0.8], m) + rng.integers(0, 4, m) * rng.choice([0, 1e-7, 1e-10])
    twins = np.arange(m) * (rng.random() < 0.5)
    towns = rng.integers(1, 3)
    return eua.Instance(
        server_positions=np.column_stack([rng.integers(towns, size=m), np.zeros(m)]),
        radius_m=np.ones(m),
        capacity=capacity[twins],
        price=price.round(11)[twins],
        user_positions=np.column_stack([rng.integers(towns, size=n), np.zeros(n)]),
        workload=workload[np.arange(n) * (rng.random() < 0.8)],
        resources=("cpu", "memory")[:k],
    )


def random_instance(seed, users, servers, *, kinds=1, radius=(150, 400), room=5):
    rng = np.random.default_rng(seed)
    workloads = rng.integers(1, 5, (kinds, 2)) if kinds > 1 else np.ones((1, 2))
    return eua.Instance(
        server_positions=rng.random((servers, 2)) / 120,
        radius_m=rng.uniform(*radius, servers),
        capacity=np.round(rng.integers(1, 2 * room, (servers, 2)) * workloads.mean()),
        price=rng.integers(10, 99, servers) / 100,
        user_positions=rng.random((users, 2)) / 120,
        workload=workloads[rng.integers(kinds, size=users)],
        resources=("cpu", "memory"),
    )


def feasible_assignments(instance):
    exact = np.vectorize(lambda amount: int(Fraction(str(amount)) * 10**8), otypes=[object])
    workload, capacity = exact(instance.workload), exact(instance.capacity)
    sites = list(enumerate(zip(instance.server_positions, instance.radius_m, strict=True)))
    choices = [
        [-1, *(i for i, (site, radius) in sites if GEOD.inv(*user, *site)[2] <= radius)]
        for user in instance.user_positions
    ]
    every = np.array(list(itertools.product(*choices)), dtype=int)
    fits = np.ones(len(every), dtype=bool)
    for server in range(instance.n_servers):
        loads, which = np.unique(every == server, axis=0, return_inverse=True)
        fits &= (loads @ workload <= capacity[server]).all(axis=1)[which.ravel()]
    return every[fits].tolist()


def brute_force(instance, *, max_servers=None, objective="servers", previous=None):
    """The best (users allocated, users moved, servers hired or total price)."""
    ids = [*instance.server_ids, None]
    before = [(previous or {}).get(user) for user in instance.user_ids]
    scores = []
    for assignment in feasible_assignments(instance):
        hired = set(assignment) - {-1} | set(np.flatnonzero(instance.is_required))
        if max_servers is None or len(hired) <= max_servers:
            moved = sum(
                was not in (None, ids[now]) for was, now in zip(before, assignment, strict=True)
            )
            cost = (
                round(sum(instance.price[i] for i in hired), 11)
                if objective == "cost"
                else len(hired)
            )
            scores.append((assignment.count(-1), moved, cost))
    cloud, moved, cost = min(scores)
    return instance.n_users - cloud, moved, cost


def score(result):
    return (
        result.allocated,
        result.moved,
        result.cost if result.objective == "cost" else result.hired,
    )


def assert_bounds_hold(result, best):
    allocated, moved, cost = best
    assert result.allocated <= allocated <= result.allocated_bound
    assert (result.moved_bound or 0) <= moved
    assert (result.cost_bound if result.objective == "cost" else result.hired_bound) <= cost + 1e-12


def assert_exact(instance, solver="optimal", best=None, **options):
    """The answer is proven and right, and no bound reported on the way was wrong."""
    best, seen = best or brute_force(instance, **options), []
    result = eua.solve(instance, solver, time_limit=None, progress=seen.append, **options)
    assert score(result) == best
    assert result.optimal and not result.failure
    for each in seen:
        assert_bounds_hold(each, best)
    return result


AWKWARD_TEXT = [
    '<img src=x onerror="window.hacked=1"></script>',
    "${window.hacked=1} `x` \\",
    "{{ a b }} {% if %} {# map_div2",
    "**bold** [x](y) :smile: $a$",
    "=1+1",
    "'=kept",
    '@SUM(A1), "quoted"',
    "-1",
    "NA",
    "東京",
]


def awkward_instance():
    """One user on each server, all with ids and names that some program would act on."""
    places = range(0, 100 * len(AWKWARD_TEXT), 100)
    texts = dict.fromkeys(("server_ids", "server_names", "user_ids", "user_names"), AWKWARD_TEXT)
    return line([(at, 45, 1) for at in places], [(at + 40, 1) for at in places], **texts)
