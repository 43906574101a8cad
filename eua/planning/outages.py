"""How many users are lost if a hired server fails."""

import threading
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from eua.arrays import CLOUD, Mask, members, positions_in
from eua.errors import InputError
from eua.model import feasibility
from eua.model.plan import Plan
from eua.model.request import Request
from eua.model.results.result import Result, with_proven_bounds_only
from eua.planning.shares import TimeShares
from eua.solvers import optimal
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.engine import DEFAULT_TIME_LIMIT
from eua.solvers.fleets.must_serve import must_served, part_of
from eua.solvers.flows.flow import components
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.translation import Translation


def fragility(
    result: Result,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    stop: threading.Event | None = None,
) -> pd.DataFrame:
    """Find how many users are lost if each hired server fails.

    Args:
        result: The plan whose servers fail, one at a time.
        time_limit: The most seconds for all the failures together, or None for no limit.
        stop: An event that another thread may set to end the work.

    Returns:
        One row for each hired server, most damaging failure first, with its `server_id`, `name`
        and `users`. `lost` is how many fewer are served once everyone is placed anew among the
        other hired servers, and `lost_with_hiring` allows any server. A checked plan reaches
        each, and its `_bound` column is the least it could be. They are equal where `proven`.
        Users who must be served are placed first, and `must_lost` and `must_lost_with_hiring` are
        how many fewer of them are served. Their loss then decides the order.

    Raises:
        InputError: If the time limit is not above zero, or the plan has machines or levels.
    """
    if result.catalogue is not None:
        raise InputError(
            "machines are sized for a plan in which no server fails, so its fragility cannot be "
            "ranked; leave out the catalogue, and give the sites their capacities"
        )
    if result.levels is not None:
        raise InputError(
            "with levels, a failure lowers the quality before it loses users, so its fragility "
            "cannot be ranked; leave out the levels, or solve again without that server"
        )
    result = with_proven_bounds_only(result)
    instance, time = result.instance, TimeShares(time_limit, stop)
    problem = Translation(instance, Request()).problem
    hired = result.is_hired
    failing = np.flatnonzero(hired)
    table = pd.DataFrame(
        {
            "server_id": [instance.server_ids[server] for server in failing.tolist()],
            "name": [instance.server_names[server] for server in failing.tolist()],
            "users": result.users_per_server[failing],
        }
    )
    regimes = {"lost": _Outages(result, problem, hired)}
    regimes["lost_with_hiring"] = _Outages(result, problem, np.ones_like(hired))
    # Until it is worked out, a failure may lose all of the server's users, or none.
    plan, none = result.plan, np.zeros_like(failing)
    musts = Plan.empty() if problem.must is None else plan.where(problem.must[plan.user])
    must_held = musts.per_server(instance.n_servers)[failing]
    unknown = np.column_stack([table["users"], none, must_held, must_held == 0])
    losses = {name: unknown.copy() for name in regimes}
    busiest_first = np.argsort(-result.users_per_server[failing], kind="stable")
    trials = list(product(busiest_first, regimes))
    with time.clock.until_ctrl_c():
        for done, (row, name) in enumerate(trials):
            if time.spent:
                break
            clock = Clock.after(time.share(len(trials) - done), time.stop)
            losses[name][row] = regimes[name].loss(failing[row], clock)
    for name, figures in losses.items():
        table[name], table[f"{name}_bound"] = figures[:, :2].T
    if problem.must is None or problem.uniform:  # else a heavy user may be saved for two light ones
        # Hiring can only help, so each figure also limits the other.
        table["lost_with_hiring"] = table[["lost", "lost_with_hiring"]].min(axis=1)
        table["lost_bound"] = table[["lost_bound", "lost_with_hiring_bound"]].max(axis=1)
    table["proven"] = (table["lost"] == table["lost_bound"]) & (
        table["lost_with_hiring"] == table["lost_with_hiring_bound"]
    )
    order = ["lost", "lost_with_hiring", "users"]
    if instance.has_must_serve:
        for name, figures in losses.items():
            table[f"must_{name}"] = figures[:, 2]
            table["proven"] &= figures[:, 3] > 0
        order = ["must_lost", *order]
    return table.sort_values(order, ascending=False, kind="stable", ignore_index=True)


class _Loss(NamedTuple):
    """What one failure loses, in a checked plan that places those who must be served first."""

    people: int
    least: int  # that any such plan loses
    must: int  # of those who must be served
    is_must_proven: bool


class _Outages:
    """Works out single failures, when only the `usable` servers may take over."""

    def __init__(self, result: Result, problem: Problem, usable: Mask) -> None:
        self._result, self._problem = result, problem
        pairs = problem.pairs.where(usable[problem.pairs.server])
        count, user_label, self._label = components(pairs)
        leaves_a_choice = result.request.terms.has_budget or result.objective == "total-cost"
        is_must_unproven = result.must_served != (result.must_served_bound or 0)
        if result.allocated != result.allocated_bound or leaves_a_choice or is_must_unproven:
            # Users anywhere may then make up for the loss, so no component can be left out.
            count, user_label, self._label = 2, np.zeros_like(user_label), (~usable).astype(int)
        self._users, self._servers = members(user_label, count), members(self._label, count)

    def loss(self, failed: int, clock: Clock) -> _Loss:
        """Return what the failure of this server loses."""
        instance, label = self._result.instance, self._label[failed]
        users, servers = self._users[label], self._servers[label]
        servers = servers[servers != failed]
        plan = self._result.plan
        local = positions_in(users, instance.n_users), positions_in(servers, instance.n_servers)
        own = plan.where(local[0][plan.user] != CLOUD)
        before, part = own.total, part_of(self._problem, users, servers)
        search = Search(part, clock)
        search.offer(plan.renumbered(*local))
        if part.must is None:
            search.bound_users(before)  # serving more than before would still count as no loss
        with suppress(OutOfTime):
            optimal.most_users(search)
        feasibility.check(instance, search.plan.renumbered(users, servers))
        must = max(must_served(self._problem, own) - must_served(part, search.plan), 0)
        people, least = max(before - search.plan.total, 0), max(before - search.most_served, 0)
        return _Loss(people, min(least, people), must, not must or search.met(search.goals[0]))
