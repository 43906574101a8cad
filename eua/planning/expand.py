"""Where should new sites stand, to serve those whom no hiring can?"""

import threading
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eua.arrays import Floats, Ints, Mask, members, positions_in
from eua.model.amounts import percent_of
from eua.model.instance import (
    Instance,
    filled_in,
    keep_servers,
    keep_users,
    refuse_with_links,
    with_servers,
    with_sites,
)
from eua.model.instance.places import Site
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.model.request import Request
from eua.model.request.terms import whole_number
from eua.model.results.findings import NewSites
from eua.model.results.result import Result, answer
from eua.planning import candidates
from eua.solvers import engine, optimal
from eua.solvers.clock import LEAST_SECONDS, Clock
from eua.solvers.search import Search
from eua.solvers.translation import Translation
from eua.solvers.variants.fill import completed

# Shares of the time that is left at each stage.
_BEFORE_SHARE = 0.2  # for a first plan on today's sites, which shows who is short of room
_CHOOSING_SHARE = 0.75  # for the new sites, which are the point of the question
_HIRING_SHARE = 0.5  # for hiring among all the sites, if the gain still needs its proof

# Several candidate sites may stand at one position. More than these take seconds just to set up.
_MOST_AT_ONE_POSITION = 1000
_MOST_CANDIDATE_PAIRS = 1_000_000


@dataclass(frozen=True)
class _ChosenSites:
    """Where the new sites stand, a plan that uses them, and what is proven about the choice."""

    positions: Floats
    plan: Plan  # for all the users, with the new sites numbered after the others
    positions_tried: int = 0
    is_best: bool = True
    most_at_one_position: int | None = None  # if a position might have used more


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
    """Choose where new sites should stand, to serve the users whom no hiring can.

    The users who must be served come before all others.

    Args:
        instance: Today's servers and users.
        new_sites: The most sites to add. By default, the fewest that serve everyone.
        site_radius: How far a new site reaches, in metres. By default, the servers' median.
        site_capacity: How much it has of each resource. By default, the servers' median.
        site_price: Its price for an hour. By default, the servers' median.
        time_limit: The seconds after which the best answer so far is returned, or None.
        stop: An event that ends the search early once it is set.

    Returns:
        A plan for the enlarged instance, in which the new sites are the last servers. It also has
        `sites`, `new_sites`, `positions_tried`, `allocated_before` and `allocated_before_bound`.

    Raises:
        InputError: If a value cannot be used, or a table of links decides coverage.
    """
    engine.check_time_limit(time_limit)
    refuse_with_links(instance, "site")
    most = whole_number("new sites", new_sites)
    capacity = None if site_capacity is None else tuple(site_capacity)
    model = filled_in(instance, Site(0, 0, site_radius, capacity, site_price))
    clock = Clock.after(time_limit, stop)
    before = Search(Translation(instance, Request()).problem, clock)
    chosen = None
    with clock.until_ctrl_c():
        before.offer(completed(before.problem, Plan.empty()))
        with clock.share(_BEFORE_SHARE):
            optimal.most_users(before)
        chosen = _choose(instance, before, model, most)
    if chosen is None:  # Ctrl-C came before any position was tried
        chosen = _ChosenSites(np.zeros((0, 2)), before.plan, is_best=False)
    sites = [replace(model, longitude=x, latitude=y) for x, y in chosen.positions.tolist()]
    enlarged = with_sites(instance, sites)
    start = Result(instance=enlarged, solver="optimal", **answer(enlarged, chosen.plan))
    share = _HIRING_SHARE if sites and not before.users_proven else 1
    seconds = max(share * clock.remaining, LEAST_SECONDS)
    result = engine.resume(start, time_limit=seconds, stop=clock.stop)
    _prove_the_gain(before, result)
    found = NewSites(
        allocated_before=before.served,
        allocated_before_bound=before.most_served,
        sites=tuple(sites),
        enlarged=tuple(_enlarged(result, instance.n_servers)),
        positions_tried=chosen.positions_tried,
        is_best_choice=chosen.is_best,
        most_at_one_position=chosen.most_at_one_position,
    )
    interrupted = result.interrupted or (clock.stop.is_set() and not found.settled)
    return replace(result, findings=(found,), seconds=clock.elapsed, interrupted=interrupted)


def _prove_the_gain(before: Search, result: Result) -> None:
    """Give the search on today's sites what the answer shows about them, and the time left."""
    before.offer(result.plan.where(result.plan.server < before.problem.n_servers))
    # New sites may take in heavy users who must be served, in place of more light ones.
    never_serves_fewer = before.problem.must is None or before.problem.uniform
    if result.allocated_bound is not None and never_serves_fewer:
        before.bound_users(result.allocated_bound)
    if before.clock.remaining and not result.interrupted:
        with before.clock.until_ctrl_c(), before.clock.share(1):
            optimal.most_users(before)


def _choose(instance: Instance, before: Search, model: Site, most: int | None) -> _ChosenSites:
    """Choose among candidate sites, as a problem in which today's sites cost nothing."""
    problem, clock = before.problem, before.clock
    if before.served == instance.n_people or most == 0:
        return _ChosenSites(np.zeros((0, 2)), before.plan)
    short, full = candidates.crowded(problem.pairs, problem.counts, before.plan)
    users, servers = np.flatnonzero(short), np.flatnonzero(full)
    unserved = (problem.counts - before.plan.per_user(problem.n_users))[users]
    part = keep_servers(keep_users(instance, users), servers)
    places, reach = candidates.positions(part.user_positions, unserved, model.radius_m or 0)
    useful = _useful_sites(part, reach, model, int(unserved.sum()), most)
    cap = _most_at_one_position(useful, reach.per_server)
    place = np.repeat(np.arange(len(places)), np.minimum(useful, cap))
    trial = Translation(_with_candidates(part, reach, place, model), Request()).problem
    search = Search(replace(trial, max_servers=most), clock)
    local = positions_in(users, problem.n_users), positions_in(servers, problem.n_servers)
    search.offer(before.plan.renumbered(*local))
    with clock.until_ctrl_c(), clock.share(_CHOOSING_SHARE):
        optimal.solve(search)
    built = search.hired[len(servers) :]
    numbers = np.append(servers, np.where(built, instance.n_servers + np.cumsum(built) - 1, -1))
    plan = before.plan.where(~short[before.plan.user]) + search.plan.renumbered(users, numbers)
    is_capped = useful > cap
    is_at_the_cap = is_capped & (np.bincount(place[built], minlength=len(places)) == cap)
    is_best = search.proven and not is_capped.any()
    binding_cap = cap if is_at_the_cap.any() else None
    return _ChosenSites(places[place[built]], plan, len(places), is_best, binding_cap)


def _useful_sites(
    part: Instance, reach: Pairs, model: Site, unserved: int, most: int | None
) -> Ints:
    """Return how many sites each position could fill."""
    heaviest, capacity = (
        part.workload.max(axis=0),
        percent_of(np.array(model.capacity), part.max_load),
    )
    held = np.floor(capacity[heaviest > 0] / heaviest[heaviest > 0] + 1e-9).min(initial=unserved)
    people = reach.totals(part.people)
    if (part.workload == heaviest).all():  # else one heavy user may need many light ones moved
        people = np.minimum(people, unserved)
    useful: Ints = np.ceil(people / max(held, 1)).astype(np.int64)
    return useful if most is None else np.minimum(useful, most)


def _most_at_one_position(useful: Ints, rows_in_reach: Ints) -> int:
    """Return the most candidates at one position that keep the problem to a size that is quick."""

    def pairs(cap: int) -> int:
        return int(np.minimum(useful, cap) @ rows_in_reach)

    caps = range(1, _MOST_AT_ONE_POSITION + 1)
    return max(bisect_right(caps, max(_MOST_CANDIDATE_PAIRS, 2 * pairs(1)), key=pairs), 1)


def _with_candidates(part: Instance, reach: Pairs, place: Ints, model: Site) -> Instance:
    """Return the part with a server at each `place`, and all of its own servers required.

    Only who reaches whom matters here, so the candidates keep the model's position.
    """
    own = Pairs.sorted(reach.server, reach.user, reach.length, (reach.n_servers, reach.n_users))
    new = own.among(place, np.arange(reach.n_users))  # with a "user" for each candidate
    links = Pairs.sorted(new.server, new.user, new.length, (part.n_users, len(place)))
    return with_servers(part.requiring(part.server_ids), [model] * len(place), links)


def _enlarged(result: Result, first_new: int) -> list[str]:
    """Return for each new site a hired old server that reaches all its users, or else ""."""
    instance, plan = result.instance, result.plan
    old = np.flatnonzero(result.is_hired[:first_new])
    to_old = instance.coverage.among(np.arange(instance.n_users), old)
    found = []
    for own in members(plan.server, instance.n_servers)[first_new:]:
        pairs = to_old.among(plan.user[own], np.arange(len(old)))
        reaches_all: Mask = pairs.per_server == pairs.n_users
        total = np.bincount(pairs.server, pairs.length, len(old))
        if pairs.n_users and reaches_all.any():
            found.append(instance.server_ids[old[np.argmin(np.where(reaches_all, total, np.inf))]])
        else:
            found.append("")
    return found
