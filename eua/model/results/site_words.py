"""New sites, in words. Only some positions were tried, so they are best only among those."""

from __future__ import annotations

from typing import TYPE_CHECKING

from eua.model.results.findings import NewSites
from eua.words import count, distance

if TYPE_CHECKING:
    from eua.model.results.result import Result

_MOST_LISTED = 12  # so that a summary fits on a screen


def gain(result: Result, found: NewSites) -> str:
    """Say what the new sites bring, as in "3 new sites serve 17 more users"."""
    if not found.sites:
        if result.allocated == result.instance.n_people:
            return "No new site is needed"
        return "No new site was found " + ("that helps" if found.is_best_choice else "in time")
    verb = "serves" if len(found.sites) == 1 else "serve"
    more = count(max(result.allocated - found.allocated_before, 0), "more user")
    if not found.is_gain_proven:
        least = result.allocated - found.allocated_before_bound
        more = f"{least:,} to {more}" if least > 0 else f"at most {more}"
    return f"{count(len(found.sites), 'new site')} {verb} {more}"


def claim(found: NewSites) -> str:
    """Say what is proven about the choice of sites and about their gain."""
    if not found.positions_tried:
        return "" if found.is_best_choice else "The search stopped before it had tried a position."
    tried = f"the {count(found.positions_tried, 'position')} tried"
    choice = f"A good choice among {tried}, but not proven the best of them."
    if found.is_best_choice:
        choice = f"The best choice among {tried}."
    if found.most_at_one_position is not None:
        most = count(found.most_at_one_position, "site")
        choice += f" No more than {most} were tried at one position: larger sites would serve more."
    if found.is_gain_proven:
        return choice
    before = f"{found.allocated_before:,} to {count(found.allocated_before_bound, 'user')}"
    return f"{choice} The gain is not proven, as today's sites can serve {before}."


def enlargements(found: NewSites) -> str:
    """Say how many new sites only add room to a full server, or return "" if none does."""
    if not (number := sum(map(bool, found.enlarged))):
        return ""
    if len(found.sites) == 1:
        return f"It only enlarges the full server {found.enlarged[0]}."
    verb = "enlarges" if number == 1 else "enlarge"
    return f"{number:,} of them only {verb} a server that is full."


def shared_positions(found: NewSites) -> str:
    """Say if new sites share positions, as they then look like one on a map, or else return ""."""
    positions = len({(site.latitude, site.longitude) for site in found.sites})
    if positions == len(found.sites):
        return ""
    return f"The new sites share {count(positions, 'position')}."


def lines(result: Result, found: NewSites) -> list[str]:
    """Return the lines of a summary that list the new sites."""
    ids = result.instance.server_ids[result.instance.n_servers - len(found.sites) :]
    listed = [" ".join(filter(None, [f"{gain(result, found)}.", enlargements(found)]))]
    for key, site, full in list(zip(ids, found.sites, found.enlarged, strict=True))[:_MOST_LISTED]:
        where = f"{site.latitude:.6f},{site.longitude:.6f}, reaching {distance(site.radius_m or 0)}"
        listed.append(f"  {key} at {where}" + (f": only enlarges {full}" if full else ""))
    if len(ids) > _MOST_LISTED:
        listed.append(f"  and {len(ids) - _MOST_LISTED:,} more")
    return listed
