"""How many users are lost if a hired server fails."""

import threading
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd

from eua.arrays import CLOUD, Mask, members, positions_in
from eua.model import feasibility
from eua.model.results.result import Result, with_proven_bounds_only
from eua.planning.shares import TimeShares
from eua.solvers import optimal
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.engine import DEFAULT_TIME_LIMIT
from eua.solvers.flows.flow import components
from eua.solvers.problem import Problem
from eua.solvers.search import Search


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

    Raises:
        InputError: If the time limit is not above zero.
    """
    result = with_proven_bounds_only(result)
    instance, time = result.instance, TimeShares(time_limit, stop)
    problem = Problem.of(instance)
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
    losses = {name: np.column_stack([table["users"], np.zeros_like(failing)]) for name in regimes}
    busiest_first = np.argsort(-result.users_per_server[failing], kind="stable")
    trials = list(product(busiest_first, regimes))
    with time.clock.until_ctrl_c():
        for done, (row, name) in enumerate(trials):
            if time.spent:
                break
            clock = Clock.after(time.share(len(trials) - done), time.stop)
            losses[name][row] = regimes[name].loss(failing[row], clock)
    for name, figures in losses.items():
        table[name], table[f"{name}_bound"] = figures.T
    # Hiring can only help, so each figure also limits the other.
    table["lost_with_hiring"] = table[["lost", "lost_with_hiring"]].min(axis=1)
    table["lost_bound"] = table[["lost_bound", "lost_with_hiring_bound"]].max(axis=1)
    table["proven"] = (table["lost"] == table["lost_bound"]) & (
        table["lost_with_hiring"] == table["lost_with_hiring_bound"]
    )
    order = ["lost", "lost_with_hiring", "users"]
    return table.sort_values(order, ascending=False, kind="stable", ignore_index=True)


class _Outages:
    """Works out single failures, when only the `usable` servers may take over."""

    def __init__(self, result: Result, problem: Problem, usable: Mask) -> None:
        self._result, self._problem = result, problem
        pairs = problem.pairs.where(usable[problem.pairs.server])
        count, user_label, self._label = components(pairs)
        if result.allocated != result.allocated_bound or result.request.terms.has_budget:
            # Users anywhere may then make up for the loss, so no component can be left out.
            count, user_label, self._label = 2, np.zeros_like(user_label), (~usable).astype(int)
        self._users, self._servers = members(user_label, count), members(self._label, count)

    def loss(self, failed: int, clock: Clock) -> tuple[int, int]:
        """Return the loss that a checked plan reaches, and the least that is possible."""
        instance, label = self._result.instance, self._label[failed]
        users, servers = self._users[label], self._servers[label]
        servers = servers[servers != failed]
        plan = self._result.plan
        local = positions_in(users, instance.n_users), positions_in(servers, instance.n_servers)
        before = int(plan.count[local[0][plan.user] != CLOUD].sum())
        search = Search(self._problem.among(users, servers), clock)
        search.offer(plan.renumbered(*local))
        search.bound_users(before)  # serving more than before would still count as no loss
        with suppress(OutOfTime):
            optimal.most_users(search)
        feasibility.check(instance, search.plan.renumbered(users, servers))
        return max(before - search.plan.total, 0), before - search.most_served
