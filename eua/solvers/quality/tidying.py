"""Choose among the plans of one quality: few servers, and then short links.

Once each server's mix is known, it is a row of seats that anyone in range may take. That is the
paper's problem with one workload, which has far quicker methods.
"""

from dataclasses import replace

import numpy as np

from eua.arrays import Ints, Mask
from eua.model.amounts import copies_that_fit
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.links.shortener import LinkShortener
from eua.solvers.quality.method import prove
from eua.solvers.quality.mixes import dealt
from eua.solvers.search import Search
from eua.solvers.steps import Step

_SEATS_SHARE = 0.5  # of the time, as the program or the links come after it


def fewest_servers(search: Search, solve_plain: Step) -> None:
    """Give up the servers that add nothing to a proven quality, and bound how many it takes."""
    gather_the_best_served(search, solve_plain)
    prove(search, measures.servers)


def with_short_links(search: Search) -> Plan:
    """Return a plan in which every server has the same mix as now, and links are short."""
    mixes = _mixes_of(search)
    seated = _on_seats(search, mixes.sum(axis=1), search.problem.required)
    shorter = LinkShortener(seated, None, None).shorten(search.clock).search.plan
    return dealt(search.problem, shorter, mixes)


def gather_the_best_served(search: Search, solve_plain: Step) -> None:
    """Move those at the best level onto fewer servers. One that has other levels keeps its mix."""
    problem, levels, mixes = search.problem, search.problem.levels, _mixes_of(search)
    assert levels is not None
    best = levels.best_first[0]
    is_kept = mixes.sum(axis=1) > mixes[:, best]
    mixes[~is_kept, best] = copies_that_fit(levels.demand[best], problem.capacity[~is_kept])
    seated = _on_seats(search, mixes.sum(axis=1), is_kept | problem.required)
    # If everyone has the one best level, every plan of this quality is a plan for these seats.
    is_whole_problem = not search.values[measures.lost_quality] and levels.has_one_best

    def pass_up() -> None:
        search.offer(dealt(problem, seated.plan, mixes))
        if is_whole_problem:
            search.bound(measures.servers, seated.cost_bound)

    seated.changed.subscribe(pass_up)
    with search.clock.share(_SEATS_SHARE):
        solve_plain(seated)


def _mixes_of(search: Search) -> Ints:
    assert search.problem.levels is not None
    return search.plan.mixes(search.problem.n_servers, len(search.problem.levels.score))


def _on_seats(search: Search, seats: Ints, required: Mask) -> Search:
    """Return a plain search from the same plan, in which each server takes so many of anyone."""
    problem = search.problem
    plain = problem.plain() if problem.must is None else problem.only_those_in(search.plan)
    one_each = np.ones((problem.n_users, 1), dtype=np.int64)
    plain = plain.with_amounts(one_each, seats[:, None], required=required, cost=1 * ~required)
    seated = Search(plain.without_target().without_budgets(), search.clock)
    seated.offer(replace(search.plan, per_level=None))
    return seated
