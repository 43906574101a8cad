"""Keep the users who must be served in the plans for failures and steps. See docs/methods.md."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from eua.arrays import Ints, Mask
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.flows.priority import served_first
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.variants.fill import completed


def must_served(problem: Problem, plan: Plan) -> int:
    """Return how many of a plan's people must be served."""
    return plan.people_among(problem.must)


def part_of(problem: Problem, users: Ints, servers: Ints) -> Problem:
    """Return the problem on some users and servers, with those of them who must be served."""
    part = problem.among(users, servers)
    if problem.must is None or not part.counts[problem.must[users]].any():
        return part
    return replace(part, must=problem.must[users])


def must_alone(problem: Problem) -> Problem:
    """Return the plain problem of just those who must be served."""
    rows = np.zeros(0, np.int64) if problem.must is None else np.flatnonzero(problem.must)
    return problem.among(rows, np.arange(problem.n_servers))


def most_must_served(problem: Problem) -> int:
    """Return the most who must be served that all the sites can serve, for one workload."""
    alone = must_alone(problem)
    return Network.unmerged(alone.pairs, alone.counts).flow(alone.slots).served


def must_first(problem: Problem, plan: Plan, usable: Mask) -> Plan:
    """Return a plan for no fewer people, with the most who must be served that these servers allow.

    Only those who could make room for them move. With mixed workloads the plan stays as it is.
    """
    if problem.must is None or not problem.uniform:
        return plan
    served = plan.per_user(problem.n_users)
    wanted = np.where(problem.must, problem.counts, served)
    if not (wanted > served)[problem.pairs.per_user > 0].any():
        return plan
    pairs = problem.pairs.where(usable[problem.pairs.server])
    plan = plan.where(np.argsort(plan.user, kind="stable"))
    flow = Flow(Network.unmerged(pairs, wanted), pairs, plan.user, plan.server, plan.count)
    rivals, contested = flow.crowded()
    if not contested.any():
        return plan
    users, servers = np.flatnonzero(rivals), np.flatnonzero(contested)
    part = part_of(problem, users, servers)
    again = served_first(part, part.slots).renumbered(users, servers)
    mended = plan.where(~rivals[plan.user]) + again
    return mended if must_served(problem, mended) > must_served(problem, plan) else plan


def keeping_must(
    problem: Problem, plan: Plan, usable: Mask, improve: Callable[[Problem, Plan], Plan]
) -> Plan:
    """Return the plan as improved by a method that only counts heads.

    If that drops some who must be served, it runs again with no choice of whom to serve.
    """
    plain = problem.plain()
    improved = improve(plain, plan)
    if must_served(problem, improved) >= must_served(problem, plan):
        return improved
    start = must_first(problem, improved, usable) if problem.uniform else plan
    return improve(problem.only_those_in(start), start)


def for_counting_heads(problem: Problem, plan: Plan) -> Problem:
    """Return a problem in which any plan for as many people is as good as this one."""
    return problem if problem.must is None else problem.only_those_in(plan)


def just_enough(problem: Problem, plan: Plan) -> Plan:
    """Return the plan without those who are beyond the target, unless they must be served."""
    if problem.must is None or problem.target is None:
        return plan
    plan = plan.where(np.argsort(~problem.must[plan.user], kind="stable"))
    most = max(problem.target, must_served(problem, plan))
    count = np.diff(np.minimum(np.cumsum(plan.count), most), prepend=0)
    return replace(plan, count=count).where(count > 0)


def merit(problem: Problem, plan: Plan) -> tuple[int, int]:
    """Return how many a plan serves who must be, and then how many in all, up to any target."""
    return must_served(problem, plan), min(plan.total, problem.wanted)


def quick_plan(problem: Problem) -> Plan:
    """Return a plan that fills the room left by those who must be served."""
    if problem.must is None or problem.uniform:
        return must_first(problem, completed(problem.plain(), Plan.empty()), problem.slots > 0)
    rows, servers = np.flatnonzero(problem.must), np.arange(problem.n_servers)
    first = completed(must_alone(problem), Plan.empty()).renumbered(rows, servers)
    return completed(problem.plain(), first)


def must_bound(search: Search) -> int:
    """Return the most who must be served that the best plan of a search can serve."""
    if search.problem.must is None:
        return 0
    goal = measures.unserved_must
    return must_served(search.problem, search.plan) + search.values[goal] - search.bounds[goal]


def settle_users(search: Search, best: Plan) -> None:
    """Record that this plan is proven to serve the most, with those who must be served first."""
    if (problem := search.problem).must is not None:
        goal = measures.unserved_must
        search.bound(goal, goal(problem, best, best.per_server(problem.n_servers)))
    search.bound_users(best.total)
