"""Split a problem with levels into districts that share no user, for one goal at a time."""

from dataclasses import replace
from functools import partial

import numpy as np

from eua.arrays import Ints, members, positions_in
from eua.model.plan import Plan
from eua.solvers.flows.flow import components
from eua.solvers.measures import Measure
from eua.solvers.search import Search

_FEWEST_PAIRS = 300  # smaller districts share a program, as each takes a moment to set up


def split(search: Search, goal: Measure) -> list[Search]:
    """Return searches, smallest first, whose plans and bounds on the goal add up to this one's.

    A budget or a target ties all districts together, and the search itself is then the only one.
    """
    problem = search.problem
    if problem.budgets or problem.target:
        return [search]
    districts = _districts(search)
    parts: list[Search] = []
    plans: list[Plan] = []
    unreached = search.values[goal]  # becomes what the people with no server at all add to the goal

    def pass_up(index: int) -> None:
        plans[index] = parts[index].plan.renumbered(*districts[index])
        if served := [each for each in plans if each.total]:  # an empty plan may have no levels
            search.offer(Plan.joined(served))
        search.bound(goal, unreached + sum(each.bounds[goal] for each in parts))

    for index, (users, servers) in enumerate(districts):
        must = None if problem.must is None else problem.must[users]
        piece = problem.among(users, servers)
        part = Search(
            replace(piece, must=must, target=problem.target, levels=problem.levels), search.clock
        )
        local = positions_in(users, problem.n_users), positions_in(servers, problem.n_servers)
        part.offer(search.plan.renumbered(*local))
        for earlier in search.goals[: search.goals.index(goal)]:  # which are proven already
            part.bound(earlier, part.values[earlier])
        part.changed.subscribe(partial(pass_up, index))
        parts.append(part)
        plans.append(part.plan.renumbered(users, servers))
        unreached -= part.values[goal]
    return parts


def _districts(search: Search) -> list[tuple[Ints, Ints]]:
    """Return the users and the servers of each district. Those with no pair are in none."""
    pairs = search.problem.pairs
    count, of_user, of_server = components(pairs)
    size = np.bincount(of_user[pairs.user], minlength=count)
    district, last, held = np.zeros(count, dtype=np.int64), 0, _FEWEST_PAIRS
    for component in np.argsort(size, kind="stable")[np.count_nonzero(size == 0) :].tolist():
        if held >= _FEWEST_PAIRS:
            last, held = last + 1, 0
        district[component], held = last, held + size[component]
    users, servers = (members(district[each], last + 1) for each in (of_user, of_server))
    return list(zip(users[1:], servers[1:], strict=True))
