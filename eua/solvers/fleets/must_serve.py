"""Keep those who must be served in the plans for failures and steps. See docs/methods.md."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from eua.arrays import Ints, Mask
from eua.errors import InputError
from eua.model.plan import Plan
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.flows.priority import served_first
from eua.solvers.problem import Problem


def must_served(problem: Problem, plan: Plan) -> int:
    """Return how many of a plan's people must be served."""
    return 0 if problem.must is None else int(plan.count[problem.must[plan.user]].sum())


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
    """Return a bound on those served who must be, which is exact for one workload."""
    if problem.must is None:
        return 0
    alone = must_alone(problem)
    if not alone.uniform:
        return alone.reachable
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
    """Return the plan as improved by a method that only counts heads, losing none who must stay.

    If the method drops some, it runs again with no choice of whom to serve.
    """
    plain = problem.plain()
    improved = improve(plain, plan)
    if must_served(problem, improved) >= must_served(problem, plan):
        return improved
    start = must_first(problem, improved, usable) if problem.uniform else plan
    served = start.per_user(problem.n_users)
    pairs = plain.pairs.where((served > 0)[plain.pairs.user])
    return improve(replace(plain, pairs=pairs, counts=served), start)


def mixed_refusal(what: str, *, has_target: bool = False) -> InputError:
    """Return the error for mixed workloads, where a fleet would have to choose whom to serve."""
    if has_target:
        return InputError(
            f"with mixed workloads, {what} cannot keep to both a service target and the users "
            "who must be served; leave out one of the two"
        )
    return InputError(
        f"with mixed workloads, {what} cannot put the users who must be served first where the "
        "sites lack room for everyone in range; add capacity, or plan for those users alone"
    )
