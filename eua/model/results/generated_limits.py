"""Warnings that a generated radius, capacity or site is why some users are not served."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from eua import limits
from eua.model.instance.generated import doubtful_parts
from eua.model.results.findings import NewSites
from eua.model.results.fitting import least_demand, would_fit
from eua.remedies import Doubt, Remedy
from eua.words import count

if TYPE_CHECKING:
    from eua.model.results.result import Result
    from eua.model.results.timeline import Timeline

_ANY_RANGE = Remedy("assume", "unlimited-range", "let every site reach everyone")
_ANY_CAPACITY = Remedy("assume", "unlimited-capacity", "let sites take any number")


def generated_limits(result: Result) -> tuple[Doubt, ...]:
    """Return a doubt for each generated limit that leaves users out, or that decides the plan."""
    instance = result.instance
    if doubts := _doubts([result], instance.n_servers, ""):
        return doubts
    generated = doubtful_parts(instance)
    found = result.finding(NewSites)
    if found is not None and found.sites and "radii" in generated:
        finding = f"{count(len(found.sites), 'new site')} may be needed only because the radii "
        can_lift = instance.n_users * instance.n_servers <= limits.MAX_UNLIMITED_PAIRS
        return (Doubt(f"{finding}were generated.", (_ANY_RANGE,) * can_lift),)
    needs_only_room = not result.request.features and np.isinf(instance.radius_m).all()
    is_several = np.count_nonzero(result.users_per_server) > max(len(instance.required), 1)
    if needs_only_room and is_several and "capacities" in generated:
        finding = "One server could reach everyone, so the generated capacities decide how many"
        return (Doubt(f"{finding} are hired.", (_ANY_CAPACITY,)),)
    return ()


def limits_over_time(timeline: Timeline) -> tuple[Doubt, ...]:
    """Return those doubts for a period."""
    results = [each.result for each in timeline.blocks]
    return _doubts(results, timeline.first.n_servers, ", summed over the steps")


def _doubts(results: Sequence[Result], n_sites: int, when: str) -> tuple[Doubt, ...]:
    generated = doubtful_parts(results[0].instance)
    if not {"sites", "radii", "capacities"} & set(generated):
        return ()
    counted = [_left_out(each, "capacities" in generated) for each in results]
    out_of_range, crowded_out = map(sum, zip(*counted, strict=True))
    sites, doubts = "sites and " if "sites" in generated else "", []
    if out_of_range and (made_up := [each for each in ("sites", "radii") if each in generated]):
        why = f"no server with room is in range, and the {' and '.join(made_up)} were generated"
        pairs = sum(each.instance.n_users for each in results) * n_sites
        if pairs <= limits.MAX_UNLIMITED_PAIRS:
            doubts.append(Doubt(_finding(out_of_range, when, why), (_ANY_RANGE,)))
        else:  # no limit on range would be refused
            why += ". Give a sites file with a radius column, or set larger radii"
            doubts.append(Doubt(_finding(out_of_range, when, why), ()))
    if crowded_out:
        why = f"the servers in range are full, and the {sites}capacities were generated"
        doubts.append(Doubt(_finding(crowded_out, when, why), (_ANY_CAPACITY,)))
    return tuple(doubts)


def _finding(people: int, when: str, why: str) -> str:
    return f"{count(people, 'user')} {'is' if people == 1 else 'are'} not served{when}: {why}."


def _left_out(result: Result, blames_capacity: bool) -> tuple[int, int]:
    """Return the people whom more range could serve, and those whom more capacity could."""
    instance, waiting = result.instance, result.unserved > 0
    if not waiting.any() or (result.serve is not None and not result.shortfall):
        return 0, 0
    # Whoever has a budget, or weighs the cloud, may have left a server idle by choice.
    is_a_choice = result.request.terms.has_budget or result.total_cost is not None
    usable = result.is_hired if is_a_choice else np.ones_like(result.is_hired)
    pairs = instance.coverage.where(waiting[instance.coverage.user])
    is_in_range, has_a_site, has_room = np.zeros((3, instance.n_users), dtype=bool)
    is_in_range[pairs.user] = True
    pairs = pairs.where(usable[pairs.server])
    has_a_site[pairs.user] = True
    has_room[pairs.user[would_fit(result, result.room, pairs)]] = True
    is_crowded_out = has_a_site & ~has_room & blames_capacity
    smallest = least_demand(result, waiting)
    is_room_elsewhere = (smallest <= result.room[usable]).all(axis=1).any()
    could_reach = ~has_room & is_room_elsewhere & (result.total_cost is None)
    is_too_far = (~is_in_range | could_reach) & ~is_crowded_out
    return int(result.unserved @ is_too_far), int(result.unserved @ is_crowded_out)
