"""Where should new sites stand, to serve those whom no hiring can?"""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eua.arrays import Floats, Ints, Mask
from eua.model.instance import (
    Instance,
    filled_in,
    keep_servers,
    keep_users,
    refuse_with_links,
    with_sites,
)
from eua.model.instance.places import Site
from eua.model.links import Links
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.model.request.terms import whole_number
from eua.model.results.findings import NewSites
from eua.model.results.result import Result, answer
from eua.planning import candidates
from eua.solvers import engine, optimal
from eua.solvers.clock import Clock
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.variants.fill import completed

_BEFORE_SHARE = 0.2  # of the time
_CHOOSING_SHARE = 0.75  # of the time then left; the rest is for hiring among all the sites
_MOST_COPIES = 200_000


@dataclass(frozen=True)
class _Choice:
    positions: Floats
    plan: Plan  # for all the users, with the new sites numbered after the others
    tried: int
    proven: bool


def expand(
    instance: Instance,
    new_sites: int | None = None,
    *,
    site_radius: float | None = None,
    site_capacity: Sequence[float] | None = None,
    site_price: float | None = None,
    time_limit: float | None = engine.DEFAULT_TIME_LIMIT,
    stop: threading.Event | None = None,
) -> Result:
    """The most users with up to `new_sites` more sites, or else the fewest that serve everyone.

    A new site has the median radius, capacity and price, unless those are given. The answer is a
    solve of the enlarged instance, in which the new sites come last. Its JSON has them too.
    """
    engine.check_time_limit(time_limit)
    refuse_with_links(instance, "site")
    most = whole_number("new sites", new_sites)
    capacity = None if site_capacity is None else tuple(site_capacity)
    model = filled_in(instance, Site(0, 0, site_radius, capacity, site_price))
    started, clock = time.perf_counter(), Clock.after(time_limit, stop)
    before = Search(Problem.of(instance), clock)
    choice = None
    try:
        before.offer(completed(before.problem, Plan.empty()))
        with clock.share(_BEFORE_SHARE):
            optimal.most_users(before)
        choice = _choose(instance, before, model, most)
    except KeyboardInterrupt:
        clock.stop.set()
    choice = choice or _Choice(np.zeros((0, 2)), before.plan, 0, before.users_proven)
    sites = [replace(model, longitude=x, latitude=y) for x, y in choice.positions.tolist()]
    enlarged = with_sites(instance, sites)
    start = Result(instance=enlarged, solver="optimal", **answer(enlarged, choice.plan))
    result = engine.resume(start, time_limit=max(clock.remaining, 1e-3), stop=clock.stop)
    found = NewSites(
        allocated_before=before.served,
        sites=tuple(sites),
        enlarged=tuple(_enlarged(result, instance.n_servers)),
        positions_tried=choice.tried,
        settled=choice.proven,
    )
    return replace(result, findings=(found,), seconds=time.perf_counter() - started)


def _choose(instance: Instance, before: Search, model: Site, most: int | None) -> _Choice | None:
    """Today's sites are free, so this is the plain problem, or one with a budget."""
    problem, clock = before.problem, before.clock
    if before.served == instance.n_people or most == 0:
        return None
    short, full = candidates.crowded(problem.pairs, problem.counts, before.plan)
    users, servers = np.flatnonzero(short), np.flatnonzero(full)
    unserved = (problem.counts - before.plan.per_user(problem.n_users))[users]
    part = keep_servers(keep_users(instance, users), servers)
    places, reach = candidates.positions(part.user_positions, unserved, model.radius_m or 0)
    copies, all_copies = _copies(part, reach, model, int(unserved.sum()), most)
    place = np.repeat(np.arange(len(places)), copies)
    trial = Problem.of(_with_candidates(part, reach, place, model))
    search = Search(replace(trial, max_servers=most), clock)
    local = (np.where(mask, np.cumsum(mask) - 1, -1) for mask in (short, full))
    search.offer(before.plan.renumbered(*local))
    try:
        with clock.share(_CHOOSING_SHARE):
            optimal.solve(search)
    except KeyboardInterrupt:
        clock.stop.set()
    built = search.hired[len(servers) :]
    numbers = np.append(servers, np.where(built, instance.n_servers + np.cumsum(built) - 1, -1))
    plan = before.plan.where(~short[before.plan.user]) + search.plan.renumbered(users, numbers)
    return _Choice(places[place[built]], plan, len(places), search.proven and all_copies)


def _copies(
    part: Instance, reach: Pairs, model: Site, unserved: int, most: int | None
) -> tuple[Ints, bool]:
    """How many sites each place could fill, as several may stand there, and if all are tried."""
    heaviest, capacity = part.workload.max(axis=0), np.array(model.capacity)
    held = np.floor(capacity[heaviest > 0] / heaviest[heaviest > 0] + 1e-9).min(initial=unserved)
    people = reach.totals(part.people)
    if (part.workload == heaviest).all():  # else one heavy user may need many light ones moved
        people = np.minimum(people, unserved)
    useful = np.ceil(people / max(held, 1)).astype(np.int64)
    if most is not None:
        useful = np.minimum(useful, most)
    copies = np.minimum(useful, max(_MOST_COPIES // max(len(useful), 1), 1))
    return copies, bool((copies == useful).all())


def _with_candidates(part: Instance, reach: Pairs, place: Ints, model: Site) -> Instance:
    """Only who reaches whom matters here, so the servers get links and no positions."""
    old, total = part.coverage, part.n_servers + len(place)
    own = Pairs.sorted(reach.server, reach.user, reach.length, (reach.n_servers, reach.n_users))
    new = own.among(place, np.arange(reach.n_users))  # with a "user" for each candidate
    pairs = Pairs.sorted(
        np.append(old.user, new.server),
        np.append(old.server, new.user + part.n_servers),
        np.append(old.length, new.length),
        (part.n_users, total),
    )
    ids = list(map(str, range(total)))
    return replace(
        part,
        server_positions=np.zeros((total, 2)),
        radius_m=np.zeros(total),
        capacity=np.vstack([part.capacity, np.tile(np.array(model.capacity), (len(place), 1))]),
        price=None,
        server_ids=ids,
        server_names=(),
        required=ids[: part.n_servers],
        links=Links(pairs),
    )


def _enlarged(result: Result, first_new: int) -> list[str]:
    """For each new site, an old server that reaches all its users, or "" if there is none."""
    instance, plan, old = result.instance, result.plan, np.arange(first_new)
    found = []
    for server in range(first_new, instance.n_servers):
        pairs = instance.coverage.among(plan.user[plan.server == server], old)
        reaches_all: Mask = (pairs.per_server == pairs.n_users) & (result.is_hired[old])
        total = np.bincount(pairs.server, pairs.length, first_new)
        if pairs.n_users and reaches_all.any():
            found.append(instance.server_ids[int(np.argmin(np.where(reaches_all, total, np.inf)))])
        else:
            found.append("")
    return found
