"""Each change and term in force, in a few words, with the way to take it back."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from eua.dashboard.workbench import edits, state
from eua.model.instance import Instance, highest_load
from eua.model.links import DISTANCE
from eua.model.request.changes import Changes
from eua.projects.goal import StatedGoal, for_a_month
from eua.projects.instances import absent_ids, site_ids
from eua.projects.setup import Setup
from eua.scenarios.dataset import Dataset, gives, gives_capacities, gives_coverage
from eua.scenarios.invented import has_invented
from eua.solvers import label_of
from eua.words import count, money, some

OBJECTIVES = {
    "servers": "the fewest servers",
    "cost": "the lowest price",
    "total-cost": "the lowest total cost",
    "links": "the shortest links",
    "longest-link": "the shortest longest link",
    "quality": "the highest quality",
}
_MOST_APART = 3  # more of one kind share a chip, so that the chips stay on one line
_MOST_ID_LETTERS = 16  # a longer id is cut, for the same reason


class Chip(NamedTuple):
    words: str
    remove: Callable[[], None]
    is_term: bool = False  # a part of the goal or the solver, which a page may set aside


def warnings(dataset: Dataset) -> list[str]:
    """Return warnings of what is generated, unless the paper's recipe for Melbourne does so too."""
    if dataset.melbourne:
        return ["Synthetic stand-in data"] if dataset.synthetic else []
    if dataset.sites is None:
        return ["The sites are generated"]
    missing = [] if dataset.users is not None else ["users"]
    missing += [] if gives_coverage(dataset) else ["radii"]
    missing += [] if gives_capacities(dataset) else ["capacities"]
    return [f"The {some(missing, 3)} are generated"] if missing else []


def invented(setup: Setup) -> str:
    """Return a warning if a plan pays the preset's machines or generated prices, or else ""."""
    if not _has_generated_prices(setup):
        return "The machines' prices are invented" if has_invented(setup.goal.machines) else ""
    if setup.goal.machines is None or has_invented(setup.goal.machines):
        return "The prices are invented"
    return "The sites' fees are invented"


def _has_generated_prices(setup: Setup) -> bool:
    return setup.settings.draw_prices and not gives(state.dataset().sites, "price")


def link_cost_unit(dataset: Dataset) -> str:
    return "km" if dataset.links is None or dataset.links.gauge is DISTANCE else "ms"


def in_force(setup: Setup, original: Instance | None) -> list[Chip]:
    """Return a chip for each change and term. `original` is None if it could not be built."""
    return [*of_changes(setup.changes, original), *of_terms(setup, original)]


def of_changes(changes: Changes, original: Instance | None) -> list[Chip]:
    chips = []
    if changes.scale != 100:
        chips.append(_resetting(f"Capacity at {changes.scale:g}%", "scale"))
    if changes.growth:
        more = "more" if changes.growth > 0 else "fewer"
        chips.append(_resetting(f"{abs(changes.growth):g}% {more} users", "growth"))
    for group in _groups(len(changes.crowds)):
        people = sum(changes.crowds[index].people for index in group)
        crowds = "A crowd" if len(group) == 1 else count(len(group), "crowd")
        chips.append(Chip(f"{crowds} of {people:,}", partial(edits.remove_crowds, group)))
    ids = site_ids(original, changes) if original else []
    for group in _groups(len(changes.sites)):
        words = "A new site" if len(changes.sites) == 1 else count(len(group), "new site")
        if ids and len(group) == 1 < len(ids):
            words = f"Site {ids[group[0]]}"
        chips.append(Chip(words, partial(edits.remove_sites, group, ids)))
    sizes = dict(changes.sizes)
    for keys, who, remark in _servers(list(sizes), changes, original):
        how = f"at {sizes[keys[0]]:g}%" if len(keys) == 1 else "resized"
        chips.append(Chip(f"{who} {how}{remark}", partial(edits.resize, keys, 100)))
    for keys, who, remark in _servers(changes.without, changes, original):
        chips.append(Chip(f"{who} off{remark}", partial(edits.mark, "off", keys, False)))
    return chips


def of_terms(setup: Setup, original: Instance | None) -> list[Chip]:
    changes, goal, dataset = setup.changes, setup.goal, state.dataset()
    chips = [
        Chip(f"{who} paid for{remark}", partial(edits.mark, "require", keys, False))
        for keys, who, remark in _servers(changes.require, changes, original)
    ]
    if changes.max_link is not None:
        unit = "m" if dataset.links is None else dataset.links.table_unit[0]
        chips.append(_resetting(f"No link over {changes.max_link:g} {unit}", "max_link"))
    if changes.max_load is not None:
        chips.append(_resetting(highest_load(changes.max_load), "max_load"))
    if setup.must_serve and not gives(dataset.users, "must_serve"):
        chips.append(_resetting(f"About {setup.must_serve:g}% must be served", "must_serve"))
    if _has_generated_prices(setup):
        chips.append(_resetting("Generated prices", "prices"))
    extra = count(goal.extra_servers or 0, "extra server")
    cloud, link = (
        money(for_a_month(each) or 0, dataset.currency)
        for each in (goal.cloud_cost, goal.link_cost)
    )
    words = {
        "serve": f"Serve {whom(goal)}",
        "max_servers": f"At most {count(goal.max_servers or 0, 'server')}",
        "max_cost": f"At most {money(goal.monthly_budget or 0, dataset.currency)} a month",
        **{name: objective.capitalize() for name, objective in OBJECTIVES.items()},
        "cloud_cost": f"Cloud at {cloud} a person and month",
        "link_cost": f"Links at {link} a {link_cost_unit(dataset)} and month",
        "machines": f"{count(len(goal.machines or ()), 'kind')} of machine",
        "extra_servers": f"The shortest links, with {extra}",
        "survive_failure": "Survive a failure",
        "previous": "Move the fewest users",
    }
    chips += (
        Chip(words[each], partial(_drop, each), True) for each in words if each in goal.features
    )
    if setup.solver != "optimal":
        chips.append(
            Chip(f"Solved by {label_of(setup.solver)}", partial(state.reset, "solver"), True)
        )
    return chips


def whom(goal: StatedGoal) -> str:
    """Return the users whom the goal serves, as in "everyone", "95%" or "450 users"."""
    if not goal.serve or goal.serve.endswith("%"):
        return goal.serve or "everyone"
    return f"{100 * float(goal.serve):.10g}%" if "." in goal.serve else f"{goal.serve} users"


def _drop(feature: str) -> None:
    setup = state.setup()
    state.set_plan(setup.asking(setup.goal.without({feature})))


def _resetting(words: str, name: str) -> Chip:
    return Chip(words, partial(state.reset, name))


def _groups(length: int) -> list[range]:
    return [range(length)] if length > _MOST_APART else [range(i, i + 1) for i in range(length)]


def _servers(
    ids: Sequence[str], changes: Changes, original: Instance | None
) -> list[tuple[list[str], str, str]]:
    """Return the ids in groups, one for each chip, with the group's name and any remark."""
    absent, groups = absent_ids(changes, original) if original and ids else set(), []
    for here, remark in ((True, ""), (False, " (not in this scenario)")):
        keys = [key for key in ids if (key not in absent) == here]
        for group in _groups(len(keys)):
            first = keys[group[0]]
            short = first if len(first) <= _MOST_ID_LETTERS else f"{first[: _MOST_ID_LETTERS - 1]}…"
            who = f"Server {short}" if len(group) == 1 else count(len(group), "server")
            groups.append(([keys[index] for index in group], who, remark))
    return groups
